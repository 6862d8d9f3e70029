// The form for a new order.

import { field, options } from "../../common/dialogs.js";
import { h } from "../../common/dom.js";
import { placeText } from "../../common/format.js";
import { heading, on } from "../../common/parts.js";
import { isBusy, isWarehouse, state } from "../state.js";
import { cellInput, onUnlessBusy, itemEntry } from "./controls.js";
import { URGENT } from "./order.js";

export const SPLITS = [["true", "Any number"], ["false", "One at a time"]];

/** A held order that several robots pick reaches its station in parts, so a hold suggests one robot. */
function suggestSplit({ target }) {
  const { hold, split } = target.form.elements;
  if (target === split) split.isChosen = true;
  if (target === hold && !split.isChosen) split.value = String(hold.value !== "true");
}

export function draftDetail(draft) {
  const { kinds = [], vans = [] } = state.site;
  const stations = Object.keys(state.site.stations).map((name) => [name, name]);
  const menu = (name, choices) => h("select", { name }, options(choices));
  const optional = (words, name, none, names) => names.length > 0 && field(words, menu(name, [["", none], ...names.map((each) => [each, each])]));
  const remove = (item, index) => h("button.icon", { ...onUnlessBusy("dropItem", index), "aria-label": `Remove ${placeText(item)}` }, "×");
  const form = h("div.detail", { id: "draft" },
    heading(h("h2", "New order")),
    h("h3", "Items"),
    h("ul.items", draft.items.map((item, index) => h("li", h("span.cut", placeText(item)), remove(item, index)))),
    itemEntry(),
    h("h3", "Details"),
    h("form.fields", on("placeOrder"),
      field("Order id", h("input", { name: "id", value: draft.id, required: true, maxlength: 128, autocomplete: "off" })),
      isWarehouse() ? h("input", { name: "station", type: "hidden" }) : field("Station", stations.length ? menu("station", [["", "Any"], ...stations]) : cellInput({ name: "station", required: true }, "[x, y]")),
      field("Due in, minutes", h("input", { name: "due", type: "number", min: 0, max: 1e6, step: "any", placeholder: "No deadline" })),
      optional("Van", "van", "None", vans),
      optional("Kind of robot", "kind", "Any", kinds),
      field("Priority", menu("priority", [[0, "Normal"], [URGENT, "Urgent"]])),
      field("Hold", menu("hold", [["false", "None"], ["true", "Until it is sealed"]])),
      field("Robots", menu("split", isWarehouse() ? SPLITS : [...SPLITS, ["in_order", "One, in the order listed"]])),
      h("button.primary", { "aria-disabled": isBusy("placeOrder", null) && "true" }, "Place order")));
  form.querySelector(".fields").onchange = suggestSplit;
  return form;
}
