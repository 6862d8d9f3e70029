// Shares pickup-and-delivery jobs among vehicles, for the least weighted sum of finishing times.
// The worklists are kept from one call to the next, so improvements add up. `plan` has three steps:
//   1. Evaluate every worklist as things now stand, and remove the jobs that no longer fit.
//   2. Insert each job that has no vehicle where it costs least.
//   3. Improve the worklists while the budget lasts.
#pragma once

#include <map>
#include <tuple>

#include "improver.hpp"
#include "openings.hpp"
#include "standing_backlog.hpp"

namespace dispatch {

class Dispatch {
 public:
  Floor& floor;

  Dispatch(Floor& floor, uint64_t seed) : floor(floor), improver_(solution_, seed) {}

  void set_vehicle(int number, const Vehicle& vehicle) {
    if (number >= int(lists_.size())) lists_.resize(number + 1);
    lists_[number].vehicle = vehicle;
  }

  // The vehicle takes no job, not even one that is pinned to it, until it is set again.
  void drop_vehicle(int number) {
    Worklist& list = lists_.at(number);
    for (const Stop& stop : list.stops) jobs_[stop.job].vehicle = NO_VEHICLE;
    list = {};
  }

  // Computes at once the distances to cells in which new jobs will have pickups.
  void prepare(const std::vector<int>& cells) { targets_.prepare(cells); }

  // Makes a stop for a job that is about to be passed to `set_job`.
  Stop make_stop(int job, int tag, int cell, int dwell) {
    return {job, tag, cell, dwell, &targets_.at(cell, tag == DROP)};
  }

  // Adds or replaces a job. One that has only lost some pickups keeps its place in its worklist.
  void set_job(int number, Job job) {
    if (number >= int(jobs_.size())) jobs_.resize(number + 1);
    if (job.drops.empty() || job.pinned_to >= int(lists_.size()))
      throw std::invalid_argument("a job needs a drop, and may be pinned only to a known vehicle");
    job.exists = true, job.duration = duration(job), job.sequences = sequences(job);
    Job& old = jobs_[number];
    job.refused_by = old.refused_by;
    bool same_terms = old.deadline == job.deadline && old.priority == job.priority &&
                      old.unfit_kinds == job.unfit_kinds;
    if (old.vehicle != NO_VEHICLE && same_terms && update_in_place(number, job))
      job.vehicle = old.vehicle, job.finish = old.finish;
    else
      solution_.remove(number);
    old = std::move(job);
  }

  void drop_job(int number) {
    solution_.remove(number);
    jobs_.at(number) = {};
  }

  // Keeps a job from a vehicle that cannot do it for a reason unknown here, such as its battery.
  void refuse(int job, int vehicle) {
    jobs_.at(job).refused_by.push_back(vehicle);
    if (jobs_[job].vehicle == vehicle) solution_.remove(job);
  }

  void forget_refusals() {
    for (Job& job : jobs_) job.refused_by.clear();
  }

  void set_wait(int cell, int steps) { targets_.set_wait(cell, steps); }

  // Call this when the walls have changed.
  void note_new_floor() { targets_.mark_stale(); }

  // `outside` is the number of further jobs that are waiting but have not been set. They raise the
  // price of the vehicles' time. Returns the number of jobs that no vehicle can take.
  int plan(int now, int outside, long long budget) {
    targets_.refresh_some();
    forget_unused_targets();
    weigh_jobs(now, outside);
    price_time(outside);
    for (int vehicle = 0; vehicle < int(lists_.size()); ++vehicle)
      for (int misfit; (misfit = solution_.evaluate(vehicle)) != NO_JOB;) solution_.remove(misfit);
    std::vector<int> unplaced;
    for (int job : solution_.live)
      if (jobs_[job].vehicle == NO_VEHICLE) unplaced.push_back(job);
    std::sort(unplaced.begin(), unplaced.end(),
              [&](int a, int b) { return insertion_rank(a) < insertion_rank(b); });
    int left = 0;
    if (!unplaced.empty()) openings_.list(solution_, backlog_.time_price());
    for (int job : unplaced) left += !place(job);
    improver_.improve(budget, int(unplaced.size()) > left);
    return left;
  }

  // Returns the stops of the jobs that the vehicle has begun, or will begin before its next drop.
  std::vector<Stop> first_trip(int vehicle) const {
    std::vector<Stop> trip;
    std::vector<int> begun;
    bool has_dropped = false;
    for (const Stop& stop : lists_.at(vehicle).stops) {
      if (!has_dropped) begun.push_back(stop.job);
      if (jobs_[stop.job].is_pinned() || std::count(begun.begin(), begun.end(), stop.job))
        trip.push_back(stop);
      has_dropped |= stop.tag == DROP;
    }
    return trip;
  }

  // Returns the vehicles whose first trips differ from what they were at the last call, or have a
  // job that has been set since.
  std::vector<int> changed_trips() {
    std::vector<int> vehicles;
    reported_.resize(lists_.size());
    for (int vehicle = 0; vehicle < int(lists_.size()); ++vehicle) {
      std::vector<Stop> trip = first_trip(vehicle), &before = reported_[vehicle];
      auto same = [&](const Stop& a, const Stop& b) {
        return a.job == b.job && a.tag == b.tag && a.cell == b.cell && jobs_[a.job].is_reported;
      };
      if (std::equal(trip.begin(), trip.end(), before.begin(), before.end(), same)) continue;
      before = std::move(trip);
      vehicles.push_back(vehicle);
    }
    for (Job& job : jobs_) job.is_reported = true;
    return vehicles;
  }

  // Returns the step at which each job that has a vehicle should be finished.
  std::map<int, int> finishes() const {
    std::map<int, int> times;
    for (int job : solution_.live)
      if (jobs_[job].vehicle != NO_VEHICLE) times[job] = jobs_[job].finish;
    return times;
  }

 private:
  bool place(int job) {
    bool is_large = solution_.fleet.size() > Tuning::MAX_VEHICLES && !jobs_[job].is_pinned();
    bool is_placed = is_large && solution_.insert(job, openings_.shortlist(jobs_[job]));
    if (!is_placed && !insert_anywhere(job)) return false;
    openings_.update(solution_, jobs_[job].vehicle);
    return true;
  }

  bool insert_anywhere(int job) {
    if (solution_.insert(job, solution_.fleet)) return true;
    if (!targets_.has_stale()) return false;
    // Stale distances must not keep a job from every vehicle, so its own are refreshed now.
    for (const auto* stops : {&jobs_[job].pickups, &jobs_[job].drops})
      for (const Stop& stop : *stops) targets_.refresh(stop.cell);
    return solution_.insert(job, solution_.fleet);
  }

  // Pinned jobs are inserted first, because the others must fit round them.
  std::tuple<bool, Cost, int, int, int, int> insertion_rank(int number) const {
    const Job& job = jobs_[number];
    return {!job.is_pinned(), -job.weight, job.deadline, job.duration, job.since, number};
  }

  void forget_unused_targets() {
    if (!targets_.needs_sweep()) return;
    std::vector<bool> used(floor.size());
    for (const Job& job : jobs_)
      for (const auto* stops : {&job.pickups, &job.drops})
        for (const Stop& stop : *stops) used[stop.cell] = true;
    targets_.sweep(used);
  }

  // Returns the steps from the first of these pickups to the end of the job's nearest drop.
  static int steps_through(const std::vector<Stop>& pickups, const Job& job) {
    Cost steps = 0, to_drop = UNREACHABLE;
    for (size_t at = 0; at < pickups.size(); ++at)
      steps += pickups[at].dwell + (at ? pickups[at].moves_from(pickups[at - 1].cell) : 0);
    for (const Stop& drop : job.drops) {
      int moves = pickups.empty() ? 0 : drop.moves_from(pickups.back().cell);
      to_drop = std::min<Cost>(to_drop, moves + drop.dwell);
    }
    return std::min<Cost>(steps + to_drop, UNREACHABLE);
  }

  static int duration(const Job& job) { return steps_through(job.pickups, job); }

  // The best sequence depends on where the vehicle comes from. For a few pickups, this returns the
  // shortest sequence from each of them. For more, it returns the caller's tour in both directions.
  static std::vector<std::vector<Stop>> sequences(const Job& job) {
    const int count = job.pickups.size();
    if (count < 2 || job.pickups[0].in_order) return {job.pickups};
    if (count > Tuning::MAX_PERMUTED_PICKUPS)
      return {job.pickups, {job.pickups.rbegin(), job.pickups.rend()}};
    std::vector<std::vector<Stop>> shortest(count);
    std::vector<int> permutation;
    for (int at = 0; at < count; ++at) permutation.push_back(at);
    do {
      std::vector<Stop> pickups;
      for (int at : permutation) pickups.push_back(job.pickups[at]);
      auto& best = shortest[permutation[0]];
      if (best.empty() || steps_through(pickups, job) < steps_through(best, job)) best = pickups;
    } while (std::next_permutation(permutation.begin(), permutation.end()));
    return shortest;
  }

  // Removes from the job's worklist the stops that its new version no longer has. Returns false,
  // and changes nothing, if the new version has a stop that the worklist lacks.
  bool update_in_place(int number, const Job& job) {
    int vehicle = jobs_[number].vehicle;
    if (job.is_pinned() && job.pinned_to != vehicle) return false;
    std::vector<Stop> kept;
    size_t found = 0;
    for (const Stop& old : lists_[vehicle].stops) {
      const auto& options = old.tag == DROP ? job.drops : job.pickups;
      auto same = [&](const Stop& stop) { return stop.tag == old.tag && stop.cell == old.cell; };
      if (old.job == number && std::none_of(options.begin(), options.end(), same)) continue;
      kept.push_back(old);
      found += old.job == number;
    }
    if (found != job.pickups.size() + 1) return false;
    lists_[vehicle].stops = std::move(kept);
    return true;
  }

  // Lists the jobs that exist, and gives each a weight for its priority, its age and its length.
  void weigh_jobs(int now, int outside) {
    std::vector<int>&live = solution_.live, priorities;
    live.clear();
    Cost steps = 0;
    for (int number = 0; number < int(jobs_.size()); ++number) {
      const Job& job = jobs_[number];
      if (!job.exists) continue;
      live.push_back(number), steps += job.duration;
      if (priorities.empty() || priorities.back() != job.priority)
        priorities.push_back(job.priority);
    }
    std::sort(priorities.begin(), priorities.end());
    priorities.erase(std::unique(priorities.begin(), priorities.end()), priorities.end());
    if (priorities.size() > Tuning::PRIORITY_LEVELS)
      priorities.erase(priorities.begin(), priorities.end() - Tuning::PRIORITY_LEVELS);
    const int typical = 2 * steps / std::max<Cost>(live.size(), 1) + 1;
    solution_.objective = {now, typical};
    backlog_.update(solution_, outside);
    for (int number : live) {
      Job& job = jobs_[number];
      int level =
          std::lower_bound(priorities.begin(), priorities.end(), job.priority) - priorities.begin();
      Cost ageing = Cost(Tuning::BASE_WEIGHT) * (now - job.since) / (Tuning::AGEING_JOBS * typical);
      ageing = std::min<Cost>(ageing, 1 << 20);  // Its square must not overflow.
      Cost aged = Tuning::BASE_WEIGHT + ageing + ageing * ageing / Tuning::BASE_WEIGHT;
      if (!job.is_pinned() && job.deadline >= Tuning::NO_DEADLINE)
        aged = backlog_.favour_short(aged, job.duration, typical);
      job.weight = std::min(aged << Tuning::PRIORITY_BITS * level, Tuning::MAX_WEIGHT);
    }
  }

  // Lists the open vehicles, and prices their time. Under a deep backlog the price rises with a
  // worklist's length, which favours full totes and has all vehicles end at about the same time.
  void price_time(int outside) {
    std::vector<int>& fleet = solution_.fleet;
    fleet.clear();
    for (int number = 0; number < int(lists_.size()); ++number)
      if (lists_[number].vehicle.open) fleet.push_back(number);
    const auto [now, typical] = solution_.objective;
    const Cost vehicles = std::max<Cost>(fleet.size(), 1), jobs = solution_.live.size();
    Cost flowtimes = 0, lengths = 0;
    for (int job : solution_.live) flowtimes += std::max(jobs_[job].finish, now) - jobs_[job].since;
    for (int number : fleet)
      if (!lists_[number].gaps.empty()) lengths += std::max(lists_[number].gaps.back().time - now, 0);
    const Cost deep = Cost(Tuning::DEEP_BACKLOG_JOBS) * typical;
    const Cost excess = std::clamp(flowtimes / std::max(jobs, 1LL) - deep, 0LL, 2 * deep);
    for (Worklist& list : lists_) {
      list.price = Tuning::BASE_WEIGHT * outside / vehicles + Tuning::MIN_TIME_PRICE;
      list.price += backlog_.time_price();
      list.rising_price = Tuning::BASE_WEIGHT * jobs * excess / deep / vehicles;
      list.mean_length = std::max<Cost>(lengths / vehicles, typical);
    }
  }

  Solution solution_;
  std::vector<Job>& jobs_ = solution_.jobs;
  std::vector<Worklist>& lists_ = solution_.lists;
  Improver improver_;
  Targets targets_{floor};
  std::vector<std::vector<Stop>> reported_;  // These were the first trips at `changed_trips`.
  Openings openings_;
  StandingBacklog backlog_;
};

}  // namespace dispatch
