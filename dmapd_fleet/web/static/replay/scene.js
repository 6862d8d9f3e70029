// Works out the floor view's scene at one step of a replay. web/replay/timeline.py defines the data.

const MAX_ROBOTS_WITH_ROUTES = 200; // In a larger fleet, only the selected routes are worked out.

/** Returns the index of the last entry that begins at or before a time, or -1 if none does. */
export function lastBy(entries, time, begin = (entry) => entry[0]) {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (begin(entries[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export function sceneAt({ tracks, items, closures, jams, rules }, step, focus) {
  const present = ({ since, until }) => since <= step && step < until;
  const cells = (spans) => spans.filter(present).map(({ cell }) => cell);
  const robots = tracks.map((track) => robotAt(track, step, focus, tracks.length <= MAX_ROBOTS_WITH_ROUTES)).filter(Boolean);
  const [, alarm, zones, doors] = rules[lastBy(rules, step)] ?? [];
  return { alarm, zones, doors, robots, items: items.filter(present), closed: cells(closures), jammed: cells(jams) };
}

function robotAt({ id, moves, phases, horizons }, step, focus, isRouted) {
  const index = lastBy(moves, step);
  const [, state, next, helper, load, orders, reason, sentTo] = phases[lastBy(phases, step)];
  if (index < 0 || state === "removed") return null;
  // A robot with several orders is shown as part of the one in focus.
  const order = orders.includes(focus.order) ? focus.order : next;
  const [[, , x, y], [begin, end, toX, toY]] = [moves[Math.max(index - 1, 0)], moves[index]];
  const share = step >= end ? 1 : (step - begin) / (end - begin);
  const at = [x + (toX - x) * share, y + (toY - y) * share];
  const horizon = horizons[lastBy(horizons, step, Number) + 1] ?? step;
  const ahead = isRouted || id === focus.robot || order === focus.order ? moves.slice(index, lastBy(moves, horizon - 1e-6) + 1) : [];
  const heading = index ? Math.atan2(toY - y, toX - x) : undefined;
  return { id, state, reason, order, orders, helper, load, at, heading, errand: sentTo && { cell: sentTo }, route: ahead.flatMap((move) => move.slice(2)) };
}
