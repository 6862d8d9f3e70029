// Terminal costs: what it costs a robot to be in a cell when the window ends. They stand in for
// what happens after the window, and keep robots out of dead ends, closed cells and crowds.
#pragma once

#include "../areas.hpp"
#include "passages.hpp"
#include "queues.hpp"

namespace window {

class TerminalCosts {
 public:
  Passages passages;
  Queues queues;
  std::vector<std::vector<int>> to_charger;  // For each view, the moves from a cell to a charger.
  // Each of these vectors has one entry for each cell.
  std::vector<int> rest_costs;  // Only an idle robot pays these.
  // In a dead end, this is the next cell towards the exit. Elsewhere it is NOBODY.
  std::vector<int> towards_exit;
  std::vector<long long> areas;  // The labels that `label_areas` gives.

  explicit TerminalCosts(const Table& table)
      : passages(table),
        queues(table.floor),
        to_charger(table.restrictions.views.size(), std::vector<int>(table.floor.size())),
        floor_(table.floor),
        free_density_(Tuning::FREE_DENSITY - Tuning::DENSITY_PER_FRICTION * friction(table)) {}

  // Recomputes the areas, dead ends and rest costs after the floor has changed. Of the rest costs
  // that whole routes use, only those from LAST_RESORT up matter here.
  void update_floor(const int* whole_route_rest_costs) {
    passages.find();
    areas.resize(floor_.size());
    label_areas(floor_, areas.data());
    const std::vector<int> dead_ends = find_dead_ends();
    rest_costs.assign(floor_.size(), 0);
    for (auto cell = dead_ends.rbegin(); cell != dead_ends.rend(); ++cell)
      rest_costs[*cell] =
          std::min(rest_costs[towards_exit[*cell]] + STEP_COST, Tuning::FORBIDDEN_REST_COST / 2);
    forbid_rest(whole_route_rest_costs);
  }

  // Finds the density of the working robots by diffusion, and prices it. A crowd needs free cells
  // to move in, and the price makes room: it keeps newcomers back, and draws away those at its
  // edge.
  void update_crowding(const std::vector<Robot>& robots) {
    constexpr int PERCENT = 256;  // Densities are fixed-point numbers.
    crowding_.assign(floor_.size(), 0);
    for (const Robot& robot : robots)
      if (robot.movable && robot.is_working())
        crowding_[robot.origin.cell] =
            (robot.stuck < Tuning::STALLED_STEPS || robot.is_waiting() ? 100
                                                                       : Tuning::STALLED_PERCENT) *
            PERCENT;
    spread(crowding_, Tuning::DIFFUSION_PASSES,
           [](int here, int a, int b, int c, int d) { return (here + a + b + c + d) / 5; });
    for (int& value : crowding_)
      value = std::max(value - free_density_ * PERCENT, 0) * Tuning::CROWDING_COST / PERCENT;
    least_nearby_ = crowding_;
    spread(least_nearby_, Tuning::CROWDING_RADIUS,
           [](auto... values) { return std::min({values...}); });
  }

  // Returns the price of a cell's density, beyond what a robot that starts at `origin` pays anyway.
  int crowding_cost(int origin, int cell) const {
    return std::max(crowding_[cell] - least_nearby_[origin], 0);
  }

 private:
  // In a forbidden area that robots may drive through, the cost rises with each move from its edge.
  // That leads an idle robot out of one that is deeper than the window.
  void forbid_rest(const int* whole_route_rest_costs) {
    std::vector<int> reached;
    for (int cell = 0; cell < floor_.size(); ++cell)
      if (whole_route_rest_costs[cell] >= LAST_RESORT)
        rest_costs[cell] = Tuning::FORBIDDEN_REST_COST;
      else
        reached.push_back(cell);
    for (size_t next = 0; next < reached.size(); ++next)
      for (int d = 0, cell = reached[next]; d < 4; ++d)
        if (int inner = floor_.neighbour(cell, d);
            floor_.can_move(cell, d) && rest_costs[inner] == Tuning::FORBIDDEN_REST_COST) {
          rest_costs[inner] = std::max(rest_costs[cell], rest_costs[inner]) + STEP_COST;
          reached.push_back(inner);
        }
  }

  // Finds the dead ends by repeatedly removing each cell that has only one neighbour left. Fills
  // `towards_exit`, and returns the removed cells, each before the next one towards its exit.
  std::vector<int> find_dead_ends() {
    towards_exit.assign(floor_.size(), NOBODY);
    std::vector<int> removed;
    for (int start = 0; start < floor_.size(); ++start)
      for (int cell = start; towards_exit[cell] == NOBODY;) {
        int neighbours = 0, next = NOBODY;
        for (int each : adjacent_cells(floor_, cell))
          if (towards_exit[each] == NOBODY) ++neighbours, next = each;
        if (neighbours != 1) break;
        removed.push_back(cell);
        cell = towards_exit[cell] = next;
      }
    return removed;
  }

  // Combines each cell's value with its neighbours', `passes` times. A wall mirrors the cell.
  template <class Combine>
  void spread(std::vector<int>& values, int passes, Combine combine) {
    next_pass_.resize(values.size());
    for (int pass = 0; pass < passes; ++pass) {
      for (int cell = 0; cell < floor_.size(); ++cell) {
        auto side = [&](int d) {
          return values[floor_.can_move(cell, d) ? floor_.neighbour(cell, d) : cell];
        };
        next_pass_[cell] = combine(values[cell], side(0), side(1), side(2), side(3));
      }
      values.swap(next_pass_);
    }
  }

  const Floor& floor_;
  const int free_density_;
  std::vector<int> crowding_, least_nearby_, next_pass_;
};

}  // namespace window
