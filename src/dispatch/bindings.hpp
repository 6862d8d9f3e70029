// The Python bindings of the dispatcher.
#pragma once
#include "../conversions.hpp"
#include "dispatch.hpp"

namespace {

void bind_dispatch(py::module_& module) {
  using dispatch::Dispatch;
  module.attr("DROP") = dispatch::DROP;
  py::class_<Dispatch>(module, "Dispatch")
      .def(py::init<Floor&, uint64_t>(), py::keep_alive<1, 2>())
      .def("set_vehicle",
           [](Dispatch& d, unsigned vehicle, Cell cell, int ready, double pace, int turn, int totes,
              int capacity, bool open, int kind) {
             d.set_vehicle(vehicle, {number(d.floor, cell), ready, int(std::lround(pace * 1000)),
                                     turn, totes, capacity, open, kind});
           },
           "vehicle"_a, "cell"_a, "ready"_a, "pace"_a, "turn"_a, "totes"_a, "capacity"_a, "open"_a,
           "kind"_a = 0)
      .def("set_job",
           [](Dispatch& d, unsigned id, const Cells& pickups, const std::vector<int>& tags,
              const Cells& drops, std::pair<int, int> dwell, int size, int pinned_to, int incumbent,
              int since, int deadline, int priority, bool in_order,
              const std::vector<int>& unfit_kinds) {
             dispatch::Job job;
             for (size_t at = 0; at < pickups.size(); ++at)
               job.pickups.push_back(
                   d.make_stop(id, tags.at(at), number(d.floor, pickups[at]), dwell.first));
             for (dispatch::Stop& stop : job.pickups) stop.in_order = in_order;
             for (int cell : numbers(d.floor, drops))
               job.drops.push_back(d.make_stop(id, dispatch::DROP, cell, dwell.second));
             job.size = size, job.pinned_to = pinned_to, job.incumbent = incumbent;
             job.since = since, job.deadline = deadline, job.priority = priority;
             job.unfit_kinds = unfit_kinds;
             d.set_job(id, std::move(job));
           },
           "job"_a, "pickups"_a, "tags"_a, "drops"_a, "dwell"_a, "size"_a, "pinned_to"_a,
           "incumbent"_a, "since"_a, "deadline"_a, "priority"_a, "in_order"_a = false,
           "unfit_kinds"_a = std::vector<int>())
      .def("prepare", [](Dispatch& d, const Cells& cells) { d.prepare(numbers(d.floor, cells)); })
      .def("set_wait",
           [](Dispatch& d, Cell cell, int steps) { d.set_wait(number(d.floor, cell), steps); })
      .def("drop_vehicle", &Dispatch::drop_vehicle)
      .def("drop_job", &Dispatch::drop_job)
      .def("refuse", &Dispatch::refuse)
      .def("forget_refusals", &Dispatch::forget_refusals)
      .def("note_new_floor", &Dispatch::note_new_floor)
      .def("plan", &Dispatch::plan)
      .def("finishes", &Dispatch::finishes)
      .def("changed_trips", &Dispatch::changed_trips)
      .def("first_trip", [](Dispatch& d, int vehicle) {
        std::vector<std::tuple<int, int, Cell>> stops;
        for (const dispatch::Stop& stop : d.first_trip(vehicle))
          stops.emplace_back(stop.job, stop.tag, cell_of(d.floor, stop.cell));
        return stops;
      });
}

}  // namespace
