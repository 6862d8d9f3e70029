// The Log tab, which lists who has done what, the latest first.

import { h } from "../../common/dom.js";
import { clockText } from "../../common/format.js";
import { byUser } from "../../common/history.js";
import { empty, on } from "../../common/parts.js";
import { matches, moment, state } from "../state.js";

const textOf = ({ order, text }) => (order ? `Order ${order}: ${text}` : text);

export function logList() {
  if (!state.log) return empty("Reading…", "");
  const { entries, hasMore } = state.log;
  if (!entries.length) return empty("Nothing yet", "Pauses, closures, counts and the like are listed here.");
  return h("div.detail",
    h("ol.history", entries.filter((each) => matches(`${textOf(each)} ${each.user ?? ""}`)).map(({ number, step, time, user, ...rest }) =>
      h("li", { "data-key": number }, h("span", textOf(rest), byUser(user)), h("time", time ? clockText(Date.parse(time)) : moment(step))))),
    hasMore && h("div.buttons", h("button", on("earlierActions"), "Show earlier")));
}
