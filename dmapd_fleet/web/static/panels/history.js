// An order's history with its hold-ups, for the dashboard and for replays.

import { h } from "../dom.js";

const CAUSES = {
  no_robot: "No robot", pause: "Pause", closure: "Closure", stock: "Stock", charging: "Charging",
  queue: "Queue", traffic: "Another robot", fault: "Fault", hold: "On hold",
};

const lengthOf = ({ since, steps }, now) => steps ?? Math.max(now - since, 0);

/** How long each cause has held it up, the longest first. `span` writes a number of steps. */
export function holdUpTotals(holdUps, now, span) {
  const totals = new Map();
  holdUps.forEach((each) => totals.set(each.cause, (totals.get(each.cause) ?? 0) + lengthOf(each, now)));
  const parts = [...totals].filter(([, steps]) => steps >= 1).sort((a, b) => b[1] - a[1]);
  return parts.length > 0 && [
    h("h3", "Held up by"),
    h("ul.causes", parts.map(([cause, steps]) => h("li", CAUSES[cause] ?? cause, " ", h("b", span(steps))))),
  ];
}

/** Each {step, parts, isHoldUp}, the latest first. */
export function historyEntries(history, holdUps, now, span, readable) {
  const waits = holdUps.filter((each) => lengthOf(each, now) >= 1).map((each) => ({
    step: each.since,
    isHoldUp: true,
    parts: [h("b", `${CAUSES[each.cause] ?? each.cause}, ${span(lengthOf(each, now))}${each.steps === null ? " so far" : ""}: `), readable(each.text)],
  }));
  const notes = history.map(({ step, text }) => ({ step, parts: readable(text) }));
  return [...notes, ...waits].sort((a, b) => a.step - b.step).reverse();
}
