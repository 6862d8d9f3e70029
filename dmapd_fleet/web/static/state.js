// All that the dashboard knows of the fleet, and what the user has chosen.

import { get } from "./api.js";
import { duration } from "./format.js";

const MOST_OPEN = 10000;
const MOST_FINISHED = 200;
const MOST_SAMPLES = 900;
const SAMPLE_EVERY = 2; // Seconds.

export const state = {
  site: null,
  fleet: null,
  floor: { step: 0, robots: [], items: [], closed: [], jammed: [] },
  stock: [],
  open: new Map(),
  finished: new Map(),
  samples: [],
  lost: "", // Why the picture is not live.

  tab: "orders",
  showFinished: false,
  search: "",
  order: null, // The selected order's id,
  robot: null, // or the selected robot's,
  draft: null, // or a new order: {id, items}.
  tool: "select",
};

export const orderOf = (id) => state.open.get(id) ?? state.finished.get(id);
export const robotOf = (id) => state.floor.robots.find((robot) => robot.id === id);
export const isOpen = (order) => order.state !== "completed" && order.state !== "cancelled";
export const time = (steps) => duration(steps / state.fleet.speed);
export const matches = (id) => id.toLowerCase().includes(state.search.trim().toLowerCase());

export function select(choice = {}) {
  Object.assign(state, { order: null, robot: null, draft: null }, choice);
}

let heard = null; // While orders load: the ids of those for which an event has brought newer news.

export function noteOrder(order) {
  heard?.add(order.id);
  keep(order);
}

function keep(order) {
  (isOpen(order) ? state.finished : state.open).delete(order.id);
  (isOpen(order) ? state.open : state.finished).set(order.id, order);
  for (const id of state.finished.keys()) {
    if (state.finished.size <= MOST_FINISHED) break;
    if (id !== state.order) state.finished.delete(id);
  }
}

export function noteFleet(fleet) {
  Object.assign(state, { fleet, lost: "" });
  const last = state.samples.at(-1);
  if (!last || fleet.step - last.step >= SAMPLE_EVERY * fleet.speed) {
    state.samples = [...state.samples.slice(-MOST_SAMPLES), fleet];
  }
}

/** Read afresh what events keep up to date, after some may have been missed. */
export async function reload() {
  const mine = (heard = new Set());
  const [fleet, samples] = await Promise.all([get("fleet"), get("fleet/history")]);
  const newest = Math.max(fleet.open + fleet.completed + fleet.cancelled - MOST_FINISHED, 0);
  const orders = (await get(`orders?limit=${MOST_FINISHED}&after=${newest - 1}`)).orders;
  for (let after = -1; after !== null && orders.length < MOST_OPEN; ) {
    const page = await get(`orders?state=open&limit=500&after=${after}`);
    orders.push(...page.orders);
    after = page.next;
  }
  if (heard !== mine) return;
  const newer = [...heard].map(orderOf).filter(Boolean);
  Object.assign(state, { samples, open: new Map(), finished: new Map() });
  [...orders, ...newer].forEach(keep);
  heard = null;
}
