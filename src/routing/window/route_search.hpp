// The window's single-robot search: depth-first branch and bound over arrivals in cells. Most
// searches fail, and a failing search must visit every state under its bound in any order, so a
// priority queue would not pay.
//
// As in EPIBT (see chain_search.hpp), a route may conflict with at most one other robot, for a
// penalty. That robot is pushed: it must find another route.
#pragma once

#include "route_costs.hpp"

namespace window {

// Tells the search which robots it may push in the present chain, and for what penalty.
struct PushRules {
  // In the chain with this number, a robot cannot be pushed before the step `until`.
  struct Protection {
    unsigned chain = 0;
    int until = 0;
  };
  std::vector<Protection> protections;  // There is one for each robot.
  unsigned chain = 0;
  int pushes_left = 0;
  int penalty = 0;  // Pushing a working robot of the same weight costs this much.
};

class RouteSearch {
 public:
  long long expanded = 0;

  RouteSearch(const Table& table, const std::vector<Robot>& robots, const TerminalCosts& terminal,
              const Timetable& timetable, const PushRules& rules)
      : table_(table),
        robots_(robots),
        terminal_(terminal),
        timetable_(timetable),
        rules_(rules),
        costs_(table, terminal, timetable),
        seen_(1 << SLOT_BITS) {}

  // Returns a route that costs less than `bound`, if it finds one. `noise` breaks ties at random.
  std::optional<Route> run(int robot, int bound, unsigned noise) {
    self_ = robot;
    robot_ = &robots_[robot];
    floor_ = table_.restrictions.views[robot_->view].floor;
    bound_ = bound;
    noise_ = noise;
    best_ = UNREACHABLE;
    give_up_at_ = expanded + Tuning::STATES_PER_STEP * (timetable_.end - timetable_.now);
    ++search_;
    expand({robot_->origin.cell, robot_->ready, robot_->origin.heading});
    return best_ == UNREACHABLE ? std::nullopt : std::optional(best_route());
  }

 private:
  static constexpr int SLOT_BITS = 12;
  // A state has at most this many successors in each direction, which differ in when they leave.
  static constexpr int MAX_DEPARTURES = 4;
  // A push's penalty grows with the ratio of the two robots' weights, up to this cost.
  static constexpr long long MAX_PUSH_PENALTY = 100 * STEP_COST;

  // A state: the robot has just arrived in a cell, or has just made a stop there.
  struct Node {
    int cell, time, heading;
    int stage = 0, moves = 0;
    int cost = 0, penalty = 0;
    int estimate = 0;     // The cost, the penalty and the least cost to go.
    int pushed = NOBODY;  // The robot that the route to this node pushes.
    const Node* parent = nullptr;
  };
  // An entry of the transposition table. It counts as empty unless `search` is the current one.
  struct Slot {
    uint64_t state = 0, search = 0;
    int cost = 0;
  };

  void expand(const Node& node) {
    if (++expanded > give_up_at_ || was_reached_as_cheaply(node)) return;
    // 1. Make the stop, if this cell is the next goal.
    if (node.stage < int(robot_->legs.size())) {
      const Goal goal = robot_->legs[node.stage].goal;
      if (goal.cell == node.cell && goal.dwell != STAY) {
        Node next = node;
        next.parent = &node;
        ++next.stage;
        next.time += goal.dwell;
        if (claim(next, node.cell, node.time, next.time)) expand(next);
        if (!goal.dwell || node.time >= timetable_.end) return;
      }
    }
    // 2. Try to end the route here.
    try_to_stay(node);
    // 3. Try the moves, the most promising first. The union spares the nodes their initialisation.
    union Successors {
      Node nodes[4 * MAX_DEPARTURES];
      Successors() {}
    } successors;
    Node *const first = successors.nodes, *last = first;
    for (int tried = 0; tried < 4 && node.time < timetable_.end; ++tried)
      if (int d = (tried + (noise_ >> node.cell % 16)) % 4; may_move(node, d))
        last = add_moves(node, d, last);
    while (first != last) {
      Node* next = std::min_element(
          first, last, [](const Node& a, const Node& b) { return a.estimate < b.estimate; });
      if (next->estimate >= best_) return;
      expand(*next);
      *next = *--last;
    }
  }

  bool was_reached_as_cheaply(const Node& node) {
    uint64_t state = uint64_t(node.cell) << 16 | uint16_t(node.time);
    state = (state << 3 | (table_.turn ? node.heading + 1 : 0)) << 16 | node.stage;
    Slot& slot = seen_[state * 0x9E3779B97F4A7C15 >> (64 - SLOT_BITS)];
    const int cost = node.cost + node.penalty;
    if (slot.search == search_ && slot.state == state && slot.cost <= cost) return true;
    slot = {state, search_, cost};
    return false;
  }

  void try_to_stay(const Node& node) {
    int cost = node.cost + costs_.ending(*robot_, node.stage, node.cell, node.heading, node.time);
    if (cost >= bound_ || cost + node.penalty >= best_) return;
    Node stay = node;
    if (!claim(stay, node.cell, node.time, timetable_.end) || cost + stay.penalty >= best_) return;
    best_ = cost + stay.penalty;
    best_cost_ = cost;
    best_nodes_.clear();
    for (const Node* each = &node; each; each = each->parent) best_nodes_.push_back(*each);
  }

  // A robot must stay within reach of a charger. It is also never pushed so far into the only way
  // out of a place that it lacks the charge to back out again, since it would trap those inside.
  bool has_charge_for(const Node& node, int cell) const {
    const int spare = robot_->range - node.moves - 1 - terminal_.to_charger[robot_->view][cell];
    const int to_clear = terminal_.passages.moves_to_clear(cell);
    if (to_clear <= terminal_.passages.moves_to_clear(node.cell)) return spare >= 0;
    const bool is_on_its_way = robot_->cost_to_go(node.stage, cell, NO_HEADING) <
                               robot_->cost_to_go(node.stage, node.cell, NO_HEADING);
    return spare >= (is_on_its_way ? 0 : 2 * to_clear);
  }

  bool may_move(const Node& node, int direction) const {
    if (!floor_->can_move(node.cell, direction)) return false;
    const int cell = table_.floor.neighbour(node.cell, direction);
    if (robot_->range != FOREVER && !has_charge_for(node, cell)) return false;
    // An idle robot never leaves its area, since it could not drive back, except to get out of a
    // cell where resting is forbidden.
    return node.stage < int(robot_->legs.size()) ||
           terminal_.areas[cell] == terminal_.areas[node.cell] ||
           costs_.is_rest_forbidden(*robot_, node.cell);
  }

  // Writes the moves in one direction from `out` on, and returns their end. As in safe-interval
  // path planning, a later departure is listed only if the next cell has changed hands since.
  Node* add_moves(const Node& node, int direction, Node* out) const {
    const int cell = table_.floor.neighbour(node.cell, direction);
    const int turn = table_.turn_steps(node.heading, direction);
    const int to_go = robot_->cost_to_go(node.stage, cell, direction);
    const Pace pace = table_.restrictions.pace_into(cell, robot_->pace);
    Node waiting = node;
    const Node *const full = out + MAX_DEPARTURES, *previous = nullptr;
    for (int start = node.time, held_until = start; out != full; ++start) {
      const int arrival = pace.after(start + turn), enter = pace.before(arrival);
      if (arrival > timetable_.end) break;
      const int cost =
          node.cost + costs_.move(*robot_, node.stage, node.cell, direction, node.time, arrival);
      if (cost + to_go >= bound_ || cost + to_go + waiting.penalty >= best_) break;
      if (!claim(waiting, node.cell, held_until, arrival - table_.overlap)) break;
      held_until = arrival - table_.overlap;
      Node& next = *out = waiting;
      const int from = table_.overlap ? enter : enter - turn;
      if (!claim(next, cell, from, arrival) ||
          !resolve_conflict(next, timetable_.oncoming(node.cell, cell, enter), enter)) {
        previous = nullptr;
        continue;
      }
      const int before = timetable_.holder(cell, from - 1);
      if (previous && previous->pushed == next.pushed && previous->penalty <= next.penalty &&
          (before == NOBODY || before == timetable_.holder(cell, from)))
        continue;
      next = {cell,           arrival, direction,    node.stage,
              node.moves + 1, cost,    next.penalty, cost + next.penalty + to_go,
              next.pushed,    &node};
      previous = out++;
    }
    return out;
  }

  // Returns whether the robot can hold a cell from `from` to just before `until`.
  bool claim(Node& node, int cell, int from, int until) const {
    for (int time = from; time < std::min(until, timetable_.end); ++time)
      if (!resolve_conflict(node, timetable_.holder(cell, time), time)) return false;
    return timetable_.has_room(*robot_, {cell, from, until});
  }

  // Returns whether the robot can have a cell that `holder` has at this time. If that takes a push,
  // the push and its penalty are recorded in the node.
  bool resolve_conflict(Node& node, int holder, int time) const {
    if (holder < 0) return holder == NOBODY || holder == Timetable::pinned(self_);
    if (holder != node.pushed && (node.pushed != NOBODY || rules_.pushes_left <= 0)) return false;
    const PushRules::Protection& protection = rules_.protections[holder];
    if (protection.chain == rules_.chain && time < protection.until) return false;
    if (holder == node.pushed) return true;
    const Robot& other = robots_[holder];
    long long penalty = other.legs.empty() ? Tuning::IDLE_MOVE_COST + 1 : rules_.penalty;
    node.penalty += 1 + std::min(penalty * other.weight / robot_->weight, MAX_PUSH_PENALTY);
    node.pushed = holder;
    return true;
  }

  Route best_route() const {
    Route route{{}, best_cost_};
    route.visits.reserve(best_nodes_.size());
    route.visits.push_back(robot_->origin);
    for (int at = int(best_nodes_.size()) - 2; at >= 0; --at) {
      const Node &before = best_nodes_[at + 1], &node = best_nodes_[at];
      if (node.stage != before.stage) {
        ++route.visits.back().stops;
        route.visits.back().dwell += node.time - before.time;
      } else {
        const Pace pace = table_.restrictions.pace_into(node.cell, robot_->pace);
        route.visits.push_back({node.cell, pace.before(node.time), node.heading});
      }
    }
    return route;
  }

  const Table& table_;
  const std::vector<Robot>& robots_;
  const TerminalCosts& terminal_;
  const Timetable& timetable_;
  const PushRules& rules_;
  const RouteCosts costs_;
  std::vector<Slot> seen_;
  // These describe the present search.
  const Robot* robot_ = nullptr;
  const Floor* floor_ = nullptr;
  int self_ = 0, bound_ = 0;
  unsigned noise_ = 0;
  uint64_t search_ = 0;
  long long give_up_at_ = 0;
  int best_ = 0, best_cost_ = 0;  // The best route's cost, with its penalty and without.
  std::vector<Node> best_nodes_;  // The best route's nodes, from the last to the first.
};

}  // namespace window
