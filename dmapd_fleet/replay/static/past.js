// A replay's orders: their list at one step, and a chart of how many were open.

import { h } from "../../web/static/dom.js";
import { colourOf } from "../../web/static/floor/palette.js";
import { plural } from "../../web/static/format.js";
import { badge, dot, empty, meter, on, rows } from "../../web/static/panels/parts.js";

const POINTS = 200;

export class PastOrders {
  #items = new Map();

  constructor({ orders, items }) {
    this.orders = orders;
    orders.forEach((order) => this.#items.set(order.id, []));
    items.forEach((item) => this.#items.get(item.order).push(item));
  }

  /** The open orders, oldest first, and then the finished ones, latest first. */
  list(step, robots, chosen, scroller) {
    const open = this.#open(step);
    const finished = this.orders.filter(({ until }) => until <= step).sort((a, b) => b.until - a.until);
    if (!open.length && !finished.length) return empty("No orders yet", "They appear as they are placed.");
    const crew = ({ id }) => robots.filter((robot) => robot.orders.includes(id)).map((robot) => robot.id);
    return rows([...open, ...finished], (order) => this.#row(order, step, crew(order), chosen), scroller);
  }

  /** Two copies of the chart, of which the brighter is cut off at the present. */
  charts(start, end) {
    const counts = Array.from({ length: POINTS + 1 }, (_, at) => this.#open(start + ((end - start) * at) / POINTS).length);
    const top = Math.max(...counts, 1);
    const d = `M0 1${counts.map((open, at) => `H${at}V${1 - (0.85 * open) / top}`).join("")}V1Z`;
    const frame = { viewBox: `0 0 ${POINTS} 1`, preserveAspectRatio: "none", "aria-hidden": "true" };
    return ["svg", "svg.played"].map((selector) => h(selector, frame, h("path", { d })));
  }

  #open(step) {
    return this.orders.filter(({ since, until }) => since <= step && step < until);
  }

  #row({ id, since, until, cancelled, held_since, held_until }, step, crew, chosen) {
    // An item that left the floor with no robot was taken out of the order.
    const wanted = this.#items.get(id).filter((item) => item.since <= step && (item.robot || step < item.until));
    const picked = wanted.filter((item) => item.until <= step).length;
    const added = wanted.filter((item) => item.batch).length;
    const finished = until <= step;
    const work = picked < wanted.length ? "picking" : held_since <= step && step < held_until ? "holding" : "delivering";
    const state = finished ? (cancelled ? "cancelled" : "completed") : crew.length ? work : "waiting";
    const colour = finished ? "var(--faint)" : colourOf(id);
    return h("button.row", { ...on("focus", id), "aria-pressed": String(id === chosen) },
      h("span.line", dot(colour), h("b", id), badge(state), h("span.end", plural(Math.floor(Math.min(step, until) - since), "step"))),
      h("span.line.sub", meter(picked / (wanted.length || 1), colour),
        h("span.cut", `${picked}/${wanted.length}`, added > 0 && ` · ${added} added`, crew.length > 0 && ` · ${crew.join(", ")}`)));
  }
}
