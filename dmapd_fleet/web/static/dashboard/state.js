// All that the dashboard knows of the fleet, and what the user has chosen.

import { get, pathOf } from "../common/api.js";
import { Clock } from "../common/clock.js";
import { cellText } from "../common/format.js";

const MAX_OPEN = 10000;
const MAX_FINISHED = 200;
const LOG_PAGE = 100;
const MAX_SAMPLES = 900;
const SAMPLE_SECONDS = 2;

export const state = {
  site: null,
  plan: null, // Where the site's cells are, and what they are called.
  me: { user: null, role: "viewer" },
  fleet: null,
  clock: new Clock(),
  floor: { step: 0, robots: [], items: [], closed: [], jammed: [], closures: [] },
  stock: [],
  faults: { faults: [], count: 0 },
  log: null, // Once the log of operators' actions has been read, this is {entries, hasMore}.
  open: new Map(),
  finished: new Map(),
  samples: [],
  warehouse: null, // A warehouse's modules and slots, and the parts of the order whose id is in its `order`.
  lost: "", // This says why the page is not live, and is empty while it is.

  tab: "orders",
  showFinished: false,
  showOrderActions: false, // Whether the log lists changes to orders, of which a shop may make thousands.
  searches: {}, // The text in the search box, for each tab.
  // At most one of the next three is set: the selected order's id, the selected robot's id, or a new order as {id, items}.
  order: null,
  robot: null,
  draft: null,
  tool: "select",
  reveal: null, // A cell that the floor view should bring into view on the next render.
  shown: null, // The cell that the floor view last brought into view, which it marks with a ring.
  busy: new Set(), // This holds "name value" for each action under way, and "name" for each that is cooling down.
};

export const orderOf = (id) => state.open.get(id) ?? state.finished.get(id);
export const robotOf = (id) => state.floor.robots.find((robot) => robot.id === id);
export const isOpen = (order) => order.state !== "completed" && order.state !== "cancelled";
export const isWarehouse = () => state.fleet?.strategy === "order book";
export const span = (from, to) => state.clock.span(from, to);
export const moment = (step) => state.clock.moment(step);
export const search = () => (state.searches[state.tab] ?? "").trim();
export const matches = (text) => text.toLowerCase().includes(search().toLowerCase());
export const isBusy = (action, value) => state.busy.has(action) || state.busy.has(`${action} ${value}`);
export const readable = (text) => state.clock.readable(text);

/** Returns the time this many minutes from now. It is a clock time where possible, because that stays right if the
 *  length of a step changes, and otherwise a step. */
export function minutesAhead(minutes) {
  const { clock, fleet, floor } = state;
  if (!clock.tellsTime) return Math.round(floor.step + minutes * 60 * fleet.speed);
  return new Date(1000 * Math.round(clock.secondsAt(floor.step) + minutes * 60)).toISOString();
}

export function stationName(cell) {
  const named = Object.entries(state.site.stations).find(([, at]) => String(at) === String(cell));
  return named ? named[0] : cellText(cell);
}

export function select(choice = {}) {
  Object.assign(state, { order: null, robot: null, draft: null, shown: null }, choice);
}

// While `reload` runs, this holds the ids of orders for which an event has brought a newer state.
let changedDuringReload = null;

export function noteOrder(order) {
  changedDuringReload?.add(order.id);
  keep(order);
}

function keep(order) {
  (isOpen(order) ? state.finished : state.open).delete(order.id);
  (isOpen(order) ? state.open : state.finished).set(order.id, order);
  for (const id of state.finished.keys()) {
    if (state.finished.size <= MAX_FINISHED) break;
    if (id !== state.order) state.finished.delete(id);
  }
}

export function noteFleet(fleet) {
  Object.assign(state, { fleet, clock: new Clock(fleet.timeline, fleet.time !== null), lost: "" });
  const last = state.samples.at(-1);
  if (!last || fleet.step - last.step >= SAMPLE_SECONDS * fleet.speed) {
    state.samples = [...state.samples.slice(-MAX_SAMPLES), fleet];
  }
}

/** Reads the orders and the history of totals again, after events may have been missed. */
export async function reload() {
  const mine = (changedDuringReload = new Set());
  const [samples, finished] = await Promise.all([get("fleet/history"), get(`orders?state=finished&limit=${MAX_FINISHED}`)]);
  // They are stored oldest first, which is the order in which they are dropped.
  const orders = finished.orders.reverse();
  for (let after = -1; after !== null && orders.length < MAX_OPEN; ) {
    const page = await get(`orders?state=open&limit=500&after=${after}`);
    orders.push(...page.orders);
    after = page.next;
  }
  if (changedDuringReload !== mine) return;
  const newer = [...changedDuringReload].map(orderOf).filter(Boolean);
  Object.assign(state, { samples, open: new Map(), finished: new Map() });
  [...orders, ...newer].forEach(keep);
  changedDuringReload = null;
}

/** Reads what no event announces: a warehouse's slots, and the selected order's brief hold-ups or the log of
 *  operators' actions. */
export async function poll() {
  const { order, log, showOrderActions } = state;
  if (isWarehouse()) state.warehouse = { ...(await get(`warehouse?${new URLSearchParams({ order: order ?? "" })}`)), order };
  const before = orderOf(order);
  if (before && isOpen(before)) {
    const now = await get(pathOf("orders", order));
    if (orderOf(order) === before) keep(now);
  } else if (state.tab === "log") {
    const latest = await get(`actions?limit=${LOG_PAGE}&orders=${showOrderActions}`);
    if (showOrderActions !== state.showOrderActions) return;
    const joins = log?.entries.some(({ number }) => number === latest.at(-1)?.number);
    const earlier = joins ? state.log.entries.filter(({ number }) => number < latest.at(-1).number) : [];
    state.log = { entries: [...latest, ...earlier], hasMore: joins ? state.log.hasMore : latest.length === LOG_PAGE };
  }
}

export async function readEarlierActions() {
  const earlier = await get(`actions?limit=${LOG_PAGE}&orders=${state.showOrderActions}&before=${state.log.entries.at(-1).number}`);
  state.log = { entries: [...state.log.entries, ...earlier], hasMore: earlier.length === LOG_PAGE };
}
