// The kernel as a Python module. dmapd_fleet/_kernel.pyi documents what it offers.
#include "dispatch/bindings.hpp"
#include "routing/bindings.hpp"
#include "tours.hpp"

namespace {

void bind_lanes(py::module_& module) {
  using MoveRow = std::tuple<int, int, double, double, double, double, double>;
  py::class_<Lanes, std::shared_ptr<Lanes>>(module, "Lanes")
      .def(py::init([](const std::vector<MoveRow>& rows, std::vector<std::vector<int>> near,
                       std::vector<bool> may_rest) {
        if (near.empty() || may_rest.size() != near.size()) throw py::value_error("no such places");
        for (const auto& others : near)
          for (size_t other : others)
            if (other >= near.size()) throw py::index_error("no such place");
        std::vector<Lanes::Move> moves;
        for (auto [from, to, steps, least, turnaround, start_angle, end_angle] : rows)
          moves.push_back({from, to, steps, least, turnaround, start_angle, end_angle});
        return std::make_shared<Lanes>(std::move(moves), std::move(near), std::move(may_rest));
      }));
  py::enum_<Floor::Unit>(module, "Unit")
      .value("MOVES", Floor::Unit::MOVES)
      .value("STEPS", Floor::Unit::STEPS)
      .value("TICKS", Floor::Unit::TICKS);
}

constexpr size_t CACHE_BYTES = 256 << 20;

void set_exits(Floor& floor, const Array<uint8_t>& exits) {
  if (size_t(exits.size()) != floor.exit_count())
    throw py::value_error("the array is not of the floor's size");
  floor.set_exits(exits.data());
}

void bind_floor(py::module_& module) {
  py::class_<Floor>(module, "Floor")
      .def(py::init([](const Array<uint8_t>& exits, size_t cache_bytes) {
             auto floor = std::make_unique<Floor>(exits.shape(1), exits.shape(0), cache_bytes);
             set_exits(*floor, exits);
             return floor;
           }),
           "exits"_a, "cache_bytes"_a = CACHE_BYTES)
      .def_static("of_lanes",
                  [](std::shared_ptr<Lanes> lanes, Floor::Unit unit, const Array<uint8_t>& exits) {
                    auto floor = std::make_unique<Floor>(lanes, unit, CACHE_BYTES);
                    set_exits(*floor, exits);
                    return floor;
                  })
      .def("set_exits", &set_exits)
      .def("set_weights",
           [](Floor& f, const std::map<Cell, double>& weights) { f.set_weights(numbers(f, weights)); })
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
        if (cells.size() > MAX_TOUR_CELLS) throw py::value_error("too many cells");
        Array<int> out({size_t(1) << cells.size(), cells.size()});
        fill_tours(f, numbers(f, cells), number(f, end), out.mutable_data());
        return out;
      });
}

}  // namespace

PYBIND11_MODULE(_kernel, module) {
  module.attr("UNREACHABLE") = UNREACHABLE;
  bind_lanes(module);
  bind_floor(module);
  bind_routing(module);
  bind_dispatch(module);
}
