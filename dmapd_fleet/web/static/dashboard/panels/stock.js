// The Stock tab, which lists each dispenser with its count.

import { h } from "../../common/dom.js";
import { cellText, count, worded } from "../../common/format.js";
import { empty, rows } from "../../common/parts.js";
import { matches, search, state } from "../state.js";
import { onUnlessBusy } from "./controls.js";

export function stockList(scroller) {
  const entries = state.stock.filter(({ sku, cell }) => matches(sku) || matches(cellText(cell)));
  if (!entries.length) return empty("No dispensers", worded(search() ? "None has such a SKU or cell." : "This site's items are ordered by cell."));
  return rows(entries, stockRow, scroller);
}

function stockRow({ sku, cell, quantity }) {
  const entry = JSON.stringify({ sku, cell });
  const stock = quantity === null ? "not counted" : `${count(quantity)} left`;
  return h("div.row", { "data-key": entry }, h("span.line",
    h("span.cut", h("b", sku), h("br"), h(quantity === 0 ? "span.warn" : "span.faint", `${cellText(cell)} · ${stock}`)),
    h("span.end",
      h("button", { ...onUnlessBusy("count", entry), "aria-label": `Count ${sku}` }, "Count"),
      h("button.danger", { ...onUnlessBusy("removeDispenser", entry), "aria-label": `Remove ${sku}` }, "Remove"))));
}
