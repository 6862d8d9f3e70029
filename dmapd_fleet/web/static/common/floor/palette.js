// The floor's colours. web/replay/brush.py reads them from this file, so keep the object plain JSON.
export const PALETTE = {
  "outside": "#0b0f17",
  "floor": "#141b28",
  "grid": "#1b2434",
  "wall": "#364259",
  "fixture": "#4a5875",
  "dispenser": "#222d42",
  "station": "#dbe4f5",
  "charger": "#3ddc97",
  "zone": "#8fd3e8",
  "door": "#d9c7a3",
  "text": "#e8edf7",
  "faint": "#8794ad",
  "idle": "#66748f",
  "warning": "#ffb648",
  "fault": "#ff5d6c",
  "orders": ["#5b9dff", "#3ddcb0", "#f2c14e", "#c58bff", "#ff8f5e",
             "#4fd2f0", "#ff86c2", "#a8dc5a", "#9aa5ff", "#e0b89a"]
};

const MAX_REMEMBERED_ORDERS = 20000;
const colours = new Map();
let turn = 0;

/** Returns an order's colour. Colours are handed out in turn, so that orders which run together look different. */
export function colourOf(order) {
  if (!colours.has(order)) {
    colours.set(order, PALETTE.orders[turn++ % PALETTE.orders.length]);
    if (colours.size > MAX_REMEMBERED_ORDERS) colours.delete(colours.keys().next().value);
  }
  return colours.get(order);
}

/** The distance, in cells, by which an order's routes are drawn off centre, so that overlapping routes stay visible. */
export const offsetOf = (order) => (order ? ((PALETTE.orders.indexOf(colourOf(order)) % 5) - 2) * 0.09 : 0);

/** Whether a robot cannot be relied on to drive. The dashboard calls such a robot unwell. */
export const isUnwell = (robot) => ["fault", "silent", "missing", "stalled"].includes(robot.state);

export const isAtWork = (robot) => Boolean(robot.order) && !isUnwell(robot) && robot.state !== "paused";

export function robotColour(robot) {
  if (isUnwell(robot)) return PALETTE.fault;
  if (robot.state === "paused" || robot.state === "joining") return PALETTE.warning;
  return robot.order ? colourOf(robot.order) : PALETTE.idle;
}
