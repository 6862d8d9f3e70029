// Converts between Python's cells, which are (x, y), and the kernel's, which are y * width + x.
#pragma once
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "floor.hpp"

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

// Converts a dict that has a number for each of some cells.
std::vector<std::pair<int, double>> numbers(const Floor& floor, const std::map<Cell, double>& cells) {
  std::vector<std::pair<int, double>> all;
  for (auto [cell, value] : cells) all.emplace_back(number(floor, cell), value);
  return all;
}

Cell cell_of(const Floor& floor, int number) { return {number % floor.width, number / floor.width}; }

// Returns the data of an array, after checking that it has one entry for each cell of the floor.
template <class T>
const T* per_cell(const Floor& floor, const Array<T>& array) {
  if (array.size() != floor.size()) throw py::value_error("the array is not of the floor's size");
  return array.data();
}

}  // namespace
