// The kernel as a Python module. dmapd_fleet/_kernel.pyi documents what it offers.
#include "dispatch/bindings.hpp"
#include "routing/bindings.hpp"
#include "tours.hpp"

namespace {

void bind_floor(py::module_& module) {
  py::class_<Floor>(module, "Floor")
      .def(py::init([](const Array<uint8_t>& exits, size_t cache_bytes) {
             auto floor = std::make_unique<Floor>(exits.shape(1), exits.shape(0), cache_bytes);
             floor->set_exits(per_cell(*floor, exits));
             return floor;
           }),
           "exits"_a, "cache_bytes"_a = 256 << 20)
      .def("set_exits", [](Floor& f, const Array<uint8_t>& exits) { f.set_exits(per_cell(f, exits)); })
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
  bind_floor(module);
  bind_routing(module);
  bind_dispatch(module);
}
