// Allows for the jobs that have yet to come, when new ones arrive about as fast as others are done.
//
// The worklists hold only the known jobs, so the best plan for them works the backlog off. If the
// backlog stands, future jobs will queue too. Time on an empty drive then delays them all, and a
// long job should let short ones pass, as in the shortest-processing-time rule (Smith 1956).
#pragma once

#include "solution.hpp"

namespace dispatch {

class StandingBacklog {
 public:
  // Call this in every round. `outside` further jobs are waiting, beside those of the solution.
  void update(const Solution& solution, int outside) {
    const auto [now, typical] = solution.objective;
    Cost totes = 0, vehicles = 0;
    for (const Worklist& list : solution.lists)
      if (list.vehicle.open) ++vehicles, totes += list.vehicle.totes;
    const Cost jobs = solution.live.size() + outside;
    const Cost steps = std::clamp(now - step_, 0, typical);
    step_ = now;
    if (jobs <= totes || !totes) {
      share_ = mean_jobs_ = 0;
      return;
    }
    // The count of jobs is compared with its recent mean, which is higher while the backlog drains
    // and lower while a wave comes in.
    lasted_ = mean_jobs_ ? std::min<Cost>(lasted_ + steps, typical) : 0;
    mean_jobs_ += (WHOLE * jobs - mean_jobs_) * (mean_jobs_ ? steps : typical) / typical;
    // With no arrivals, each vehicle would take about one job off the backlog in a typical job.
    const Cost drained = std::abs(mean_jobs_ - WHOLE * jobs) / vehicles * typical / (lasted_ + 1);
    share_ = std::max(WHOLE - 2 * drained, 0LL) * lasted_ / typical;
    // A shallow backlog is only the usual wait for a nearby vehicle, and passes by itself.
    const Cost percent = 100 * (jobs - totes) / totes, shallow = Tuning::SHALLOW_BACKLOG_PERCENT;
    share_ = share_ * std::clamp(percent - shallow, 0LL, shallow) / shallow;
    // With several totes, jobs share a trip, and a job's own length says less about its cost.
    share_ = share_ * vehicles / totes;
  }

  // Returns what future jobs add to the price of a step of a vehicle's time.
  Cost time_price() const { return Tuning::STANDING_TIME_PRICE * share_ / WHOLE; }

  // Returns a waiting job's weight, raised if the job is shorter than the mean and else lowered.
  Cost favour_short(Cost weight, int duration, int typical) const {
    const Cost ratio = std::clamp(WHOLE * typical / (2 * duration + 1),
                                  WHOLE / Tuning::LENGTH_FACTOR, WHOLE * Tuning::LENGTH_FACTOR);
    return weight + weight * (ratio - WHOLE) / WHOLE * share_ / WHOLE;
  }

 private:
  static constexpr Cost WHOLE = 1024;  // Fractions are counted in these parts.

  Cost share_ = 0;      // This says how far the backlog counts as standing, from 0 to WHOLE.
  Cost mean_jobs_ = 0;  // It is 0 while there is no backlog.
  Cost lasted_ = 0;     // The backlog has lasted this many steps, up to those of a typical job.
  int step_ = 0;
};

}  // namespace dispatch
