// Measures along the way of a robot, which is a list of points on the floor.

/** Splits a list of numbers, x, y, x, y and so on, into cells. */
export const cellsOf = (flat) => Array.from({ length: flat.length / 2 }, (_, at) => [flat[2 * at], flat[2 * at + 1]]);

/** Returns the points that lead from a cell through more cells. A null among them stands for a ride in a lift. */
export const wayThrough = (plan, from, cells) => cells.flatMap((to, at) => plan.way(cells[at - 1] ?? from, to));

export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export function lengthOf(from, way) {
  const points = [from, ...way];
  return way.reduce((sum, to, at) => sum + (to && points[at] ? distance(points[at], to) : 0), 0);
}

/** Returns a traveller, which is {at, way, heading}, after it has gone so many units further along its way. */
export function advanced({ at, way, heading }, units) {
  let passed = 0;
  for (; passed < way.length && units > 0; passed++) {
    const to = way[passed] ?? (at = way[++passed]);
    const left = distance(at, to);
    if (left > 0) heading = Math.atan2(to[1] - at[1], to[0] - at[0]);
    if (units < left) {
      at = at.map((value, axis) => value + ((to[axis] - value) * units) / left);
      break;
    }
    [at, units] = [to, units - left];
  }
  return { at, way: way.slice(passed), heading };
}
