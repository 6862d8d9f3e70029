// The gateway says which cell each robot is in a few times a second. This glides them between.

const JUMP = 40; // Cells. Further than this, a robot was not driven there.

export class Motion {
  #robots = new Map();
  #floor = null;
  #moving = false;
  #heard = 0;

  /** Take a new picture. `speed` is in steps a second, and `now` in seconds. */
  update(floor, speed, now) {
    const gap = Math.min(now - this.#heard, 1);
    const before = this.#robots;
    this.#robots = new Map();
    for (const robot of floor.robots.filter((each) => each.cell)) {
      const old = before.get(robot.id);
      const way = old && wayTo(robot.cell, old);
      const glides = way && length(old.at, way) < JUMP;
      const at = glides ? old.at : robot.cell;
      // Paced to arrive about when the next news does, so that a steady robot never stops.
      const pace = glides ? Math.max(length(at, way) / (gap + 1 / speed), speed * 0.8) : 0;
      this.#robots.set(robot.id, { ...robot, at, way: glides ? way : [], pace, heading: old?.heading });
    }
    [this.#floor, this.#moving, this.#heard] = [floor, true, now];
  }

  /** The scene after so many more seconds, or null if it is as it was. */
  advance(seconds) {
    if (!this.#moving) return null;
    const robots = [...this.#robots.values()];
    this.#moving = robots.some((robot) => robot.way.length);
    robots.forEach((robot) => drive(robot, robot.pace * seconds));
    return { ...this.#floor, robots };
  }
}

/** The corners yet to be passed on the way to a cell: by the last known route, if it leads there. */
function wayTo(cell, old) {
  if (apart(cell, old.cell) === 0) return old.way;
  const way = [...old.way];
  let from = old.cell;
  for (let at = 0; at < old.route.length; at += 2) {
    const corner = old.route.slice(at, at + 2);
    if (apart(from, cell) + apart(cell, corner) === apart(from, corner)) return [...way, cell];
    way.push((from = corner));
  }
  return [...old.way, cell];
}

function drive(robot, cells) {
  while (robot.way.length && cells > 0) {
    const [[x, y], [toX, toY]] = [robot.at, robot.way[0]];
    const left = apart(robot.at, robot.way[0]);
    if (left > 0) robot.heading = Math.atan2(toY - y, toX - x);
    const share = cells / left;
    robot.at = share >= 1 ? robot.way.shift() : [x + (toX - x) * share, y + (toY - y) * share];
    cells -= left;
  }
}

const apart = (a, b) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]);
const length = (from, way) => way.reduce((sum, to, at) => sum + apart(way[at - 1] ?? from, to), 0);
