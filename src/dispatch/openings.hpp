// Where and when each vehicle could begin another job, in flat arrays that are quick to scan.
#pragma once

#include "solution.hpp"

namespace dispatch {

class Openings {
 public:
  // Lists the openings of all open vehicles. Their worklists must have been evaluated. A move
  // to a job costs `price` more than a step of waiting for the vehicle.
  void list(const Solution& solution, Cost price) {
    price_ = price, length_ = 0;
    index_.assign(solution.lists.size(), NO_VEHICLE);
    for (auto& openings : openings_) openings.resize(solution.fleet.size());
    for (size_t at = 0; at < solution.fleet.size(); ++at) {
      index_[solution.fleet[at]] = at;
      update(solution, solution.fleet[at]);
      const size_t totes = solution.lists[solution.fleet[at]].vehicle.totes;
      length_ = std::clamp(Tuning::SHORTLIST_PER_TOTE * totes, length_, Tuning::MAX_VEHICLES);
    }
  }

  // Call this when a vehicle's worklist has changed.
  void update(const Solution& solution, int vehicle) {
    if (vehicle == NO_VEHICLE || index_[vehicle] == NO_VEHICLE) return;
    const Worklist& list = solution.lists[vehicle];
    auto has_room = [&](const Worklist::Gap& gap) {
      return gap.totes < list.vehicle.totes && gap.load < list.vehicle.capacity;
    };
    const auto first = std::find_if(list.gaps.begin(), list.gaps.end() - 1, has_room);
    openings_[0][index_[vehicle]] = {first->time, first->cell, vehicle};
    openings_[1][index_[vehicle]] = {list.gaps.back().time, list.gaps.back().cell, vehicle};
  }

  // Returns the vehicles that could reach the job at least cost. Half are ranked from the first gap
  // in which they have room, and half from the end of their worklist.
  std::vector<int> shortlist(const Job& job) const {
    const Stop& first = job.pickups.empty() ? job.drops[0] : job.pickups[0];
    const Cost per_step = Tuning::BASE_WEIGHT, per_move = per_step + price_;
    std::vector<int> vehicles;
    for (const auto& openings : openings_) {
      // The heap holds the best so far, with the worst of them on top.
      std::vector<std::pair<Cost, int>> best(length_ / 2, {INFEASIBLE, NO_VEHICLE});
      for (const Opening& opening : openings) {
        Cost cost = per_step * opening.time + per_move * first.moves_from(opening.cell);
        if (cost >= best[0].first) continue;
        std::pop_heap(best.begin(), best.end());
        best.back() = {cost, opening.vehicle};
        std::push_heap(best.begin(), best.end());
      }
      std::sort_heap(best.begin(), best.end());
      for (const auto& [_, vehicle] : best) vehicles.push_back(vehicle);
    }
    return vehicles;
  }

 private:
  struct Opening {
    int time, cell, vehicle;
  };

  std::vector<Opening> openings_[2];
  std::vector<int> index_;  // For each vehicle, this is its place in `openings_`.
  Cost price_ = 0;
  size_t length_ = 0;  // A shortlist has this many vehicles.
};

}  // namespace dispatch
