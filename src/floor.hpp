// The floor: legal moves, and exact distances from a bounded cache that is mended as walls change.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <list>
#include <memory>
#include <queue>
#include <stdexcept>
#include <vector>

constexpr int UNREACHABLE = 1'000'000;

class Floor {
 public:
  // Steps from every cell to one goal. Longer ways count as FARTHEST, which is still a bound.
  using Field = std::vector<uint16_t>;
  static constexpr uint16_t NO_WAY = 65535, FARTHEST = 65534;

  // The distance to one goal. On an open floor it needs no field.
  struct Distance {
    std::shared_ptr<const Field> field;
    int width, x, y;
    int operator()(int cell) const {
      if (!field) return std::abs(cell % width - x) + std::abs(cell / width - y);
      return (*field)[cell] == NO_WAY ? UNREACHABLE : (*field)[cell];
    }
  };

  const int width, height;

  Floor(int width, int height, size_t cache_bytes)
      : width(width), height(height), offsets_{1, width, -1, -width},
        capacity_(std::max<size_t>(8, cache_bytes / (2 * size()))) {}

  int size() const { return width * height; }
  bool can_move(int cell, int direction) const { return exits_[cell] >> direction & 1; }
  bool can_enter(int cell, int from_side) const { return entries_[cell] >> from_side & 1; }
  int beyond(int cell, int direction) const { return cell + offsets_[direction]; }

  // Bit d of a cell's byte allows a move in direction d: east, south, west, north.
  void set_exits(const uint8_t* exits) {
    std::vector<uint8_t> before(exits, exits + size());
    before.swap(exits_);
    entries_.assign(size(), 0);
    open_ = true;
    for (int cell = 0; cell < size(); ++cell) {
      int x = cell % width, y = cell / width;
      int on_map = (x + 1 < width) | (y + 1 < height) << 1 | (x > 0) << 2 | (y > 0) << 3;
      exits_[cell] &= on_map;
      open_ &= exits_[cell] == on_map;
      if (!before.empty() && before[cell] != exits_[cell]) changed_.push_back(cell);
      for (int d = 0; d < 4; ++d)
        if (can_move(cell, d)) entries_[beyond(cell, d)] |= 1 << (d ^ 2);
    }
    two_way_ = exits_ == entries_;
    if (before.empty() || changed_.size() > 4 * exits_.size()) {
      changed_.clear();
      cache_.clear();
      cached_.assign(size(), cache_.end());
    }
  }

  Distance to(int goal) {
    return {open_ ? nullptr : field(goal), width, goal % width, goal / width};
  }

  int distance(int from, int goal) {
    return two_way_ && !is_cached(goal) && is_cached(from) ? to(from)(goal) : to(goal)(from);
  }

  // Fills a sources-by-goals matrix, from the side that needs fewer new fields.
  void distances(const std::vector<int>& sources, const std::vector<int>& goals, int* out) {
    bool flip = two_way_ && uncached(sources) < uncached(goals);
    const auto &outer = flip ? sources : goals, &inner = flip ? goals : sources;
    for (size_t i = 0; i < outer.size(); ++i) {
      Distance distance = to(outer[i]);
      for (size_t j = 0; j < inner.size(); ++j)
        out[flip ? i * goals.size() + j : j * goals.size() + i] = distance(inner[j]);
    }
  }

 private:
  struct Cached {
    int goal;
    std::shared_ptr<Field> field;
    size_t changes;  // how many of `changed_` it allows for
  };
  using Cache = std::list<Cached>;  // latest used first

  bool is_cached(int goal) const { return cached_[goal] != cache_.end(); }

  size_t uncached(std::vector<int> cells) const {
    cells.erase(std::remove_if(cells.begin(), cells.end(), [&](int c) { return is_cached(c); }),
                cells.end());
    std::sort(cells.begin(), cells.end());
    return std::unique(cells.begin(), cells.end()) - cells.begin();
  }

  std::shared_ptr<const Field> field(int goal) {
    if (is_cached(goal)) {
      cache_.splice(cache_.begin(), cache_, cached_[goal]);
    } else {
      if (cache_.size() == capacity_) {
        cached_[cache_.back().goal] = cache_.end();
        cache_.pop_back();
      }
      cache_.push_front({goal, flood(goal), changed_.size()});
      cached_[goal] = cache_.begin();
    }
    Cached& entry = cache_.front();
    if (entry.changes < changed_.size() && !mend(entry)) entry.field = flood(goal);
    entry.changes = changed_.size();
    return entry.field;
  }

  // Brings a field up to date at the cost of what differs, after Ramalingam and Reps 1996, "An
  // incremental algorithm for a generalization of the shortest-path problem". False if flooding
  // anew is cheaper, which may be found half way.
  bool mend(Cached& entry) {
    Field& steps = *entry.field;
    const size_t most = size() / 16;
    if (changed_.size() - entry.changes > most || has_far_cells_) return false;
    auto best = [&](int cell) {
      int least = cell == entry.goal ? 0 : NO_WAY;
      for (int d = 0; d < 4; ++d)
        if (can_move(cell, d)) least = std::min(least, steps[beyond(cell, d)] + 1);
      return least;
    };
    // 1. Forget each cell whose shortest way is gone, and look again at those that lead into it.
    std::vector<int> doubted(changed_.begin() + entry.changes, changed_.end());
    for (size_t next = 0; next < doubted.size(); ++next) {
      int cell = doubted[next], old = steps[cell];
      if (best(cell) <= old) continue;
      if (doubted.size() > most) return false;
      steps[cell] = NO_WAY;
      for (int d = 0; d < 4; ++d)
        if (can_enter(cell, d) && steps[beyond(cell, d)] > old) doubted.push_back(beyond(cell, d));
    }
    // 2. Dijkstra's algorithm from the doubted cells, for as far as it makes a way shorter.
    using Way = std::pair<int, int>;
    std::priority_queue<Way, std::vector<Way>, std::greater<>> open;
    for (int cell : doubted) open.push({best(cell), cell});
    for (size_t settled = 0; !open.empty();) {
      auto [length, cell] = open.top();
      open.pop();
      if (length >= steps[cell]) continue;
      if (++settled > most || length >= FARTHEST) return false;
      steps[cell] = length;
      for (int d = 0; d < 4; ++d)
        if (can_enter(cell, d)) open.push({length + 1, beyond(cell, d)});
    }
    return true;
  }

  std::shared_ptr<Field> flood(int goal) {
    auto field = std::make_shared<Field>(size(), NO_WAY);
    queue_.resize(size());
    uint16_t* steps = field->data();
    int *head = queue_.data(), *tail = head;
    steps[goal] = 0;
    for (*tail++ = goal; head != tail; ++head) {
      int cell = *head, entries = entries_[cell];
      uint16_t next = std::min<int>(steps[cell] + 1, FARTHEST);
      for (int d = 0; d < 4; ++d) {
        int from = beyond(cell, d);
        if (entries >> d & 1 && steps[from] == NO_WAY) steps[*tail++ = from] = next;
      }
    }
    has_far_cells_ |= steps[tail[-1]] == FARTHEST;
    return field;
  }

  const int offsets_[4];
  const size_t capacity_;
  std::vector<uint8_t> exits_, entries_;
  std::vector<int> changed_;  // cells whose exits have changed, in that order
  bool open_ = false, two_way_ = false, has_far_cells_ = false;
  Cache cache_;
  std::vector<Cache::iterator> cached_;
  std::vector<int> queue_;
};
