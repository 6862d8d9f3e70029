// The list of orders, each with its ETA against its deadline.

import { h } from "../../common/dom.js";
import { colourOf } from "../../common/floor/palette.js";
import { badge, dot, empty, meter, on, rows } from "../../common/parts.js";
import { may } from "../roles.js";
import { isOpen, matches, moment, readable, search, span, state } from "../state.js";

const WANTED = ["waiting", "assigned", "on_board", "delivered"];

export function orderList(scroller) {
  const orders = [...(state.showFinished ? state.finished : state.open).values()]
    .filter((order) => matches(order.id))
    .sort(state.showFinished ? (a, b) => b.finished - a.finished : (a, b) => b.late - a.late || b.priority - a.priority || a.serial - b.serial);
  if (orders.length) return rows(orders, orderRow, scroller);
  if (search()) return empty("No match in this list", "Press Enter to look the id up among all orders.");
  if (state.showFinished) return empty("Nothing finished yet", "Completed and cancelled orders appear here.");
  return empty("No open orders", may("newOrder") ? "Place one with “New order”." : "Orders appear here as they are placed.");
}

function orderRow(order) {
  const wanted = order.items.filter((item) => WANTED.includes(item.state));
  const picked = wanted.filter((item) => item.state === "on_board" || item.state === "delivered");
  const added = wanted.filter((item) => item.batch).length;
  const colour = colourOf(order.id);
  const progress = order.state === "cancelled" ? [] : [`${picked.length}/${wanted.length}`, added > 0 && `${added} added`];
  return h("button.row", { ...on("selectOrder", order.id), "data-key": order.serial },
    h("span.line", dot(colour), h("b", order.id), badge(order.state), marks(order), h("span.end", arrival(order))),
    h("span.line.sub",
      progress.length > 0 && meter(picked.length / (wanted.length || 1), colour),
      h("span.cut", [...progress, readable(order.reason) || crew(order)].filter(Boolean).join(" · ")),
      margin(order)));
}

export function marks(order) {
  return [order.priority > 0 && badge("urgent"), order.sealed && isOpen(order) && badge("sealed"), order.cancelled_too_late && badge("then_cancelled")];
}

/** No ETA is shown while the fleet is paused, since nobody knows when the pause will end. */
const hasEta = (order) => order.eta !== null && !state.fleet.paused;
export const deadlineTime = (order) => order.deadline_time && Date.parse(order.deadline_time) / 1000;

/** An order is at risk if it is expected to be late, or if it has a deadline and is held up with no ETA. */
export const isAtRisk = (order) => order.late || (order.deadline !== null && !hasEta(order) && Boolean(order.reason));

function crew({ robots, state: word, items }) {
  if (word === "cancelled") return robots.length ? `returns on ${robots.join(", ")}` : "nothing more to do";
  const names = word === "completed" ? [...new Set(items.map((item) => item.robot))] : robots;
  return names.filter(Boolean).join(", ") || "no robot";
}

export function arrival(order) {
  if (order.state === "cancelled") return `at ${moment(order.finished)}`;
  if (!isOpen(order)) return `took ${span(order.release, order.finished)}`;
  // A waiting order's ETA slips with the clock without any event, so one that has passed is out of date.
  if (!hasEta(order) || (order.state === "waiting" && order.eta < state.floor.step)) return "no ETA yet";
  return `ETA ${span(state.floor.step, order.eta)}`;
}

/** Shows how early or late an order finished, or is expected to finish. */
export function margin(order) {
  if (order.deadline === null || order.state === "cancelled") return null;
  const end = order.finished ?? Math.max(hasEta(order) ? order.eta : 0, state.floor.step);
  const over = state.clock.overdue(end, order.deadline, deadlineTime(order));
  const length = state.clock.length(Math.abs(over));
  if (over > 0) return h("span.end.bad", `${length} late`);
  if (isOpen(order) && !hasEta(order)) return h("span.end", `due in ${length}`);
  return h("span.end.good", `${length} ${isOpen(order) ? "to spare" : "early"}`);
}
