// The windowed planner. It plans all robots together, a few steps ahead, on floors that are too
// crowded for whole routes. Each round has these parts:
//   guidance.hpp, cost_fields.hpp      which way each robot should go
//   passages.hpp, queues.hpp           where it must wait for its turn
//   terminal_costs.hpp                 where else it should not be when the window ends
//   priorities.hpp, clearance.hpp      whose time counts most, and who must make way
//   improver.hpp                       the search for better routes
//
// The routes are always free of conflicts, and each ends in a cell of its own. The reservation
// table therefore stays safe whenever the search stops.
#pragma once

#include "../retime.hpp"
#include "clearance.hpp"
#include "improver.hpp"
#include "priorities.hpp"
#include "travel_times.hpp"

namespace window {

class Window {
 public:
  Floor& floor;

  explicit Window(Table& table)
      : floor(table.floor),
        table_(table),
        guidance_(table),
        fields_(table, guidance_),
        terminal_(table),
        timetable_(table, robots_),
        priorities_(table, robots_, terminal_),
        clearance_(table, robots_, terminal_),
        improver_(table, robots_, terminal_, timetable_),
        times_(table) {}

  long long expanded() const { return improver_.expanded; }

  void set_goals(int index, std::vector<Goal> goals) {
    resize_to_fleet();
    Robot& robot = robots_.at(index);
    if (const Track& track = tracks_[index]; track.first_estimate > 0) {
      const Plan& plan = table_.plans[index];
      if (plan.released && plan.visits[plan.released - 1].cell == robot.goals[0].cell)
        times_.note_arrival(track.first_estimate,
                            1.0 * (table_.now - track.since) / plan.pace.rounded());
    }
    bool goes_on =
        !goals.empty() && !robot.goals.empty() && goals.back().cell == robot.goals.back().cell;
    priorities_.restart(index, !goes_on);
    robot.goals = std::move(goals);
    robot.refuge = NOBODY;
    robot.later_moves = 0;
    for (size_t at = 1; at < robot.goals.size(); ++at)
      robot.later_moves = std::min(
          robot.later_moves + floor.distance(robot.goals[at - 1].cell, robot.goals[at].cell),
          UNREACHABLE);
    robot.legs.clear();
    tracks_[index] = {};
  }

  // Limits each robot's route, plus the way from its end to a charger, to so many moves.
  // `to_charger` has the moves from each cell, for each view of the floor.
  void set_ranges(const std::vector<int>& ranges, const std::vector<const int*>& to_charger) {
    resize_to_fleet();
    for (size_t at = 0; at < ranges.size(); ++at) robots_.at(at).range = ranges[at];
    for (size_t view = 0; view < to_charger.size(); ++view)
      terminal_.to_charger.at(view).assign(to_charger[view], to_charger[view] + floor.size());
  }

  // Replans the next `steps` steps, and spends about `budget` search states on it. If `only` names
  // any robots, only they start chains. `rest_costs` is NO_REST where no robot may rest.
  void plan(int steps, long long budget, std::vector<int> only, const int* rest_costs,
            bool new_floor) {
    const bool new_step = std::exchange(planned_at_, table_.now) != table_.now;
    resize_to_fleet();
    if (new_floor) {
      terminal_.update_floor(rest_costs);
      std::vector<bool> in_passage(floor.size());
      for (int cell = 0; cell < floor.size(); ++cell)
        in_passage[cell] = terminal_.passages.contains(cell);
      guidance_.update_floor(std::move(in_passage));
      fields_.clear();
    }
    const int working = std::count_if(robots_.begin(), robots_.end(),
                                      [](const Robot& each) { return !each.goals.empty(); });
    const int pressure = 100 * working * (1 + friction(table_)) / fields_.free_cells();
    guidance_.update(pressure);
    // 1. Copy each robot's plan from the table, up to the end of the window.
    if (!table_.overlap) Retiming::run(table_);
    timetable_.clear(steps);
    for (int index = 0; index < int(robots_.size()); ++index) load(index);
    // 2. Work out what the routes cost, and what each one weighs.
    fields_.compute(new_step);
    if (new_step) times_.decay();
    std::vector<int> movable;
    for (int index = 0; index < int(robots_.size()); ++index)
      if (robots_[index].movable) movable.push_back(index);
    for (int index : movable) {
      join_legs(index);
      track(index, new_step);
    }
    terminal_.queues.line_up(robots_);
    terminal_.passages.set_signals(robots_);
    if (new_step) terminal_.update_crowding(robots_);
    priorities_.update(new_step, pressure);
    const RouteCosts costs(table_, terminal_, timetable_);
    for (int index : movable)
      timetable_.routes[index].cost = costs.of(robots_[index], timetable_.routes[index].visits);
    // 3. Search for better routes.
    improver_.run(only.empty() ? movable : only, budget);
    // 4. Write the routes back. All old plans go first, because a new route may cross them.
    for (int index : movable) table_.withdraw(index);
    for (int index : movable)
      table_.commit({index, table_.plans[index].released - 1, timetable_.routes[index].visits, 0});
    if (new_step) clearance_.update();
  }

  // Returns the steps since the robot last came nearer to its goal, or -1 if it has no goal that it
  // can reach.
  int stuck(int robot) const {
    const Robot& each = robots_.at(robot);
    return each.goals.empty() || tracks_[robot].is_cut_off ? -1 : each.stuck;
  }

  // Estimates the steps that a robot of pace 1 would need from this robot's origin to its first
  // goal. Returns -1 if the robot has not been planned since it got its goals.
  double steps_to_goal(int robot) const { return tracks_.at(robot).steps_to_goal; }

 private:
  // What is remembered of a robot's way to its first goal.
  struct Track {
    int cell = NOBODY;  // Its origin in the last step, if it was free to move on.
    double steps_per_cost = 0, steps_to_goal = -1;
    // The way was first estimated at these steps, from the step `since`.
    double first_estimate = 0;
    int since = 0;
    bool is_cut_off = false;
  };

  void resize_to_fleet() {
    robots_.resize(table_.plans.size());
    tracks_.resize(table_.plans.size());
  }

  // Enters the robot's released cells and the rest of its plan in the timetable.
  void load(int index) {
    Robot& robot = robots_[index];
    const Plan& plan = table_.plans[index];
    robot.movable = plan.released && !plan.frozen;
    robot.legs.clear();
    if (!plan.released) return;
    const auto origin = plan.visits.begin() + plan.released - 1;
    robot.origin = {origin->cell, origin->enter, origin->heading};
    robot.pace = plan.pace, robot.view = plan.view;
    robot.ready = table_.arrival(plan, plan.released - 1);
    robot.pinned_until = plan.pace.after(robot.ready) - table_.overlap;
    std::vector<Timetable::Hold> holds;
    for (auto visit = plan.visits.begin(); visit <= origin; ++visit) {
      int from = table_.overlap && !plan.frozen ? visit->enter : timetable_.now - 1;
      int until = visit < origin ? table_.entered(plan.pace, visit[1]) - table_.overlap
                                 : robot.pinned_until;
      holds.push_back({visit->cell, from, plan.frozen ? timetable_.end : until});
    }
    timetable_.pin(index, holds);
    if (!robot.movable) return;
    auto last = origin + 1;
    while (last != plan.visits.end() && table_.entered(plan.pace, *last) <= timetable_.end) ++last;
    timetable_.routes[index].visits.assign(origin, last);
    timetable_.put(index);
    choose_legs(robot);
  }

  // Gives the robot a leg for each goal that it may reach within the window, and for the next one.
  // Later goals get none, which saves their cost fields.
  void choose_legs(Robot& robot) {
    if (robot.refuge != NOBODY)
      robot.legs.push_back(
          {{robot.refuge, STAY}, &fields_.request(robot.refuge, robot.view, false), 0});
    const bool plain = robot.is_short_of_charge = is_short_of_charge(robot);
    int cell = robot.origin.cell, moves = 0;
    for (const Goal& goal : robot.goals) {
      robot.legs.push_back({goal, &fields_.request(goal.cell, robot.view, plain), 0});
      moves += std::abs(cell % floor.width - goal.cell % floor.width) +
               std::abs(cell / floor.width - goal.cell / floor.width);
      if (moves > timetable_.end - timetable_.now) break;
      cell = goal.cell;
    }
  }

  // A robot is short of charge if it could not afford twice its shortest way, and a few pushes.
  bool is_short_of_charge(const Robot& robot) {
    if (robot.range >= floor.size()) return false;
    const std::vector<int>& to_charger = terminal_.to_charger[robot.view];
    if (robot.goals.empty())
      return robot.range < 2 * Tuning::SPARE_MOVES + to_charger[robot.origin.cell];
    int moves = floor.distance(robot.origin.cell, robot.goals[0].cell) + robot.later_moves;
    return robot.range < 2 * moves + Tuning::SPARE_MOVES + to_charger[robot.goals.back().cell];
  }

  // Adds up the costs of the later legs. A robot that cannot reach a leg's goal is planned as idle.
  void join_legs(int index) {
    Robot& robot = robots_[index];
    int onward = 0;
    for (int at = int(robot.legs.size()) - 1; at >= 0 && onward < UNREACHABLE; --at) {
      robot.legs[at].onward = onward;
      onward += (*robot.legs[at].field)(at ? robot.legs[at - 1].goal.cell : robot.origin.cell);
    }
    tracks_[index].is_cut_off = onward >= UNREACHABLE;
    if (!tracks_[index].is_cut_off) return;
    robot.legs.clear();
    for (Visit& visit : timetable_.routes[index].visits) visit.stops = visit.dwell = 0;
  }

  // Learns from the robot's last step and from the way ahead of it, and estimates its arrival.
  void track(int index, bool new_step) {
    const Robot& robot = robots_[index];
    Track& track = tracks_[index];
    if (robot.legs.empty()) return;
    const CostField& field = *robot.legs[0].field;
    const auto [cell, heading] = std::pair(robot.origin.cell, robot.origin.heading);
    if (new_step) {
      if (track.cell != NOBODY) times_.observe(robot, track.cell);
      track.cell = robot.is_working() && table_.plans[index].stop_steps < 0 ? cell : NOBODY;
    }
    // Following a long way is costly, so each robot has its turn once between two updates.
    const bool has_its_turn = new_step && (table_.now + index) % Tuning::UPDATE_PERIOD == 0;
    if (has_its_turn)
      field.follow(table_, cell, heading, index + table_.now / Tuning::UPDATE_PERIOD,
                   [&](int from, int d) {
                     guidance_.count_move(from, d);
                     return true;
                   });
    if (has_its_turn || !track.steps_per_cost)
      track.steps_per_cost = times_.steps_to_goal(field, cell, heading) / std::max(field(cell), 1);
    const double steps = track.steps_per_cost * field(cell);
    if (track.steps_to_goal < 0 && !robot.goals.empty())
      track.first_estimate = steps, track.since = robot.ready;
    track.steps_to_goal = times_.calibrated(steps);
  }

  Table& table_;
  std::vector<Robot> robots_;
  std::vector<Track> tracks_;
  Guidance guidance_;
  CostFields fields_;
  TerminalCosts terminal_;
  Timetable timetable_;
  Priorities priorities_;
  Clearance clearance_;
  Improver improver_;
  TravelTimes times_;
  int planned_at_ = -1;
};

}  // namespace window
