// Large-neighbourhood search over worklists, after Ropke and Pisinger 2006, "An Adaptive Large
// Neighborhood Search Heuristic for the Pickup and Delivery Problem with Time Windows".
//
// Each move starts from a random job, the seed, and is kept only if it lowers the cost:
//   1. `reinsert` removes some related jobs, and inserts each again where it costs least.
//   2. `regroup` does that many times within a few related trips.
//   3. `swap_tails` lets two vehicles exchange their later trips.
//   4. `match_tails` deals out the later trips of many vehicles anew, by a least-cost matching.
//   5. `match_jobs` removes one job from each of many vehicles, and matches them to the vehicles.
// The two matchings find long chains of exchanges, which matter most when a trip holds one job.
#pragma once

#include "matching.hpp"
#include "solution.hpp"

namespace dispatch {

class Improver {
 public:
  Improver(Solution& solution, uint64_t seed)
      : solution_(solution),
        jobs_(solution.jobs),
        lists_(solution.lists),
        live_(solution.live),
        fleet_(solution.fleet),
        work_(solution.insertion.work),
        random_(seed) {}

  // Makes moves until `budget` units of work are spent, or too many have failed in a row. After
  // that, each call makes only a few more moves, until one gains or there are new jobs.
  void improve(long long budget, bool has_new_jobs) {
    const long long end = work_ + budget;
    const size_t limit = Tuning::FAILURES_PER_JOB * live_.size();
    failures_ = has_new_jobs || !limit ? 0 : std::min(failures_, limit - limit / 16 - 1);
    if (fleet_.size() > Tuning::MAX_VEHICLES && live_.size() > fleet_.size())
      for (int vehicle : fleet_)
        if (work_ < end && lists_[vehicle].stops.empty() && employ(vehicle)) failures_ = 0;
    while (work_ < end && failures_ < limit) failures_ = try_a_move() ? 0 : failures_ + 1;
  }

 private:
  bool try_a_move() {
    ++work_;
    int seed = early_job();
    if (seed == NO_JOB) return false;
    const Worklist& list = lists_[jobs_[seed].vehicle];
    bool is_long = list.vehicle.totes > 1 && list.stops.size() > Tuning::LONG_LIST_STOPS;
    if (is_long && below(100) < Tuning::REGROUP_PERCENT) return regroup(seed);
    return solution_.attempt([&] {
      if (below(100) < Tuning::MATCHING_PERCENT)
        return below(2) ? match_tails(seed) : match_jobs(seed);
      if (below(100) < Tuning::TAIL_SWAP_PERCENT) return swap_tails(seed);
      return reinsert(related_jobs(seed, 1 + below(Tuning::MAX_REMOVED_JOBS)));
    });
  }

  // The moves. Except for `regroup`, each runs inside a trial, and returns whether it is feasible.

  bool reinsert(std::vector<int> removed) {
    for (int job : removed) solution_.remove(job);
    for (int vehicle : solution_.edited()) solution_.evaluate(vehicle);
    for (size_t at = removed.size(); at > 1; --at) std::swap(removed[at - 1], removed[below(at)]);
    std::stable_partition(removed.begin(), removed.end(),
                          [&](int job) { return jobs_[job].is_pinned(); });
    return std::all_of(removed.begin(), removed.end(),
                       [&](int job) { return solution_.insert(job, insertion_candidates()); });
  }

  // Gives an idle vehicle the job that seems to gain most by leaving another's list. In a large
  // fleet, the random moves would take long to find it.
  bool employ(int vehicle) {
    const Worklist& idle = lists_[vehicle];
    int best = NO_JOB;
    Cost least = INFEASIBLE;
    for (int number : live_) {
      const Job& job = jobs_[number];
      if (job.is_pinned() || job.incumbent != NO_VEHICLE || job.vehicle == NO_VEHICLE) continue;
      if (job.pickups.empty() || job.is_refused_by(vehicle, idle.vehicle.kind)) continue;
      const int leg = idle.vehicle.leg(idle.vehicle.cell, job.pickups[0]);
      const Cost delay = Cost(idle.vehicle.ready) + leg + job.duration - job.finish;
      const Cost cost = idle.price * leg + job.weight * delay;
      ++work_;
      if (leg < UNREACHABLE && cost < least) least = cost, best = number;
    }
    return best != NO_JOB && solution_.attempt([&] {
      const int before = jobs_[best].vehicle;
      solution_.remove(best);
      return solution_.evaluate(before) == NO_JOB && solution_.insert(best, {vehicle});
    });
  }

  // Reinsertion is far cheaper within a few trips than within long worklists, so this move cuts
  // those trips out, improves them as if they were the whole problem, and puts them back.
  bool regroup(int seed) {
    struct Cut {
      int vehicle, first, end;
      Worklist list;
    };
    std::vector<Cut> cuts;
    std::vector<int> fleet, live;
    for (int job : related_jobs(seed, 3 * Tuning::REGROUP_TRIPS)) {
      int vehicle = jobs_[job].vehicle;
      const Worklist& list = lists_[vehicle];
      if (fleet.size() >= Tuning::REGROUP_TRIPS || !list.vehicle.open ||
          std::count(fleet.begin(), fleet.end(), vehicle))
        continue;
      auto [first, end] = list.trip_around(list.first_stop_of(job));
      cuts.push_back({vehicle, first, end, list.part(first, end)});
      fleet.push_back(vehicle);
      for (const Stop& stop : cuts.back().list.stops)
        if (stop.tag == DROP) live.push_back(stop.job);
    }
    auto swap_problems = [&] {
      for (Cut& cut : cuts) std::swap(cut.list, lists_[cut.vehicle]);
      fleet.swap(fleet_), live.swap(live_);
    };
    swap_problems();
    for (int vehicle : fleet_) solution_.evaluate(vehicle);
    bool gained = false;
    for (int round = 0; round < Tuning::REGROUP_ROUNDS && !live_.empty(); ++round) {
      int count = 2 + below(Tuning::MAX_REMOVED_JOBS - 2), job = any_of(live_);
      gained |= solution_.attempt([&] { return reinsert(related_jobs(job, count)); });
    }
    swap_problems();
    if (!gained) return false;
    return solution_.attempt([&] {
      for (const Cut& cut : cuts) {
        auto& stops = solution_.edit(cut.vehicle).stops;
        auto at = stops.erase(stops.begin() + cut.first, stops.begin() + cut.end);
        stops.insert(at, cut.list.stops.begin(), cut.list.stops.end());
      }
      return solution_.evaluate_edited();
    });
  }

  // A vehicle's tail is all that it does from the gap `cut` on, in which it is empty.
  struct Tail {
    int vehicle;
    size_t cut;
  };

  bool swap_tails(int seed) {
    if (fleet_.empty()) return false;
    const int one = jobs_[seed].vehicle, other = any_of(fleet_), time = time_before(seed);
    return one != other && move_tails({{tail_at(one, time), other}, {tail_at(other, time), one}});
  }

  bool match_tails(int seed) {
    const int time = time_before(seed);
    std::vector<Tail> places, tails;
    for (int vehicle : matching_candidates(seed)) {
      places.push_back(tail_at(vehicle, time));
      if (places.back().cut < lists_[vehicle].stops.size()) tails.push_back(places.back());
    }
    auto cost = [&](int row, int column) { return cost_in_place_of(tails[row], places[column]); };
    std::vector<int> columns = match(tails.size(), places.size(), cost);
    std::vector<std::pair<Tail, int>> moves;
    for (size_t row = 0; row < tails.size(); ++row)
      if (int taker = places[columns[row]].vehicle; taker != tails[row].vehicle)
        moves.emplace_back(tails[row], taker);
    return move_tails(moves);
  }

  bool match_jobs(int seed) {
    const std::vector<int> vehicles = matching_candidates(seed);
    const int time = time_before(seed);
    const bool at_one_time = below(2);
    std::vector<int> removed;
    for (int vehicle : vehicles) {
      const Worklist& list = lists_[vehicle];
      size_t at = at_one_time ? list.empty_gap_near(time) : below(list.stops.size() + 1);
      if (at == list.stops.size() || jobs_[list.stops[at].job].is_pinned()) continue;
      removed.push_back(list.stops[at].job);
      solution_.remove(removed.back());
      solution_.evaluate(vehicle);
    }
    std::vector<int> columns = match(removed.size(), vehicles.size(), [&](int row, int column) {
      return solution_.insertion_cost(removed[row], vehicles[column]);
    });
    for (size_t row = 0; row < removed.size(); ++row)
      if (!solution_.insert(removed[row], {vehicles[columns[row]]})) return false;
    return true;
  }

  // Parts of the moves.

  template <class CostOf>
  std::vector<int> match(int rows, int columns, CostOf cost_of) {
    Matching matching(rows, columns);
    for (int row = 0; row < rows; ++row)
      for (int column = 0; column < columns; ++column)
        matching.set(row, column, cost_of(row, column));
    std::vector<int> matched = matching.solve();
    work_ += matching.work / 4;  // Reading an entry takes about a quarter of a gap's time.
    return matched;
  }

  Tail tail_at(int vehicle, int time) const {
    return {vehicle, lists_[vehicle].empty_gap_near(time)};
  }

  // Estimates the cost of a tail if it replaced the tail `place`, from how much later it would be.
  Cost cost_in_place_of(Tail tail, Tail place) {
    ++work_;
    const Worklist &from = lists_[tail.vehicle], &to = lists_[place.vehicle];
    const Worklist::Gap &before = from.gaps[tail.cut], &after = to.gaps[place.cut];
    const Stop& first = from.stops[tail.cut];
    if (jobs_[first.job].is_refused_by(place.vehicle, to.vehicle.kind)) return INFEASIBLE;
    const int leg = std::min(to.vehicle.leg(after.cell, first), UNREACHABLE);
    const Cost price = from.gaps.back().delay_cost;
    const Cost delay = after.time + leg - before.time - before.leg;
    const bool stays = tail.vehicle == place.vehicle;  // Staying wins a tie.
    return (before.delay_cost - price) * delay + price * leg - stays +
           to.surcharge(jobs_[first.job], place.vehicle, solution_.objective);
  }

  // Cuts off all the tails, and then appends each to the vehicle that it is paired with.
  bool move_tails(const std::vector<std::pair<Tail, int>>& moves) {
    std::vector<std::pair<Stop, int>> moved;
    for (const auto& [tail, taker] : moves) {
      auto& stops = solution_.edit(tail.vehicle).stops;
      for (size_t at = tail.cut; at < stops.size(); ++at) moved.emplace_back(stops[at], taker);
      stops.resize(tail.cut);
    }
    for (const auto& [stop, taker] : moved) {
      if (jobs_[stop.job].is_refused_by(taker, lists_[taker].vehicle.kind)) return false;
      solution_.edit(taker).stops.push_back(stop);
    }
    return solution_.evaluate_edited();
  }

  // Random choices.

  // Chooses a job, and favours those early in a worklist: the others can still be improved later.
  int early_job() {
    int vehicle = jobs_[any_of(live_)].vehicle;
    if (vehicle == NO_VEHICLE) return NO_JOB;
    const auto& stops = lists_[vehicle].stops;
    return stops[below(1 + below(stops.size()))].job;
  }

  // Chooses a step between now and the job's finish.
  int time_before(int job) {
    const int now = solution_.objective.now;
    return now + below(std::max(jobs_[job].finish - now, 0) + 1);
  }

  // In a large fleet, insertion tries only the vehicles that the trial has changed, and a sample.
  const std::vector<int>& insertion_candidates() {
    if (fleet_.size() <= Tuning::MAX_VEHICLES) return fleet_;
    candidates_.clear();
    for (int vehicle : solution_.edited())
      if (lists_[vehicle].vehicle.open) candidates_.push_back(vehicle);
    while (candidates_.size() < Tuning::MAX_VEHICLES) candidates_.push_back(any_of(fleet_));
    return candidates_;
  }

  // In a large fleet, a matching takes the seed's vehicle and a sample. Half of the sample is drawn
  // by job, so that it holds work even when most vehicles have none.
  std::vector<int> matching_candidates(int seed) {
    if (fleet_.size() <= Tuning::MAX_VEHICLES) return fleet_;
    std::vector<int> vehicles;
    for (size_t draw = 0; draw < Tuning::MAX_VEHICLES; ++draw) {
      int vehicle = draw % 2 ? any_of(fleet_) : jobs_[draw ? any_of(live_) : seed].vehicle;
      if (vehicle != NO_VEHICLE && lists_[vehicle].vehicle.open &&
          !std::count(vehicles.begin(), vehicles.end(), vehicle))
        vehicles.push_back(vehicle);
    }
    return vehicles;
  }

  // Chooses the seed and the jobs nearest to it, by a random mix of the distance between their
  // pickups, the distance between their drops, and their finishes (Shaw 1998). Half of the time,
  // each of them also brings the next job in its worklist.
  std::vector<int> related_jobs(int seed, size_t count) {
    const Job& one = jobs_[seed];
    int here = (one.pickups.empty() ? one.drops[0] : one.pickups[below(one.pickups.size())]).cell;
    Cost by_pickup = 4 * (1 + below(8)), by_drop = 4 * below(4), by_time = below(3);
    std::vector<std::pair<Cost, int>> near;
    const int tried = std::min<int>(live_.size(), Tuning::RELATED_SAMPLE_JOBS);
    for (int at = 0; at < tried; ++at) {
      int number = tried < Tuning::RELATED_SAMPLE_JOBS ? live_[at] : any_of(live_);
      const Job& job = jobs_[number];
      if (job.vehicle == NO_VEHICLE) continue;
      const Floor::Distance& to_drop = job.drops[0].target->distance;  // An estimate will do.
      int moves = job.pickups.empty() ? to_drop(here) : UNREACHABLE;
      for (const Stop& stop : job.pickups) moves = std::min(moves, stop.moves_from(here));
      Cost apart = by_pickup * moves + by_drop * to_drop(one.drops[0].cell) +
                   by_time * std::abs(job.finish - one.finish);
      near.emplace_back(apart + below(32), number);
    }
    work_ += near.size();
    std::partial_sort(near.begin(), near.begin() + std::min(count, near.size()), near.end());
    std::vector<int> chosen;
    auto choose = [&](int job) {
      bool is_new = chosen.size() < count && !std::count(chosen.begin(), chosen.end(), job);
      if (is_new) chosen.push_back(job);
      return is_new;
    };
    const bool with_next = below(2);
    for (size_t at = 0; at <= std::min(near.size(), count) && chosen.size() < count; ++at) {
      int job = at ? near[at - 1].second : seed;
      choose(job);
      if (!with_next) continue;
      const Worklist& list = lists_[jobs_[job].vehicle];
      for (size_t stop = list.first_stop_of(job); stop < list.stops.size(); ++stop)
        if (choose(list.stops[stop].job)) break;
    }
    return chosen;
  }

  int any_of(const std::vector<int>& numbers) { return numbers[below(numbers.size())]; }

  // Returns a random number below the bound. It uses SplitMix64, because the standard library's
  // distributions give different numbers on different platforms.
  int below(size_t bound) {
    uint64_t bits = random_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return (bits ^ bits >> 31) % bound;
  }

  Solution& solution_;
  std::vector<Job>& jobs_;
  std::vector<Worklist>& lists_;
  std::vector<int>&live_, &fleet_;
  long long& work_;
  uint64_t random_;
  size_t failures_ = 0;  // This many moves in a row have gained nothing.
  std::vector<int> candidates_;
};

}  // namespace dispatch
