// Shows an order's history and its hold-ups, on the dashboard and in replays.

import { h } from "./dom.js";

const CAUSES = {
  no_robot: "No robot", pause: "Pause", closure: "Closure", stock: "Stock", charging: "Charging",
  queue: "Queue", traffic: "Another robot", fault: "Fault", hold: "On hold", hours: "Station closed",
};

const endOf = ({ since, steps }, now) => (steps === null ? Math.max(now, since) : since + steps);
const withoutBriefOnes = (holdUps, now, clock) => holdUps.filter((each) => clock.between(each.since, endOf(each, now)) >= 0.5);

export const byUser = (user) => user && h("span.faint", ` · ${user}`);

/** Lists how long each cause has held the order up, the longest first. */
export function holdUpTotals(holdUps, now, clock) {
  const totals = new Map();
  for (const each of withoutBriefOnes(holdUps, now, clock)) totals.set(each.cause, (totals.get(each.cause) ?? 0) + clock.between(each.since, endOf(each, now)));
  const parts = [...totals].sort((a, b) => b[1] - a[1]);
  return parts.length > 0 && [
    h("h3", "Held up by"),
    h("ul.causes", parts.map(([cause, length]) => h("li", CAUSES[cause] ?? cause, " ", h("b", clock.length(length))))),
  ];
}

/** Merges an order's history and hold-ups into entries of {step, parts, isHoldUp}, the latest first. */
export function historyEntries(history, holdUps, now, clock) {
  const { span, readable } = clock;
  const waits = withoutBriefOnes(holdUps, now, clock).map((each) => ({
    step: each.since,
    isHoldUp: true,
    parts: [h("b", `${CAUSES[each.cause] ?? each.cause}, ${span(each.since, endOf(each, now))}${each.steps === null ? " so far" : ""}: `), readable(each.text)],
  }));
  const notes = history.map(({ step, text, user }) => ({ step, parts: [readable(text), byUser(user)] }));
  return [...notes, ...waits].sort((a, b) => a.step - b.step).reverse();
}
