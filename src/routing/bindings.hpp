// The Python bindings of the reservation table and the three searches. dmapd_fleet/_kernel.pyi
// documents them.
#pragma once
#include "../conversions.hpp"
#include "areas.hpp"
#include "retime.hpp"
#include "search.hpp"
#include "shunt.hpp"
#include "sidings.hpp"
#include "window/window.hpp"

namespace {

// Returns the robot's plan, or raises ValueError if the robot is not on the floor.
const Plan& checked_plan(const Table& table, int robot) {
  const Plan& plan = table.plans.at(robot);
  if (!plan.released) throw py::value_error("the robot is not on the floor");
  return plan;
}

// Python counts in steps, and a lane graph's table in ticks.
int to_ticks(const Table& table, int steps) {
  return std::clamp<long long>(1LL * steps * table.ticks, -FOREVER, FOREVER);
}

// Rounds up.
int to_steps(const Table& table, int ticks) {
  return ticks == FOREVER ? FOREVER : (ticks + table.ticks - 1) / table.ticks;
}

Path with_finish_in_steps(const Table& table, Path path) {
  path.finish = to_steps(table, path.finish);
  return path;
}

void bind_plans(py::class_<Table>& table) {
  table
      .def(
          "place",
          [](Table& t, unsigned robot, const Cells& cells, double pace, int heading,
             unsigned view) {
            if (heading < NO_HEADING || heading > (t.lanes ? NO_HEADING : 3))
              throw py::value_error("no such heading");
            if (view >= t.restrictions.views.size()) throw py::value_error("no such view");
            t.place(robot, numbers(t.floor, cells), Pace(pace), heading, view);
          },
          "robot"_a, "cells"_a, "pace"_a, "heading"_a = NO_HEADING, "view"_a = 0)
      .def("cut", &Table::cut, "robot"_a, "frozen"_a)
      .def("drop_stops", &Table::drop_stops)
      .def("snapshot",
           [](Table& t, int robot) {
             checked_plan(t, robot);
             return with_finish_in_steps(t, t.snapshot(robot));
           })
      .def("withdraw",
           [](Table& t, int robot) {
             checked_plan(t, robot);
             t.withdraw(robot);
           })
      .def("commit", &Table::commit)
      .def("append_move",
           [](Table& t, int robot, Cell cell) {
             checked_plan(t, robot);
             t.append_move(robot, number(t.floor, cell));
           })
      .def("append_stop",
           [](Table& t, int robot, int dwell) {
             checked_plan(t, robot);
             t.append_stop(robot, to_ticks(t, dwell));
           })
      .def("time_stop",
           [](Table& t, int robot, int steps) {
             checked_plan(t, robot);
             t.time_stop(robot, to_ticks(t, steps));
           })
      .def("set_approach",
           [](Table& t, Cell cell, int heading) {
             if (t.lanes) throw py::value_error("a lane graph has no approaches");
             t.approach[number(t.floor, cell)] = heading;
           })
      .def("retime", &Retiming::run)
      .def("postpone", &Table::postpone);
}

void bind_restrictions(py::class_<Table>& table) {
  table
      .def(
          "add_view",
          [](Table& t, Floor& floor) {
            if (floor.width != t.floor.width || floor.height != t.floor.height)
              throw py::value_error("the view is not of the floor's size");
            t.restrictions.views.push_back({&floor, std::vector<bool>(floor.size())});
            return t.restrictions.views.size() - 1;
          },
          py::keep_alive<1, 2>())
      .def("set_barred",
           [](Table& t, int view, const Cells& cells) {
             std::vector<bool>& barred = t.restrictions.views.at(view).barred;
             barred.assign(t.floor.size(), false);
             for (int cell : numbers(t.floor, cells)) barred[cell] = true;
           })
      .def("set_paces",
           [](Table& t, const std::map<Cell, double>& paces) {
             if (t.overlap && !paces.empty()) throw py::value_error("lockstep has one speed");
             t.restrictions.set_paces(numbers(t.floor, paces));
             if (!t.overlap) Retiming::run(t);
           })
      .def("set_quotas",
           [](Table& t, const std::vector<std::pair<Cells, int>>& quotas) {
             std::vector<Restrictions::Quota> all;
             for (const auto& [cells, most] : quotas) {
               if (t.overlap || most < 1) throw py::value_error("this quota cannot be kept");
               all.push_back({numbers(t.floor, cells), most});
             }
             t.restrictions.set_quotas(std::move(all));
           })
      .def("surplus",
           [](Table& t) {
             std::vector<int> robots;
             for (size_t quota = 0; quota < t.restrictions.quotas.size(); ++quota)
               for (int robot : t.occupancy(quota).surplus()) robots.push_back(robot);
             return robots;
           })
      .def("add_gate",
           [](Table& t, const Cells& cells) {
             if (t.overlap) throw py::value_error("in lockstep no robot can wait at a gate");
             return t.restrictions.add_gate(numbers(t.floor, cells));
           })
      .def("add_gate_on",
           [](Table& t, const std::vector<std::pair<Cell, Cell>>& moves) {
             if (!t.lanes) throw py::value_error("a grid's gates have cells");
             std::vector<std::pair<int, int>> all;
             for (auto [from, to] : moves) all.emplace_back(number(t.floor, from), number(t.floor, to));
             return t.restrictions.add_gate_on(all);
           })
      .def("set_gate", [](Table& t, int gate, int opens_at, bool is_open) {
        t.restrictions.gates.at(gate) = {to_ticks(t, opens_at), is_open};
      });
}

void bind_releases(py::class_<Table>& table) {
  table
      .def("release_moves",
           [](Table& t, int lookahead) {
             std::vector<std::pair<int, Cell>> moves;
             for (int robot = 0; robot < int(t.plans.size()); ++robot)
               for (const Plan& plan = t.plans[robot]; t.release_move(robot, lookahead);)
                 moves.emplace_back(robot, cell_of(t.floor, plan.visits[plan.released - 1].cell));
             return moves;
           })
      .def("release_stops",
           [](Table& t) {
             std::vector<int> robots;
             for (int robot = 0; robot < int(t.plans.size()); ++robot)
               if (t.release_stop(robot)) robots.push_back(robot);
             return robots;
           })
      .def("moved", &Table::moved)
      .def("acted", [](Table& t, int robot) { t.plans.at(robot).stop_steps = -1; });
}

void bind_queries(py::class_<Table>& table) {
  table
      .def("origin",
           [](Table& t, int robot) {
             const Plan& plan = checked_plan(t, robot);
             int index = plan.released - 1;
             return std::pair(cell_of(t.floor, plan.visits[index].cell),
                              to_steps(t, t.arrival(plan, index)));
           })
      .def("finish",
           [](Table& t, int robot) { return to_steps(t, t.finish(checked_plan(t, robot))); })
      .def("end",
           [](Table& t, int robot) {
             return cell_of(t.floor, checked_plan(t, robot).visits.back().cell);
           })
      .def("served",
           [](Table& t, Cell cell, int time, int dwell, int robot) {
             time = to_ticks(t, time), dwell = to_ticks(t, dwell);
             return to_steps(t, t.earliest_stop_end(number(t.floor, cell), time, dwell, robot));
           })
      .def("next_entry",
           [](Table& t, Cell cell) {
             const auto& queue = t.reservations[number(t.floor, cell)];
             return queue.empty() ? FOREVER : 1.0 * queue[0].enter / t.ticks;
           })
      .def("frozen", [](Table& t, int robot) { return t.plans.at(robot).frozen; })
      .def("cells",
           [](Table& t, int robot) {
             Cells cells;
             for (const Visit& visit : t.plans.at(robot).visits)
               cells.push_back(cell_of(t.floor, visit.cell));
             return cells;
           })
      .def("resident", [](Table& t, Cell cell) { return t.resident(number(t.floor, cell)); })
      .def(
          "visitors",
          [](Table& t, Cell cell, bool released, int since, int until) {
            std::vector<int> robots;
            since = to_ticks(t, since), until = to_ticks(t, until);
            for (const Reservation& reservation : t.reservations[number(t.floor, cell)])
              if ((reservation.enter == Reservation::RELEASED) == released &&
                  reservation.until >= since && reservation.enter <= until)
                robots.push_back(reservation.robot);
            return robots;
          },
          "cell"_a, "released"_a = false, "since"_a = -FOREVER, "until"_a = FOREVER)
      .def("all_at_end", [](Table& t) {
        return std::all_of(t.plans.begin(), t.plans.end(),
                           [](const Plan& plan) { return plan.frozen || plan.visits.size() <= 1; });
      });
}

void bind_window(py::module_& module) {
  using Planner = window::Window;
  py::class_<Planner>(module, "Window")
      .def(py::init([](Table& table) {
             if (table.lanes) throw py::value_error("the window plans only on a grid");
             return std::make_unique<Planner>(table);
           }),
           py::keep_alive<1, 2>())
      .def_property_readonly("expanded", [](Planner& w) { return w.expanded(); })
      .def("set_goals",
           [](Planner& w, int robot, const std::vector<std::pair<Cell, int>>& goals) {
             std::vector<Goal> numbered;
             for (auto [cell, dwell] : goals) numbered.push_back({number(w.floor, cell), dwell});
             w.set_goals(robot, std::move(numbered));
           })
      .def("plan",
           [](Planner& w, int steps, long long budget, const std::vector<int>& only,
              const Array<int>& rest_cost, bool new_floor) {
             w.plan(steps, budget, only, per_cell(w.floor, rest_cost), new_floor);
           })
      .def("set_ranges",
           [](Planner& w, const std::vector<int>& ranges, const std::vector<Array<int>>& to_charger) {
             std::vector<const int*> by_view;
             for (const Array<int>& each : to_charger) by_view.push_back(per_cell(w.floor, each));
             w.set_ranges(ranges, by_view);
           })
      .def("steps_to_goal", &Planner::steps_to_goal)
      .def("stuck", [](Planner& w, int robot) { return w.stuck(robot); });
}

void bind_search(py::module_& module) {
  struct Searcher : Search {
    explicit Searcher(Table& table) : Search(table), table(table), floor(table.floor) {}
    const Table& table;
    Floor& floor;
  };
  py::class_<Searcher>(module, "Search")
      .def(py::init<Table&>(), py::keep_alive<1, 2>())
      .def_readonly("expanded", &Searcher::expanded)
      .def(
          "run",
          [](Searcher& s, int robot, const std::vector<std::pair<Cell, int>>& goals,
             const Array<int>& rest_cost, bool keep_stops, int exact_states, int budget,
             int before) {
            std::vector<Goal> numbered;
            for (auto [cell, dwell] : goals)
              numbered.push_back(
                  {number(s.floor, cell), dwell == STAY ? STAY : to_ticks(s.table, dwell)});
            if (before != FOREVER) before = std::min(to_ticks(s.table, before - 1) + 1, FOREVER);
            auto path = s.run(robot, keep_stops, std::move(numbered), per_cell(s.floor, rest_cost),
                              {exact_states, budget, before});
            if (path) path = with_finish_in_steps(s.table, std::move(*path));
            return path;
          },
          "robot"_a, "goals"_a, "rest_cost"_a, "keep_stops"_a = false, "exact_states"_a = FOREVER,
          "budget"_a = FOREVER, "before"_a = FOREVER)
      .def("way", [](Searcher& s, int robot, Cell from, Cell goal, int toll) {
        Cells cells;
        for (int cell :
             s.path_ignoring_traffic(robot, number(s.floor, from), number(s.floor, goal), toll))
          cells.push_back(cell_of(s.floor, cell));
        return cells;
      });
}

template <class Shunter>
auto shunting_result(const Floor& floor, const Shunter& search, bool is_solved, bool is_unsolvable) {
  std::optional<std::vector<std::pair<Cell, Cell>>> moves;
  if (is_solved) {
    moves.emplace();
    for (auto [from, to] : search.moves())
      moves->emplace_back(cell_of(floor, from), cell_of(floor, to));
  }
  return std::tuple(moves, is_unsolvable, search.work());
}

void bind_shunt(py::module_& module) {
  module.def("shunt", [](Floor& f, Cell start, const Cells& goals, const Cells& others,
                         const Cells& fixed, const Array<int>& regions, long long budget) {
    if (f.lanes) throw py::value_error("this search needs a grid");
    Shunt shunt(f, numbers(f, others), numbers(f, fixed), per_cell(f, regions));
    using Outcome = Shunt::Outcome;
    const Outcome outcome = shunt.run(number(f, start), numbers(f, goals), budget);
    return shunting_result(f, shunt, outcome == Outcome::SOLVED, outcome == Outcome::UNSOLVABLE);
  });
  module.def("shunt_on_lanes", [](Table& t, const std::vector<int>& robots, const Cells& goals,
                                  const Cells& fixed, const Array<int>& regions, long long budget) {
    if (!t.lanes || robots.empty()) throw py::value_error("this search needs lanes and a robot");
    for (int robot : robots) checked_plan(t, robot);
    Sidings sidings(t, robots, numbers(t.floor, fixed), per_cell(t.floor, regions));
    return shunting_result(t.floor, sidings, sidings.run(numbers(t.floor, goals), budget), false);
  });
}

void bind_routing(py::module_& module) {
  module.attr("FOREVER") = FOREVER;
  module.attr("NOBODY") = NOBODY;
  module.attr("NO_REST") = NO_REST;
  module.attr("LAST_RESORT") = LAST_RESORT;
  module.attr("STAY") = STAY;
  py::class_<Path>(module, "Path")
      .def_readonly("finish", &Path::finish)
      .def_property_readonly("moves", [](const Path& path) { return path.visits.size() - 1; });
  py::class_<Table> table(module, "Table");
  table
      .def(py::init([](Floor& floor, int gap, int turn) {
             if (floor.lanes && !gap) throw py::value_error("a lane graph has no lockstep");
             return std::make_unique<Table>(floor, gap, turn);
           }),
           "floor"_a, "gap"_a, "turn"_a = 0, py::keep_alive<1, 2>())
      .def_property(
          "now", [](Table& t) { return t.now / t.ticks; },
          [](Table& t, int step) { t.now = to_ticks(t, step); })
      .def_readwrite("has_queues", &Table::has_queues)
      .def_readwrite("release_ahead", &Table::release_ahead);
  bind_plans(table);
  bind_restrictions(table);
  bind_releases(table);
  bind_queries(table);
  bind_window(module);
  bind_search(module);
  bind_shunt(module);
}

}  // namespace
