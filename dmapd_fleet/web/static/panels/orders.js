// The list of orders, each with its ETA against its deadline.

import { h } from "../dom.js";
import { colourOf } from "../floor/palette.js";
import { isOpen, matches, state, time } from "../state.js";
import { badge, dot, empty, meter, on, rows } from "./parts.js";

export const WANTED = ["waiting", "assigned", "on_board", "delivered"];

export function orderList(scroller) {
  const orders = [...(state.showFinished ? state.finished : state.open).values()]
    .filter((order) => matches(order.id))
    .sort(state.showFinished ? (a, b) => b.finished - a.finished : (a, b) => b.late - a.late || a.serial - b.serial);
  if (orders.length) return rows(orders, orderRow, scroller);
  if (state.search) return empty("No match in this list", "Press Enter to look the id up among all orders.");
  if (state.showFinished) return empty("Nothing finished yet", "Completed and cancelled orders appear here.");
  return empty("No open orders", "Place one with “New order”.");
}

function orderRow(order) {
  const wanted = order.items.filter((item) => WANTED.includes(item.state));
  const picked = wanted.filter((item) => item.state === "on_board" || item.state === "delivered");
  const added = wanted.filter((item) => item.batch).length;
  const colour = colourOf(order.id);
  return h("button.row", on("selectOrder", order.id),
    h("span.line", dot(colour), h("b", order.id), badge(order.state), h("span.end", arrival(order))),
    h("span.line.sub",
      meter(picked.length / (wanted.length || 1), colour),
      h("span.cut", `${picked.length}/${wanted.length}`, added > 0 && ` · ${added} added`, ` · ${order.reason || crew(order)}`),
      margin(order)));
}

function crew({ robots, state: word, items }) {
  const names = robots.length || word !== "completed" ? robots : [...new Set(items.map((item) => item.robot))];
  return names.filter(Boolean).join(", ") || "no robot";
}

export function arrival(order) {
  if (order.state === "cancelled") return "";
  if (!isOpen(order)) return `took ${time(order.finished - order.release)}`;
  // No event tells of the ETA of a waiting order as it slips with the clock.
  if (order.eta === null || (order.state === "waiting" && order.eta < state.floor.step)) return "no ETA yet";
  return `ETA ${time(order.eta - state.floor.step)}`;
}

/** How its end, known or expected, stands against its deadline. */
export function margin(order) {
  if (order.deadline === null || order.state === "cancelled") return null;
  const end = order.finished ?? Math.max(order.eta ?? 0, state.floor.step);
  if (end > order.deadline) return h("span.end.bad", `${time(end - order.deadline)} late`);
  if (isOpen(order) && order.eta === null) return h("span.end", `due in ${time(order.deadline - end)}`);
  return h("span.end.good", `${time(order.deadline - end)} ${isOpen(order) ? "to spare" : "early"}`);
}
