// The static floor: legal moves, and exact distances from a bounded cache.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <list>
#include <memory>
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
    exits_.assign(exits, exits + size());
    entries_.assign(size(), 0);
    open_ = true;
    for (int cell = 0; cell < size(); ++cell) {
      int x = cell % width, y = cell / width;
      int on_map = (x + 1 < width) | (y + 1 < height) << 1 | (x > 0) << 2 | (y > 0) << 3;
      exits_[cell] &= on_map;
      open_ &= exits_[cell] == on_map;
      for (int d = 0; d < 4; ++d)
        if (can_move(cell, d)) entries_[beyond(cell, d)] |= 1 << (d ^ 2);
    }
    two_way_ = exits_ == entries_;
    cache_.clear();
    cached_.assign(size(), cache_.end());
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
  using Cache = std::list<std::pair<int, std::shared_ptr<const Field>>>;  // latest used first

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
        cached_[cache_.back().first] = cache_.end();
        cache_.pop_back();
      }
      cache_.emplace_front(goal, flood(goal));
      cached_[goal] = cache_.begin();
    }
    return cache_.front().second;
  }

  std::shared_ptr<const Field> flood(int goal) {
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
    return field;
  }

  const int offsets_[4];
  const size_t capacity_;
  std::vector<uint8_t> exits_, entries_;
  bool open_ = false, two_way_ = false;
  Cache cache_;
  std::vector<Cache::iterator> cached_;
  std::vector<int> queue_;
};
