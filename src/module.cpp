// The Python face of the kernel; dmapd_fleet/_kernel.pyi documents it. Cells are (x, y) here.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "areas.hpp"
#include "dispatch.hpp"
#include "search.hpp"
#include "shunt.hpp"
#include "tours.hpp"
#include "window.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace {

using Cell = std::pair<int, int>;
using Cells = std::vector<Cell>;
template <class T>
using Array = py::array_t<T, py::array::c_style>;

int number(const Floor& floor, Cell cell) {
  auto [x, y] = cell;
  if (x < 0 || y < 0 || x >= floor.width || y >= floor.height) throw py::index_error("off the map");
  return y * floor.width + x;
}

std::vector<int> numbers(const Floor& floor, const Cells& cells) {
  std::vector<int> all;
  for (Cell cell : cells) all.push_back(number(floor, cell));
  return all;
}

Cell cell_of(const Floor& floor, int number) { return {number % floor.width, number / floor.width}; }

template <class T>
const T* per_cell(const Floor& floor, const Array<T>& array) {
  if (array.size() != floor.size()) throw py::value_error("the array is not of the floor's size");
  return array.data();
}

const Plan& placed(const Table& table, int robot) {
  const Plan& plan = table.plans.at(robot);
  if (!plan.released) throw py::value_error("the robot is not on the floor");
  return plan;
}

void bind_floor(py::module_& module) {
  py::class_<Floor>(module, "Floor")
      .def(py::init([](const Array<uint8_t>& exits, size_t cache_bytes) {
             auto floor = std::make_unique<Floor>(exits.shape(1), exits.shape(0), cache_bytes);
             floor->set_exits(per_cell(*floor, exits));
             return floor;
           }),
           "exits"_a, "cache_bytes"_a = 256 << 20)
      .def("set_exits", [](Floor& f, const Array<uint8_t>& exits) { f.set_exits(per_cell(f, exits)); })
      .def("distance", [](Floor& f, Cell a, Cell b) { return f.distance(number(f, a), number(f, b)); })
      .def("distances",
           [](Floor& f, const Cells& sources, const Cells& goals) {
             Array<int> out({sources.size(), goals.size()});
             f.distances(numbers(f, sources), numbers(f, goals), out.mutable_data());
             return out;
           })
      .def("field",
           [](Floor& f, Cell goal) {
             Array<int> out(f.size());
             Floor::Distance distance = f.to(number(f, goal));
             int* steps = out.mutable_data();
             for (int cell = 0; cell < f.size(); ++cell) steps[cell] = distance(cell);
             return out;
           })
      .def("areas",
           [](Floor& f) {
             Array<long long> out({f.height, f.width});
             label_areas(f, out.mutable_data());
             return out;
           })
      .def("tours", [](Floor& f, const Cells& cells, Cell end) {
        if (cells.size() > MOST_TOUR_CELLS) throw py::value_error("too many cells");
        Array<int> out({size_t(1) << cells.size(), cells.size()});
        fill_tours(f, numbers(f, cells), number(f, end), out.mutable_data());
        return out;
      });
}

void bind_plans(py::class_<Table>& table) {
  table
      .def("place", [](Table& t, unsigned robot, const Cells& cells,
                       double pace) { t.place(robot, numbers(t.floor, cells), Pace(pace)); })
      .def("cut", &Table::cut, "robot"_a, "frozen"_a)
      .def("drop_stops", &Table::drop_stops)
      .def("snapshot", [](Table& t, int robot) { return placed(t, robot), t.snapshot(robot); })
      .def("withdraw", [](Table& t, int robot) { placed(t, robot), t.withdraw(robot); })
      .def("commit", &Table::commit)
      .def("append_move", [](Table& t, int robot,
                             Cell cell) { placed(t, robot), t.append_move(robot, number(t.floor, cell)); })
      .def("append_stop",
           [](Table& t, int robot, int dwell) { placed(t, robot), t.append_stop(robot, dwell); })
      .def("time_stop", [](Table& t, int robot, int steps) { placed(t, robot), t.time_stop(robot, steps); })
      .def("set_lane", [](Table& t, Cell cell, int heading) { t.lane[number(t.floor, cell)] = heading; })
      .def("retime", &Table::retime)
      .def("postpone", &Table::postpone);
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
      .def("acted", [](Table& t, int robot) { t.plans.at(robot).acting_for = -1; });
}

void bind_questions(py::class_<Table>& table) {
  table
      .def("origin",
           [](Table& t, int robot) {
             const Plan& plan = placed(t, robot);
             int index = plan.released - 1;
             return std::pair(cell_of(t.floor, plan.visits[index].cell), t.arrival(plan, index));
           })
      .def("finish", [](Table& t, int robot) { return t.finish(placed(t, robot)); })
      .def("end", [](Table& t, int robot) { return cell_of(t.floor, placed(t, robot).visits.back().cell); })
      .def("served", [](Table& t, Cell cell, int time, int dwell,
                        int robot) { return t.served(number(t.floor, cell), time, dwell, robot); })
      .def("frozen", [](Table& t, int robot) { return t.plans.at(robot).frozen; })
      .def("cells",
           [](Table& t, int robot) {
             Cells cells;
             for (const Visit& visit : t.plans.at(robot).visits)
               cells.push_back(cell_of(t.floor, visit.cell));
             return cells;
           })
      .def("resident", [](Table& t, Cell cell) { return t.resident(number(t.floor, cell)); })
      .def("visitors",
           [](Table& t, Cell cell, bool released, int since, int until) {
             std::vector<int> robots;
             for (const Stay& stay : t.stays[number(t.floor, cell)])
               if ((stay.enter == Stay::RELEASED) == released && stay.until >= since && stay.enter <= until)
                 robots.push_back(stay.robot);
             return robots;
           },
           "cell"_a, "released"_a = false, "since"_a = -FOREVER, "until"_a = FOREVER)
      .def("all_at_end", [](Table& t) {
        return std::all_of(t.plans.begin(), t.plans.end(),
                           [](const Plan& plan) { return plan.frozen || plan.visits.size() <= 1; });
      });
}

void bind_window(py::module_& module) {
  module.def("dead_ends", [](const Floor& floor) {
    std::map<Cell, int> branches;
    Places places(floor);
    places.find_dead_ends();
    for (int cell = 0; cell < floor.size(); ++cell)
      if (places.way_out[cell] != NOBODY) branches[cell_of(floor, cell)] = places.entrance(cell);
    return branches;
  });
  struct Planner : Window {
    explicit Planner(Table& table) : Window(table), floor(table.floor) {}
    Floor& floor;
  };
  py::class_<Planner>(module, "Window")
      .def(py::init<Table&>(), py::keep_alive<1, 2>())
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
      .def("share_left", [](Planner& w, int robot) { return w.share_left(robot); })
      .def("stuck", [](Planner& w, int robot) { return w.stuck(robot); });
}

void bind_search(py::module_& module) {
  struct Searcher : Search {
    explicit Searcher(Table& table) : Search(table), floor(table.floor) {}
    Floor& floor;
  };
  py::class_<Searcher>(module, "Search")
      .def(py::init<Table&>(), py::keep_alive<1, 2>())
      .def_readonly("expanded", &Searcher::expanded)
      .def("run",
           [](Searcher& s, int robot, const std::vector<std::pair<Cell, int>>& goals,
              const Array<int>& rest_cost, bool keep_stops, int patience, int budget, int before) {
             std::vector<Goal> numbered;
             for (auto [cell, dwell] : goals) numbered.push_back({number(s.floor, cell), dwell});
             return s.run(robot, keep_stops, std::move(numbered), per_cell(s.floor, rest_cost),
                          {patience, budget, before});
           },
           "robot"_a, "goals"_a, "rest_cost"_a, "keep_stops"_a = false, "patience"_a = FOREVER,
           "budget"_a = FOREVER, "before"_a = FOREVER)
      .def("way", [](Searcher& s, int robot, Cell from, Cell goal, int toll) {
        Cells cells;
        for (int cell : s.way(robot, number(s.floor, from), number(s.floor, goal), toll))
          cells.push_back(cell_of(s.floor, cell));
        return cells;
      });
}

void bind_shunt(py::module_& module) {
  module.def("shunt", [](Floor& f, Cell start, const Cells& goals, const Cells& others,
                         const Cells& fixed, const Array<int>& regions, long long budget) {
    Shunt shunt(f, numbers(f, others), numbers(f, fixed), per_cell(f, regions));
    Shunt::Outcome outcome = shunt.run(number(f, start), numbers(f, goals), budget);
    std::optional<std::vector<std::pair<Cell, Cell>>> moves;
    if (outcome == Shunt::Outcome::SOLVED) {
      moves.emplace();
      for (auto [from, to] : shunt.moves()) moves->emplace_back(cell_of(f, from), cell_of(f, to));
    }
    return std::tuple(moves, outcome == Shunt::Outcome::HOPELESS, shunt.work());
  });
}

void bind_dispatch(py::module_& module) {
  struct Dispatcher : Dispatch {
    Dispatcher(Floor& floor, uint64_t seed) : Dispatch(floor, seed), floor(floor) {}
    Floor& floor;
  };
  py::class_<Dispatcher>(module, "Dispatch")
      .def(py::init<Floor&, uint64_t>(), py::keep_alive<1, 2>())
      .def("set_vehicle",
           [](Dispatcher& d, unsigned vehicle, Cell cell, int ready, double pace, int turn, int bins,
              int room, bool open) {
             d.set_vehicle(vehicle, {number(d.floor, cell), ready, int(std::lround(pace * 1000)),
                                     turn, bins, room, open});
           })
      .def("set_job",
           [](Dispatcher& d, unsigned job, const Cells& pickups, const std::vector<int>& tags,
              const Cells& drops, std::pair<int, int> dwell, int size, int pinned_to, int incumbent,
              int since, int deadline, int priority) {
             std::vector<Dispatch::Stop> from, to;
             for (size_t at = 0; at < pickups.size(); ++at)
               from.push_back({tags.at(at), number(d.floor, pickups[at]), dwell.first});
             for (Cell cell : drops) to.push_back({DROP, number(d.floor, cell), dwell.second});
             Job terms;
             terms.size = size, terms.pinned_to = pinned_to, terms.incumbent = incumbent;
             terms.since = since, terms.deadline = deadline, terms.priority = priority;
             d.set_job(job, from, to, std::move(terms));
           },
           "job"_a, "pickups"_a, "tags"_a, "drops"_a, "dwell"_a, "size"_a, "pinned_to"_a,
           "incumbent"_a, "since"_a, "deadline"_a, "priority"_a)
      .def("set_wait", [](Dispatcher& d, Cell cell, int steps) { d.set_wait(number(d.floor, cell), steps); })
      .def("drop_vehicle", &Dispatcher::drop_vehicle)
      .def("drop_job", &Dispatcher::drop_job)
      .def("refuse", &Dispatcher::refuse)
      .def("forget_refusals", &Dispatcher::forget_refusals)
      .def("note_new_floor", &Dispatcher::note_new_floor)
      .def("plan", &Dispatcher::plan)
      .def("finishes", &Dispatcher::finishes)
      .def("first_trip", [](Dispatcher& d, int vehicle) {
        std::vector<std::tuple<int, int, Cell>> calls;
        for (const Call& call : d.first_trip(vehicle))
          calls.emplace_back(call.job, call.tag, cell_of(d.floor, call.cell));
        return calls;
      });
}

}  // namespace

PYBIND11_MODULE(_kernel, module) {
  module.attr("UNREACHABLE") = UNREACHABLE;
  module.attr("FOREVER") = FOREVER;
  module.attr("NOBODY") = NOBODY;
  module.attr("NO_REST") = NO_REST;
  module.attr("STAY") = STAY;
  module.attr("DROP") = DROP;
  bind_floor(module);
  py::class_<Path>(module, "Path")
      .def_readonly("finish", &Path::finish)
      .def_property_readonly("moves", [](const Path& path) { return path.visits.size() - 1; });
  py::class_<Table> table(module, "Table");
  table.def(py::init<Floor&, int, int>(), "floor"_a, "gap"_a, "turn"_a = 0, py::keep_alive<1, 2>())
      .def_readwrite("now", &Table::now)
      .def_readwrite("has_queues", &Table::has_queues)
      .def_readwrite("release_ahead", &Table::release_ahead);
  bind_plans(table);
  bind_releases(table);
  bind_questions(table);
  bind_window(module);
  bind_search(module);
  bind_shunt(module);
  bind_dispatch(module);
}
