// One order: the selected one, or a new one.

import { h } from "../dom.js";
import { colourOf } from "../floor/palette.js";
import { cellText, placeText } from "../format.js";
import { isOpen, state, time } from "../state.js";
import { arrival, margin } from "./orders.js";
import { badge, dot, facts, heading, on } from "./parts.js";

const REMOVABLE = ["waiting", "assigned", "on_board"];
const MOST_HISTORY = 30;
const URGENT = 10;

export function orderDetail(order) {
  const open = isOpen(order);
  return h("div.detail", { id: `order-${order.serial}` },
    heading(dot(colourOf(order.id)), h("h2", order.id), badge(order.state)),
    h("div", order.reason && h("p.note.warn", order.reason)),
    facts([
      ["Timing", arrival(order) || "—"],
      ["Deadline", margin(order) ?? "—"],
      ["Station", stationName(order.station)],
      ["Robots", order.robots.length ? order.robots.map(robotLink) : "—"],
    ]),
    h("h3", "Items"),
    h("ul.items", order.items.map(itemRow)),
    order.state !== "cancelled" && itemEntry(),
    open && h("div.buttons",
      h("button", on("setPriority", order.priority > 0 ? 0 : URGENT), order.priority > 0 ? "Make normal" : "Make urgent"),
      h("button", on("setDeadline", order.id), "Deadline"),
      h("button.danger", on("cancelOrder", order.id), "Cancel order")),
    h("h3", "History"),
    h("ol.history", order.history.slice(-MOST_HISTORY).reverse().map(({ step, text }) =>
      h("li", h("span", text), h("time", `${time(state.floor.step - step)} ago`)))));
}

export function draftDetail(draft) {
  const stations = Object.keys(state.site.stations);
  const field = (name, control) => h("label", name, control);
  const remove = (index) => h("button.icon", { ...on("dropItem", index), "aria-label": "Remove" }, "×");
  return h("div.detail", { id: "draft" },
    heading(h("h2", "New order")),
    h("h3", "Items"),
    h("ul.items", draft.items.map((item, index) => h("li", h("span.cut", placeText(item)), remove(index)))),
    itemEntry(),
    h("h3", "Details"),
    h("form.fields", on("placeOrder"),
      field("Order id", h("input", { name: "id", value: draft.id, required: true, maxlength: 128, autocomplete: "off" })),
      field("Station", stations.length
        ? h("select", { name: "station" }, h("option", { value: "" }, "Any"), stations.map((name) => h("option", { value: name }, name)))
        : h("input", { name: "station", placeholder: "[x, y]", required: true })),
      field("Due in, minutes", h("input", { name: "due", type: "number", min: 0, step: "any", placeholder: "No deadline" })),
      field("Priority", h("select", { name: "priority" }, h("option", { value: 0 }, "Normal"), h("option", { value: URGENT }, "Urgent"))),
      h("button.primary", { disabled: !draft.items.length }, "Place order")));
}

function itemRow(item) {
  const name = item.sku ?? cellText(item.cell);
  const remove = { ...on("removeItem", name), "aria-label": `Remove ${name}`, disabled: !REMOVABLE.includes(item.state) };
  return h("li",
    h("span.cut", name, item.batch > 0 && h("span.added", "added")),
    h("span.faint", item.robot),
    badge(item.state),
    h("button.icon", remove, "×"));
}

function itemEntry() {
  const placeholder = state.stock.length ? "Click a dispenser, or type a SKU" : "Click a cell, or type [x, y]";
  return h("form.entry", on("typeItem"),
    h("input", { name: "item", list: "skus", placeholder, autocomplete: "off", "aria-label": "Item" }),
    h("button", "Add"));
}

function robotLink(id, index) {
  return h("button.link", on("selectRobot", id), index ? `${id} (helper)` : id);
}

function stationName(cell) {
  if (!cell) return "Not chosen yet";
  const named = Object.entries(state.site.stations).find(([, at]) => String(at) === String(cell));
  return named ? named[0] : cellText(cell);
}
