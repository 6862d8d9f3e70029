// What the windowed planner knows of one robot.
#pragma once

#include "../search.hpp"
#include "cost_fields.hpp"

namespace window {

constexpr int NO_PASSAGE = -1;

// A route lists a robot's visits from its last released cell to the cell where it ends the window.
struct Route {
  std::vector<Visit> visits;
  int cost = 0;
};

struct Robot {
  struct Leg {
    Goal goal;
    const CostField* field;
    int onward;  // The least cost from this goal through the later legs.
  };

  // These fields last from one round to the next.
  std::vector<Goal> goals;
  int later_moves = 0;  // The shortest way from the first goal through the others has these moves.
  int stuck = 0;        // The steps since the robot last came nearer to its first goal.
  int refuge = NOBODY;  // A robot with no goals drives to this cell, to clear another's way.
  int range = FOREVER;  // A route, and the way from its end to a charger, may take so many moves.

  // These fields are set at the start of a round, and do not change during its search.
  bool movable = false;  // This is false for a robot that is frozen or off the floor.
  // There is a leg for each goal that may be reached within the window, and for the next one. An
  // idle robot has none.
  std::vector<Leg> legs;
  Visit origin{};  // Its last released visit, with no stops.
  Pace pace;
  int view = 0;          // Its view of the floor.
  int ready = 0;         // The step at which the robot can go on from its origin.
  int pinned_until = 0;  // The earliest step by which it can have left that cell.
  int weight = 0;        // Its priority: the fleet's cost is the sum of weight * route.cost.
  bool is_short_of_charge = false;    // It ignores the guidance, and avoids every detour.
  int passage = NO_PASSAGE, way = 0;  // The next passage that it must cross, and in which way.
  bool is_at_red = false;             // It must keep out of that passage for now.
  int keep_off = 0;  // If it is behind others in a queue, it waits this many moves from its goal.
  Floor::Distance moves_to_goal{};  // This is set only for such a robot.

  // Whether the robot has nothing left to do but to stay in this cell, once `stage` goals are
  // served.
  bool is_home(int stage, int cell) const {
    return stage < int(legs.size()) && legs[stage].goal.dwell == STAY &&
           legs[stage].goal.cell == cell;
  }

  bool is_working() const { return !legs.empty() && !is_home(0, origin.cell); }

  bool is_queueing() const { return keep_off && moves_to_goal(origin.cell) <= keep_off + 1; }

  bool is_waiting() const { return is_at_red || is_queueing(); }

  // The least cost from a cell and heading through the legs that follow the first `stage` ones.
  int cost_to_go(int stage, int cell, int heading) const {
    return stage == int(legs.size()) ? 0 : (*legs[stage].field)(cell, heading) + legs[stage].onward;
  }
};

}  // namespace window
