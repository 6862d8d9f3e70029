// When the quotas have room for one robot, given the plans of all the others. To the search, the
// spans with room are the safe intervals of a group of cells.
#pragma once

#include "table.hpp"

class Vacancies {
 public:
  explicit Vacancies(const Table& table) : table_(table), rules_(table.restrictions) {}

  void prepare(int robot) {
    full_.resize(rules_.quotas.size());
    for (size_t quota = 0; quota < full_.size(); ++quota)
      full_[quota] = table_.occupancy(quota).full_spans(robot);
  }

  // Returns the step by which a robot that has been in this cell since `time` must have left it.
  int end(int cell, int time) const {
    int until = FOREVER;
    for (int quota : rules_.quotas_at(cell))
      for (Span full : full_[quota])
        if (full.from > time) until = std::min(until, full.from);
    return until;
  }

  // Returns the first span from `time` on in which a move may begin, and its cell may be held.
  Span next(int from, int to, int time) const {
    if (!rules_.has_quota(to)) return {time, FOREVER};
    for (int before = -1; before != time;) {
      before = time;
      for (int quota : rules_.quotas_at(to))
        for (Span full : full_[quota])
          if (full.from <= time && time < full.until && !rules_.counts(quota, from))
            time = full.until;
    }
    return {time, end(to, time)};
  }

 private:
  const Table& table_;
  const Restrictions& rules_;
  std::vector<std::vector<Span>> full_;  // For each quota, these are the spans with no room.
};
