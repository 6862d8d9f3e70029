// The window's single-robot search: space-time A* over (cell, time, heading, goals served), with
// the guidance as its move costs and heuristic. As in EPIBT (see window.hpp), a route may conflict
// with at most one other robot, for a penalty. That robot is pushed: it must find another route.
#pragma once

#include "terminal_costs.hpp"
#include "timetable.hpp"

struct WindowSearchTuning {
  // An idle robot pays this much for a move, so that it makes way readily but does not wander.
  static constexpr int IDLE_MOVE_COST = STEP_COST / 4;
  // The penalty for pushing an idle robot of the same weight is just above the cost of its move.
  static constexpr int IDLE_PUSH_PENALTY = IDLE_MOVE_COST + 1;
  // A push's penalty grows with the ratio of the two robots' weights, up to this cost.
  static constexpr long long MAX_PUSH_PENALTY = 100 * STEP_COST;
  // A search gives up after this many nodes for each step of the window. A node's number must fit
  // into 12 bits, which it does for the longest window, of 40 steps.
  static constexpr size_t NODES_PER_STEP = 60;
};

// During the attempt with this number, a robot cannot be pushed before the step `until`.
struct PushProtection {
  int attempt = 0, until = 0;
};

// Tells the search which robots it may push in the current attempt, and for what penalty.
struct PushContext {
  const std::vector<WindowRobot>& robots;
  const std::vector<PushProtection>& protections;
  int attempt;
  bool may_push;
  int penalty;  // Pushing a working robot of the same weight costs this much.
};

class WindowSearch {
 public:
  long long expanded = 0;

  WindowSearch(const Table& table, const Timetable& timetable, const Guidance& guidance,
               const TerminalCosts& terminal)
      : table_(table),
        floor_(table.floor),
        timetable_(timetable),
        guidance_(guidance),
        terminal_(terminal),
        seen_(SLOTS) {}

  // Returns a route that costs less than `bound`, if it finds one. `noise` breaks ties at random.
  std::optional<Route> run(int robot, const PushContext& context, int bound, unsigned noise) {
    self_ = robot;
    robot_ = &context.robots[robot];
    context_ = &context;
    bound_ = bound;
    noise_ = noise;
    nodes_.clear();
    open_.clear();
    ++search_;
    const Visit& origin = robot_->route.visits[0];
    consider({origin.cell, robot_->ready, origin.heading, 0, 0, 0, NONE, NOBODY});
    while (!open_.empty() &&
           nodes_.size() < Tuning::NODES_PER_STEP * (timetable_.end - timetable_.now)) {
      // 1. Take the best node. Its number is in the low 12 bits of its key.
      std::pop_heap(open_.begin(), open_.end(), std::greater<>());
      int id = open_.back() & 0xFFF;
      open_.pop_back();
      ++expanded;
      const Node node = nodes_[id];
      if (node.dominated) continue;
      // 2. Make the stop if this cell is the next goal.
      if (try_to_serve(node, id)) continue;
      // 3. The first node to reach the end of the window gives the route.
      if (node.time >= timetable_.end) return route_to(id);
      // 4. Otherwise queue the successors: a wait, and a move in each direction.
      try_to_wait(node, id);
      for (int d = 0; d < 4; ++d)
        if (floor_.can_move(node.cell, d)) try_to_move(node, id, d);
    }
    return {};
  }

  // Returns the cost of any route, as the search would add it up but without push penalties.
  int cost_of(const WindowRobot& robot, const std::vector<Visit>& visits) const {
    int cost = 0, stage = 0, time = robot.ready, stages = robot.legs.size();
    for (size_t at = 0;; ++at) {
      const Visit& visit = visits[at];
      stage = std::min(stage + visit.stops, stages);
      time += visit.dwell;
      bool working = stage < stages;
      if (at + 1 == visits.size()) {
        int standing = std::max(timetable_.end - time, 0) * wait_cost(working, visit.cell);
        if (robot.is_home(stage, visit.cell)) standing = 0;
        return cost + standing + terminal_.congestion_costs[visit.cell] +
               (working ? robot.cost_to_go(stage, visit.cell, visit.heading)
                        : terminal_.rest_costs[visit.cell]);
      }
      int arrived = robot.pace.after(visits[at + 1].enter);
      cost += move_cost(working, visit.cell, visits[at + 1].heading, arrived - time);
      time = arrived;
    }
  }

 private:
  using Tuning = WindowSearchTuning;
  static constexpr int NONE = -1;
  static constexpr int SLOTS = 8192;  // The size of `seen_`, which is indexed by 13 bits of a hash.

  struct Node {
    int cell, time, heading, stage;
    int cost, penalty;
    int parent;
    int pushed;              // The robot that the route to this node pushes, or NOBODY.
    int moves = 0;
    bool dominated = false;  // A cheaper node with the same state has been found.
  };
  // An entry in the hash table of states. It counts as empty unless `search` is the current one.
  struct Slot {
    unsigned search = 0;
    int node = 0;
  };

  // The cost of standing for one step. It is free for an idle robot, unless resting is forbidden
  // there.
  int wait_cost(bool working, int cell) const {
    return working || terminal_.rest_costs[cell] >= TerminalCostTuning::FORBIDDEN_REST_COST
               ? STEP_COST
               : 0;
  }

  int move_cost(bool working, int cell, int direction, int steps) const {
    return (steps - 1) * wait_cost(working, cell) +
           (working ? guidance_.cost(cell, direction) : Tuning::IDLE_MOVE_COST);
  }

  bool is_working(const Node& node) const { return node.stage < int(robot_->legs.size()); }

  // Queues the stop, if the node is at its next goal. Returns true if the node needs no other
  // successors, because the stop takes no time or the window has ended.
  bool try_to_serve(const Node& node, int id) {
    if (!is_working(node) || robot_->legs[node.stage].goal.cell != node.cell) return false;
    if (robot_->is_home(node.stage, node.cell)) return false;
    Node next = child_of(node, id);
    ++next.stage;
    next.time += robot_->legs[node.stage].goal.dwell;
    if (claim(next, node.cell, node.time, next.time)) consider(next);
    return next.time == node.time || node.time >= timetable_.end;
  }

  void try_to_wait(const Node& node, int id) {
    Node next = child_of(node, id);
    ++next.time;
    if (!robot_->is_home(node.stage, node.cell)) next.cost += wait_cost(is_working(node), node.cell);
    if (claim(next, node.cell, node.time, next.time)) consider(next);
  }

  void try_to_move(const Node& node, int id, int direction) {
    const Pace& pace = robot_->pace;
    int turn = table_.turn_steps(node.heading, direction), turned = node.time + turn;
    Node next = child_of(node, id);
    next.cell = floor_.neighbour(node.cell, direction);
    next.heading = direction;
    next.time = pace.after(turned);
    if (next.time > timetable_.end) return;
    if (++next.moves + terminal_.to_charger[next.cell] > robot_->range) return;
    // An idle robot never leaves its area, since it could not drive back, except to get out of a
    // cell where resting is forbidden.
    bool leaves_area =
        terminal_.areas[next.cell] != terminal_.areas[node.cell] && !wait_cost(false, node.cell);
    if (leaves_area && !is_working(node)) return;
    next.cost += move_cost(is_working(node), node.cell, direction, next.time - node.time);
    int enter = pace.before(next.time);
    if (!claim(next, node.cell, node.time, next.time - table_.overlap)) return;
    if (!claim(next, next.cell, table_.overlap ? enter : enter - turn, next.time)) return;
    // In lockstep, swapping cells with another robot is a conflict too.
    if (table_.overlap) {
      int oncoming = timetable_.holder(node.cell, enter);
      bool swaps =
          Timetable::owner(timetable_.holder(next.cell, enter - 1)) == Timetable::owner(oncoming);
      if (swaps && !resolve_conflict(next, oncoming, enter)) return;
    }
    consider(next);
  }

  // Starts a successor of the node with this `id`, as a copy of it.
  static Node child_of(Node node, int id) {
    node.parent = id;
    return node;
  }

  // Returns whether the robot can hold a cell from `from` to just before `until`.
  bool claim(Node& node, int cell, int from, int until) const {
    for (int time = from; time < std::min(until, timetable_.end); ++time)
      if (!resolve_conflict(node, timetable_.holder(cell, time), time)) return false;
    return true;
  }

  // Returns whether the robot can have a cell that `holder` has at this time. If that takes a push,
  // the push and its penalty are recorded in the node.
  bool resolve_conflict(Node& node, int holder, int time) const {
    if (holder == NOBODY || holder == Timetable::pinned(self_)) return true;
    if (holder < NOBODY) return false;
    const PushProtection& protection = context_->protections[holder];
    if (protection.attempt == context_->attempt && time < protection.until) return false;
    if (holder == node.pushed) return true;
    if (node.pushed != NOBODY || !context_->may_push) return false;
    const WindowRobot& other = context_->robots[holder];
    int penalty = other.legs.empty() ? Tuning::IDLE_PUSH_PENALTY : context_->penalty;
    node.penalty +=
        1 + std::min(1LL * penalty * other.weight / robot_->weight, Tuning::MAX_PUSH_PENALTY);
    node.pushed = holder;
    return true;
  }

  // Queues a node, unless it cannot beat the bound or its state has been reached as cheaply.
  void consider(const Node& node) {
    int to_go = robot_->cost_to_go(node.stage, node.cell, node.heading);
    if (!is_working(node) && node.time >= timetable_.end) to_go = terminal_.rest_costs[node.cell];
    if (node.time >= timetable_.end) to_go += terminal_.congestion_costs[node.cell];
    if (to_go >= UNREACHABLE || node.cost + to_go >= bound_) return;
    // Look the state up in `seen_`, by linear probing.
    int heading = table_.turn ? node.heading : 0;
    unsigned hash =
        (((node.cell * 64u + node.time) * 5u + heading) * 8u + node.stage) * 2654435761u;
    for (unsigned at = hash >> 19;; at = (at + 1) % SLOTS) {
      Slot& slot = seen_[at];
      if (slot.search == search_) {
        Node& other = nodes_[slot.node];
        if (other.cell != node.cell || other.time != node.time || other.stage != node.stage)
          continue;
        if (table_.turn && other.heading != node.heading) continue;
        if (other.cost + other.penalty <= node.cost + node.penalty) return;
        other.dominated = true;
      }
      slot = {search_, int(nodes_.size())};
      break;
    }
    // Pack the order of expansion into one integer: the lowest estimated total first, then the
    // lowest cost to go, then the latest time, then chance. The node's number comes last.
    uint64_t key = node.cost + node.penalty + to_go;
    key = key << 16 | std::min(to_go, 0xFFFF);
    key = key << 6 | std::clamp(timetable_.end - node.time, 0, 63);
    key = key << 6 | (hash ^ noise_) * 2654435761u >> 26;
    open_.push_back(key << 12 | nodes_.size());
    std::push_heap(open_.begin(), open_.end(), std::greater<>());
    nodes_.push_back(node);
  }

  Route route_to(int last) {
    ancestors_.clear();
    for (int id = last; id != NONE; id = nodes_[id].parent) ancestors_.push_back(id);
    Route route{{robot_->route.visits[0]}, 0};
    route.visits[0].stops = route.visits[0].dwell = 0;
    for (int at = int(ancestors_.size()) - 2; at >= 0; --at) {
      const Node &before = nodes_[ancestors_[at + 1]], &node = nodes_[ancestors_[at]];
      if (node.stage != before.stage) {
        ++route.visits.back().stops;
        route.visits.back().dwell += node.time - before.time;
      } else if (node.cell != before.cell)
        route.visits.push_back({node.cell, robot_->pace.before(node.time), node.heading});
    }
    route.cost = cost_of(*robot_, route.visits);
    return route;
  }

  const Table& table_;
  const Floor& floor_;
  const Timetable& timetable_;
  const Guidance& guidance_;
  const TerminalCosts& terminal_;
  const WindowRobot* robot_ = nullptr;
  const PushContext* context_ = nullptr;
  int self_ = 0, bound_ = 0;
  unsigned noise_ = 0, search_ = 0;
  std::vector<Node> nodes_;
  std::vector<uint64_t> open_;
  std::vector<Slot> seen_;
  std::vector<int> ancestors_;
};
