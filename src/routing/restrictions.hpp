// What the site's rules ask of every plan. The table and the searches know only these four kinds of
// restriction, and nothing of the zones and doors behind them. Each costs nothing where it is unused.
#pragma once

#include <map>

#include "../floor.hpp"
#include "pace.hpp"

class Restrictions {
 public:
  // The floor as one kind of robot sees it, which has no move into a barred cell.
  struct View {
    Floor* floor;
    std::vector<bool> barred{};
  };
  // At most `most` robots may be in these cells at once.
  struct Quota {
    std::vector<int> cells;
    int most;
  };
  // No move into a gate's cells is planned before `opens_at`, or released unless it `is_open`.
  struct Gate {
    int opens_at = 0;
    bool is_open = false;
  };

  std::vector<View> views;  // The first has no barred cells.
  std::vector<Quota> quotas;
  std::vector<Gate> gates;

  explicit Restrictions(Floor& floor) : views{{&floor}}, size_(floor.size()) {}

  bool is_barred(int view, int cell) const { return view && views[view].barred[cell]; }

  // Replaces the speed limits. Each is a cell, and the least steps that a move into it takes.
  void set_paces(const std::vector<std::pair<int, double>>& paces) {
    paces_.assign(paces.empty() ? 0 : size_, Pace());
    for (auto [cell, steps] : paces) paces_[cell] = Pace(steps);
  }

  // Returns the pace of a move into this cell, for a robot that has its `own` pace elsewhere.
  Pace pace_into(int cell, Pace own) const {
    return !paces_.empty() && paces_[cell].is_slower_than(own) ? paces_[cell] : own;
  }

  // Returns the steps that a speed limit adds to a move into this cell at full speed.
  double delay(int cell) const { return paces_.empty() ? 0 : paces_[cell].steps() - 1; }

  // Returns whether a move into this cell may be slowed or kept waiting.
  bool affects(int cell) const {
    return (!paces_.empty() && paces_[cell].is_slower_than(Pace())) || has_quota(cell) ||
           (!gates.empty() && gate_at_[cell] != NO_GATE);
  }

  bool has_speed_limits() const { return !paces_.empty(); }

  void set_quotas(std::vector<Quota> all) {
    quotas = std::move(all);
    quotas_at_.assign(quotas.empty() ? 0 : size_, {});
    for (int quota = 0; quota < int(quotas.size()); ++quota)
      for (int cell : quotas[quota].cells) quotas_at_[cell].push_back(quota);
  }

  bool has_quota(int cell) const { return !quotas.empty() && !quotas_at_[cell].empty(); }

  // Returns the numbers of the quotas that count a robot in this cell.
  const std::vector<int>& quotas_at(int cell) const {
    return quotas.empty() ? none_ : quotas_at_[cell];
  }

  bool counts(int quota, int cell) const {
    return std::count(quotas_at_[cell].begin(), quotas_at_[cell].end(), quota);
  }

  // Returns the quotas that a move enters. With the cells swapped, it returns those that it leaves.
  std::vector<int> quotas_entered(int from, int to) const {
    std::vector<int> entered;
    for (int quota : quotas_at(to))
      if (!counts(quota, from)) entered.push_back(quota);
    return entered;
  }

  // Adds a gate that is shut, and returns its number. No cell belongs to two gates.
  int add_gate(const std::vector<int>& cells) {
    gate_at_.resize(size_, NO_GATE);
    for (int cell : cells) gate_at_[cell] = gates.size();
    gates.emplace_back();
    return gates.size() - 1;
  }

  // Does the same for a gate that stands on these moves of a lane graph, and has no cells.
  int add_gate_on(const std::vector<std::pair<int, int>>& moves) {
    for (auto move : moves) gates_on_.emplace(move, gates.size());
    return add_gate({});
  }

  // Returns the gates that a move has to pass as one, which is open if there are none.
  Gate gate_between(int from, int to) const {
    const bool enters = !gates.empty() && gate_at_[to] != NO_GATE && gate_at_[to] != gate_at_[from];
    Gate all = enters ? gates[gate_at_[to]] : Gate{0, true};
    if (gates_on_.empty()) return all;
    for (auto [on, end] = gates_on_.equal_range({from, to}); on != end; ++on) {
      const Gate& gate = gates[on->second];
      all = {std::max(all.opens_at, gate.opens_at), all.is_open && gate.is_open};
    }
    return all;
  }

 private:
  static constexpr int NO_GATE = -1;

  const int size_;
  // Each of these has an entry for each cell, or is empty.
  std::vector<Pace> paces_;
  std::vector<std::vector<int>> quotas_at_;
  std::vector<int> gate_at_;
  std::multimap<std::pair<int, int>, int> gates_on_;
  const std::vector<int> none_;
};
