// Small elements that the panels of the dashboard and of replays are built from.

import { h } from "./dom.js";

const TONES = {
  good: ["completed", "delivered", "charging", "arrived", "open"],
  busy: ["picking", "delivering", "holding", "on_board", "picked", "travelling", "in_force"],
  warn: ["paused", "joining", "returning", "drained", "draining", "urgent", "errand", "opening"],
  bad: ["fault", "silent", "missing", "stalled", "stranded", "lost", "late"],
};
const ROW_PIXELS = 64; // This must match the height of a row in the style sheets.

/** The attributes that make an element trigger an action, with a value, when it is clicked or submitted. */
export const on = (action, value) => ({ "data-action": action, "data-value": value });
export const dot = (colour) => h("i.dot", { style: `background: ${colour};` });
export const empty = (title, hint) => h("div.empty", h("b", title), hint);
export const facts = (pairs) => h("dl", pairs.filter(Boolean).map(([name, value]) => h("div", h("dt", name), h("dd", value))));
export const heading = (...parts) => h("div.heading", h("button.icon", { ...on("back"), "aria-label": "Back" }, "←"), parts);

export function badge(word) {
  const tone = Object.keys(TONES).find((each) => TONES[each].includes(word)) ?? "plain";
  return h(`span.badge.${tone}`, word.replaceAll("_", " "));
}

export function meter(share, colour) {
  return h("span.meter", h("i", { style: `width: ${Math.round(share * 100)}%; background: ${colour};` }));
}

/** Builds a list of any length. Only the rows that are in sight in `scroller` get elements. */
export function rows(entries, row, scroller) {
  const first = Math.max(Math.min(Math.floor(scroller.scrollTop / ROW_PIXELS), entries.length) - 2, 0);
  const inSight = entries.slice(first, first + Math.ceil(scroller.clientHeight / ROW_PIXELS) + 5);
  const style = `height: ${entries.length * ROW_PIXELS}px; padding-top: ${first * ROW_PIXELS}px;`;
  return h("div.rows", { style }, inSight.map(row));
}
