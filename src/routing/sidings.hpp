// Shunting on a lane graph, where places that exclude each other rule out the zones of `Shunt`.
//
// This is a best-first search over the places of all robots. In one step, one robot drives as far as
// it likes while the others stand. It may stop just past a fork, just off the routed robot's way, or
// as deep in a branch as it can get. The heuristic counts the robots on that way, and those that
// keep each of them from getting off it. The search is not complete, so a failure proves nothing.
#pragma once

#include <set>
#include <tuple>

#include "table.hpp"

struct SidingTuning {
  // A robot on the way counts as this many drives still to come.
  static constexpr int BLOCKER_COST = 6;
  // So does, by this many, each robot that stands between it and a place off the way.
  static constexpr int HEMMING_COST = 2;
  // A drive of this many moves counts as two.
  static constexpr int LONG_DRIVE = 64;
  // Each robot is tried in this many of the nearest stopping places, of each sort.
  static constexpr int STOPS_PER_SORT = 6;
  // Looking at this many places counts against the budget as one state.
  static constexpr int PLACES_PER_STATE = 64;
  // Clearing an array for this many places counts as looking at one.
  static constexpr int PLACES_CLEARED_AT_ONCE = 16;
};

class Sidings {
 public:
  using Move = std::pair<int, int>;

  // `robots` start where their plans end, and the first is the one to be routed. The other arguments
  // are those of `Shunt`.
  Sidings(const Table& table, const std::vector<int>& robots, const std::vector<int>& fixed,
          const int* region)
      : table_(table), lanes_(*table.lanes), region_(region), is_fixed_(lanes_.size()) {
    for (int robot : robots) plans_.push_back(&table.plans.at(robot));
    for (int cell : fixed) {
      is_fixed_[cell] = true;
      for (int near : lanes_.near[cell]) is_fixed_[near] = true;
    }
  }

  // Returns whether it found a way through the goals, and on to a place to rest, in the budget.
  bool run(const std::vector<int>& goals, long long budget) {
    Position position;
    for (const Plan* plan : plans_) position.push_back(plan->visits.back().cell);
    auto is_reached = [&](int goal) { return reach(position, goal, budget); };
    if (!std::all_of(goals.begin(), goals.end(), is_reached)) return false;
    const Way out = least_blocked_way(position, ROUTED, [&](int cell, bool) {
      return may_stop(position[ROUTED], cell);
    });
    return out.cells.empty() || is_reached(out.cells[0]);
  }

  const std::vector<Move>& moves() const { return moves_; }
  long long work() const { return looked_at_ / Tuning::PLACES_PER_STATE; }

 private:
  using Tuning = SidingTuning;
  using Position = std::vector<int>;  // The place of each robot. The routed robot comes first.
  static constexpr int NONE = -1, ROUTED = 0;

  struct Node {
    Position position;
    int parent, driver, cost;
  };
  // The places that one robot can reach while the others stand, as a breadth-first tree.
  struct Reach {
    std::vector<int> order, parent, depth;
    std::vector<int> stopped_by;  // These robots bound it.
  };
  struct Way {
    std::vector<int> cells, blockers;  // Both are listed from the far end.
    std::vector<bool> is_on;  // A robot in each of these places would block it.
  };

  bool reach(Position& position, int goal, long long budget) {
    using Entry = std::pair<int, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
    std::vector<Node> nodes{{position, NONE, NONE, 0}};
    std::set<Position> seen{canonical(position)};
    for (open.push({0, 0}); !open.empty() && work() <= budget;) {
      const int id = open.top().second;
      open.pop();
      const Node node = nodes[id];
      const Way way = way_to(node.position, goal);
      if (way.cells.empty()) continue;
      if (way.blockers.empty()) {
        nodes.push_back({node.position, id, ROUTED, 0});
        nodes.back().position[ROUTED] = goal;
        position = nodes.back().position;
        add_moves(nodes, nodes.size() - 1);
        return true;
      }
      // The robots on the way are tried first, then those that hem them in, and so on.
      std::vector<int> drivers{ROUTED};
      drivers.insert(drivers.end(), way.blockers.begin(), way.blockers.end());
      for (size_t next = 0; next < drivers.size(); ++next) {
        const int driver = drivers[next];
        const Reach tree = explore(node.position, driver);
        for (int other : tree.stopped_by)
          if (!std::count(drivers.begin(), drivers.end(), other)) drivers.push_back(other);
        for (int stop : driver == node.driver ? std::vector<int>() : stops(tree, way)) {
          Position after = node.position;
          after[driver] = stop;
          if (!seen.insert(canonical(after)).second) continue;
          const int cost = node.cost + Tuning::LONG_DRIVE + tree.depth[stop];
          open.push({cost + drives_left(after, goal) * Tuning::LONG_DRIVE, nodes.size()});
          nodes.push_back({std::move(after), id, driver, cost});
        }
      }
    }
    return false;
  }

  const Floor& floor_of(int robot) const { return table_.floor_of(*plans_[robot]); }

  // Robots that see the same floor can stand in for each other.
  Position canonical(Position position) const {
    for (size_t robot = 0; robot < position.size(); ++robot)
      position[robot] += plans_[robot]->view * lanes_.size();
    std::sort(position.begin() + 1, position.end());
    return position;
  }

  // Returns, for each place, a robot other than the driver that keeps it out, or NONE.
  std::vector<int> keepers(const Position& position, int driver) const {
    std::vector<int> keeper(lanes_.size(), NONE);
    const Restrictions& rules = table_.restrictions;
    std::vector<int> inside(rules.quotas.size());
    for (int robot = 0; robot < int(position.size()); ++robot)
      for (int quota : rules.quotas_at(position[robot]))
        if (robot != driver && ++inside[quota] == rules.quotas[quota].most &&
            !rules.counts(quota, position[driver]))
          for (int cell : rules.quotas[quota].cells) keeper[cell] = robot;
    for (int robot = 0; robot < int(position.size()); ++robot) {
      if (robot == driver) continue;
      keeper[position[robot]] = robot;
      for (int near : lanes_.near[position[robot]]) keeper[near] = robot;
    }
    return keeper;
  }

  Reach explore(const Position& position, int driver) {
    const std::vector<int> keeper = keepers(position, driver), none(lanes_.size(), NONE);
    Reach tree{{position[driver]}, none, none, {}};
    tree.depth[position[driver]] = 0;
    for (size_t next = 0; next < tree.order.size(); ++next, ++looked_at_) {
      const int cell = tree.order[next];
      floor_of(driver).each_exit(cell, [&](int to, int) {
        if (is_fixed_[to] || tree.depth[to] != NONE) return;
        if (keeper[to] != NONE) return tree.stopped_by.push_back(keeper[to]);
        tree.parent[to] = cell, tree.depth[to] = tree.depth[cell] + 1;
        tree.order.push_back(to);
      });
    }
    return tree;
  }

  // Finds a robot's way past the fewest others to a wanted place, one ring of places for each.
  template <class Wanted>
  Way least_blocked_way(const Position& position, int robot, Wanted is_wanted) {
    const std::vector<int> keeper = keepers(position, robot);
    std::vector<int> parent(lanes_.size(), NONE), ring{position[robot]}, beyond;
    int end = NONE;
    parent[ring[0]] = ring[0];
    for (; !ring.empty() && end == NONE; ring.swap(beyond), beyond.clear())
      for (size_t next = 0; next < ring.size() && end == NONE; ++next, ++looked_at_) {
        const int cell = ring[next];
        if (is_wanted(cell, keeper[cell] == NONE)) end = cell;
        floor_of(robot).each_exit(cell, [&](int to, int) {
          if (is_fixed_[to] || parent[to] != NONE) return;
          parent[to] = cell;
          (keeper[to] == NONE || keeper[to] == keeper[cell] ? ring : beyond).push_back(to);
        });
      }
    looked_at_ += lanes_.size() / Tuning::PLACES_CLEARED_AT_ONCE;
    Way way;
    if (end == NONE) return way;
    for (int cell = end; cell != position[robot]; cell = parent[cell]) {
      way.cells.push_back(cell);
      const auto& known = way.blockers;
      if (keeper[cell] != NONE && !std::count(known.begin(), known.end(), keeper[cell]))
        way.blockers.push_back(keeper[cell]);
    }
    way.cells.push_back(position[robot]);
    return way;
  }

  Way way_to(const Position& position, int goal) {
    Way way = least_blocked_way(position, ROUTED, [&](int cell, bool) { return cell == goal; });
    way.is_on.resize(lanes_.size());
    for (int cell : way.cells) table_.each_excluded(cell, [&](int each) { way.is_on[each] = true; });
    return way;
  }

  // The heuristic.
  int drives_left(const Position& position, int goal) {
    const Way way = way_to(position, goal);
    int drives = way.cells.empty() * position.size() * Tuning::BLOCKER_COST;
    for (int blocker : way.blockers) {
      const Way out = least_blocked_way(position, blocker, [&](int cell, bool is_free) {
        return is_free && !way.is_on[cell] && cell != position[blocker] &&
               may_stop(position[blocker], cell);
      });
      drives += Tuning::BLOCKER_COST + Tuning::HEMMING_COST * out.blockers.size();
    }
    return drives;
  }

  // A robot stops only where it can come back from.
  bool may_stop(int start, int cell) const {
    return lanes_.may_rest[cell] && region_[cell] == region_[start];
  }

  // Lists the places in which a robot is tried.
  std::vector<int> stops(const Reach& tree, const Way& way) const {
    enum Sort { OFF_THE_WAY, PAST_A_FORK, DEEPEST };
    std::vector<bool> has_stop_beyond(lanes_.size());
    const int start = tree.order[0];
    std::vector<int> branches(lanes_.size(), 0), found;
    for (auto cell = tree.order.rbegin(); *cell != start; ++cell)
      if (may_stop(start, *cell) || has_stop_beyond[*cell])
        has_stop_beyond[tree.parent[*cell]] = true, ++branches[tree.parent[*cell]];
    // Each place passes on to those beyond it what has yet to get its stop.
    std::vector<bool> left_way(lanes_.size());
    std::vector<int> fork(lanes_.size(), NONE);
    int counts[] = {0, 0, 0};
    for (size_t next = 1; next < tree.order.size(); ++next) {
      const int cell = tree.order[next], parent = tree.parent[cell];
      left_way[cell] = way.is_on[parent] || left_way[parent];
      fork[cell] = branches[parent] > 1 ? parent : fork[parent];
      if (!may_stop(start, cell)) continue;
      bool is_stop = false;
      auto add = [&](Sort sort) { is_stop |= counts[sort]++ < Tuning::STOPS_PER_SORT; };
      if (left_way[cell] && !way.is_on[cell]) left_way[cell] = false, add(OFF_THE_WAY);
      if (fork[cell] != NONE && is_clear_of(cell, fork[cell])) fork[cell] = NONE, add(PAST_A_FORK);
      if (!has_stop_beyond[cell]) add(DEEPEST);
      if (is_stop) found.push_back(cell);
    }
    return found;
  }

  // Returns whether a robot in this place leaves a fork, and the fork's other exits, free.
  bool is_clear_of(int cell, int fork) const {
    const auto& near = lanes_.near[cell];
    bool is_clear = !std::count(near.begin(), near.end(), fork);
    table_.floor.each_exit(fork, [&](int to, int) {
      is_clear &= !lanes_.may_rest[to] || !std::count(near.begin(), near.end(), to);
    });
    return is_clear;
  }

  void add_moves(const std::vector<Node>& nodes, int id) {
    const Node& node = nodes[id];
    if (node.parent == NONE) return;
    add_moves(nodes, node.parent);
    const Reach tree = explore(nodes[node.parent].position, node.driver);
    const size_t first = moves_.size();
    for (int cell = node.position[node.driver]; tree.parent[cell] != NONE; cell = tree.parent[cell])
      moves_.emplace_back(tree.parent[cell], cell);
    std::reverse(moves_.begin() + first, moves_.end());
  }

  const Table& table_;
  const Lanes& lanes_;
  const int* region_;
  std::vector<const Plan*> plans_;
  std::vector<bool> is_fixed_;
  std::vector<Move> moves_;
  long long looked_at_ = 0;
};
