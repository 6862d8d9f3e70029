// Finds one robot's whole route: the earliest way through its goals, followed by a tail to a cell
// where it can rest for ever.
//
// This is SIPP (Phillips and Likhachev 2011, "SIPP: Safe Interval Path Planning for Dynamic
// Environments"). A cell's safe intervals are the gaps between the other robots' reservations. Only
// the earliest arrival in each matters, since a robot can wait. A state is a cell, a safe interval
// and a stage, which is the number of goals served, as in Grenouilleau, van Hoeve and Hooker 2019,
// "A Multi-Label A* Algorithm for Multi-Agent Pathfinding". Where turns take time, it has a heading
// too.
#pragma once

#include <optional>
#include <tuple>
#include <unordered_set>

#include "exclusions.hpp"
#include "vacancies.hpp"

constexpr int NO_REST = 1'000'000;  // A tail must not end in a cell that has this rest cost.
// A tail ends in a cell that has at least this rest cost only if it can end nowhere else.
constexpr int LAST_RESORT = 100'000;
constexpr int STAY = -1;  // A last goal with this dwell is where the plan ends, with no tail.

// A cell to visit, and the number of steps to stand there.
struct Goal {
  int cell, dwell;
};

struct Limits {
  int exact_states;  // After this many states the search becomes weighted A*, and is not optimal.
  int budget;        // After this many states it gives up.
  int before;        // It accepts only a path whose last goal is served before this step.
};

struct SearchTuning {
  // After this many states, the search checks whether resting robots enclose one of its goals.
  static constexpr int ENCLOSURE_CHECK_STATES = 3000;
  // That check takes a goal to be open once this many cells lead into it.
  static constexpr size_t MAX_ENCLOSURE_CELLS = 400;
  // Weighted A* first inflates the cost of the remaining moves by about this many 32nds.
  static constexpr int FIRST_INFLATION = 2;
};

class Search {
 public:
  long long expanded = 0;

  explicit Search(Table& table) 
      : table_(table), exclusions_(table), vacancies_(table), seen_(table.floor.size()) {}

  // Returns a path through the goals to a resting cell, and leaves the table as it was. The path
  // starts at the robot's last released cell or, with `keep_stops`, at its last planned stop.
  std::optional<Path> run(int robot, bool keep_stops, std::vector<Goal> goals, const int* rest_cost,
                          Limits limits) {
    const Plan& plan = table_.plans.at(robot);
    if (!plan.released || plan.frozen) return {};
    // 1. Find the visit where the new path starts, and its place among that cell's reservations.
    int from = keep_stops ? table_.last_stop(plan) : plan.released - 1;
    Visit start = plan.visits[from];
    if (!keep_stops) start.stops = start.dwell = 0;
    const auto& queue = table_.reservations[start.cell];
    int own = 0;
    int enter = from < plan.released ? Reservation::RELEASED : start.enter;
    while (queue[own].robot != robot || queue[own].enter != enter) ++own;
    int until = queue[own].until;

    // 2. Take the rest of the robot's own plan out of the table, and search.
    table_.unbook(robot, from);
    const int ready = table_.arrival(plan, from) + start.dwell;
    floor_ = &table_.floor_of(plan);
    exclusions_.prepare(robot);
    vacancies_.prepare(robot);
    const auto& others = exclusions_.at(start.cell);
    auto is_earlier = [&](const Reservation& each) { return each.enter <= enter; };
    const int interval = table_.lanes ? std::count_if(others.begin(), others.end(), is_earlier) : own;
    const Node first{start.cell,    ready, 0, interval,
                     start.heading, NONE,  vacancies_.end(start.cell, enter)};
    obeys_approaches_ = true;
    was_barred_by_approach_ = false;
    prepare(plan.pace, goals, rest_cost, limits);
    int last = through_goals(first);
    // 3. If the stations' approaches may have caused a failure, search again without them.
    if (last == NONE && was_barred_by_approach_ && limits.before == FOREVER) {
      obeys_approaches_ = false;
      prepare(plan.pace, goals, rest_cost, limits);
      last = through_goals(first);
    }
    // 4. Put the old plan back, and read the new path from the nodes' parents.
    table_.book(robot, from);
    // `book` has reserved the cell for ever if the robot was withdrawn, so restore the old end.
    table_.reservations[start.cell][own].until = until;
    if (last == NONE) return {};
    return path(robot, from, start, last);
  }

  // Returns the cells of a shortest path that ignores moving robots, or none if there is no path. A
  // frozen robot is a wall, and passing any other resting robot costs `toll` extra steps.
  std::vector<int> path_ignoring_traffic(int robot, int from, int goal, int toll) {
    floor_ = &table_.floor_of(table_.plans.at(robot));
    prepare(Pace(), {}, nullptr, {});
    Floor::Distance distance = floor_->to(goal);
    Heap open;
    if (distance(from) < UNREACHABLE) push(open, 0, 0, add({from, 0, 0, 0, NO_HEADING, NONE}));
    for (int id; (id = pop(open)) != NONE; ++expanded) {
      const Node node = nodes_[id];
      if (node.cell == goal) {
        std::vector<int> cells;
        for (; id != NONE; id = nodes_[id].parent) cells.push_back(nodes_[id].cell);
        return {cells.rbegin(), cells.rend()};
      }
      floor_->each_exit(node.cell, [&](int cell, int heading) {
        bool is_taken = false, is_wall = false;
        table_.each_excluded(cell, [&](int each) {
          if (const int other = table_.resident(each); other != NOBODY && other != robot)
            is_taken = true, is_wall |= table_.plans[other].frozen;
        });
        if (is_wall || distance(cell) == UNREACHABLE) return;
        const int length = table_.lanes ? table_.lanes->moves[heading].ticks_at(1) : 1;
        const int time = node.time + length + is_taken * toll * table_.ticks;
        push(open, time + distance(cell), distance(cell), add({cell, time, 0, 0, NO_HEADING, id}));
      });
    }
    return {};
  }

 private:
  using Tuning = SearchTuning;
  static constexpr int NONE = -1;
  // Keys are in 32nds of a step, so that the heuristic can be inflated by a fraction.
  static constexpr long long KEYS_PER_STEP = 32;

  struct Node {
    int cell;
    int time;      // The step at which the robot is wholly in the cell and free to go on.
    int stage;     // The number of goals served.
    int interval;  // The safe interval, as the number of the cell's reservations before it.
    int heading, parent;
    int room_until = FOREVER;  // A quota on the cell has room for the robot until this step.
    int sibling = NONE;  // The nodes of one cell form a linked list, and this is the previous one.
    bool dominated = false;  // The same state has since been reached earlier.
  };
  // An entry of the open list. The lowest key comes first, then the fewest moves left.
  struct Entry {
    long long key;
    int moves_left, id;
    // The order is total, so that the result does not depend on the standard library's heap.
    bool operator<(const Entry& other) const {
      return std::tie(other.key, other.moves_left, id) < std::tie(key, moves_left, other.id);
    }
  };
  using Heap = std::vector<Entry>;
  struct Frontier {
    Heap open;
    long long inflation;   // Each remaining move adds this much to a key. It is 0 in exact A*.
    long long inflate_at;  // The inflation next grows after this many states.
  };
  // What the heuristic knows about one goal.
  struct Leg {
    Floor::Distance distance;
    int onward = 0;               // The moves from this goal to the next.
    int moves_left = 0;           // The moves from this goal through all later ones.
    std::vector<int> finishes{};  // This caches `finish_from` for each arrival from `earliest` on.
    int earliest = 0;             // The step at which the goal could be reached on an empty floor.
  };

  void prepare(Pace pace, std::vector<Goal> goals, const int* rest_cost, Limits limits) {
    pace_ = pace;
    quickest_ = table_.lanes ? Pace() : pace;
    goals_ = std::move(goals);
    rest_cost_ = rest_cost;
    limits_ = limits;
    for (const Node& node : nodes_) seen_[node.cell] = 0;
    nodes_.clear();
    legs_.clear();
    give_up_at_ = expanded + limits.budget;
    for (const Goal& goal : goals_) legs_.push_back({floor_->to(goal.cell)});
    for (int stage = int(goals_.size()) - 2; stage >= 0; --stage) {
      legs_[stage].onward = legs_[stage + 1].distance(goals_[stage].cell);
      legs_[stage].moves_left = legs_[stage].onward + legs_[stage + 1].moves_left;
    }
  }

  // Runs A* through the goals, and returns the node in which the path ends, or NONE.
  int through_goals(Node start) {
    if (!note_earliest_arrivals(start)) return NONE;
    Frontier frontier{{}, 0, limits_.exact_states};
    const long long began = expanded;
    consider(frontier, start);
    for (int id; (id = pop(frontier.open)) != NONE && ++expanded < give_up_at_;) {
      const Node node = nodes_[id];
      // 1. If all goals are served, look for a tail. If there is none, try a later finish.
      if (node.stage == int(goals_.size())) {
        if (int last = find_tail(id); last != NONE) return last;
        continue;
      }
      // 2. If the search is taking long, check that it can succeed, and make it greedier.
      if (expanded - began == Tuning::ENCLOSURE_CHECK_STATES && any_goal_enclosed(start.cell))
        return NONE;
      if (expanded - began > frontier.inflate_at) inflate_heuristic(frontier);
      // 3. At the next goal, make the stop if it fits into the safe interval.
      if (const Goal goal = goals_[node.stage]; node.cell == goal.cell) {
        int latest = latest_exit(node, quickest_), done = stop_end(goal, node.time, latest);
        if (goal.dwell == STAY && latest == FOREVER) return id;
        if (goal.dwell != STAY && done <= latest)
          consider(frontier, {node.cell, done, node.stage + 1, node.interval, node.heading, id,
                              node.room_until});
        if (goal.dwell == 0) continue;  // Nothing is gained by passing a stop that takes no time.
      }
      // 4. Queue the moves to the neighbouring cells.
      each_move(id, [&](const Node& next) { consider(frontier, next); });
    }
    return NONE;
  }

  // Notes when each goal could be reached on an empty floor. Returns false if one is unreachable.
  bool note_earliest_arrivals(const Node& start) {
    for (int stage = 0, time = start.time; stage < int(goals_.size()); ++stage) {
      int steps = stage ? legs_[stage - 1].onward : legs_[0].distance(start.cell);
      if (steps == UNREACHABLE || time > FOREVER / 2) return false;
      legs_[stage].earliest = time = pace_.after(time, steps);
    }
    return true;
  }

  // Queues a node by the earliest finish that it could lead to, unless that is too late.
  void consider(Frontier& frontier, const Node& node) {
    int moves_left = 0, finish = node.time;
    if (node.stage < int(goals_.size())) {
      int steps = legs_[node.stage].distance(node.cell);
      if (steps == UNREACHABLE) return;
      moves_left = steps + legs_[node.stage].moves_left;
      finish = finish_from(node.stage, pace_.after(node.time, steps));
    }
    if (finish < limits_.before)
      push(frontier.open, finish * KEYS_PER_STEP + moves_left * frontier.inflation, moves_left,
           add(node));
  }

  // Weights the remaining moves more heavily, so that a hard search ends sooner. The inflation
  // doubles each time that the number of states does.
  void inflate_heuristic(Frontier& frontier) const {
    long long more =
        std::max<long long>(frontier.inflation, pace_.rounded() * Tuning::FIRST_INFLATION);
    for (Entry& entry : frontier.open) entry.key += entry.moves_left * more;
    std::make_heap(frontier.open.begin(), frontier.open.end());
    frontier.inflation += more;
    frontier.inflate_at *= 2;
  }

  // Returns whether resting robots will have enclosed a goal before the robot can get there. It
  // floods outwards from each goal, whereas A* would have to try every state outside the ring.
  bool any_goal_enclosed(int start) const {
    for (size_t stage = 0; stage < goals_.size(); ++stage) {
      const Leg& leg = legs_[stage];
      std::vector<int> enclosure{goals_[stage].cell};
      std::unordered_set<int> seen{enclosure[0]};
      for (size_t next = 0;
           next < enclosure.size() && enclosure.size() < Tuning::MAX_ENCLOSURE_CELLS; ++next)
        floor_->each_entry(enclosure[next], [&](int cell) {
          if (!seen.insert(cell).second) return;
          const auto& queue = exclusions_.at(cell);
          int earliest = pace_.before(leg.earliest, leg.distance(cell));
          if (!Exclusions::ends_walled(queue) || latest_exit(queue, queue.size() - 1) >= earliest)
            enclosure.push_back(cell);
        });
      if (enclosure.size() < Tuning::MAX_ENCLOSURE_CELLS &&
          !seen.count(stage ? goals_[stage - 1].cell : start))
        return true;
    }
    return false;
  }

  // Finds the tail from node `first` with the least sum of arrival time and rest cost, by
  // Dijkstra's algorithm. Returns its last node, or NONE.
  int find_tail(int first) {
    Heap open;
    push(open, nodes_[first].time, 0, first);
    int best = NONE;
    long long least = FOREVER;
    for (int id; (id = pop(open)) != NONE && nodes_[id].time < least && ++expanded < give_up_at_;) {
      const Node node = nodes_[id];
      const bool may_rest = rest_cost_[node.cell] < NO_REST;
      const int cost = rest_cost_[node.cell] * table_.ticks;
      if (may_rest && node.time + cost < least && latest_exit(node, quickest_) == FOREVER) {
        best = id;
        least = node.time + cost;
      }
      each_move(id, [&](const Node& next) {
        if (next.time < least) push(open, next.time, 0, add(next));
      });
    }
    return best;
  }

  // Visits SIPP's successors: the earliest arrival in each safe interval of each neighbouring cell.
  template <class Visitor>
  void each_move(int id, Visitor visit) {
    const Node node = nodes_[id];
    const Restrictions& rules = table_.restrictions;
    const int latest_at_own_pace = latest_exit(node, pace_);
    floor_->each_exit(node.cell, [&](int cell, int d) {
      int latest = latest_at_own_pace, ready = node.time + table_.turn_steps(node.heading, d);
      const auto& queue = exclusions_.at(cell);
      if (Exclusions::is_walled(queue) || violates_approach(node, d, cell)) return;
      Pace pace = pace_;
      const bool is_restricted = table_.lanes || rules.affects(cell);
      if (is_restricted) {
        ready = std::max(ready, rules.gate_between(node.cell, cell).opens_at);
        pace = table_.pace_of(pace_, cell, d);
        latest = latest_exit(node, pace);
      }
      for (int interval = 0; interval <= int(queue.size()); ++interval) {
        int opens = interval ? queue[interval - 1].until : ready;
        if (opens == FOREVER) break;
        int begin =
            interval ? std::max(ready, opens + table_.wait_after_release(node.heading, d)) : ready;
        if (begin > latest) break;
        const int arrived = pace.after(begin), latest_arrival = latest_exit(queue, interval);
        if (arrived > latest_arrival) continue;
        // In lockstep, the robot that leaves the next cell must not be the one that enters this
        // cell.
        bool swaps =
            table_.overlap && interval && opens == latest &&
            queue[interval - 1].robot == table_.reservations[node.cell][node.interval].robot;
        if (swaps) continue;
        if (!is_restricted) {
          visit({cell, arrived, node.stage, interval, d, id});
          continue;
        }
        // A quota may cut the interval into several.
        for (Span room{begin, begin}; room.until != FOREVER;) {
          room = vacancies_.next(node.cell, cell, room.until);
          if (room.from == FOREVER || room.from > latest) break;
          const int inside = pace.after(room.from);
          if (inside > latest_arrival) break;
          if (inside < room.until) visit({cell, inside, node.stage, interval, d, id, room.until});
        }
      }
    });
  }

  // Returns whether a move violates a station's approach: it turns inside the station, enters it in
  // another direction, only passes through, or turns in front of it where it could come straight.
  // Each would hold up the robots that queue there.
  bool violates_approach(const Node& node, int d, int cell) {
    if (!obeys_approaches_) return false;
    bool turns_inside = d != node.heading && table_.approach[node.cell] != NO_HEADING &&
                        table_.approach[node.cell] == node.heading;
    bool is_goal = node.stage < int(goals_.size()) && goals_[node.stage].cell == cell;
    bool cuts_in = table_.approach[cell] != NO_HEADING && (d != table_.approach[cell] || !is_goal);
    bool turns_in_front = table_.approach[cell] == d && table_.turn_steps(node.heading, d) &&
                          floor_->can_enter(node.cell, d ^ 2);
    was_barred_by_approach_ |= turns_inside || cuts_in || turns_in_front;
    return turns_inside || cuts_in || turns_in_front;
  }

  // Returns the last step at which a robot can begin to leave a safe interval, and still be gone
  // when the next robot comes.
  int latest_exit(const Exclusions::Queue& queue, int interval) const {
    if (interval == int(queue.size())) return FOREVER;
    return quickest_.before(queue[interval].enter) + table_.overlap;
  }

  // Does the same for a node, whose robot leaves at this pace and may be in a quota.
  int latest_exit(const Node& node, Pace pace) const {
    const auto& queue = exclusions_.at(node.cell);
    const int next = node.interval == int(queue.size()) ? FOREVER : queue[node.interval].enter;
    const int gone_by = std::min(next, node.room_until);
    return gone_by == FOREVER ? FOREVER : pace.before(gone_by) + table_.overlap;
  }

  // The heuristic. Returns the earliest finish for a robot that reaches goal `stage` at `time`,
  // counting the other robots' reservations only in the goal cells.
  int finish_from(int stage, int time) {
    Leg& leg = legs_[stage];
    size_t slot = time - leg.earliest;
    bool cacheable = slot < 4096;
    if (cacheable && slot >= leg.finishes.size()) leg.finishes.resize(slot + 16, NONE);
    if (cacheable && leg.finishes[slot] != NONE) return leg.finishes[slot];
    int finish = earliest_stop_end(goals_[stage], time);
    if (finish != FOREVER && stage + 1 < int(goals_.size()))
      finish = finish_from(stage + 1, pace_.after(finish, leg.onward));
    if (cacheable) leg.finishes[slot] = finish;
    return finish;
  }

  // Returns when a goal's stop can be over, in the first safe interval from `time` on that is long
  // enough, or FOREVER if there is none.
  int earliest_stop_end(Goal goal, int time) const {
    const auto& queue = exclusions_.at(goal.cell);
    if (Exclusions::is_walled(queue)) return FOREVER;
    for (int interval = goal.dwell == STAY ? queue.size() : 0;; ++interval) {
      if (interval && queue[interval - 1].until == FOREVER) return FOREVER;
      int there = interval ? std::max(time, quickest_.after(queue[interval - 1].until)) : time;
      int latest = latest_exit(queue, interval), done = stop_end(goal, there, latest);
      if (done <= latest) return done;
    }
  }

  // Returns when a stop that begins at `time` is booked to end, if the robot must leave by
  // `latest`. A busy station would stand idle in every gap that is too short for a whole stop. So a
  // stop there is booked to fit the gap but keeps its dwell, and the next `retime` moves the later
  // robots back.
  int stop_end(Goal goal, int time, int latest) const {
    int done = time + std::max(goal.dwell, 0);
    bool may_squeeze = !table_.overlap && table_.approach[goal.cell] != NO_HEADING;
    return may_squeeze ? std::clamp(latest, time, done) : done;
  }

  // Stores a node and returns its number, or returns NONE if its state has been reached as early.
  int add(Node node) {
    node.sibling = seen_[node.cell] - 1;
    for (int id = node.sibling; id != NONE; id = nodes_[id].sibling) {
      Node& other = nodes_[id];
      if (other.stage != node.stage || other.interval != node.interval) continue;
      if (other.room_until != node.room_until) continue;
      if (table_.turn && other.heading != node.heading) continue;
      if (other.time <= node.time) return NONE;
      other.dominated = true;
      break;
    }
    nodes_.push_back(node);
    return (seen_[node.cell] = nodes_.size()) - 1;
  }

  static void push(Heap& open, long long key, int moves_left, int id) {
    if (id == NONE) return;
    open.push_back({key, moves_left, id});
    std::push_heap(open.begin(), open.end());
  }

  int pop(Heap& open) const {
    while (!open.empty()) {
      std::pop_heap(open.begin(), open.end());
      int id = open.back().id;
      open.pop_back();
      if (!nodes_[id].dominated) return id;
    }
    return NONE;
  }

  Path path(int robot, int from, Visit start, int last) const {
    std::vector<int> ids;
    for (int id = last; id != NONE; id = nodes_[id].parent) ids.push_back(id);
    Path path{robot, from, {start}, nodes_[ids.back()].time};
    for (int index = int(ids.size()) - 2; index >= 0; --index) {
      const Node &before = nodes_[ids[index + 1]], &node = nodes_[ids[index]];
      if (node.stage == before.stage) {
        const Pace pace = table_.pace_of(pace_, node.cell, node.heading);
        path.visits.push_back({node.cell, pace.before(node.time), node.heading});
      } else {
        ++path.visits.back().stops;
        path.visits.back().dwell += goals_[before.stage].dwell;
      }
      if (before.stage < int(goals_.size())) path.finish = node.time;
    }
    return path;
  }

  Table& table_;
  Floor* floor_ = nullptr;  // The floor as the robot that is searched for sees it.
  Exclusions exclusions_;
  Vacancies vacancies_;
  std::vector<int> seen_;  // For each cell, this is 1 + the number of its latest node, or 0.
  std::vector<Node> nodes_;
  std::vector<Goal> goals_;
  std::vector<Leg> legs_;
  const int* rest_cost_ = nullptr;
  Limits limits_{};
  long long give_up_at_ = 0;
  Pace pace_;      // One unit of the floor's distances takes the robot this long.
  Pace quickest_;  // No move takes it less.
  bool obeys_approaches_ = false, was_barred_by_approach_ = false;
};
