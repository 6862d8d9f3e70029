// The tuned constants of the dispatcher's search. One set serves every site.
#pragma once

#include <cstddef>

namespace dispatch {

// Several constants are measured in "typical jobs". A typical job takes twice the mean number of
// steps from a job's first pickup to its drop, which allows for the drive to that first pickup.
struct Tuning {
  // The objective.

  // A new job of the lowest priority costs this much for each step until it is finished.
  static constexpr int BASE_WEIGHT = 16;
  // After a wait of x times this many typical jobs, a job weighs 1 + x + x * x times as much. The
  // square lets an old job overtake, although the jobs that compete with it are ageing too.
  static constexpr int AGEING_JOBS = 12;
  // Age and priority raise a job's weight no further than this, so that costs cannot overflow.
  static constexpr long long MAX_WEIGHT = 1 << 27;
  // Only this many of the highest priorities are told apart.
  static constexpr size_t PRIORITY_LEVELS = 4;
  // Each level of priority weighs 2 to this power times as much as the level below it.
  static constexpr int PRIORITY_BITS = 6;
  // A missed deadline costs as much as waiting for this many typical jobs.
  static constexpr int MISSED_DEADLINE_JOBS = 50;
  // Each step after a job's deadline counts as this many extra steps of waiting.
  static constexpr int OVERDUE_FACTOR = 2;
  // OVERDUE_FACTOR grows by this much for each typical job by which the deadline is missed.
  static constexpr int OVERDUE_GROWTH = 4;
  // Each step of a vehicle's time costs at least this weight, since future jobs could use it.
  static constexpr int MIN_TIME_PRICE = 4;
  // The backlog counts as deep once the mean flowtime exceeds this many typical jobs.
  static constexpr int DEEP_BACKLOG_JOBS = 4;
  // A deadline at or after this step means that the job has none.
  static constexpr int NO_DEADLINE = 2'000'000'000;
  // A backlog begins to count as standing once jobs outnumber the totes by this percentage, and
  // counts in full at twice that.
  static constexpr int SHALLOW_BACKLOG_PERCENT = 25;
  // Under a standing backlog, each step of a vehicle's time costs this much more.
  static constexpr int STANDING_TIME_PRICE = 16;
  // There, a job weighs up to this many times more for being short, or less for being long.
  static constexpr int LENGTH_FACTOR = 3;

  // The choice of moves. Each figure is a percentage of the moves that those above it leave.

  static constexpr int REGROUP_PERCENT = 60;  // It applies only to a long worklist with totes.
  static constexpr int MATCHING_PERCENT = 16;
  static constexpr int TAIL_SWAP_PERCENT = 15;

  // The size of moves.

  // A search ends after this many moves for each job have failed in a row.
  static constexpr int FAILURES_PER_JOB = 4;
  // One move, or the insertion of a new job, considers at most this many vehicles.
  static constexpr size_t MAX_VEHICLES = 64;
  // A new job is first offered to this many vehicles for each tote that a vehicle has.
  static constexpr size_t SHORTLIST_PER_TOTE = 16;
  // One reinsertion removes at most this many jobs.
  static constexpr int MAX_REMOVED_JOBS = 8;
  // Related jobs are looked for in a random sample of this many jobs.
  static constexpr int RELATED_SAMPLE_JOBS = 200;
  // A worklist with more stops than this counts as long.
  static constexpr size_t LONG_LIST_STOPS = 40;
  // One regrouping makes REGROUP_ROUNDS reinsertions among at most REGROUP_TRIPS trips.
  static constexpr size_t REGROUP_TRIPS = 6;
  static constexpr int REGROUP_ROUNDS = 30;
  // A job with at most this many pickups is tried with each of them first.
  static constexpr int MAX_PERMUTED_PICKUPS = 4;
  // Or-opt skips a run of more pickups than this.
  static constexpr int MAX_OR_OPT_PICKUPS = 40;
  // After the walls change, each call of `plan` updates this many distance fields.
  static constexpr int FIELDS_PER_PLAN = 8;
};

}  // namespace dispatch
