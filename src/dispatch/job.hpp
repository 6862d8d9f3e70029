// The terms of the pickup-and-delivery problem: jobs, their stops, vehicles, and the objective.
#pragma once

#include "targets.hpp"

namespace dispatch {

using Cost = long long;
constexpr Cost INFEASIBLE = 1LL << 62;
constexpr int DROP = -1;        // This tag marks the stop at which a job is delivered.
constexpr int NO_VEHICLE = -1;  // It equals the `NOBODY` that Python passes.
constexpr int NO_JOB = -1;

// One pickup, or the drop, of a job.
struct Stop {
  int job;
  int tag;  // This is the caller's number for a pickup, or DROP.
  int cell;
  int dwell;  // The vehicle stands in the cell for this many steps.
  const Target* target;
  bool in_order = false;  // The pickups of its job must be made in the sequence given.
  int moves_from(int start) const { return target->moves_from(start); }
};

// Some pickups and then one drop, all by one vehicle. From its first pickup to its drop, a job
// occupies one tote and `size` items of the vehicle's capacity.
struct Job {
  // The caller sets these fields.
  std::vector<Stop> pickups;
  std::vector<Stop> drops;  // The planner chooses one of them.
  int size = 0;
  int pinned_to = NO_VEHICLE;  // This vehicle has begun the job, so no other may take it.
  int incumbent = NO_VEHICLE;  // This vehicle is driving to the job, but may be replaced.
  int since = 0;               // The job has been waiting since this step.
  int deadline = 0, priority = 0;
  std::vector<int> unfit_kinds;  // Vehicles of these kinds cannot do the job.

  // The planner keeps these fields.
  bool exists = false;
  bool is_reported = false;  // `Dispatch::changed_trips` has been called since the job was set.
  std::vector<int> refused_by;
  std::vector<std::vector<Stop>> sequences;  // Insertion tries the pickups in these sequences.
  int duration = 0;                          // It is the steps from the first pickup to the end.
  int vehicle = NO_VEHICLE, finish = 0;
  Cost weight = 0;  // Each step until the job is finished costs this much.

  bool is_pinned() const { return pinned_to != NO_VEHICLE; }
  bool is_refused_by(int number, int kind) const {
    return std::count(refused_by.begin(), refused_by.end(), number) ||
           std::count(unfit_kinds.begin(), unfit_kinds.end(), kind);
  }
};

// Prices the step at which a job is finished: its weighted wait, plus a penalty for lateness.
struct Objective {
  static constexpr int HORIZON = 1 << 20;  // Times are capped at this many steps against overflow.
  int now = 0;
  int typical = 1;  // A typical job takes this many steps; see `Tuning`.

  Cost cost(const Job& job, int finish) const {
    Cost steps = std::min(finish - now, HORIZON), late = Cost(finish) - job.deadline;
    // Half of the penalty is charged as the slack runs out, since the job may grow or be delayed.
    if (late + typical > 0)
      steps += std::min<Cost>(late + typical, typical) * Tuning::MISSED_DEADLINE_JOBS / 2;
    if (late = std::min<Cost>(late, HORIZON); late > 0) {
      Cost growth = std::min<Cost>(Tuning::OVERDUE_GROWTH * late / typical, 1 << 8);
      steps += Tuning::MISSED_DEADLINE_JOBS / 2 * typical + late * (Tuning::OVERDUE_FACTOR + growth);
    }
    return job.weight * steps;
  }

  // Returns the cost of finishing one step later, averaged over the length of a typical job.
  Cost slope(const Job& job, int finish) const {
    if (finish + 2 * typical <= job.deadline) return job.weight;
    return std::max(job.weight, (cost(job, finish + typical) - cost(job, finish)) / typical);
  }
};

struct Vehicle {
  int cell = 0, ready = 0;  // The vehicle can set out from this cell at this step.
  int pace = 1000;          // A move takes this many thousandths of a step.
  int turn = 0;             // A quarter turn takes this many steps.
  int totes = 0;            // It can carry this many jobs at once,
  int capacity = 0;         // and this many items.
  bool open = false;        // If false, it takes only the jobs that are pinned to it.
  int kind = 0;

  // Estimates the steps from a cell to a stop. Headings are not known here, so the number of turns
  // is guessed from the shape of the way. A drop adds three, to enter and leave the station.
  int leg(int start, const Stop& stop) const {
    if (start == stop.cell) return 0;
    const Floor::Distance& way = stop.target->distance;
    int moves = stop.moves_from(start);
    int steps = Cost(moves) * pace / 1000 + (stop.tag == DROP) * stop.target->wait;
    if (!turn) return steps;
    int dx = std::abs(start % way.width - way.x), dy = std::abs(start / way.width - way.y);
    int turns = !way.is_on_grid || moves > dx + dy ? 4 : dx && dy ? 2 : 0;
    return steps + turn * (turns + 3 * (stop.tag == DROP)) + turn / 2;
  }
};

}  // namespace dispatch
