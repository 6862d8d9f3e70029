// Finds the cheapest way to fit one job into one worklist.
//
// For each sequence of the job's pickups, it is dynamic programming along the worklist's gaps. A
// detour in a gap delays all that follows, including the job's own drop, so costs add up gap by
// gap. In each gap that has room for the job:
//   1. `inside[k]` is the best way to have made k pickups, the last of them in this gap.
//   2. With all pickups made, in this gap or before, each drop is tried.
//   3. `passed[k]` is the best way to have made k pickups and have driven on to the next stop.
#pragma once

#include "worklist.hpp"

namespace dispatch {

class Insertion {
 public:
  // These describe the best insertion that has been considered since `reset`.
  Cost cost = INFEASIBLE;
  int vehicle = NO_VEHICLE;
  // This counts the gaps and pickups examined. Budgets use it, so results never depend on a clock.
  long long work = 0;

  void reset() { cost = INFEASIBLE, vehicle = NO_VEHICLE; }

  // Tries the job in the worklist of vehicle `number`, and keeps the result if it is the best yet.
  void consider(const Job& job, const Worklist& list, int number, const Objective& objective) {
    if (job.is_refused_by(number, list.vehicle.kind)) return;
    for (const auto& pickups : job.sequences) search(job, pickups, list, number, objective);
  }

  // Makes the best insertion. The list must be that of `vehicle`.
  void apply(Worklist& list) const {
    for (const auto& [gap, stop] : best_) list.stops.insert(list.stops.begin() + gap, stop);
    for (size_t at = 0; at < list.stops.size(); ++at)
      if (list.stops[at].job == best_[0].second.job && list.stops[at].tag != DROP) {
        list.or_opt(at);
        while (list.stops[at].tag != DROP) ++at;
      }
  }

 private:
  static constexpr int NONE = -1;

  // A partial insertion, in which some of the pickups have been made.
  struct Way {
    Cost others = INFEASIBLE;  // Its detours add this much to the cost of the list's other jobs.
    int delay = 0;             // Its detours take this many steps.
    int earlier = NONE;        // This indexes `runs_`, for its pickups in earlier gaps.
    int first = 0;             // This is the first of its pickups in the present gap.
    Cost rank(Cost weight) const { return others == INFEASIBLE ? others : others + weight * delay; }
  };
  // The pickups from `first` up to `end` are made in one gap, after those of the run `earlier`.
  struct Run {
    int first, end, gap, earlier;
  };

  void search(const Job& job, const std::vector<Stop>& pickups, const Worklist& list, int number,
              const Objective& objective) {
    const int count = pickups.size(), gaps = list.gaps.size();
    const Cost base = list.surcharge(job, number, objective);
    runs_.clear();
    passed_.assign(count + 1, Way{});
    inside_.resize(count + 1);
    bool under_way = false;
    for (int at = 0; at < gaps; ++at) {
      const Worklist::Gap& gap = list.gaps[at];
      ++work;
      // A pinned job has its tote already, so it can always be finished in the first gap.
      if (!list.has_room(at, job) && (at || !job.is_pinned())) {
        if (job.is_pinned()) return;
        if (under_way) passed_.assign(count + 1, Way{}), under_way = false;
        continue;
      }
      // Two bounds prune the search: no later gap can win, or the job is too long for this one.
      if (base + objective.cost(job, gap.time) >= cost) return;
      if (!under_way && at + 1 < gaps && !list.has_room(at + 1, job) &&
          base + gap.delay_cost * job.duration >= cost + gap.delay_cost * gap.leg)
        continue;
      work += count;
      under_way = true, passed_[0] = {base, 0, NONE, 0};
      auto extend = [&](Way way, int from, const Stop& stop) {
        int steps = way.others == INFEASIBLE ? UNREACHABLE : list.vehicle.leg(from, stop);
        if (steps >= UNREACHABLE) return Way{};
        way.others += gap.delay_cost * (steps + stop.dwell), way.delay += steps + stop.dwell;
        return way;
      };
      auto arrive = [&](int made, const Stop& stop) {
        Way fresh = extend(passed_[made], gap.cell, stop);
        fresh.first = made;
        Way onward = made ? extend(inside_[made], pickups[made - 1].cell, stop) : Way{};
        return onward.rank(job.weight) <= fresh.rank(job.weight) ? onward : fresh;
      };
      auto rejoin = [&](int from) { return list.onward(from, at) - gap.leg; };
      for (int made = 0; made < count; ++made) inside_[made + 1] = arrive(made, pickups[made]);
      for (const Stop& drop : job.drops) {
        Way way = arrive(count, drop);
        if (way.others == INFEASIBLE) continue;
        Cost total = way.others + gap.delay_cost * rejoin(drop.cell) +
                     objective.cost(job, gap.time + way.delay);
        // A tie within one list goes to the later gap, so that equal jobs are served in turn.
        bool is_later = vehicle == number && at > best_[0].first;
        if (total < cost + is_later) keep(total, number, way, at, pickups, drop);
      }
      for (int made = 1; made <= count && at + 1 < gaps; ++made) {
        Way way = inside_[made];
        if (way.others == INFEASIBLE) continue;
        int steps = rejoin(pickups[made - 1].cell);
        way.others += gap.delay_cost * steps, way.delay += steps;
        if (way.rank(job.weight) >= passed_[made].rank(job.weight)) continue;
        runs_.push_back({way.first, made, at, way.earlier});
        way.earlier = runs_.size() - 1;
        passed_[made] = way;
      }
    }
  }

  void keep(Cost total, int number, const Way& way, int gap, const std::vector<Stop>& pickups,
            const Stop& drop) {
    cost = total, vehicle = number;
    best_.assign({{gap, drop}});
    for (Run run{way.first, int(pickups.size()), gap, way.earlier};; run = runs_[run.earlier]) {
      for (int at = run.end - 1; at >= run.first; --at) best_.emplace_back(run.gap, pickups[at]);
      if (run.earlier == NONE) return;
    }
  }

  std::vector<Way> passed_, inside_;
  std::vector<Run> runs_;
  // The best insertion's stops, each with its gap. They are listed from the last to the first.
  std::vector<std::pair<int, Stop>> best_;
};

}  // namespace dispatch
