// Buttons that change the fleet, and the box into which items are typed.

import { h } from "../dom.js";
import { isBusy, state } from "../state.js";
import { on } from "./parts.js";

/** It rests while its action is busy. `disabled` would take the keyboard's focus from it. */
export const does = (action, value) => ({ ...on(action, value), "aria-disabled": isBusy(action, value) && "true" });

export function itemEntry() {
  const placeholder = state.stock.length ? "Type a SKU" : "Type [x, y]";
  return h("form.entry", { ...on("typeItem"), "data-key": "entry" },
    h("input", { name: "item", list: "skus", placeholder, autocomplete: "off", "aria-label": "Item" }),
    h("button", "Add"));
}
