// A robot's claim on a cell.
#pragma once

constexpr int FOREVER = 2'000'000'000;

// The robot begins to enter at `enter`, and the next robot may at `until`.
struct Reservation {
  // A released reservation has this as its `enter`, so that no other can be put ahead of it.
  static constexpr int RELEASED = -FOREVER;
  int enter, until, robot;
};
