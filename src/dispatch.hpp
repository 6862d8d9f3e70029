// Shares jobs among vehicles that carry several at once, for the least weighted sum of finishes.
// After Ropke and Pisinger 2006, "An Adaptive Large Neighborhood Search Heuristic for the Pickup
// and Delivery Problem with Time Windows". The worklists last from call to call, so that work on
// them adds up. `plan` has three steps:
//   1. Measure every worklist as things now stand, and take out what no longer fits.
//   2. Insert each job that has no place, where it costs least.
//   3. While the budget lasts, take out some related jobs and insert them again, or swap the tails
//      of two worklists. Keep the result if it costs less.
#pragma once

#include <map>
#include <tuple>

#include "insertion.hpp"

class Dispatch {
 public:
  struct Stop {
    int tag, cell, dwell;
  };

  Dispatch(Floor& floor, uint64_t seed) : floor_(floor), random_(seed) {}

  void set_vehicle(int number, const Vehicle& vehicle) {
    if (number >= int(lists_.size())) lists_.resize(number + 1);
    lists_[number].vehicle = vehicle;
  }

  // It takes no job, not even a pinned one, until it is set again.
  void drop_vehicle(int number) {
    Worklist& list = lists_.at(number);
    for (const Call& call : list.calls) jobs_[call.job].vehicle = UNPLACED;
    list = {};
  }

  // A job that has only lost pickups keeps its place. `terms` has the fields that a caller sets.
  void set_job(int number, const std::vector<Stop>& pickups, const std::vector<Stop>& drops, Job terms) {
    if (number >= int(jobs_.size())) jobs_.resize(number + 1);
    if (drops.empty() || terms.pinned_to >= int(lists_.size())) throw std::invalid_argument("bad job");
    for (Stop stop : pickups) terms.pickups.push_back(call(number, stop));
    for (Stop stop : drops) terms.drops.push_back(call(number, {DROP, stop.cell, stop.dwell}));
    terms.exists = true, terms.least = least_steps(terms);
    Job& job = jobs_[number];
    if (job.exists) terms.refused_by = job.refused_by;
    bool same_terms = job.deadline == terms.deadline && job.priority == terms.priority;
    if (job.vehicle != UNPLACED && same_terms && keeps_place(number, terms)) terms.vehicle = job.vehicle, terms.finish = job.finish;
    else unplace(number);
    job = std::move(terms);
  }

  void drop_job(int number) {
    unplace(number);
    jobs_.at(number) = {};
  }

  // The vehicle cannot do the job, for a reason that is not known here.
  void refuse(int job, int vehicle) {
    jobs_.at(job).refused_by.push_back(vehicle);
    if (jobs_[job].vehicle == vehicle) unplace(job);
  }

  void set_wait(int cell, int steps) {
    if (auto known = places_.find(cell); known != places_.end()) known->second.wait = steps;
  }

  void forget_refusals() {
    for (Job& job : jobs_) job.refused_by.clear();
  }

  // The walls have changed. Distances follow a few at a time: old ones only rank jobs less well.
  void note_new_floor() {
    stale_.clear();
    for (const auto& [cell, _] : places_) stale_.push_back(cell);
  }

  // `outside` jobs wait for a place here, and make the vehicles' time dear.
  void plan(int now, int outside, long long budget) {
    refresh_fields();
    weigh(now, outside);
    for (int number = 0; number < int(lists_.size()); ++number)
      for (int misfit; (misfit = measure(number)) != UNPLACED;) unplace(misfit);
    std::vector<int> homeless;
    for (int job : live_)
      if (jobs_[job].vehicle == UNPLACED) homeless.push_back(job);
    std::sort(homeless.begin(), homeless.end(), [&](int a, int b) { return urgency(a) < urgency(b); });
    for (int job : homeless) insert(job);
    const long long end = insertion_.work + budget;
    // Plans that have withstood many moves get only a few more in each call, until there is news.
    const size_t patience = PATIENCE * live_.size();
    failures_ = homeless.empty() ? std::min(failures_, patience - patience / 16 - 1) : 0;
    while (insertion_.work < end && failures_ < patience) failures_ = improve() ? 0 : failures_ + 1;
  }

  // The calls of the jobs that the vehicle has begun, or will begin before its next drop.
  std::vector<Call> first_trip(int vehicle) const {
    std::vector<Call> trip;
    std::vector<int> begun;
    const Worklist& list = lists_.at(vehicle);
    bool dropped = false;
    for (const Call& call : list.calls) {
      if (!dropped) begun.push_back(call.job);
      if (jobs_[call.job].pinned_to != UNPLACED || std::count(begun.begin(), begun.end(), call.job))
        trip.push_back(call);
      dropped |= call.tag == DROP;
    }
    return trip;
  }

  // When each job that has a place should be finished.
  std::map<int, int> finishes() const {
    std::map<int, int> times;
    for (int job : live_)
      if (jobs_[job].vehicle != UNPLACED) times[job] = jobs_[job].finish;
    return times;
  }

 private:
  static constexpr int WEIGHT = 16, HEAVIEST = 1 << 9;
  static constexpr int AGEING = 12;           // typical jobs' time in which a job gains its weight again
  static constexpr int PRIORITY_BITS = 6;     // from one priority to the next, among the highest four
  static constexpr int MOST_VEHICLES = 64;    // that one insertion tries
  static constexpr int MOST_LIFTED = 8, SAMPLE = 200;
  static constexpr int PATIENCE = 4;          // moves in vain for each job, after which a call ends
  static constexpr int REGROUPS = 60, TAIL_SWAPS = 15;  // in a hundred moves
  static constexpr size_t LONG_LIST = 40, TRIPS = 6;
  static constexpr int ROUNDS = 30;           // of one regrouping
  static constexpr int DEEP = 4;              // typical jobs' time in the pool, for a deep backlog
  static constexpr int REFRESHED = 8;         // distance fields a call

  Call call(int job, Stop stop) {
    auto [known, is_new] = places_.try_emplace(stop.cell);
    if (is_new) known->second.from = floor_.to(stop.cell);
    return {job, stop.tag, stop.cell, stop.dwell, &known->second};
  }

  void refresh_fields() {
    for (int count = 0; count < REFRESHED && !stale_.empty(); ++count, stale_.pop_back())
      if (auto known = places_.find(stale_.back()); known != places_.end())
        known->second.from = floor_.to(known->first);
    if (places_.size() < places_limit_) return;
    std::vector<bool> used(floor_.size());
    for (const Job& job : jobs_)
      for (const auto* calls : {&job.pickups, &job.drops})
        for (const Call& each : *calls) used[each.cell] = true;
    for (auto known = places_.begin(); known != places_.end();)
      known = used[known->first] ? std::next(known) : places_.erase(known);
    places_limit_ = places_.size() * 5 / 4 + 16;
  }

  static int least_steps(const Job& job) {
    int steps = 0, last = UNPLACED, shortest = UNREACHABLE;
    for (const Call& each : job.pickups)
      steps += each.dwell + (last == UNPLACED ? 0 : each.moves_from(last)), last = each.cell;
    for (const Call& each : job.drops)
      shortest = std::min(shortest, each.dwell + (last == UNPLACED ? 0 : each.moves_from(last)));
    return std::min(steps + shortest, UNREACHABLE);
  }

  bool keeps_place(int number, const Job& terms) {
    int vehicle = jobs_[number].vehicle;
    if (terms.pinned_to != UNPLACED && terms.pinned_to != vehicle) return false;
    std::vector<Call> kept;
    size_t found = 0;
    for (const Call& old : lists_[vehicle].calls) {
      const auto& options = old.tag == DROP ? terms.drops : terms.pickups;
      auto same = [&](const Call& each) { return each.tag == old.tag && each.cell == old.cell; };
      if (old.job == number && std::none_of(options.begin(), options.end(), same)) continue;
      kept.push_back(old);
      found += old.job == number;
    }
    if (found != terms.pickups.size() + 1) return false;
    lists_[vehicle].calls = std::move(kept);
    return true;
  }

  void unplace(int number) {
    Job& job = jobs_.at(number);
    if (job.vehicle != UNPLACED) lists_[job.vehicle].remove(number);
    job.vehicle = UNPLACED;
  }

  void weigh(int now, int outside) {
    live_.clear(), fleet_.clear();
    std::vector<int> priorities;
    Cost steps = 0;
    for (int number = 0; number < int(jobs_.size()); ++number) {
      const Job& job = jobs_[number];
      if (!job.exists) continue;
      live_.push_back(number), steps += job.least;
      if (priorities.empty() || priorities.back() != job.priority) priorities.push_back(job.priority);
    }
    std::sort(priorities.begin(), priorities.end());
    priorities.erase(std::unique(priorities.begin(), priorities.end()), priorities.end());
    if (priorities.size() > 4) priorities.erase(priorities.begin(), priorities.end() - 4);
    stakes_ = {now, int(2 * steps / std::max<Cost>(live_.size(), 1)) + 1};
    for (int number : live_) {
      Job& job = jobs_[number];
      int rank = std::lower_bound(priorities.begin(), priorities.end(), job.priority) - priorities.begin();
      Cost aged = WEIGHT + Cost(WEIGHT) * (now - job.since) / (AGEING * stakes_.typical);
      job.weight = std::min<Cost>(aged, HEAVIEST) << PRIORITY_BITS * rank;
    }
    for (int number = 0; number < int(lists_.size()); ++number)
      if (lists_[number].vehicle.open) fleet_.push_back(number);
    price_time(outside);
  }

  // Where jobs wait for many trips' time, throughput matters too, and so does ending together.
  void price_time(int outside) {
    const Cost vehicles = std::max<Cost>(fleet_.size(), 1), typical = stakes_.typical;
    Cost waited = 0, busy = 0;
    for (int job : live_) waited += std::max(jobs_[job].finish, stakes_.now) - jobs_[job].since;
    for (int number : fleet_)
      if (!lists_[number].gaps.empty()) busy += std::max(lists_[number].gaps.back().time - stakes_.now, 0);
    Cost excess = std::clamp(waited / std::max<Cost>(live_.size(), 1) - DEEP * typical, 0LL, 2 * DEEP * typical);
    Cost deep = WEIGHT * Cost(live_.size()) * excess / (DEEP * typical) / vehicles;
    for (Worklist& list : lists_) {
      list.price = WEIGHT * outside / vehicles + WEIGHT / 4;
      list.rising_price = deep, list.usual_length = std::max(busy / vehicles, typical);
    }
  }

  // Pinned jobs come first, as others must fit round them.
  std::tuple<bool, Cost, int, int, int> urgency(int number) const {
    const Job& job = jobs_[number];
    return {job.pinned_to == UNPLACED, -job.weight, job.deadline, job.least, number};
  }

  int measure(int vehicle) {
    insertion_.work += lists_[vehicle].calls.size() + 1;
    return lists_[vehicle].measure(vehicle, jobs_, stakes_);
  }

  bool insert(int number) {
    const Job& job = jobs_[number];
    reversed_.assign(job.pickups.rbegin(), job.pickups.rend());
    insertion_.forget();
    for (int vehicle : candidates(job)) {
      if (std::count(job.refused_by.begin(), job.refused_by.end(), vehicle)) continue;
      insertion_.consider(job, job.pickups, lists_[vehicle], vehicle, stakes_);
      if (reversed_.size() > 1) insertion_.consider(job, reversed_, lists_[vehicle], vehicle, stakes_);
    }
    if (insertion_.vehicle == UNPLACED) return false;
    save(insertion_.vehicle);
    insertion_.apply(lists_[insertion_.vehicle]);
    for (int misfit; (misfit = measure(insertion_.vehicle)) != UNPLACED;) {
      if (is_trial_) return false;
      unplace(misfit);
    }
    return true;
  }

  const std::vector<int>& candidates(const Job& job) {
    chosen_.clear();
    if (job.pinned_to != UNPLACED) {
      if (lists_[job.pinned_to].vehicle.bins) chosen_.push_back(job.pinned_to);
      return chosen_;
    }
    if (!is_trial_ || fleet_.size() <= MOST_VEHICLES) return fleet_;
    for (const auto& [vehicle, _] : saved_)
      if (lists_[vehicle].vehicle.open) chosen_.push_back(vehicle);
    while (chosen_.size() < MOST_VEHICLES) chosen_.push_back(fleet_[below(fleet_.size())]);
    return chosen_;
  }

  bool improve() {
    ++insertion_.work;
    int seed = early_job();
    if (seed == UNPLACED) return false;
    const Worklist& list = lists_[jobs_[seed].vehicle];
    if (list.vehicle.bins > 1 && list.calls.size() > LONG_LIST && below(100) < REGROUPS) return regroup(seed);
    return below(100) < TAIL_SWAPS ? attempt([&] { return swap_tails(seed); })
                                : attempt([&] { return reinsert(related(seed, 1 + below(MOST_LIFTED))); });
  }

  // Makes a change, which says whether it is legal, and takes it back unless it pays.
  template <class Change>
  bool attempt(Change change) {
    is_trial_ = true;
    saved_.clear();
    bool is_legal = change();
    is_trial_ = false;
    Cost gain = 0;
    for (const auto& [vehicle, old] : saved_) gain += old.cost - lists_[vehicle].cost;
    if (is_legal && gain > 0) return true;
    for (auto& [vehicle, old] : saved_) {
      lists_[vehicle] = std::move(old);
      const Worklist& list = lists_[vehicle];
      for (size_t at = 0; at < list.calls.size(); ++at)
        if (Job& job = jobs_[list.calls[at].job]; list.calls[at].tag == DROP)
          job.vehicle = vehicle, job.finish = list.gaps[at + 1].time;
    }
    return false;
  }

  // Many attempts within a few related trips, which is far cheaper than within long worklists.
  bool regroup(int seed) {
    struct Cut {
      int vehicle, first, end;
      Worklist list;
    };
    std::vector<Cut> cuts;
    std::vector<int> fleet, live;
    for (int job : related(seed, 3 * TRIPS)) {
      int vehicle = jobs_[job].vehicle;
      if (fleet.size() >= TRIPS || !lists_[vehicle].vehicle.open || std::count(fleet.begin(), fleet.end(), vehicle)) continue;
      auto [first, end] = lists_[vehicle].trip_around(lists_[vehicle].find(job));
      cuts.push_back({vehicle, first, end, lists_[vehicle].part(first, end)});
      fleet.push_back(vehicle);
      for (const Call& each : cuts.back().list.calls)
        if (each.tag == DROP) live.push_back(each.job);
    }
    auto exchange = [&] {
      for (Cut& cut : cuts) std::swap(cut.list, lists_[cut.vehicle]);
      fleet.swap(fleet_), live.swap(live_);
    };
    exchange();
    for (int vehicle : fleet_) measure(vehicle);
    bool gained = false;
    for (int count = 0; count < ROUNDS && !live_.empty(); ++count)
      gained |= attempt([&] { return reinsert(related(live_[below(live_.size())], 2 + below(MOST_LIFTED - 2))); });
    exchange();
    if (!gained) return false;
    return attempt([&] {
      for (const Cut& cut : cuts) {
        save(cut.vehicle);
        auto& calls = lists_[cut.vehicle].calls;
        auto at = calls.erase(calls.begin() + cut.first, calls.begin() + cut.end);
        calls.insert(at, cut.list.calls.begin(), cut.list.calls.end());
      }
      return std::all_of(fleet.begin(), fleet.end(), [&](int each) { return measure(each) == UNPLACED; });
    });
  }

  void save(int vehicle) {
    auto is_it = [&](const auto& each) { return each.first == vehicle; };
    if (is_trial_ && std::none_of(saved_.begin(), saved_.end(), is_it)) saved_.emplace_back(vehicle, lists_[vehicle]);
  }

  // More often one that is due soon, since the others can still be mended later.
  int early_job() {
    int vehicle = jobs_[live_[below(live_.size())]].vehicle;
    if (vehicle == UNPLACED) return UNPLACED;
    const auto& calls = lists_[vehicle].calls;
    return calls[below(1 + below(calls.size()))].job;
  }

  // Jobs that are near the seed in place and in time, and some that share a trip with those.
  std::vector<int> related(int seed, size_t count) {
    const Job& one = jobs_[seed];
    int here = one.pickups.empty() ? one.drops[0].cell : one.pickups[below(one.pickups.size())].cell;
    int by_place = 1 + below(8), by_drop = below(4), by_time = below(3);
    std::vector<std::pair<Cost, int>> near;
    for (int at = 0, tried = std::min<int>(live_.size(), SAMPLE); at < tried; ++at) {
      int number = live_[tried < SAMPLE ? at : below(live_.size())];
      const Job& job = jobs_[number];
      if (job.vehicle == UNPLACED) continue;
      int place = job.pickups.empty() ? job.drops[0].moves_from(here) : UNREACHABLE;
      for (const Call& each : job.pickups) place = std::min(place, each.moves_from(here));
      Cost apart = by_place * Cost(place) + by_drop * Cost(job.drops[0].moves_from(one.drops[0].cell));
      near.emplace_back(4 * apart + by_time * Cost(std::abs(job.finish - one.finish)) + below(32), number);
    }
    insertion_.work += near.size();
    std::partial_sort(near.begin(), near.begin() + std::min(count, near.size()), near.end());
    std::vector<int> lifted;
    auto lift = [&](int job) {
      if (lifted.size() < count && !std::count(lifted.begin(), lifted.end(), job)) lifted.push_back(job);
    };
    int neighbours = below(2);
    for (size_t at = 0; at <= near.size() && lifted.size() < count; ++at) {
      int job = at ? near[at - 1].second : seed;
      lift(job);
      const auto& calls = lists_[jobs_[job].vehicle].calls;
      size_t place = lists_[jobs_[job].vehicle].find(job);
      for (size_t before = lifted.size(); place < calls.size() && int(lifted.size() - before) < neighbours && lifted.size() < count; ++place)
        lift(calls[place].job);
      if (at >= count) break;
    }
    return lifted;
  }

  bool reinsert(std::vector<int> lifted) {
    for (int job : lifted) save(jobs_[job].vehicle), unplace(job);
    for (const auto& [vehicle, _] : saved_) measure(vehicle);
    for (size_t at = lifted.size(); at > 1; --at) std::swap(lifted[at - 1], lifted[below(at)]);
    std::stable_partition(lifted.begin(), lifted.end(), [&](int job) { return jobs_[job].pinned_to != UNPLACED; });
    return std::all_of(lifted.begin(), lifted.end(), [&](int job) { return insert(job); });
  }

  // Two vehicles exchange all that they would do after they are next empty, at about one time.
  bool swap_tails(int seed) {
    if (fleet_.empty()) return false;
    int one = jobs_[seed].vehicle, other = fleet_[below(fleet_.size())];
    if (one == other) return false;
    int time = stakes_.now + below(std::max(jobs_[seed].finish - stakes_.now, 0) + 1);
    save(one), save(other);
    std::vector<Call> tails[2];
    for (int side : {0, 1}) {
      Worklist& list = lists_[side ? other : one];
      int cut = list.calls.size();
      for (int at = cut; at >= 0; --at)
        if (!list.gaps[at].bins && std::abs(list.gaps[at].time - time) <= std::abs(list.gaps[cut].time - time)) cut = at;
      tails[side].assign(list.calls.begin() + cut, list.calls.end());
      list.calls.resize(cut);
    }
    for (int side : {0, 1}) {
      int vehicle = side ? one : other;
      for (const Call& each : tails[side]) {
        const auto& refused_by = jobs_[each.job].refused_by;
        if (std::count(refused_by.begin(), refused_by.end(), vehicle)) return false;
        lists_[vehicle].calls.push_back(each);
      }
    }
    return measure(one) == UNPLACED && measure(other) == UNPLACED;
  }

  // SplitMix64, since the standard library's distributions differ from one to another.
  int below(size_t bound) {
    uint64_t bits = random_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return (bits ^ bits >> 31) % bound;
  }

  Floor& floor_;
  uint64_t random_;
  std::vector<Job> jobs_;
  std::vector<Worklist> lists_;
  std::map<int, Place> places_;
  std::vector<int> stale_;
  size_t places_limit_ = 16;
  std::vector<int> live_, fleet_;  // the jobs that exist, and the vehicles that are open
  Stakes stakes_;
  Insertion insertion_;
  size_t failures_ = 0;  // moves in a row that gained nothing
  bool is_trial_ = false;
  std::vector<std::pair<int, Worklist>> saved_;  // as they were before the trial
  std::vector<Call> reversed_;
  std::vector<int> chosen_;
};
