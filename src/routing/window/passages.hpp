// Passages are runs of cells that are one robot wide. Robots that meet in one must back out, over
// more steps than the window looks ahead. So each passage has a signal, as at roadworks: it lets a
// convoy through one way, and then the other. A dead end admits one robot at a time, and a pocket,
// which is a small room behind a passage, only as many as can still move in it.
//
// Signals only set costs. Safety rests on the reservation table alone.
#pragma once

#include <unordered_set>

#include "robot.hpp"

namespace window {

// Returns the cells that are joined to this one by a move in either direction.
inline std::vector<int> adjacent_cells(const Floor& floor, int cell) {
  std::vector<int> cells;
  for (int d = 0; d < 4; ++d)
    if (floor.can_move(cell, d) || floor.can_enter(cell, d))
      cells.push_back(floor.neighbour(cell, d));
  return cells;
}

class Passages {
 public:
  explicit Passages(const Table& table) : table_(table), floor_(table.floor) {}

  // Finds the passages of the floor as it now is.
  void find() {
    passages_.clear();
    places_.assign(floor_.size(), {});
    moves_to_clear_.assign(floor_.size(), 0);
    std::vector<bool> seen(floor_.size());
    for (int cell = 0; cell < floor_.size(); ++cell) {
      if (seen[cell] || !is_narrow(cell)) continue;
      Passage passage{trace_from(cell, seen)};
      const int length = passage.cells.size() - 2;
      passage.inwards = passage.cells.back() == NOBODY ? 1
                        : passage.cells[0] == NOBODY   ? 0
                                                       : THROUGH;
      if (passage.inwards == THROUGH) {
        find_pocket(passage);
        if (passage.pocket.empty() && length < Tuning::MIN_PASSAGE_CELLS) continue;
      }
      for (int at = 1; at <= length; ++at) places_[passage.cells[at]] = {int(passages_.size()), at};
      passage.has_signal = friction(table_) || !has_bypass(passage);
      note_moves_to_clear(passage);
      passages_.push_back(std::move(passage));
    }
  }

  // Sets the signals, and tells each robot which passage it needs next and whether it must wait.
  void set_signals(std::vector<Robot>& robots) {
    for (Passage& passage : passages_) passage.first[0] = passage.first[1] = {};
    std::vector<int> distances(robots.size());
    for (int index = 0; index < int(robots.size()); ++index) {
      Robot& robot = robots[index];
      robot.passage = NO_PASSAGE;
      robot.is_at_red = false;
      if (robot.movable) distances[index] = find_next_passage(robot);
      if (robot.passage != NO_PASSAGE && !passages_[robot.passage].has_signal)
        robot.passage = NO_PASSAGE;
      if (robot.passage == NO_PASSAGE) continue;
      // A queue's own order decides who goes into a dead end.
      if (robot.keep_off && robot.way == passages_[robot.passage].inwards) continue;
      Request& first = passages_[robot.passage].first[robot.way];
      if (distances[index] < first.distance) first = {index, distances[index], robot.stuck};
    }
    for (Passage& passage : passages_) {
      passage.is_full = !passage.pocket.empty() && is_pocket_full(passage, robots);
      switch_signal(passage);
    }
    for (int index = 0; index < int(robots.size()); ++index) {
      Robot& robot = robots[index];
      if (robot.passage == NO_PASSAGE) continue;
      const Passage& passage = passages_[robot.passage];
      bool is_closed = robot.way == passage.to_pocket ? passage.is_draining || passage.is_full
                                                      : passage.is_draining && !passage.is_full;
      bool has_its_turn = robot.way == passage.inwards ? passage.first[robot.way].robot == index
                                                       : distances[index] < 0 || !is_closed;
      robot.is_at_red = robot.way != passage.green || !has_its_turn;
    }
  }

  bool contains(int cell) const { return places_[cell].passage != NO_PASSAGE; }

  // If a robot in this cell blocks the only way out of a dead end or a pocket, returns the moves
  // that it needs to back out and leave the mouth. Otherwise returns 0.
  int moves_to_clear(int cell) const { return moves_to_clear_[cell]; }

  // Returns whether the robot is in a passage that another waits to cross the other way.
  bool is_awaited(const Robot& robot) const {
    return robot.passage != NO_PASSAGE && !robot.is_at_red &&
           places_[robot.origin.cell].passage == robot.passage &&
           passages_[robot.passage].first[!robot.way].robot != NOBODY;
  }

  // Returns what a robot at a red signal pays for ending the window in this cell. The passage's
  // mouth costs something too, because the oncoming robots need it to get out.
  int red_signal_cost(const Robot& robot, int cell) const {
    const Passage& passage = passages_[robot.passage];
    if (places_[cell].passage == robot.passage)
      return Tuning::RED_SIGNAL_COST * (1 + depth(cell, robot.way));
    return cell == (robot.way ? passage.cells[0] : passage.cells.back()) ? Tuning::RED_SIGNAL_COST
                                                                         : 0;
  }

 private:
  static constexpr int THROUGH = -1;

  struct Request {
    int robot = NOBODY;
    int distance = UNREACHABLE;  // The moves to the passage. Inside, it is minus the robot's depth.
    int stuck = 0;
  };
  // The way 1 runs along `cells`, and the way 0 against them.
  struct Passage {
    std::deque<int> cells;  // The first and the last are the mouths, or NOBODY at a closed end.
    int inwards = THROUGH;  // In a dead end, this is the way in.
    std::vector<int> pocket = {};  // If the passage leads to a pocket, these are its cells,
    int to_pocket = THROUGH;       // and this is the way there.
    bool has_signal = true;
    bool is_full = false;
    int green = 1, green_since = 0;
    bool is_draining = false;  // The green way has had its time, so no more robots may enter.
    bool is_clearing = false;  // Robots of the red way are backing out.
    Request first[2] = {};     // This is the foremost robot of each way.
  };
  struct Place {
    int passage = NO_PASSAGE, index = 0;
  };

  // A cell is narrow if it has at most two neighbours, and no other cell lies between those.
  bool is_narrow(int cell) const {
    const std::vector<int> sides = adjacent_cells(floor_, cell);
    if (sides.size() != 2) return sides.size() == 1;
    for (int a : adjacent_cells(floor_, sides[0]))
      for (int b : adjacent_cells(floor_, sides[1]))
        if (a == b && a != cell) return false;
    return true;
  }

  // Follows the narrow cells both ways from this one, up to and including the mouths.
  std::deque<int> trace_from(int start, std::vector<bool>& seen) const {
    std::deque<int> cells{start};
    seen[start] = true;
    for (int end = 0; end < 2; ++end) {
      for (int before = end ? cells[cells.size() - 2] : NOBODY, cell = start;;) {
        int next = NOBODY;
        for (int each : adjacent_cells(floor_, cell))
          if (each != before) next = each;
        cells.push_back(next);
        if (next == NOBODY || seen[next] || !is_narrow(next)) break;
        seen[next] = true;
        before = std::exchange(cell, next);
      }
      if (!end) std::reverse(cells.begin(), cells.end());
    }
    return cells;
  }

  // Looks for a pocket beyond each mouth. If both have one, the smaller is the one that fills up.
  void find_pocket(Passage& passage) const {
    size_t largest = Tuning::MAX_POCKET_CELLS;
    for (int way = 0; way < 2; ++way) {
      const int mouth = way ? passage.cells.back() : passage.cells[0];
      const int door = way ? passage.cells.end()[-2] : passage.cells[1];
      std::vector<int> cells{mouth};
      for (size_t next = 0; next < cells.size() && cells.size() <= largest; ++next)
        for (int each : adjacent_cells(floor_, cells[next]))
          if (each != door && !std::count(cells.begin(), cells.end(), each)) cells.push_back(each);
      const int other_mouth = way ? passage.cells[0] : passage.cells.back();
      if (cells.size() > largest || std::count(cells.begin(), cells.end(), other_mouth)) continue;
      largest = cells.size();
      passage.pocket = std::move(cells);
      passage.to_pocket = way;
    }
  }

  // Returns whether there is a short way round. Robots that make way at once should take that, and
  // not wait for a signal.
  bool has_bypass(const Passage& passage) const {
    if (passage.inwards != THROUGH) return false;
    std::unordered_set<int> seen(passage.cells.begin(), passage.cells.end() - 1);
    std::vector<int> reached{passage.cells[0]};
    for (size_t moves = 1; moves < passage.cells.size() + Tuning::MAX_BYPASS_DETOUR; ++moves)
      for (int cell : std::exchange(reached, {}))
        for (int each : adjacent_cells(floor_, cell))
          if (seen.insert(each).second) reached.push_back(each);
    return seen.count(passage.cells.back());
  }

  void note_moves_to_clear(const Passage& passage) {
    const int way = passage.inwards == THROUGH ? passage.to_pocket : passage.inwards;
    for (int at = 0, size = passage.cells.size(); at < size && way != THROUGH; ++at)
      if (const int cell = passage.cells[way ? at : size - 1 - at]; cell != NOBODY)
        moves_to_clear_[cell] = std::max(moves_to_clear_[cell], at + 1);
  }

  bool is_pocket_full(const Passage& passage, const std::vector<Robot>& robots) const {
    size_t working = 0;
    auto count = [&](int cell) {
      for (const Reservation& reservation : table_.reservations[cell])
        if (const Robot& robot = robots[reservation.robot];
            robot.origin.cell == cell && robot.is_working()) {
          ++working;
          return;
        }
    };
    std::for_each(passage.pocket.begin(), passage.pocket.end(), count);
    std::for_each(passage.cells.begin() + 1, passage.cells.end() - 1, count);
    return working * Tuning::POCKET_CELLS_PER_ROBOT >= passage.pocket.size();
  }

  // Returns how many cells of its passage a robot has entered, if it came to this cell this way.
  int depth(int cell, int way) const {
    const auto [passage, index] = places_[cell];
    return way ? index : passages_[passage].cells.size() - 1 - index;
  }

  // Sets the robot's `passage` and `way`, if there is one close ahead, and returns its distance.
  int find_next_passage(Robot& robot) const {
    const int start = robot.origin.cell;
    int moves = 0;
    if (robot.is_working())
      robot.legs[0].field->follow(table_, start, robot.origin.heading, 0, [&](int cell, int d) {
        const int next = floor_.neighbour(cell, d);
        const Place here = places_[cell], there = places_[next];
        if (here.passage != NO_PASSAGE) {
          robot.passage = here.passage;
          robot.way = passages_[here.passage].cells[here.index + 1] == next;
          moves = -depth(cell, robot.way);
          return false;
        }
        if (there.passage == NO_PASSAGE) return ++moves < Tuning::APPROACH_MOVES;
        robot.passage = there.passage;
        robot.way = passages_[there.passage].cells[there.index - 1] == cell;
        return false;
      });
    // A robot that idles or makes a stop in a dead end must come out before the next goes in.
    const int passage = places_[start].passage;
    if (robot.passage == NO_PASSAGE && passage != NO_PASSAGE && !robot.is_home(0, start) &&
        passages_[passage].inwards != THROUGH) {
      robot.passage = passage;
      robot.way = !passages_[passage].inwards;
      moves = -depth(start, robot.way);
    }
    return moves;
  }

  void switch_signal(Passage& passage) const {
    if (const int in = passage.inwards; in != THROUGH) {
      passage.green = passage.first[!in].robot == NOBODY ? in : !in;
      return;
    }
    const Request &green = passage.first[passage.green], &red = passage.first[!passage.green];
    if (red.robot == NOBODY) passage.green_since = table_.now;
    const int steps = Tuning::GREEN_STEPS + Tuning::GREEN_STEPS_PER_CELL * passage.cells.size();
    passage.is_draining = table_.now - passage.green_since > steps ||
                          (passage.is_full && passage.green == passage.to_pocket);
    passage.is_clearing &= red.distance < 0 && green.robot != NOBODY && !passage.is_draining;
    bool has_no_room =
        passage.is_full && passage.green != passage.to_pocket && green.robot != NOBODY;
    if (red.robot == NOBODY || passage.is_clearing || has_no_room) return;
    if (green.distance < 0) {
      // The convoy's exit is full, perhaps of robots that have no other way out than this passage.
      if (std::min(green.stuck, table_.now - passage.green_since) < Tuning::STALLED_STEPS) return;
      passage.is_clearing = true;
    } else if (!passage.is_draining &&
               red.distance >= std::max(green.distance - Tuning::CONVOY_GAP, 0)) {
      return;
    }
    passage.green = !passage.green;
    passage.green_since = table_.now;
    passage.is_draining = false;
  }

  const Table& table_;
  const Floor& floor_;
  std::vector<Passage> passages_;
  // Each of these has one entry for each cell.
  std::vector<Place> places_;
  std::vector<int> moves_to_clear_;
};

}  // namespace window
