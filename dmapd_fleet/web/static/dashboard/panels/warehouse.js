// What a warehouse's dashboard shows in place of a floor: its modules, its slots and an order's parts.

import { h } from "../../common/dom.js";
import { colourOf } from "../../common/floor/palette.js";
import { count } from "../../common/format.js";
import { badge, dot, facts, on } from "../../common/parts.js";
import { state } from "../state.js";

const MAX_FREE_SLOTS = 48; // No more free slots than this are drawn.

export function warehouseOverview() {
  const { modules, slots, reserved, queue } = state.warehouse;
  const taken = new Map(reserved.map((slot) => [slot.number, slot]));
  const shown = new Set([...Array.from({ length: Math.min(slots ?? 0, MAX_FREE_SLOTS) }, (_, at) => at + 1), ...taken.keys()]);
  return [
    h("h3", "Modules"),
    h("div.cards", { id: "modules" }, modules.map(moduleCard)),
    h("h3", "Consolidation slots", queue > 0 && h("span.added", `${count(queue)} waiting for one`)),
    h("div.cards", { id: "slots" }, shown.size ? [...shown].map((number) => slotCard(number, taken.get(number))) : h("span.faint", "None is in use.")),
  ];
}

function moduleCard(module, index) {
  const { name, trouble, robots, picking, travelling } = module;
  return h("div.card", { "data-key": name },
    h("div.line", h("b.cut", name), h("a.end", { href: floorOf(module, index), target: "_blank" }, "Its floor")),
    h(trouble ? "span.bad" : "span.good", trouble ? `It ${trouble}` : "Working"),
    facts([["Robots", count(robots)], ["Parts to pick", count(picking)], ["On their way", count(travelling)]]));
}

/** Unless the file gives a module's address, its gateway is on this host, on one of the ports after ours. */
function floorOf({ url }, index) {
  if (url) return url;
  const port = Number(location.port || (location.protocol === "https:" ? 443 : 80));
  return `${location.protocol}//${location.hostname}:${port + index + 1}/`;
}

function slotCard(number, slot) {
  const order = slot && [dot(colourOf(slot.order)), h("button.link.cut", on("selectOrder", slot.order), slot.order)];
  return h(slot ? "div.card" : "div.card.free", { "data-key": number },
    h("div.line", h("span.faint", number), order ?? h("span.faint", "Free")),
    slot?.parts.map((part) => h("div.line", h("span.cut", part.module), h("span.end", badge(part.state)))));
}

/** Lists the parts of the selected order, once they have been read. */
export function partList(order) {
  const parts = state.warehouse?.order === order.id ? state.warehouse.parts : [];
  const skus = ({ items }) => items.map((number) => order.items[number]?.sku).join(", ");
  return h("ul.items", { id: "parts" }, parts.map((part) => h("li", h("b", part.module), h("span.cut.faint", skus(part)), badge(part.state))));
}
