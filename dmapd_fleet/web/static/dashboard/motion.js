// Animates robots smoothly between the cells that the gateway reports a few times a second.

import { advanced, cellsOf, lengthOf } from "../common/floor/ways.js";

const MAX_GLIDE_UNITS = 40; // A robot that has moved further than this was not driven there, so it is shown to jump.

export class Motion {
  #robots = new Map();
  #floor = null;
  #moving = false;
  #updatedAt = 0;

  constructor(plan) {
    this.plan = plan;
  }

  /** Takes in a new snapshot of the floor. `speed` is in steps a second, and `now` is in seconds. */
  update(floor, speed, now) {
    const gap = Math.min(now - this.#updatedAt, 1);
    const before = this.#robots;
    this.#robots = new Map();
    for (const robot of floor.robots.filter((each) => each.cell)) {
      const old = before.get(robot.id);
      const way = old && wayTo(this.plan, robot.cell, old);
      const glides = way && lengthOf(old.at, way) < MAX_GLIDE_UNITS;
      const at = glides ? old.at : this.plan.at(robot.cell);
      // The robot is timed to arrive about when its next report does, so that one which drives steadily never stops.
      const pace = glides ? Math.max(lengthOf(at, way) / (gap + 1 / speed), speed * 0.8) : 0;
      this.#robots.set(robot.id, { ...robot, at, way: glides ? way : [], pace, heading: old?.heading });
    }
    [this.#floor, this.#moving, this.#updatedAt] = [floor, true, now];
  }

  /** Returns the scene after this many more seconds, or null if nothing has moved. */
  advance(seconds) {
    if (!this.#moving) return null;
    const robots = [...this.#robots.values()];
    this.#moving = robots.some((robot) => robot.way.length);
    robots.forEach((robot) => robot.way.length && Object.assign(robot, advanced(robot, robot.pace * seconds)));
    return { ...this.#floor, robots };
  }
}

/** Returns the points that a robot still has to pass to reach a cell. They follow its last route, if that leads
 *  there. */
function wayTo(plan, cell, old) {
  if (cell[0] === old.cell[0] && cell[1] === old.cell[1]) return old.way;
  const way = [...old.way];
  let from = old.cell;
  for (const next of cellsOf(old.route)) {
    if (plan.passes(from, next, cell)) return [...way, ...plan.way(from, cell)];
    way.push(...plan.way(from, next));
    from = next;
  }
  return [...old.way, ...plan.way(old.cell, cell)];
}
