// The reservation table. It holds every robot's plan, and for every cell the robots that will pass
// it, in order. Releasing each cell in that order implements the action dependency graph of Hönig,
// Kiesel, Tinka, Durham and Ayanian 2019, "Persistent and Robust Execution of MAPF Schedules in
// Warehouses".
//
// To release a cell or a stop (a pick or a delivery) is to permit the robot to enter or make it. A
// plan can be changed only beyond its last released cell. All times are whole numbers: steps on a
// grid, and ticks on a lane graph. The comments say steps for both, and the bindings convert.
#pragma once

#include <deque>

#include "occupancy.hpp"

constexpr int NOBODY = -1, NO_HEADING = -1;

// One cell of a robot's plan.
struct Visit {
  int cell;
  int enter;    // The step at which the move into the cell begins.
  int heading;  // The direction of that move. In lockstep, `begin_turn` updates it as the robot
                // turns. On a lane graph it is the move's number.
  int stops = 0, dwell = 0;  // The number of stops to be made here, and their total steps.
};

struct Plan {
  // The visits begin with the cell that the robot last reported. It stays in the last one for ever.
  std::deque<Visit> visits;
  int released = 0;  // This many visits, from the first, are released. It is 0 off the floor.
  Pace pace;
  int stop_steps = -1;  // The length in steps of the released stop, or -1 if none is released.
  bool frozen = false;  // A frozen robot may not move, so it holds all its released cells for ever.
  // Lockstep never retimes plans, so it records when the current stop and turn will be over.
  int stop_ends_at = 0, turn_ends_at = 0;
  int view = 0;  // The robot's view of the floor, as an index into `Restrictions::views`.
  int set_out_at = 0;  // The robot could begin its first released move at this step.
};

// A search's result: the visits that are to replace a robot's plan from the index `from` on.
struct Path {
  int robot, from;
  std::vector<Visit> visits;
  int finish;  // The step at which the last goal has been served.
};

class Table {
 public:
  Floor& floor;
  const Lanes* const lanes;  // It is null on a grid.
  const int ticks;           // A step has this many units of the table's time.
  // This is 1 in lockstep, where a robot may enter a cell in the step in which another leaves it,
  // and otherwise 0.
  const int overlap;
  const int turn;  // A quarter turn takes this many steps.
  int now = 0;
  // A move is released at most this many steps before it is due. The windowed planner limits this,
  // so that a waiting robot holds no cells ahead of it.
  int release_ahead = FOREVER;
  bool has_queues = false;  // Deliveries take time, so robots queue at stations.
  std::vector<Plan> plans;
  std::vector<std::vector<Reservation>> reservations;  // Each cell's are in order of passage.
  // For a station's cell, the heading in which robots should drive straight through it, or
  // NO_HEADING.
  std::vector<int8_t> approach;
  Restrictions restrictions;

  Table(Floor& floor, int gap, int turn)
      : floor(floor),
        lanes(floor.lanes.get()),
        ticks(lanes ? Lanes::TICKS_PER_STEP : 1),
        overlap(1 - gap),
        turn(turn * ticks),
        reservations(floor.size()),
        approach(floor.size(), NO_HEADING),
        restrictions(floor) {}

  // Returns the floor without the moves that are barred to this plan's robot.
  Floor& floor_of(const Plan& plan) const { return *restrictions.views[plan.view].floor; }

  // Returns how long a move into this cell takes, for a robot that has its `own` pace.
  Pace pace_of(Pace own, int cell, int heading) const {
    const Pace pace = restrictions.pace_into(cell, own);
    if (!lanes) return pace;
    return Pace(heading == NO_HEADING ? 1 : lanes->moves[heading].ticks_at(pace.steps()));
  }

  Pace pace_of(Pace own, const Visit& visit) const { return pace_of(own, visit.cell, visit.heading); }

  // Returns the step at which the move into a visit's cell is over, for a robot of this pace.
  int entered(Pace pace, const Visit& visit) const {
    return pace_of(pace, visit).after(visit.enter);
  }

  // Calls `visit` with a cell, and with each other that no robot may hold while one holds it.
  template <class Visitor>
  void each_excluded(int cell, Visitor visit) const {
    visit(cell);
    if (lanes)
      for (int near : lanes->near[cell]) visit(near);
  }

  Occupancy occupancy(int quota) const { return {restrictions.quotas[quota], reservations}; }

  // Returns the steps needed to turn from one heading to another. A first move needs no turn.
  int turn_steps(int from, int to) const {
    if (from == NO_HEADING || from == to || !turn) return 0;
    if (lanes) return to == NO_HEADING ? 0 : lanes->turn_ticks(from, to, turn);
    return (from ^ to) == 2 ? 2 * turn : turn;
  }

  // Returns the steps that a turn adds after the next cell has become free. Outside lockstep a
  // robot turns only once that cell is released, and not while it waits. Plans allow for this only
  // where robots often wait: on lane graphs, on sites with queues, and under the windowed planner.
  int turn_after_release(int from, int to) const {
    return !overlap && (lanes || has_queues || release_ahead != FOREVER) ? turn_steps(from, to) : 0;
  }

  // Returns the steps from when another robot has freed a move's cell until the move can begin.
  int wait_after_release(int from, int to) const {
    return turn_after_release(from, to) + (lanes ? lanes->moves[to].turnaround * ticks : 0);
  }

  // Estimates when a stop of `dwell` steps could be over, if the robot could reach the cell at
  // `time` and has to fit between the others' reservations. Robots that rest there are ignored.
  int earliest_stop_end(int cell, int time, int dwell, int robot) const {
    for (const Reservation& reservation : reservations[cell]) {
      if (reservation.robot == robot || reservation.until == FOREVER) continue;
      if (reservation.enter != Reservation::RELEASED && time + dwell < reservation.enter) break;
      time = std::max(time, reservation.until + 1);
    }
    return time + dwell;
  }

  // Returns the step at which the robot is in the cell of visit `index`, ready for its stops there.
  int arrival(const Plan& plan, int index) const {
    int arrived = std::max(now, entered(plan.pace, plan.visits[index]));
    if (index != plan.released - 1) return arrived;
    if (!overlap) return arrived + std::max(plan.stop_steps, 0);
    return std::max({arrived, plan.turn_ends_at, plan.stop_steps >= 0 ? plan.stop_ends_at : 0});
  }

  // Returns the index of the last visit with a stop, or else of the last released visit.
  int last_stop(const Plan& plan) const {
    int index = plan.visits.size() - 1;
    while (index >= plan.released && !plan.visits[index].stops) --index;
    return index;
  }

  // Returns the step at which the plan's last stop is over.
  int finish(const Plan& plan) const {
    int index = last_stop(plan);
    return arrival(plan, index) + plan.visits[index].dwell;
  }

  // Returns whether a robot is in the cell, or released into it, and has no plan to leave. Plans
  // that still cross the cell are behind it in the order of passage, until they are rerouted.
  bool walled(int cell) const {
    const auto& queue = reservations[cell];
    return !queue.empty() && queue[0].enter == Reservation::RELEASED && queue[0].until == FOREVER;
  }

  // Returns the robot that will stay in the cell for ever, or NOBODY.
  int resident(int cell) const {
    if (walled(cell)) return reservations[cell][0].robot;
    return !reservations[cell].empty() && reservations[cell].back().until == FOREVER
               ? reservations[cell].back().robot
               : NOBODY;
  }

  // Replaces the robot's plan with these cells, all released, and freezes it. With no cells, the
  // robot leaves the floor. Unless a heading is given, only an unmoved robot keeps its own.
  void place(int robot, const std::vector<int>& cells, Pace pace, int heading, int view) {
    if (robot >= int(plans.size())) plans.resize(robot + 1);
    Plan& plan = plans[robot];
    bool unmoved = !cells.empty() && plan.released && plan.visits[0].cell == cells[0];
    if (unmoved && heading == NO_HEADING) heading = plan.visits[0].heading;
    unbook(robot, 0);
    plan = {{}, int(cells.size()), pace, -1, true, 0, unmoved ? plan.turn_ends_at : 0, view};
    for (int cell : cells)
      plan.visits.push_back({cell, pace_of(pace, cell, heading).before(now), heading});
    book(robot, 0);
  }

  // Ends the plan at its last released cell. The caller must replace the plans that cross that
  // cell.
  void cut(int robot, bool frozen) {
    Plan& plan = plans.at(robot);
    unbook(robot, 0);
    plan.visits.resize(plan.released);
    plan.frozen = frozen;
    drop_stops(robot);
    book(robot, 0);
  }

  void drop_stops(int robot) {
    for (Visit& visit : plans.at(robot).visits) visit.stops = visit.dwell = 0;
  }

  // Copies the plan from its last released cell on, so that `commit` can restore it.
  Path snapshot(int robot) const {
    const Plan& plan = plans.at(robot);
    int from = plan.released - 1;
    return {robot, from, {plan.visits.begin() + from, plan.visits.end()}, finish(plan)};
  }

  // Lets other robots plan as if this one vanished from its last released cell. The table is unsafe
  // until the robot's next `commit`.
  void withdraw(int robot) {
    Plan& plan = plans.at(robot);
    int from = plan.released - 1;
    unbook(robot, from);
    plan.visits.resize(plan.released);
    int until = plan.pace.after(arrival(plan, from), ticks) - overlap;
    insert(plan.visits[from].cell, {Reservation::RELEASED, until, robot});
  }

  void commit(const Path& path) {
    Plan& plan = plans.at(path.robot);
    unbook(path.robot, path.from);
    plan.visits.resize(path.from);
    plan.visits.insert(plan.visits.end(), path.visits.begin(), path.visits.end());
    book(path.robot, path.from);
  }

  // Appends a move to the plan, behind all other reservations of the cell. Throws if the cell is
  // not a legal neighbour, or if resting robots leave no room there.
  void append_move(int robot, int cell) {
    Plan& plan = plans.at(robot);
    int last = plan.visits.size() - 1, heading = NO_HEADING;
    const Visit from = plan.visits[last];
    floor_of(plan).each_exit(from.cell, [&](int to, int d) { heading = to == cell ? d : heading; });
    if (heading == NO_HEADING || resident(cell) != NOBODY) throw std::invalid_argument("illegal move");
    int enter = arrival(plan, last) + from.dwell + turn_steps(from.heading, heading);
    each_excluded(cell, [&](int other) {
      for (const Reservation& each : reservations[other])
        if (each.robot != robot || other == cell) enter = std::max(enter, each.until);
    });
    for (int quota : restrictions.quotas_entered(from.cell, cell))
      for (Span full : occupancy(quota).full_spans(robot)) enter = std::max(enter, full.until);
    if (enter == FOREVER) throw std::invalid_argument("illegal move");
    unbook(robot, last);
    plan.visits.push_back({cell, enter, heading});
    book(robot, last);
  }

  // Appends a stop of `dwell` steps in the plan's last cell.
  void append_stop(int robot, int dwell) {
    Visit& visit = plans.at(robot).visits.back();
    ++visit.stops;
    visit.dwell += dwell;
  }

  // Releases the robot's next cell if it may be entered, and returns whether it did. In lockstep
  // the clock decides that. Otherwise all earlier visitors must have left the cell.
  bool release_move(int robot, int lookahead) {
    Plan& plan = plans[robot];
    int next = plan.released;
    if (next == int(plan.visits.size()) || next > lookahead || plan.stop_steps >= 0) return false;
    if (plan.visits[next - 1].stops) return false;
    const Visit& visit = plan.visits[next];
    if (overlap && turn) begin_turn(plan);
    int due = visit.enter - turn_steps(plan.visits[next - 1].heading, visit.heading);
    if (due - now > release_ahead) return false;
    auto& queue = reservations[visit.cell];
    auto reservation = std::find_if(queue.begin(), queue.end(), [&](const Reservation& each) {
      return each.robot == robot && each.enter == visit.enter;
    });
    if (overlap ? visit.enter > now : reservation != queue.begin()) return false;
    if (!is_admitted(robot, plan.visits[next - 1].cell, visit.cell)) return false;
    if (lanes && is_preceded_nearby(robot, visit)) return false;
    if (next == 1) plan.set_out_at = now;
    reservation->enter = Reservation::RELEASED;
    ++plan.released;
    return true;
  }

  // Releases the next stop in the last released cell, if there is one and no other is under way.
  bool release_stop(int robot) {
    Plan& plan = plans[robot];
    if (!plan.released || plan.stop_steps >= 0) return false;
    Visit& visit = plan.visits[plan.released - 1];
    if (!visit.stops) return false;
    plan.stop_steps = visit.dwell / visit.stops--;
    visit.dwell -= plan.stop_steps;
    plan.stop_ends_at = std::max(now, entered(plan.pace, visit)) + plan.stop_steps;
    if (plan.turn_ends_at > now) plan.turn_ends_at += plan.stop_steps;
    return true;
  }

  // Sets the true length of the stop that has just been released. A visit stores only the total of
  // its stops, so `release_stop` had to assume that they were equally long.
  void time_stop(int robot, int steps) {
    Plan& plan = plans.at(robot);
    if (plan.stop_steps < 0) throw std::invalid_argument("no stop was released");
    int more = steps - plan.stop_steps;
    plan.stop_steps = steps;
    plan.stop_ends_at += more;
    plan.visits[plan.released - 1].dwell -= more;
    if (plan.turn_ends_at > now) plan.turn_ends_at += more;
  }

  // Records that the robot has wholly left the first cell of its plan, which frees that cell.
  void moved(int robot) {
    Plan& plan = plans.at(robot);
    if (plan.released < 2) throw std::invalid_argument("no move was released");
    auto& queue = reservations[plan.visits[0].cell];
    queue.erase(std::find_if(queue.begin(), queue.end(), [&](const Reservation& reservation) {
      return reservation.robot == robot;
    }));
    plan.visits.pop_front();
    --plan.released;
    plan.set_out_at = now;
  }

  // Shifts all plans later, after the whole fleet has stood still for the last `steps` steps. A
  // stop that had already begun went on meanwhile, so its end is not shifted.
  void postpone(int steps) {
    for (Plan& plan : plans) {
      for (Visit& visit : plan.visits) visit.enter += steps;
      if (plan.stop_ends_at - plan.stop_steps > now - steps) plan.stop_ends_at += steps;
    }
    for (auto& queue : reservations)
      for (Reservation& reservation : queue) {
        if (reservation.enter != Reservation::RELEASED) reservation.enter += steps;
        if (reservation.until != FOREVER) reservation.until += steps;
      }
  }

  // Reserves the cells of the robot's visits from the index `from` on. `unbook` undoes that.
  void book(int robot, int from) {
    const Plan& plan = plans[robot];
    for (int index = from, count = plan.visits.size(); index < count; ++index) {
      const Visit& visit = plan.visits[index];
      bool leaves = index + 1 < count && !plan.frozen;
      int until = leaves ? entered(plan.pace, plan.visits[index + 1]) - overlap : FOREVER;
      insert(visit.cell,
             {index < plan.released ? Reservation::RELEASED : visit.enter, until, robot});
    }
  }

  void unbook(int robot, int from) {
    const Plan& plan = plans[robot];
    for (int index = plan.visits.size() - 1; index >= from; --index) {
      auto& queue = reservations[plan.visits[index].cell];
      auto reservation = std::find_if(queue.rbegin(), queue.rend(),
                                      [&](const Reservation& each) { return each.robot == robot; });
      queue.erase(std::next(reservation).base());
    }
  }

 private:
  // Returns whether another robot has yet to leave a place that excludes this visit's.
  bool is_preceded_nearby(int robot, const Visit& visit) const {
    for (int near : lanes->near[visit.cell])
      for (const Reservation& each : reservations[near])
        if (each.robot != robot && each.enter < visit.enter) return true;
    return false;
  }

  bool is_admitted(int robot, int from, int to) const {
    for (int quota : restrictions.quotas_entered(from, to))
      if (!occupancy(quota).admits(robot)) return false;
    return restrictions.gate_between(from, to).is_open;
  }

  // In lockstep, turns a standing robot a quarter turn towards its next cell. The new heading is
  // stored in the plan, so that a new plan continues the turn. Otherwise a robot that is replanned
  // in every step would start its turn again each time, and never leave.
  void begin_turn(Plan& plan) const {
    Visit& here = plan.visits[plan.released - 1];
    const Visit& next = plan.visits[plan.released];
    int needs = turn_steps(here.heading, next.heading);
    if (!needs || now + needs > next.enter || arrival(plan, plan.released - 1) > now) return;
    here.heading = needs > turn ? here.heading ^ 1 : next.heading;
    plan.turn_ends_at = now + turn;
  }

  void insert(int cell, Reservation reservation) {
    auto& queue = reservations[cell];
    auto place = queue.end();
    while (place != queue.begin() && place[-1].enter > reservation.enter) --place;
    queue.insert(place, reservation);
  }
};
