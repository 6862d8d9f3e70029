// The windowed planner. It plans all robots together, a few steps ahead, on floors that are too
// crowded for whole routes.
//
// A robot takes its best route even if another robot is in the way. That robot is pushed: it must
// find a new route, and may push a third. This is PIBT (Okumura, Machida, Défago and Tamura 2022,
// "Priority Inheritance with Backtracking for Iterative Multi-agent Path Finding"), over routes of
// several steps as in EPIBT (Yukhnevich and Andreychuk 2025, "Enhancing PIBT via Multi-Action
// Operations"). A chain of pushes is kept only if it lowers the weighted sum of all route costs, so
// each chain is also one move of a large-neighbourhood search.
//
// After every attempt the routes are free of conflicts, and each ends in a cell of its own.
// The reservation table therefore stays safe whenever the search stops.
#pragma once

#include <utility>

#include "window_search.hpp"

struct WindowTuning {
  // Planning ends early after this many failed attempts in a row for each robot.
  static constexpr int MAX_FAILURES_PER_ROBOT = 8;
  // One attempt makes at most this many pushes, including those that are undone.
  static constexpr int MAX_PUSHES = 20;
  // A robot in a chain tries at most this many routes before the chain backtracks.
  static constexpr int ROUTES_PER_ROBOT = 4;
  // Each attempt draws its penalty for a push at random, from 1 up to this cost.
  static constexpr int PUSH_PENALTY_RANGE = 2 * STEP_COST;
  // A robot that could not make way is given extra steps, drawn at random below this number.
  static constexpr int PROTECTION_JITTER = 3;
  // A robot that has never been blocked has this weight. `own_weight` relies on it being 16.
  static constexpr int BASE_WEIGHT = 16;
  // A blocked robot's weight doubles at most once in this many steps.
  static constexpr int STEPS_PER_DOUBLING = 4;
  // A robot's weight doubles at most this many times.
  static constexpr int MAX_DOUBLINGS = 12;
  // The random rate at which a robot's weight grows is drawn again after this many steps.
  static constexpr int GROWTH_RATE_PERIOD = 32;
  // A robot that is leaving a dead end weighs this many times as much as any robot near it.
  static constexpr int DEAD_END_EXIT_FACTOR = 4;
  // A robot whose released moves and stops last longer than this many steps is busy, not blocked.
  static constexpr int BUSY_STEPS = 3;
  // A robot counts as jammed after this many steps without progress.
  static constexpr int JAMMED_AFTER = 4;
};

class Window {
 public:
  explicit Window(Table& table)
      : table_(table),
        floor_(table.floor),
        guidance_(table),
        timetable_(table),
        terminal_(floor_),
        search_(table, timetable_, guidance_, terminal_) {}

  long long expanded() const { return search_.expanded; }

  // Gives a robot new goals, and resets its progress and so its weight.
  void set_goals(int robot, std::vector<Goal> goals) {
    resize_to_fleet();
    robots_.at(robot).goals = std::move(goals);
    progress_[robot] = {progress_[robot].cell, progress_[robot].seen_at};
  }

  // Limits each robot's route, plus the way from its end to a charger, to so many moves.
  void set_ranges(const std::vector<int>& ranges, const int* to_charger) {
    resize_to_fleet();
    for (size_t at = 0; at < ranges.size(); ++at) robots_.at(at).range = ranges[at];
    terminal_.to_charger.assign(to_charger, to_charger + floor_.size());
  }

  // Replans the next `steps` steps, and spends about `budget` search states on it. If `only` names
  // any robots, only they start chains. `rest_costs` is NO_REST where no robot may rest.
  void plan(int steps, long long budget, const std::vector<int>& only, const int* rest_costs,
            bool new_floor) {
    resize_to_fleet();
    if (new_floor) terminal_.update_floor(rest_costs);
    // 1. Copy each robot's plan from the table, up to the end of the window.
    load(steps, guidance_.begin_round(new_floor));
    // 2. Let each robot try for a better route, the heaviest first, and equals in random order.
    std::vector<int> order;
    for (int robot = 0; robot < int(robots_.size()); ++robot)
      if (robots_[robot].movable) order.push_back(robot);
    if (!only.empty()) order = only;
    for (size_t at = 1; at < order.size(); ++at) std::swap(order[at], order[random(at + 1)]);
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return robots_[a].weight > robots_[b].weight; });
    const long long limit = expanded() + budget;
    for (int robot : order) improve(robot);
    // 3. Go on with robots drawn at random, until the budget is spent or nothing improves.
    for (int failures = 0;
         expanded() < limit && failures < Tuning::MAX_FAILURES_PER_ROBOT * int(order.size());)
      failures = improve(order[random(order.size())]) ? 0 : failures + 1;
    // 4. Write the routes back to the table.
    store();
  }

  // Returns the steps since the robot last came nearer to its goal, or -1 if it has no goal that it
  // can reach.
  int stuck(int robot) const {
    return robots_.at(robot).legs.empty() ? -1 : progress_[robot].stuck;
  }

  // Returns the fraction of the way to its first goal that the robot still has to drive.
  double share_left(int robot) const {
    const Progress& progress = progress_.at(robot);
    return progress.initial_cost ? 1.0 * progress.cost_left / progress.initial_cost : 1;
  }

 private:
  using Tuning = WindowTuning;

  // Tracks how a robot is getting on towards its first goal. Costs are those of the guidance.
  struct Progress {
    int cell = NOBODY, seen_at = 0;  // Its last released cell, and the step when that was noted.
    int lowest_cost = UNREACHABLE;   // The lowest cost to the goal that it has had.
    int stuck = 0;                   // The steps since it last came nearer to the goal.
    int delay = 0;                   // All steps without progress since it was given its goals.
    int initial_cost = 0, cost_left = 0;  // The cost to the goal when it was given, and now.
  };
  // A route first runs into this robot at the step `at`.
  struct Push {
    int robot, at;
  };
  // An entry of the undo log. Either the robot was lifted, or its old `route` was replaced.
  struct Undo {
    int robot;
    Route route;
    bool was_lifted;
  };

  void resize_to_fleet() {
    size_t count = table_.plans.size();
    robots_.resize(count);
    progress_.resize(count);
    protections_.resize(count);
  }

  // Draws a number below the limit. A linear congruential generator is the same on every platform.
  unsigned random(size_t below) {
    seed_ = seed_ * 6364136223846793005ULL + 1442695040888963407ULL;
    return (seed_ >> 33) % below;
  }

  // Rebuilds the timetable and each robot's route, legs and weight. `new_costs` says that the
  // guidance has changed, so that earlier costs to a goal can no longer be compared.
  void load(int steps, bool new_costs) {
    if (!table_.overlap) table_.retime();
    timetable_.clear(steps);
    for (int index = 0; index < int(robots_.size()); ++index) {
      WindowRobot& robot = robots_[index];
      const Plan& plan = table_.plans[index];
      robot.movable = plan.released && !plan.frozen;
      pin_released_cells(index);
      if (!robot.movable) continue;
      if (new_costs) progress_[index].lowest_cost = UNREACHABLE;
      auto origin = plan.visits.begin() + plan.released - 1, last = origin + 1;
      while (last != plan.visits.end() && plan.pace.after(last->enter) <= timetable_.end) ++last;
      robot.route.visits.assign(origin, last);
      choose_legs(index);
      note_progress(index);
      timetable_.mark_route(robot, index);
    }
    if (congestion_updated_at_ != timetable_.now) update_congestion();
    for (WindowRobot& robot : robots_)
      if (robot.movable) robot.route.cost = search_.cost_of(robot, robot.route.visits);
  }

  void update_congestion() {
    congestion_updated_at_ = timetable_.now;
    std::vector<int> jammed;
    for (int index = 0; index < int(robots_.size()); ++index)
      if (robots_[index].movable && progress_[index].stuck >= Tuning::JAMMED_AFTER)
        jammed.push_back(robots_[index].route.visits[0].cell);
    terminal_.update_congestion(jammed);
  }

  // Enters the robot's released cells in the timetable, as holds that nobody can push away.
  void pin_released_cells(int index) {
    WindowRobot& robot = robots_[index];
    const Plan& plan = table_.plans[index];
    if (!plan.released) return;
    robot.pace = plan.pace;
    robot.ready = table_.arrival(plan, plan.released - 1);
    robot.pinned_until = plan.pace.after(robot.ready) - table_.overlap;
    for (int at = 0; at < plan.released; ++at) {
      int until = at + 1 < plan.released
                      ? plan.pace.after(plan.visits[at + 1].enter) - table_.overlap
                      : robot.pinned_until;
      int from = table_.overlap && !plan.frozen ? plan.visits[at].enter : timetable_.now - 1;
      timetable_.hold(plan.visits[at].cell, from, plan.frozen ? timetable_.end : until,
                      Timetable::pinned(index));
    }
  }

  // Gives the robot a leg for each goal that it may reach within the window, and for the next one.
  // Later goals get none, which saves their cost fields. If one of these goals is unreachable, the
  // robot is planned as an idle one.
  void choose_legs(int index) {
    WindowRobot& robot = robots_[index];
    robot.legs.clear();
    int cell = robot.route.visits[0].cell, moves = 0;
    for (const Goal& goal : robot.goals) {
      const Guidance::CostField& field = guidance_.to(goal.cell);
      int cost = field(cell, NO_HEADING);
      if (cost >= UNREACHABLE) {
        robot.legs.clear();
        for (Visit& visit : robot.route.visits) visit.stops = visit.dwell = 0;
        return;
      }
      for (auto& leg : robot.legs) leg.onward += cost;
      robot.legs.push_back({goal, &field, 0});
      moves += std::abs(cell % floor_.width - goal.cell % floor_.width) +
               std::abs(cell / floor_.width - goal.cell / floor_.width);
      if (moves > timetable_.end - timetable_.now) break;
      cell = goal.cell;
    }
  }

  // Updates the robot's progress, the traffic counts and the robot's weight.
  void note_progress(int index) {
    WindowRobot& robot = robots_[index];
    Progress& progress = progress_[index];
    const Visit& origin = robot.route.visits[0];
    bool working = !robot.legs.empty() && !robot.is_home(0, origin.cell);
    int cost_left = working ? (*robot.legs[0].field)(origin.cell, NO_HEADING) : 0;
    progress.cost_left = cost_left;
    progress.initial_cost = progress.initial_cost ? progress.initial_cost : cost_left;
    // Once in a step, count the robot's move or wait as traffic, and note whether it has come
    // nearer to its goal.
    if (progress.seen_at != timetable_.now) {
      for (int d = 0; d < 4 && working && progress.cell != NOBODY; ++d)
        if (floor_.neighbour(progress.cell, d) == origin.cell)
          guidance_.count_move(progress.cell, d);
      bool could_move = working && robot.ready <= timetable_.now;
      if (origin.cell == progress.cell && could_move) guidance_.count_wait(origin.cell);
      if (!working || (cost_left < progress.lowest_cost && progress.lowest_cost != UNREACHABLE))
        progress.stuck = 0;
      else if (robot.ready <= timetable_.now + Tuning::BUSY_STEPS) {
        ++progress.stuck;
        progress.delay =
            std::min(progress.delay + 1, Tuning::MAX_DOUBLINGS * Tuning::STEPS_PER_DOUBLING);
      }
      progress.lowest_cost = std::min(progress.lowest_cost, cost_left);
      progress.cell = origin.cell;
      progress.seen_at = timetable_.now;
    }
    robot.weight = own_weight(index);
    // A robot that is leaving a dead end, or idles in one, outweighs its neighbours, because those
    // that want to enter must back off first.
    int out = terminal_.towards_exit[origin.cell];
    if (out != NOBODY && (!working || (*robot.legs[0].field)(out, NO_HEADING) < cost_left))
      robot.weight = Tuning::DEAD_END_EXIT_FACTOR * std::max(robot.weight, weight_near(out));
  }

  // Returns a weight that grows exponentially with the robot's delay, so that no robot waits for
  // ever. All robots in a jam are delayed alike, so each has its own random rate of growth to break
  // the tie.
  int own_weight(int index) const {
    // Hash the robot and the current period into a rate from 0 to 255.
    unsigned rate =
        (index * 40503u + (timetable_.now + index) / Tuning::GROWTH_RATE_PERIOD * 9176u) *
        2654435761u;
    rate = (rate ^ rate >> 15) * 2246822519u >> 24;
    // Count the doublings in sixteenths, and interpolate linearly between two powers of two.
    int sixteenths = progress_[index].delay * rate / (16 * Tuning::STEPS_PER_DOUBLING);
    return (Tuning::BASE_WEIGHT + sixteenths % 16) << sixteenths / 16;
  }

  // Returns the greatest weight of any robot that has reserved this cell or one that leads into it.
  int weight_near(int cell) const {
    int heaviest = 0;
    for (int d = -1; d < 4; ++d) {
      if (d >= 0 && !floor_.can_enter(cell, d)) continue;
      for (const Reservation& reservation :
           table_.reservations[d < 0 ? cell : floor_.neighbour(cell, d)])
        heaviest = std::max(heaviest, own_weight(reservation.robot));
    }
    return heaviest;
  }

  // Makes one attempt: replans this robot and all that it pushes, and keeps the result if the
  // fleet's cost has fallen. Returns whether it was kept.
  bool improve(int index) {
    const WindowRobot& robot = robots_[index];
    if (!robot.movable) return false;
    const Visit& origin = robot.route.visits[0];
    // A route that costs no more than the heuristic cannot be improved.
    if (robot.route.cost <= robot.cost_to_go(0, origin.cell, origin.heading)) return false;
    ++attempt_;
    gain_ = 0;
    pushes_ = 0;
    penalty_ = 1 + random(Tuning::PUSH_PENALTY_RANGE);
    undo_.clear();
    lift(index);
    if (route_and_push(index, true) && gain_ > 0) return true;
    roll_back(0);
    return false;
  }

  // PIBT's recursion. Routes a robot that has been lifted out of the timetable, and then the robot
  // that it pushes. Returns whether the whole chain found routes.
  bool route_and_push(int index, bool is_first) {
    WindowRobot& robot = robots_[index];
    for (int tries = 0; tries < Tuning::ROUTES_PER_ROBOT; ++tries) {
      // 1. Search for a route. The first robot must improve on its old one. A pushed robot may lose
      //    what the chain has gained so far, and about one step more.
      long long affordable =
          is_first ? 0 : (gain_ + STEP_COST * Tuning::BASE_WEIGHT) / robot.weight + 1;
      int bound = robot.route.cost + std::min<long long>(affordable, UNREACHABLE);
      PushContext context{robots_, protections_, attempt_, pushes_ < Tuning::MAX_PUSHES, penalty_};
      auto route = search_.run(index, context, bound, random(1 << 30));
      if (!route) return false;
      // 2. Take the route, and lift the robot that it runs into.
      const size_t mark = undo_.size();
      const long long gain_before = gain_;
      const Push push = first_conflict(index, *route);
      if (push.robot != NOBODY) {
        lift(push.robot);
        ++pushes_;
      }
      gain_ += 1LL * robot.weight * (robot.route.cost - route->cost);
      undo_.push_back({index, std::exchange(robot.route, std::move(*route)), false});
      timetable_.mark_route(robot, index);
      // 3. Priority inheritance: the pushed robot must now find a route of its own.
      if (push.robot == NOBODY || route_and_push(push.robot, false)) return true;
      // 4. Backtracking: it found none, so undo this route and give it more time to get away.
      roll_back(mark);
      gain_ = gain_before;
      protections_[push.robot].until =
          push.at + 1 + table_.turn + random(Tuning::PROTECTION_JITTER);
    }
    return false;
  }

  // Returns the robot that the route runs into, or NOBODY, and the step of their first conflict.
  Push first_conflict(int index, const Route& route) const {
    Push push{NOBODY, 0};
    auto add = [&](int holder, int time) {
      if (holder >= 0 && push.robot == NOBODY) push = {holder, time};
    };
    timetable_.each_hold(robots_[index], route, [&](int cell, int from, int until) {
      for (int time = from; time < until; ++time) add(timetable_.holder(cell, time), time);
    });
    // In lockstep, swapping cells with another robot is a conflict too.
    for (size_t at = 1; table_.overlap && at < route.visits.size(); ++at) {
      const Visit& visit = route.visits[at];
      int oncoming = timetable_.holder(route.visits[at - 1].cell, visit.enter);
      if (Timetable::owner(timetable_.holder(visit.cell, visit.enter - 1)) == oncoming)
        add(oncoming, visit.enter);
    }
    return push;
  }

  // Takes a robot's route out of the timetable. It cannot be pushed again in this attempt.
  void lift(int index) {
    undo_.push_back({index, {}, true});
    timetable_.mark_route(robots_[index], NOBODY);
    protections_[index] = {attempt_, FOREVER};
  }

  // Undoes the latest changes, until the undo log has only `mark` entries.
  void roll_back(size_t mark) {
    for (; undo_.size() > mark; undo_.pop_back()) {
      Undo& undo = undo_.back();
      WindowRobot& robot = robots_[undo.robot];
      timetable_.mark_route(robot, undo.was_lifted ? undo.robot : NOBODY);
      if (!undo.was_lifted) robot.route = std::move(undo.route);
    }
  }

  // All old plans are withdrawn first, because a new route may cross the old plan of another robot.
  void store() {
    for (int index = 0; index < int(robots_.size()); ++index)
      if (robots_[index].movable) table_.withdraw(index);
    for (int index = 0; index < int(robots_.size()); ++index)
      if (robots_[index].movable)
        table_.commit({index, table_.plans[index].released - 1, robots_[index].route.visits, 0});
  }

  Table& table_;
  const Floor& floor_;
  Guidance guidance_;
  Timetable timetable_;
  TerminalCosts terminal_;
  WindowSearch search_;
  std::vector<WindowRobot> robots_;
  std::vector<Progress> progress_;
  std::vector<PushProtection> protections_;
  std::vector<Undo> undo_;
  int congestion_updated_at_ = -1;  // The step at which the congestion costs were last updated.
  // These describe the current attempt: its number, its pushes so far, and its penalty for a push.
  int attempt_ = 0, pushes_ = 0, penalty_ = 0;
  long long gain_ = 0;  // The attempt has lowered the fleet's weighted cost by this much.
  unsigned long long seed_ = 1;
};
