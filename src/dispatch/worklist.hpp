// One vehicle's list of pickups and drops, with the times, loads and costs that follow from it.
// A trip is a part of the list between two moments at which the vehicle is empty.
#pragma once

#include <optional>

#include "job.hpp"

namespace dispatch {

class Worklist {
 public:
  // The vehicle's state between two stops. Gap i lies before stop i, and one more follows the last.
  struct Gap {
    int cell, time;
    int leg;          // The drive to the next stop takes this many steps.
    int totes, load;  // This many totes and items are in use.
    Cost delay_cost;  // A delay of one step here adds this much to the cost of all that follows.
  };

  Vehicle vehicle;
  std::vector<Stop> stops;
  std::vector<Gap> gaps;
  Cost cost = 0;
  // Each step of the vehicle's time costs `price`, plus `rising_price` times the list's length over
  // `mean_length`. The rising part makes long lists dearer, so that the vehicles end together.
  Cost price = 0, rising_price = 0, mean_length = 1;
  // If this list was cut out of a longer one, `next` is the stop that follows it there.
  std::optional<Stop> next;

  // Returns the first stop of the trip that holds this stop, and the first stop after that trip.
  std::pair<int, int> trip_around(int stop) const {
    int first = stop, end = stop + 1;
    while (first > 0 && gaps[first].totes) --first;
    while (gaps[end].totes) ++end;
    return {first, end};
  }

  // Returns the gap nearest to this time in which the vehicle is empty.
  size_t empty_gap_near(int time) const {
    int best = stops.size();
    for (int at = best; at >= 0; --at)
      if (!gaps[at].totes && std::abs(gaps[at].time - time) <= std::abs(gaps[best].time - time))
        best = at;
    return best;
  }

  // Copies some whole trips into a list of their own, whose price stands for the later stops.
  Worklist part(int first, int end) const {
    Worklist part;
    part.vehicle = vehicle, part.price = gaps[end].delay_cost;
    part.stops.assign(stops.begin() + first, stops.begin() + end);
    part.vehicle.cell = gaps[first].cell, part.vehicle.ready = gaps[first].time;
    if (end < int(stops.size())) part.next = stops[end];
    return part;
  }

  // Returns the steps from a cell to the stop that follows a gap, or 0 if none does.
  int onward(int cell, size_t gap) const {
    return gap < stops.size() ? vehicle.leg(cell, stops[gap]) : next ? vehicle.leg(cell, *next) : 0;
  }

  // A job that is too large for the vehicle fills it, and leaves the rest for further trips.
  int load_of(const Job& job) const { return std::min(job.size, vehicle.capacity); }

  bool has_room(int gap, const Job& job) const {
    return gaps[gap].totes < vehicle.totes && gaps[gap].load + load_of(job) <= vehicle.capacity;
  }

  // Works out the gaps and the cost, and sets each job's `vehicle` to `number` and its `finish`.
  // Returns the first job that does not fit where it is, or NO_JOB.
  int evaluate(int number, std::vector<Job>& jobs, const Objective& objective) {
    // Until a job's drop is reached, its `finish` says whether it is on board.
    static constexpr int NOT_BEGUN = -1, ON_BOARD = -2;
    gaps.resize(stops.size() + 1);
    Gap gap{vehicle.cell, vehicle.ready, 0, 0, 0, 0};
    for (const Stop& stop : stops) {
      if (stop.tag != DROP) continue;
      Job& job = jobs[stop.job];
      job.vehicle = number, job.finish = job.is_pinned() ? ON_BOARD : NOT_BEGUN;
      if (job.finish == ON_BOARD) ++gap.totes, gap.load += load_of(job);
    }
    int misfit = NO_JOB;
    cost = 0;
    for (size_t at = 0; at < stops.size(); ++at) {
      const Stop& stop = stops[at];
      Job& job = jobs[stop.job];
      gap.leg = std::min(vehicle.leg(gap.cell, stop), MAX_LEG);
      gaps[at] = gap;
      if (job.finish == NOT_BEGUN) {
        if (misfit == NO_JOB && !(vehicle.open && has_room(at, job))) misfit = stop.job;
        job.finish = ON_BOARD, ++gap.totes, gap.load += load_of(job);
      }
      gap.cell = stop.cell, gap.time += gap.leg + stop.dwell;
      if (stop.tag != DROP) continue;
      job.finish = gap.time, --gap.totes, gap.load -= load_of(job);
      cost += objective.cost(job, job.finish) + surcharge(job, number, objective);
    }
    gap.leg = std::min(onward(gap.cell, stops.size()), MAX_LEG);
    Cost length = std::min(gap.time - objective.now, Objective::HORIZON);
    Cost rise = rising_price * length / mean_length;
    gap.delay_cost = price + rise;
    gaps.back() = gap;
    cost += price * (gap.time + gap.leg - vehicle.ready) + rise * length / 2;
    for (int at = int(stops.size()) - 1; at >= 0; --at) {
      const Job& job = jobs[stops[at].job];
      Cost own = stops[at].tag == DROP ? objective.slope(job, job.finish) : 0;
      gaps[at].delay_cost = gaps[at + 1].delay_cost + own;
    }
    return misfit;
  }

  // Returns the extra cost of giving a job to this vehicle. Taking it from its incumbent must gain
  // more than the time of a drop, and a vehicle that is too small will need further trips.
  Cost surcharge(const Job& job, int number, const Objective& objective) const {
    bool is_taken_away = job.incumbent != NO_VEHICLE && job.incumbent != number;
    Cost further_trips = job.is_pinned() ? 0 : (job.size - 1) / vehicle.capacity;
    Cost steps = is_taken_away * (1 + job.drops[0].dwell) + further_trips * objective.typical;
    return job.weight * steps;
  }

  size_t first_stop_of(int job) const {
    return std::find_if(stops.begin(), stops.end(), [&](const Stop& s) { return s.job == job; }) -
           stops.begin();
  }

  void remove(int job) {
    stops.erase(
        std::remove_if(stops.begin(), stops.end(), [&](const Stop& s) { return s.job == job; }),
        stops.end());
  }

  // Shortens the run of pickups that holds this stop, by moving up to three of them at a time
  // (Or 1976). Their sequence makes no difference to the totes or the capacity that are needed.
  void or_opt(int stop) {
    int first = stop, end = stop;
    while (first > 0 && stops[first - 1].tag != DROP) --first;
    while (stops[end].tag != DROP) ++end;
    if (end - first < 2 || end - first > Tuning::MAX_OR_OPT_PICKUPS) return;
    while (move_pickups(first, end)) {
    }
  }

 private:
  // A leg to a stop that is cut off counts as this many steps, so that times cannot overflow.
  static constexpr int MAX_LEG = 1 << 16;

  int leg(int from, int to) const {
    return vehicle.leg(from < 0 ? vehicle.cell : stops[from].cell, stops[to]);
  }

  // Returns whether moving the stops `from` to `last` into the gap `to` takes a pickup past another
  // of its own job, whose sequence is fixed.
  bool breaks_sequence(int from, int last, int to) const {
    for (int moved = from; moved <= last; ++moved)
      for (int passed = std::min(to, last + 1); passed < std::max(to, from); ++passed)
        if (stops[moved].in_order && stops[passed].job == stops[moved].job) return true;
    return false;
  }

  // Makes the first Or-opt move that saves time. Returns false if there is none.
  bool move_pickups(int first, int end) {
    for (int from = first; from < end; ++from)
      for (int last = from; last < std::min(from + 3, end); ++last) {
        int saved = leg(from - 1, from) + leg(last, last + 1) - leg(from - 1, last + 1);
        for (int to = first; saved > 0 && to <= end; ++to) {
          if (to >= from && to <= last + 1) continue;
          if (leg(to - 1, from) + leg(last, to) - leg(to - 1, to) >= saved) continue;
          if (breaks_sequence(from, last, to)) continue;
          auto at = stops.begin();
          if (to < from)
            std::rotate(at + to, at + from, at + last + 1);
          else
            std::rotate(at + from, at + last + 1, at + to);
          return true;
        }
      }
    return false;
  }
};

}  // namespace dispatch
