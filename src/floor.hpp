// The floor as a directed graph: which moves are legal, and how far apart two cells are.
//
// A cell is the number y * width + x. On a grid, a direction is 0 to 3 for east, south, west and
// north, so `d ^ 2` is the opposite of `d`. Code that serves lane graphs too uses `each_exit` and
// `each_entry` instead.
//
// Exact distances come from one field for each goal. The fields are
// kept in a least-recently-used cache, and are repaired when the walls change. A field that has left
// the cache is still found for as long as somebody holds it. Distances count moves, unless cells have
// been given weights.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <list>
#include <memory>
#include <queue>
#include <stdexcept>
#include <unordered_map>
#include <utility>
#include <vector>

#include "lanes.hpp"
#include "parallel.hpp"

// The distance between two cells that no path joins.
constexpr int UNREACHABLE = 1'000'000;

class Floor {
 public:
  // A field holds the number of moves from every cell to one goal. A longer distance than
  // MAX_DISTANCE is stored as MAX_DISTANCE, which is still a lower bound.
  using Field = std::vector<uint16_t>;
  static constexpr uint16_t NO_PATH = 65535, MAX_DISTANCE = 65534;

  // Gives the number of moves from any cell to the goal at (x, y). On a floor with no obstacles
  // that is the Manhattan distance, and `field` is null.
  struct Distance {
    std::shared_ptr<const Field> field;
    int width, x, y;
    bool is_on_grid = true;
    int operator()(int cell) const {
      if (!field) return std::abs(cell % width - x) + std::abs(cell / width - y);
      return (*field)[cell] == NO_PATH ? UNREACHABLE : (*field)[cell];
    }
  };

  // What a lane graph's distances count. A move is the length of one step at top speed.
  enum class Unit { MOVES, STEPS, TICKS };

  const int width, height;
  const std::shared_ptr<const Lanes> lanes;  // It is null on a grid.

  Floor(int width, int height, size_t cache_bytes)
      : width(width),
        height(height),
        offsets_{1, width, -1, -width},
        capacity_(std::max<size_t>(8, cache_bytes / (2 * size()))) {}

  Floor(std::shared_ptr<const Lanes> graph, Unit unit, size_t cache_bytes)
      : width(graph->size()),
        height(1),
        lanes(graph),
        offsets_{},
        capacity_(std::max<size_t>(8, cache_bytes / (2 * size()))),
        unit_(unit) {}

  int size() const { return width * height; }
  size_t exit_count() const { return lanes ? lanes->moves.size() : size(); }
  bool can_move(int cell, int direction) const { return exits_[cell] >> direction & 1; }
  bool can_enter(int cell, int from_side) const { return entries_[cell] >> from_side & 1; }
  int neighbour(int cell, int direction) const { return cell + offsets_[direction]; }

  // Calls `visit` with each cell that a robot may move into from this one, and the move's heading.
  template <class Visitor>
  void each_exit(int cell, Visitor visit) const {
    const int count = lanes ? lanes->out[cell].size() : 4;
    for (int at = 0; at < count; ++at) {
      const int heading = lanes ? lanes->out[cell][at] : at;
      if (lanes ? exits_[heading] : can_move(cell, at))
        visit(lanes ? lanes->moves[heading].to : neighbour(cell, at), heading);
    }
  }

  // Calls `visit` with each cell from which a robot may move into this one.
  template <class Visitor>
  void each_entry(int cell, Visitor visit) const {
    if (lanes) {
      for (int move : lanes->in[cell])
        if (exits_[move]) visit(lanes->moves[move].from);
    } else {
      for (int d = 0; d < 4; ++d)
        if (can_enter(cell, d)) visit(neighbour(cell, d));
    }
  }

  // Replaces the legal moves. On a grid, bit d of a cell's byte allows a move out of it in
  // direction d. A lane graph has a byte for each move.
  void set_exits(const uint8_t* exits) {
    std::vector<uint8_t> before(exits, exits + exit_count());
    before.swap(exits_);
    if (lanes) return before == exits_ && !before.empty() ? void() : clear_cache();
    entries_.assign(size(), 0);
    has_no_obstacles_ = true;
    for (int cell = 0; cell < size(); ++cell) {
      int x = cell % width, y = cell / width;
      int on_map = (x + 1 < width) | (y + 1 < height) << 1 | (x > 0) << 2 | (y > 0) << 3;
      exits_[cell] &= on_map;
      has_no_obstacles_ &= exits_[cell] == on_map;
      if (!before.empty() && before[cell] != exits_[cell]) changed_.push_back(cell);
      for (int d = 0; d < 4; ++d)
        if (can_move(cell, d)) entries_[neighbour(cell, d)] |= 1 << (d ^ 2);
    }
    two_way_ = exits_ == entries_ && weights_.empty();
    has_no_obstacles_ &= weights_.empty();
    // Start with an empty cache the first time, and whenever the log of changes has grown long.
    if (before.empty() || changed_.size() > 4 * exits_.size()) clear_cache();
  }

  // Makes a move into each of these cells count as so many moves. Distances are rounded down.
  void set_weights(const std::vector<std::pair<int, double>>& weights) {
    weights_.assign(weights.empty() ? 0 : size(), 1);
    for (auto [cell, weight] : weights) weights_[cell] = weight;
    set_exits(std::exchange(exits_, {}).data());
  }

  Distance to(int goal) {
    return {has_no_obstacles_ ? nullptr : field(goal), width, goal % width, goal / width, !lanes};
  }

  // Does as `to` for many goals, and computes the missing fields on all cores.
  std::vector<Distance> to_each(const std::vector<int>& goals) {
    std::vector<int> missing = has_no_obstacles_ ? std::vector<int>() : uncached(goals);
    std::vector<std::shared_ptr<Field>> fields(missing.size());
    auto compute = [&](size_t at, int) { fields[at] = compute_field(missing[at]); };
    const bool is_small = missing.size() * size() < MIN_SHARED_CELLS;
    parallel_for(missing.size(), compute, is_small ? 1 : thread_count());
    for (size_t at = 0; at < missing.size(); ++at)
      lent_[missing[at]] = {fields[at], changed_.size()};
    std::vector<Distance> all;
    for (int goal : goals) all.push_back(to(goal));
    return all;
  }

  // With no one-way edges distances are symmetric, so the field of either end will do. If the cache
  // cannot hold every field, a cell gets one only once searches for it have cost about as much.
  int distance(int from, int goal) {
    if (has_no_obstacles_ || is_cached(goal)) return to(goal)(from);
    if (two_way_ && is_cached(from)) return to(from)(goal);
    if (capacity_ >= size_t(size()) || !weights_.empty() || lanes) return to(goal)(from);
    const int dearer = two_way_ && searched_[from] > searched_[goal] ? from : goal;
    if (searched_[dearer] < size() / 4) return search(from, goal);
    searched_[dearer] = 0;
    return to(dearer)(dearer == goal ? from : goal);
  }

  // Returns whether the distances to this goal are better taken from the fields of other cells.
  bool is_better_reversed(int goal) const {
    return two_way_ && !has_no_obstacles_ && !is_cached(goal);
  }

  // Fills a sources-by-goals matrix of distances. Where distances are symmetric, it uses the fields
  // of whichever list has fewer cells missing from the cache.
  void distances(const std::vector<int>& sources, const std::vector<int>& goals, int* out) {
    bool flip = two_way_ && uncached(sources).size() < uncached(goals).size();
    const auto &outer = flip ? sources : goals, &inner = flip ? goals : sources;
    for (size_t i = 0; i < outer.size(); ++i) {
      Distance distance = to(outer[i]);
      for (size_t j = 0; j < inner.size(); ++j)
        out[flip ? i * goals.size() + j : j * goals.size() + i] = distance(inner[j]);
    }
  }

 private:
  // Starting threads pays only for fields that have this many cells in all.
  static constexpr size_t MIN_SHARED_CELLS = 1 << 18;

  struct Cached {
    int goal;
    std::shared_ptr<Field> field;
    size_t changes;  // The field reflects this many entries of `changed_`.
  };
  using Cache = std::list<Cached>;  // The most recently used field comes first.

  struct Lent {
    std::weak_ptr<Field> field;
    size_t changes;
  };

  void clear_cache() {
    changed_.clear();
    cache_.clear(), lent_.clear();
    cached_.assign(size(), cache_.end()), searched_.assign(size(), 0);
    is_expanded_.assign(size(), false);
  }

  bool is_cached(int goal) const {
    if (cached_[goal] != cache_.end()) return true;
    auto lent = lent_.find(goal);
    return lent != lent_.end() && !lent->second.field.expired();
  }

  // Returns the distinct cells that have no field yet.
  std::vector<int> uncached(std::vector<int> cells) const {
    cells.erase(std::remove_if(cells.begin(), cells.end(), [&](int c) { return is_cached(c); }),
                cells.end());
    std::sort(cells.begin(), cells.end());
    cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
    return cells;
  }

  std::shared_ptr<const Field> field(int goal) {
    if (cached_[goal] != cache_.end()) {
      cache_.splice(cache_.begin(), cache_, cached_[goal]);
    } else {
      if (cache_.size() == capacity_) {
        const Cached& oldest = cache_.back();
        if (oldest.field.use_count() > 1) lent_[oldest.goal] = {oldest.field, oldest.changes};
        cached_[oldest.goal] = cache_.end();
        cache_.pop_back();
      }
      Cached entry{goal, nullptr, 0};
      if (auto lent = lent_.extract(goal))
        entry = {goal, lent.mapped().field.lock(), lent.mapped().changes};
      if (!entry.field) entry = {goal, compute_field(goal), changed_.size()};
      cache_.push_front(entry);
      cached_[goal] = cache_.begin();
    }
    Cached& entry = cache_.front();
    if (entry.changes < changed_.size() && !repair(entry)) entry.field = compute_field(goal);
    entry.changes = changed_.size();
    return entry.field;
  }

  // Updates a field after the walls have changed, touching only the cells whose distance differs.
  // After Ramalingam and Reps 1996, "An incremental algorithm for a generalization of the
  // shortest-path problem". Returns false if computing a new field is cheaper. The field may then
  // be half updated, and must be replaced.
  bool repair(Cached& entry) {
    Field& steps = *entry.field;
    const size_t work_limit = size() / 16;
    if (changed_.size() - entry.changes > work_limit || has_capped_distances_) return false;
    if (!weights_.empty()) return false;
    auto distance_via_neighbours = [&](int cell) {
      int least = cell == entry.goal ? 0 : NO_PATH;
      for (int d = 0; d < 4; ++d)
        if (can_move(cell, d)) least = std::min(least, steps[neighbour(cell, d)] + 1);
      return least;
    };
    // 1. Clear the distance of each cell whose shortest path is gone, and then check the cells that
    //    lead into it.
    std::vector<int> affected(changed_.begin() + entry.changes, changed_.end());
    for (size_t next = 0; next < affected.size(); ++next) {
      int cell = affected[next], old = steps[cell];
      if (distance_via_neighbours(cell) <= old) continue;
      if (affected.size() > work_limit) return false;
      steps[cell] = NO_PATH;
      for (int d = 0; d < 4; ++d)
        if (can_enter(cell, d) && steps[neighbour(cell, d)] > old)
          affected.push_back(neighbour(cell, d));
    }
    // 2. Run Dijkstra's algorithm from the affected cells, for as long as it shortens a distance.
    using Candidate = std::pair<int, int>;
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> open;
    for (int cell : affected) open.push({distance_via_neighbours(cell), cell});
    for (size_t settled = 0; !open.empty();) {
      auto [length, cell] = open.top();
      open.pop();
      if (length >= steps[cell]) continue;
      if (++settled > work_limit || length >= MAX_DISTANCE) return false;
      steps[cell] = length;
      for (int d = 0; d < 4; ++d)
        if (can_enter(cell, d)) open.push({length + 1, neighbour(cell, d)});
    }
    return true;
  }

  // Finds one distance by A*. A move either keeps the estimate, which adds the Manhattan distance to
  // the moves so far, or raises it by two. So two stacks serve as the priority queue.
  int search(int from, int goal) {
    const int x = goal % width, y = goal / width;
    int estimate = std::abs(from % width - x) + std::abs(from / width - y);
    std::vector<int> open{from}, later, expanded;
    while (!open.empty() && open.back() != goal) {
      const int cell = open.back(), dx = x - cell % width, dy = y - cell / width;
      open.pop_back();
      if (!is_expanded_[cell]) {
        is_expanded_[cell] = true, expanded.push_back(cell);
        const bool is_towards[] = {dx > 0, dy > 0, dx < 0, dy < 0};
        for (int d = 0; d < 4; ++d)
          if (can_move(cell, d)) (is_towards[d] ? open : later).push_back(neighbour(cell, d));
      }
      if (open.empty()) open.swap(later), estimate += 2;
    }
    for (int cell : expanded) is_expanded_[cell] = false;
    for (int end : {from, goal})
      searched_[end] = std::min<int>(searched_[end] + expanded.size(), size());
    return open.empty() ? UNREACHABLE : std::min<int>(estimate, MAX_DISTANCE);
  }

  // Computes a field by breadth-first search, backwards from the goal. Several threads may call it.
  std::shared_ptr<Field> compute_field(int goal) {
    if (lanes) return compute_lane_field(goal);
    if (!weights_.empty()) return compute_weighted_field(goal);
    auto field = std::make_shared<Field>(size(), NO_PATH);
    thread_local std::vector<int> queue;
    queue.resize(size() + 1);
    uint16_t* steps = field->data();
    int *head = queue.data(), *tail = head;
    const int offsets[] = {1, width, -1, -width};
    steps[goal] = 0;
    for (*tail++ = goal; head != tail; ++head) {
      int cell = *head, entries = entries_[cell];
      uint16_t next = std::min<int>(steps[cell] + 1, MAX_DISTANCE);
      // This loop has no branch, as the processor could not predict it. Where there is no entry, it
      // looks at the cell itself, which has its distance already.
      for (int d = 0; d < 4; ++d) {
        int from = cell + (offsets[d] & -(entries >> d & 1));
        uint16_t old = steps[from];
        steps[from] = std::min(old, next), *tail = from;
        tail += old == NO_PATH;
      }
    }
    if (steps[tail[-1]] == MAX_DISTANCE) has_capped_distances_ = true;
    return field;
  }

  // Does the same by Dijkstra's algorithm, for a floor that has weights.
  std::shared_ptr<Field> compute_weighted_field(int goal) const {
    auto field = std::make_shared<Field>(size(), NO_PATH);
    using Candidate = std::pair<double, int>;
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> open;
    // All moves into a cell weigh the same, so the first way that is found from a cell is its best.
    (*field)[goal] = 0;
    for (open.push({weights_[goal], goal}); !open.empty();) {
      auto [length, cell] = open.top();
      open.pop();
      for (int d = 0; d < 4; ++d)
        if (int from = neighbour(cell, d); can_enter(cell, d) && (*field)[from] == NO_PATH) {
          (*field)[from] = std::min<double>(length, MAX_DISTANCE);
          open.push({length + weights_[from], from});
        }
    }
    return field;
  }

  // Does the same on a lane graph. Only the goal itself has a distance of 0.
  std::shared_ptr<Field> compute_lane_field(int goal) const {
    auto field = std::make_shared<Field>(size(), NO_PATH);
    using Candidate = std::pair<double, int>;
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> open;
    for (open.push({0, goal}); !open.empty();) {
      auto [length, cell] = open.top();
      open.pop();
      if ((*field)[cell] != NO_PATH) continue;
      // A battery must last for a way, so its moves are rounded up.
      const double whole = unit_ == Unit::MOVES ? std::ceil(length - 1e-6) : std::round(length);
      (*field)[cell] = std::clamp<double>(whole, cell != goal, MAX_DISTANCE);
      for (int number : lanes->in[cell])
        if (const Lanes::Move& move = lanes->moves[number]; exits_[number])
          open.push({length + length_of(move), move.from});
    }
    return field;
  }

  double length_of(const Lanes::Move& move) const {
    const double pace = weights_.empty() ? 1 : weights_[move.to];
    if (unit_ == Unit::MOVES) return move.steps;
    return unit_ == Unit::STEPS ? move.steps_at(pace) : move.ticks_at(pace);
  }

  const int offsets_[4];
  const size_t capacity_;
  const Unit unit_ = Unit::MOVES;
  std::vector<uint8_t> exits_, entries_;
  std::vector<double> weights_;  // It has an entry for each cell, or is empty.
  std::vector<int> changed_;  // This log lists the cells whose exits have changed, oldest first.
  bool has_no_obstacles_ = false, two_way_ = false;
  // A field has reached MAX_DISTANCE, so repairs are unsafe.
  std::atomic<bool> has_capped_distances_ = false;
  std::vector<int> searched_;  // Searches from or to each cell have expanded this many cells.
  std::vector<bool> is_expanded_;  // It is all false between searches.
  Cache cache_;
  std::vector<Cache::iterator> cached_;
  std::unordered_map<int, Lent> lent_;  // These fields have left the cache. The key is the goal.
};
