// Buttons that change the fleet, and the box into which items are typed.

import { h } from "../../common/dom.js";
import { on } from "../../common/parts.js";
import { may } from "../roles.js";
import { isBusy, state } from "../state.js";

/** The same as `on`, for an element that is hidden from a user whose role does not allow its action. */
export const onIfAllowed = (action, value) => ({ ...on(action, value), hidden: !may(action, value) });

/** The same as `onIfAllowed`, for a button that looks disabled while its action is busy. It uses aria-disabled,
 *  because `disabled` would take the keyboard's focus away. */
export const onUnlessBusy = (action, value) => ({ ...onIfAllowed(action, value), "aria-disabled": isBusy(action, value) && "true" });

/** Builds the box into which a cell is typed, which on a lane graph suggests the names of its nodes. */
export const cellInput = (attributes, placeholder = "x, y") =>
  h("input", { autocomplete: "off", ...(state.site.graph ? { placeholder: "Its name", list: "places" } : { placeholder }), ...attributes });

export function itemEntry() {
  const placeholder = state.stock.length ? "Type a SKU" : state.site.graph ? "Type a place" : "Type [x, y]";
  return h("form.entry", { ...onIfAllowed("typeItem"), "data-key": "entry" },
    h("input", { name: "item", list: "skus", placeholder, autocomplete: "off", "aria-label": "Item" }),
    h("button", "Add"));
}
