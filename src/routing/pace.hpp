// A robot's pace: the number of steps that one of its moves takes.
#pragma once

#include <cmath>
#include <stdexcept>

// Converts between moves and whole steps. A pace need not be a whole number. Moves then begin and
// end on ticks, which are the multiples of the pace rounded down, so that rounding errors do not
// accumulate. At a pace of 1.5, the ticks are the steps 0, 1, 3, 4, 6 and so on.
class Pace {
 public:
  explicit Pace(double steps = 1) : thousandths_(std::lround(steps * 1000)) {
    if (thousandths_ < 1000) throw std::invalid_argument("a move takes at least one step");
    whole_ = thousandths_ % 1000 ? 0 : thousandths_ / 1000;
  }

  // The step at which `moves` moves are over, if the first may begin at `time`.
  int after(int time, int moves = 1) const {
    return whole_ ? time + moves * whole_ : moves ? tick(last_tick(time - 1) + 1 + moves) : time;
  }

  // The latest step at which `moves` moves can begin and still be over by `time`.
  int before(int time, int moves = 1) const {
    return whole_ ? time - moves * whole_ : moves ? tick(last_tick(time) - moves) : time;
  }

  double steps() const { return thousandths_ / 1000.0; }
  bool is_slower_than(Pace other) const { return thousandths_ > other.thousandths_; }

  // The pace, rounded to whole steps.
  int rounded() const { return (thousandths_ + 500) / 1000; }

 private:
  static long long floor_divide(long long a, long long b) { return a / b - (a % b < 0); }
  int tick(long long number) const { return floor_divide(number * thousandths_, 1000); }
  long long last_tick(int time) const { return floor_divide(time * 1000LL + 999, thousandths_); }

  int thousandths_;  // The pace, in thousandths of a step.
  int whole_;        // The pace if it is a whole number, and otherwise 0.
};
