// Works out the floor view's scene at one step of a replay. web/replay/timeline.py defines the data.

import { advanced, lengthOf } from "../common/floor/ways.js";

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

export function sceneAt(plan, { tracks, items, closures, jams, rules }, step, focus) {
  const present = ({ since, until }) => since <= step && step < until;
  const cells = (spans) => spans.filter(present).map(({ cell }) => cell);
  const robots = tracks.map((track) => robotAt(plan, track, step, focus, tracks.length <= MAX_ROBOTS_WITH_ROUTES)).filter(Boolean);
  const [, alarm, zones, doors, calls = {}] = rules[lastBy(rules, step)] ?? [];
  const lifts = Object.fromEntries(Object.entries(calls).map(([name, [phase, level]]) => [name, { phase, level }]));
  return { alarm, zones, doors, lifts, robots, items: items.filter(present), closed: cells(closures), jammed: cells(jams) };
}

function robotAt(plan, { id, moves, phases, horizons }, step, focus, isRouted) {
  const index = lastBy(moves, step);
  const [, state, next, helper, load, orders, reason, sentTo] = phases[lastBy(phases, step)];
  if (index < 0 || state === "removed") return null;
  // A robot with several orders is shown as part of the one in focus.
  const order = orders.includes(focus.order) ? focus.order : next;
  const [from, [begin, end, ...cell]] = [moves[Math.max(index - 1, 0)].slice(2), moves[index]];
  const [start, whole] = [plan.at(from), plan.way(from, cell)];
  const { at, way, heading } = advanced({ at: start, way: whole }, step >= end ? Infinity : (lengthOf(start, whole) * (step - begin)) / (end - begin));
  const horizon = horizons[lastBy(horizons, step, Number) + 1] ?? step;
  const ahead = isRouted || id === focus.robot || order === focus.order ? moves.slice(index, lastBy(moves, horizon - 1e-6) + 1) : [];
  const route = ahead.slice(1).flatMap((move) => move.slice(2));
  return { id, state, reason, order, orders, helper, load, at, heading, cell, way: ahead.length ? way : [], route, errand: sentTo && { cell: sentTo } };
}
