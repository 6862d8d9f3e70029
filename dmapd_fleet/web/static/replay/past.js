// A replay's orders and events as they stood at one step, and a chart of how many orders were open.

import { h } from "../dom.js";
import { colourOf } from "../floor/palette.js";
import { clockText, count, duration, plural, withMoments } from "../format.js";
import { historyEntries, holdUpTotals } from "../panels/history.js";
import { badge, dot, empty, heading, meter, on, rows } from "../panels/parts.js";
import { lastBy } from "./scene.js";

const POINTS = 200;
const MOST_REMARKS = 500;

/** An order as it stood; its `state` is undefined before it was placed. */
function orderAt(order, step) {
  const [, state, picked, wanted, added, finished, late] = order.phases[lastBy(order.phases, step)] ?? [];
  return { id: order.id, since: order.since, state, picked, wanted, added, finished, late, isOpen: finished === null };
}

export class Past {
  constructor({ orders, remarks }, clock) {
    this.orders = new Map(orders.map((order) => [order.id, order]));
    this.remarks = remarks;
    const [origin, speed] = clock ?? [];
    this.moment = (step) => (clock ? clockText(1000 * (origin + step / speed)) : `step ${count(Math.floor(step))}`);
    this.span = (steps) => (clock ? duration(steps / speed) : plural(Math.round(steps), "step"));
    this.readable = (text) => withMoments(text, this.moment);
  }

  at(step) {
    return [...this.orders.values()].map((order) => orderAt(order, step));
  }

  /** The open orders, oldest first, then the finished ones, latest first. A search finds those yet to come too. */
  list(all, step, robots, search, scroller) {
    const found = all.filter(({ id, state }) => (search ? id.toLowerCase().includes(search) : state));
    const rank = ({ isOpen, state }) => (isOpen ? 0 : state ? 1 : 2);
    found.sort((a, b) => rank(a) - rank(b) || (rank(a) === 1 ? b.finished - a.finished : a.since - b.since));
    if (!found.length) return search ? empty("No match", "No order of this replay has such an id.") : empty("No orders yet", "They appear as they are placed.");
    return rows(found, (order) => this.#row(order, step, robots), scroller);
  }

  detail(id, step) {
    const order = this.orders.get(id);
    const end = Math.min(order.until, Math.max(step, order.phases.at(-1)?.[0] ?? 0));
    const holdUps = order.hold_ups.map(([cause, text, since, steps]) => ({ cause, text, since, steps }));
    const history = order.history.map(([at, text]) => ({ step: at, text }));
    const now = orderAt(order, step);
    return h("div.detail",
      heading(dot(colourOf(id)), h("h2", id), badges(now)),
      h("div", holdUpTotals(holdUps, end, this.span)),
      h("h3", "History"),
      h("ol.history", historyEntries(history, holdUps, end, this.span, this.readable).map((entry) => this.#entry(entry, step))));
  }

  events(step, search) {
    const found = this.remarks.filter(([, text]) => text.toLowerCase().includes(search)).slice(-MOST_REMARKS).reverse();
    if (!found.length) return empty("No events", "Operators' actions, cancellations and faults are listed here.");
    return h("div.detail", h("ol.history", found.map(([at, text]) => this.#entry({ step: at, parts: this.readable(text) }, step))));
  }

  /** Two copies of the chart, of which the brighter is cut off at the present. */
  charts(start, end) {
    const open = (step) => this.at(step).filter(({ isOpen }) => isOpen).length;
    const counts = Array.from({ length: POINTS + 1 }, (_, at) => open(start + ((end - start) * at) / POINTS));
    const top = Math.max(...counts, 1);
    const d = `M0 1${counts.map((each, at) => `H${at}V${1 - (0.85 * each) / top}`).join("")}V1Z`;
    const frame = { viewBox: `0 0 ${POINTS} 1`, preserveAspectRatio: "none", "aria-hidden": "true" };
    return ["svg", "svg.played"].map((selector) => h(selector, frame, h("path", { d })));
  }

  #entry({ step, parts, isHoldUp }, now) {
    return h(`li${isHoldUp ? ".held" : ""}${step > now ? ".ahead" : ""}`, h("span", parts), h("button.link", on("jump", step), this.moment(step)));
  }

  #row(order, step, robots) {
    const { id, since, state, picked, wanted, added, finished, isOpen } = order;
    const crew = robots.filter(({ orders }) => orders.includes(id)).map((robot) => robot.id);
    const colour = isOpen ? colourOf(id) : "var(--faint)";
    const hasItems = Boolean(state) && state !== "cancelled";
    const words = [hasItems && `${picked}/${wanted}`, hasItems && added > 0 && `${added} added`, crew.join(", ")];
    return h("button.row", { ...on("open", id), "data-key": id },
      h("span.line", dot(colour), h("b", id), badges(order), h("span.end", state ? this.span(Math.floor(Math.max((finished ?? step) - since, 0))) : this.moment(since))),
      h("span.line.sub", hasItems && meter(picked / (wanted || 1), colour), h("span.cut", words.filter(Boolean).join(" · "))));
  }
}

const badges = ({ state, late }) => [badge(state ?? "not_yet_placed"), late && badge("late")];
