// Brings everything round the floor up to date with the state.

import { $, h, patch } from "../dom.js";
import { count } from "../format.js";
import { orderOf, robotOf, state } from "../state.js";
import { faultList, faults } from "./faults.js";
import { figures } from "./figures.js";
import { draftDetail, orderDetail } from "./order.js";
import { orderList } from "./orders.js";
import { on } from "./parts.js";
import { robotDetail, robotList } from "./robots.js";

const LISTS = { orders: orderList, robots: robotList, faults: faultList };
const TOOLS = { select: "Select", close: "Close cells", open: "Open cells" };

export function renderPage() {
  const { fleet, lost } = state;
  document.body.classList.toggle("lost", Boolean(lost));
  patch($("#banner"), lost && [h("b", "Connection lost."), ` ${lost} What you see is not live. Trying again…`]);
  patch($("#status"), status());
  if (!fleet) return;
  patch($("#controls"),
    h("button", on("fleet", fleet.paused ? "resume" : "pause"), fleet.paused ? "Resume fleet" : "Pause fleet"),
    h("button.primary", on("newOrder"), "New order"));
  patch($("#figures"), figures());
  patch($("#tools"), Object.entries(TOOLS).map(([tool, name]) => choice("tool", tool, state.tool, name)));
  patch($("#hint"), hint());
  renderSide();
}

function status() {
  const { fleet, lost } = state;
  if (!fleet) return h("span.pill.warn", "Connecting");
  const running = fleet.started ? ["good", "Live"] : ["warn", "Waiting for robots"];
  const [tone, word] = lost ? ["bad", "Offline"] : fleet.paused ? ["warn", "Paused"] : running;
  const fact = (name, value) => h("span.fact", `${name} `, h("b", value));
  return [
    h(`span.pill.${tone}`, word),
    fact("Strategy", fleet.strategy),
    fact("Orders kept", fleet.durable ? "on disk" : "in memory"),
    fact("Step", count(Math.floor(state.floor.step))),
  ];
}

function renderSide() {
  const counts = { orders: state.fleet.open, robots: state.floor.robots.length, faults: faults().length };
  patch($("#tabs"), Object.entries(counts).map(([tab, number]) =>
    choice("tab", tab, state.tab, tab, h(tab === "faults" && number ? "span.count.bad" : "span.count", count(number)))));
  const detail = selected();
  const listed = state.tab === "orders" && !detail;
  $("#filter").hidden = Boolean(detail) || state.tab === "faults";
  $("#sheets").hidden = $("#which").hidden = !listed;
  patch($("#which"), choice("showFinished", false, state.showFinished, "Open"), choice("showFinished", true, state.showFinished, "Finished"));
  const panel = $("#panel");
  const content = detail || LISTS[state.tab](panel);
  content.id ||= `list-${state.tab}-${state.showFinished}`;
  if (panel.firstChild?.id !== content.id) panel.scrollTop = 0;
  patch(panel, content);
}

function selected() {
  const [order, robot] = [orderOf(state.order), robotOf(state.robot)];
  return (state.draft && draftDetail(state.draft)) || (order && orderDetail(order)) || (robot && robotDetail(robot));
}

function choice(action, value, chosen, ...content) {
  return h("button", { ...on(action, String(value)), "aria-pressed": String(value === chosen) }, content);
}

function hint() {
  const place = state.stock.length ? "dispenser" : "cell";
  if (state.tool !== "select") return `Click a cell, or drag over several, to ${state.tool} them`;
  if (state.draft) return `Click a ${place} to put its item in the new order`;
  const order = orderOf(state.order);
  return order && order.state !== "cancelled" && [`Click a ${place} to add its item to `, h("b", order.id)];
}
