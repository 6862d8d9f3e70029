// A lane graph: its places, the moves between them, and the places that exclude each other.
//
// Places are numbered like the cells of a single row. A move's number serves as a robot's heading,
// since it says which way the robot faces afterwards.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

struct Lanes {
  // Moves differ in length, so plans on a lane graph are timed in fractions of a step.
  static constexpr int TICKS_PER_STEP = 4;

  struct Move {
    int from, to;
    double steps;  // The move takes this long at top speed,
    double least;  // and no robot makes it in less, because of a speed limit or a lift.
    double turnaround;  // After another robot, a lift needs this long to be ready for the move.
    // The robot faces this way at the start and at the end, in quarter turns. NaN is any way.
    double start_angle, end_angle;

    // Returns the move's steps for a robot that needs `pace` times as long as the fastest.
    double steps_at(double pace) const { return std::max(steps * pace, least); }
    int ticks_at(double pace) const {
      return std::max<int>(1, std::lround(steps_at(pace) * TICKS_PER_STEP));
    }
  };

  std::vector<Move> moves;
  std::vector<std::vector<int>> out, in;  // These list the numbers of each place's moves.
  // While a robot holds a place, no other may hold any of these.
  std::vector<std::vector<int>> near;
  std::vector<bool> may_rest;

  Lanes(std::vector<Move> all, std::vector<std::vector<int>> near, std::vector<bool> may_rest)
      : moves(std::move(all)),
        out(near.size()),
        in(near.size()),
        near(std::move(near)),
        may_rest(std::move(may_rest)) {
    for (int number = 0; number < int(moves.size()); ++number) {
      out.at(moves[number].from).push_back(number);
      in.at(moves[number].to).push_back(number);
    }
  }

  int size() const { return near.size(); }

  // Returns how long a robot turns between two moves. Inlined, it would slow a grid's searches.
  [[gnu::noinline]] int turn_ticks(int first, int second, int quarter_turn) const {
    const double angle = moves[second].start_angle - moves[first].end_angle;
    return std::isnan(angle) ? 0 : std::lround(quarter_turn * std::abs(std::remainder(angle, 4)));
  }
};
