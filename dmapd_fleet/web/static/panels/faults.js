// Everything that may need a person, with its reason.

import { h } from "../dom.js";
import { PALETTE, isUnwell } from "../floor/palette.js";
import { cellText, plural } from "../format.js";
import { state } from "../state.js";
import { TALL_ROW, dot, empty, on, rows } from "./parts.js";

/** An order that merely waits its turn is no fault; nor is one that waits because all is paused. */
const QUEUED = /^(waiting for a robot|the fleet is paused)$/;

export function faults() {
  const { floor, fleet, stock, open } = state;
  const fault = (title, reason, action, verb) => ({ title, reason, action, verb, colour: PALETTE.fault });
  const warning = (...parts) => ({ ...fault(...parts), colour: PALETTE.warning });
  const stuck = [...open.values()].filter((order) => order.reason && !QUEUED.test(order.reason));
  const occupied = floor.closures.filter((closure) => !closure.clear);
  return [
    fleet.trouble && fault("New orders are refused", fleet.trouble),
    floor.robots.filter(isUnwell).map((robot) =>
      fault(`Robot ${robot.id}: ${robot.state}`, robot.reason, on("selectRobot", robot.id), "Show")),
    floor.jammed.map((cell) =>
      warning(`Dispenser ${cellText(cell)} is jammed`, "It is tried again later.", on("clearJam", cellText(cell)), "Clear")),
    stock.filter((entry) => entry.quantity === 0).map(({ sku, cell }) =>
      warning(`${sku} has run out`, `Dispenser ${cellText(cell)} is empty.`, on("refill", JSON.stringify({ sku, cell })), "Refill")),
    occupied.map(({ cells, robots }) =>
      fault(`Closure ${cellText(cells[0])} is not clear`, `Still in it: ${robots.join(", ")}.`, on("selectRobot", robots[0]), "Show")),
    floor.closed.length > 0 &&
      warning(`${plural(floor.closed.length, "cell")} closed`, occupied.length ? "Keep people out." : "Clear of robots.", on("openClosed"), "Open all"),
    stuck.map((order) => warning(`Order ${order.id} is held up`, order.reason, on("selectOrder", order.id), "Show")),
  ].flat().filter(Boolean);
}

export function faultList(scroller) {
  const all = faults();
  return all.length ? rows(all, faultRow, scroller, TALL_ROW) : empty("All clear", "No robot, dispenser or order needs you.");
}

function faultRow({ title, reason, action, verb, colour }) {
  return h("div.row.tall", { title: reason },
    h("span.line", dot(colour), h("b", title), action && h("button.link.end", action, verb)),
    h("span.line.sub", h("span.reason", reason)));
}
