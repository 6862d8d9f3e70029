// The tuned constants of the windowed planner. One set serves every floor and fleet.
#pragma once

#include "../table.hpp"

namespace window {

// Costs are measured in eighths of a step: one step of a robot's time costs this much.
constexpr int STEP_COST = 8;

// Rates how slowly robots get round each other, from 0 to 2: one if turns take time, and one if a
// cell must be empty before it is entered.
inline int friction(const Table& table) { return (table.turn > 0) + !table.overlap; }

struct Tuning {
  // The fleet's pressure is its working robots per hundred free cells, times one more than the
  // friction. Guidance and priorities cost detours, so they reach full strength only at this one.
  static constexpr int FULL_PRESSURE = 150;

  // The cost of a route.

  // A wait costs this much more in the window's first step than in its last. Otherwise a robot
  // could put its move off anew in every step, at no cost, and a jam would never clear.
  static constexpr int EARLY_WAIT_COST = 3 * STEP_COST / 2;
  // An idle robot pays this much for a move, so that it makes way readily but does not wander.
  static constexpr int IDLE_MOVE_COST = STEP_COST / 4;
  // An idle robot pays this much for ending the window in a cell where resting is forbidden.
  static constexpr int FORBIDDEN_REST_COST = 16 * STEP_COST;
  // A robot that is short of charge pays this much more for a move that brings it no nearer, as if
  // it had the top weight.
  static constexpr int WASTED_CHARGE_COST = 8 * STEP_COST;
  // A robot is short of charge unless it has this many moves to spare, beyond a long detour.
  static constexpr int SPARE_MOVES = 16;
  // Working robots may fill this percentage of the cells around a place at no cost. Each unit of
  // friction takes the second figure off it.
  static constexpr int FREE_DENSITY = 60;
  static constexpr int DENSITY_PER_FRICTION = 15;
  // Ending the window in a place costs this much for each percent of density above that.
  static constexpr int CROWDING_COST = 4;
  // A stalled robot counts as this percentage of a robot, so that a standing crowd thins out.
  static constexpr int STALLED_PERCENT = 200;
  // The density is averaged with that of the neighbouring cells this many times.
  static constexpr int DIFFUSION_PASSES = 48;
  // A robot gains nothing from a lower density that is more than this many moves away.
  static constexpr int CROWDING_RADIUS = 5;

  // The search.

  // A robot's search gives up after this many states for each step of the window.
  static constexpr int STATES_PER_STEP = 20;
  // A chain makes at most this many pushes, including those that are undone.
  static constexpr int MAX_PUSHES = 80;
  // A robot in a chain tries at most this many routes before the chain backtracks.
  static constexpr int ROUTES_PER_ROBOT = 4;
  // Each chain draws its penalty for a push at random, from 1 up to this cost.
  static constexpr int PUSH_PENALTY_RANGE = 5 * STEP_COST;
  // A robot that could not make way is given extra steps, drawn at random below this number.
  static constexpr int PROTECTION_JITTER = 3;
  // Planning ends early after this many failed chains in a row for each robot.
  static constexpr int MAX_FAILURES_PER_ROBOT = 8;
  // One batch tries a chain for one robot in this many. Larger batches would collide more often.
  static constexpr int ROBOTS_PER_CHAIN = 8;

  // Priorities.

  // The robot with the least work left has this weight. It falls with the cube of a robot's rank.
  static constexpr int TOP_WEIGHT = 256;
  // At full pressure the robots of the lowest rank weigh this much. Idle ones always do.
  static constexpr int MIN_WEIGHT = 8;
  // In the ranking, a trip counts as one move shorter for every so many steps that it has lasted.
  static constexpr int STEPS_PER_AGEING_MOVE = 8;
  // A robot's weight starts to double once it has been blocked for this many steps.
  static constexpr int GRACE_STEPS = 12;
  // It then doubles at most once in this many steps, at a rate that is random for each robot.
  static constexpr int STEPS_PER_DOUBLING = 4;
  // A robot that is leaving a passage or a dead end weighs this many times as much.
  static constexpr int EXIT_FACTOR = 4;

  // Guidance.

  // Move costs are updated once in this many steps.
  static constexpr int UPDATE_PERIOD = 20;
  // At each update, every traffic count loses one part in this many.
  static constexpr int DECAY_DIVISOR = 10;
  // An edge is treated as if this percentage of a cell's mean traffic ran its default way too.
  static constexpr int PRIOR_PERCENT = 35;
  // A move costs this much more if all the traffic on its edge runs the other way, and as much
  // again for each unit of friction.
  static constexpr int CONTRAFLOW_COST = STEP_COST;
  // Robots cannot pass each other in a one-wide passage, so it is always under this pressure.
  static constexpr int PASSAGE_PRESSURE = 2 * FULL_PRESSURE;
  // A move costs this much more for each multiple of a cell's mean traffic in its target cell.
  static constexpr int TRAFFIC_COST = 2;
  // In one step, outdated cost fields with this many states in all are computed again.
  static constexpr int REFRESHED_STATES = 3'000'000;

  // Passages and queues.

  // A one-wide passage gets a signal if it has at least this many cells, or is the only way out of
  // a dead end or a pocket.
  static constexpr int MIN_PASSAGE_CELLS = 3;
  // Without friction it gets none, if a way round it is at most this many moves longer.
  static constexpr int MAX_BYPASS_DETOUR = 8;
  // A robot asks for a passage from this many moves away.
  static constexpr int APPROACH_MOVES = 10;
  // While others wait, one direction may be entered for this many steps for each of the passage's
  // cells, and for GREEN_STEPS more.
  static constexpr int GREEN_STEPS_PER_CELL = 4;
  static constexpr int GREEN_STEPS = 40;
  // An empty passage is kept for a robot that is up to this many moves further off than a rival.
  static constexpr int CONVOY_GAP = 4;
  // A part of the floor with up to this many cells is a pocket, if one passage is its only way out.
  static constexpr int MAX_POCKET_CELLS = 60;
  // A pocket admits one working robot for every so many of its cells.
  static constexpr int POCKET_CELLS_PER_ROBOT = 3;
  // A robot pays this much for each cell by which it ends the window beyond a red signal, or
  // beyond its place in a queue.
  static constexpr int RED_SIGNAL_COST = 8 * STEP_COST;
  // A robot that waits for its turn pays this much more for a move, so that it does not jostle.
  static constexpr int WAITING_MOVE_COST = 7 * STEP_COST / 4;
  // A queue reaches one move further back for every so many robots in it.
  static constexpr int QUEUED_PER_MOVE = 2;

  // Stalls.

  // Once a robot is stuck for this many steps, the idle robots in its way are sent to refuges. If
  // it leads a convoy that others wait for, the convoy must back out.
  static constexpr int STALLED_STEPS = 20;
  // A refuge has this many vacant cells between it and the robot that is sent there.
  static constexpr int REFUGE_ROOM = 12;
  // A robot gives its refuge up once it is stuck for this many steps itself.
  static constexpr int REFUGE_STEPS = 100;
};

}  // namespace window
