// The panel that shows the selected order.

import { h } from "../../common/dom.js";
import { colourOf } from "../../common/floor/palette.js";
import { cellText } from "../../common/format.js";
import { historyEntries, holdUpTotals } from "../../common/history.js";
import { badge, dot, facts, heading, on } from "../../common/parts.js";
import { isOpen, isWarehouse, moment, readable, state, stationName } from "../state.js";
import { onUnlessBusy, itemEntry } from "./controls.js";
import { arrival, deadlineTime, margin, marks } from "./orders.js";
import { partList } from "./warehouse.js";

/** The priority that the dashboard gives an urgent order. */
export const URGENT = 10;
const REMOVABLE = ["waiting", "assigned", "on_board"];

export const takesItems = (order) => order.state !== "cancelled" && !order.cancelled_too_late && !order.sealed;

export function orderDetail(order) {
  const [now, hasFloor] = [state.floor.step, !isWarehouse()];
  return h("div.detail", { id: `order-${order.serial}` },
    heading(dot(colourOf(order.id)), h("h2", order.id), badge(order.state), marks(order)),
    h("div", order.reason && h("p.note.warn", readable(order.reason))),
    facts([
      ["Timing", arrival(order) || "—"],
      ["Deadline", order.deadline === null ? "—" : [state.clock.due(order.deadline, deadlineTime(order)), margin(order)]],
      order.van && ["Van", order.van],
      hasFloor && ["Station", order.station ? stationName(order.station) : "Not chosen yet"],
      hasFloor && ["Robots", order.robots.length ? order.robots.map(robotLink) : "—"],
      !order.split && ["Picked by", `One robot at a time${order.in_order ? ", in the order listed" : ""}`],
    ]),
    !hasFloor && [h("h3", "Parts"), partList(order)],
    h("h3", "Items"),
    h("ul.items", order.items.map((item, number) => itemRow(item, number, order))),
    takesItems(order) && itemEntry(),
    h("div.buttons", isOpen(order) && buttons(order)),
    h("div", holdUpTotals(order.hold_ups, now, state.clock)),
    h("h3.line", "History", hasFloor && h("a.end", { href: replayOf(order), target: "_blank", rel: "opener" }, "Replay it")),
    h("ol.history", historyEntries(order.history, order.hold_ups, now, state.clock).map(({ step, parts, isHoldUp }) =>
      h(isHoldUp ? "li.held" : "li", h("span", parts), h("time", moment(step))))));
}

const replayOf = ({ id }) => `static/replay/index.html#${new URLSearchParams({ order: id })}`;

function buttons(order) {
  const { id, priority, sealed } = order;
  const isHeld = order.hold || order.hold_until > state.floor.step;
  const button = (key, action, value, words) => h("button", { ...onUnlessBusy(action, value), "data-key": key }, words);
  return [
    button("priority", "setPriority", priority > 0 ? 0 : URGENT, priority > 0 ? "Make normal" : "Make urgent"),
    button("deadline", "setDeadline", id, "Deadline"),
    !isWarehouse() && button("station", "setStation", id, "Station"),
    !order.in_order && button("split", "setSplit", id, "Robots"),
    !sealed && (isHeld ? button("hold", "liftHold", id, "Lift hold") : button("hold", "hold", id, "Hold")),
    !sealed && button("seal", "seal", id, "Seal"),
    h("button.danger", { ...onUnlessBusy("cancelOrder", id), "data-key": "cancel" }, "Cancel order"),
  ];
}

function itemRow(item, number, order) {
  const name = item.sku ?? cellText(item.cell);
  const remove = { ...onUnlessBusy("removeItem", number), "aria-label": `Remove ${name}`, disabled: order.sealed || !REMOVABLE.includes(item.state) };
  const isInTote = item.tote && ["assigned", "on_board", "returning", "stranded"].includes(item.state);
  return h("li",
    h("span.cut", name, item.batch > 0 && h("span.added", "added")),
    h("span.faint", item.robot, isInTote ? `, tote ${item.tote}` : ""),
    badge(item.state),
    h("button.icon", remove, "×"));
}

function robotLink(id, index) {
  return h("button.link", on("selectRobot", id), index ? `${id} (helper)` : id);
}
