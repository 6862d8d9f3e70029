// Renders the state into all of the page except the floor view.

import { hasToken } from "../../common/api.js";
import { $, h, patch } from "../../common/dom.js";
import { count, worded } from "../../common/format.js";
import { on } from "../../common/parts.js";
import { pending } from "../changes.js";
import { may } from "../roles.js";
import { isOpen, isWarehouse, orderOf, robotOf, state } from "../state.js";
import { onIfAllowed, onUnlessBusy } from "./controls.js";
import { draftDetail } from "./draft.js";
import { faultCount, faultList } from "./faults.js";
import { figures } from "./figures.js";
import { logList } from "./log.js";
import { orderDetail, takesItems } from "./order.js";
import { orderList } from "./orders.js";
import { robotDetail, robotList } from "./robots.js";
import { alarmBanner, hasRules, ruleList } from "./rules.js";
import { importNote } from "./sheet.js";
import { stockList } from "./stock.js";
import { warehouseOverview } from "./warehouse.js";

const TABS = {
  orders: { list: orderList, search: "Find by id", links: [["chooseSheet", "Import orders"], ["exportSheet", "Export results"]] },
  robots: { list: robotList, search: "Find by id", links: [["addRobot", "Add a robot"]] },
  faults: { list: faultList, links: [] },
  stock: { list: stockList, search: "Find a SKU or a cell", links: [["chooseSheet", "Import stock"], ["addDispenser", "Add a dispenser"]] },
  rules: { list: ruleList, links: [] },
  log: { list: logList, search: "Find in the log", links: [] },
};
const WAREHOUSE_TABS = ["orders", "faults", "log"];
const TOOLS = { select: "Select", close: "Close cells", open: "Open cells" };

/** Whether a click on the floor may add to this order. A finished order is excluded, since that would reopen it. */
export const takesClicks = (order) => Boolean(order) && isOpen(order) && takesItems(order) && may("addItem");

export function renderPage() {
  const { fleet, lost, tool, me } = state;
  document.body.classList.toggle("lost", Boolean(lost));
  patch($("#banner"), lost && [h("b", "Connection lost."), ` ${lost} What you see is not live. Trying again…`]);
  patch($("#alarm"), alarmBanner());
  patch($("#status"), status());
  patch($("#pending"), [...pending].map(pendingNotice));
  if (!fleet) return;
  const hasFloor = !isWarehouse();
  [$("#floor").hidden, $("#warehouse").hidden] = [!hasFloor, hasFloor];
  patch($("#warehouse"), state.warehouse && warehouseOverview());
  patch($("#controls"),
    hasFloor && h("a.button", { href: "static/replay/index.html", target: "_blank", rel: "opener" }, "Replay"),
    hasFloor && h("button", onUnlessBusy("fleet", fleet.paused ? "resume" : "pause"), fleet.paused ? "Resume fleet" : "Pause fleet"),
    hasFloor && h("button.danger", onUnlessBusy("alarm", fleet.alarm ? "end" : "raise"), fleet.alarm ? "End alarm" : "Raise alarm"),
    h("button.primary", onIfAllowed("newOrder"), "New order"),
    (me.user || hasToken()) && h("button", on("signOut"), "Sign out"));
  patch($("#figures"), figures());
  $("#tools").hidden = !may("tool", "close");
  patch($("#tools"),
    Object.entries(TOOLS).map(([each, name]) => choice("tool", each, tool, worded(name))),
    tool !== "select" && h("button", onUnlessBusy("typeCells", tool), worded("Type cells")));
  patch($("#hint"), hint());
  renderSide();
}

function pendingNotice({ key, label, cause, decide, isAsking }) {
  return h("div.toast.warn", { "data-key": key },
    h("span", h("b", isAsking ? "Not confirmed: " : "Pending: "), label, !isAsking && cause && ` (${cause.replace(/\.$/, "")})`),
    isAsking && h("button.link", on("tryAgain", key), "Try again"),
    decide && h("button.link", on("giveUp", key), "Give up"));
}

function status() {
  const { fleet, lost, me } = state;
  if (!fleet) return h("span.pill.warn", "Connecting");
  const running = fleet.started ? ["good", "Live"] : ["warn", isWarehouse() ? "Waiting for modules" : "Waiting for robots"];
  const [tone, word] = lost ? ["bad", "Offline"] : fleet.alarm ? ["bad", "Alarm"] : fleet.paused ? ["warn", "Paused"] : running;
  const fact = (name, value) => h("span.fact", `${name} `, h("b", value));
  return [
    h(`span.pill.${tone}`, word),
    !isWarehouse() && fact("Strategy", fleet.strategy),
    fact("Orders kept", fleet.durable ? "on disk" : "in memory"),
    fact("Step", count(Math.floor(state.floor.step))),
    me.user && fact(me.role === "orders" ? "Orders only" : me.role.replace(/^./, (first) => first.toUpperCase()), me.user),
  ];
}

function renderSide() {
  const counts = { orders: state.fleet.open, robots: state.floor.robots.length, faults: faultCount() };
  const tally = (tab) => tab in counts && h(tab === "faults" && counts.faults ? "span.count.bad" : "span.count", count(counts[tab]));
  const tabs = isWarehouse() ? WAREHOUSE_TABS : Object.keys(TABS).filter((tab) => tab !== "rules" || hasRules());
  patch($("#tabs"), tabs.map((tab) => choice("tab", tab, state.tab, tab, tally(tab))));
  const [{ tab, showFinished, showOrderActions }, detail] = [state, selected()];
  const { list, search, links } = TABS[tab];
  $("#filter").hidden = Boolean(detail) || !search;
  $("#which").hidden = tab !== "orders" && !(tab === "log" && state.me.user);
  $("#more").hidden = Boolean(detail) || !links.some(([action]) => may(action, tab));
  if ($("#search").value !== (state.searches[tab] ?? "")) $("#search").value = state.searches[tab] ?? "";
  Object.assign($("#search"), { placeholder: worded(search ?? ""), ariaLabel: search && worded(search) });
  const [toggle, chosen, without, within] = tab === "log" ? ["showOrderActions", showOrderActions, "Floor", "All"] : ["showFinished", showFinished, "Open", "Finished"];
  patch($("#which"), choice(toggle, false, chosen, without), choice(toggle, true, chosen, within));
  patch($("#more"), importNote(tab), h("div.line", { "data-key": tab }, links.map(([action, words]) => h("button.link", onUnlessBusy(action, tab), words))));
  const content = detail || list($("#panel"));
  content.id ||= `list-${tab === "orders" && showFinished ? "finished" : tab}`;
  showInPanel(content, Boolean(detail));
}

/** Shows content in the side panel. For new content it also moves the keyboard's focus, and scrolls a phone's
 *  screen. */
function showInPanel(content, isDetail) {
  const panel = $("#panel");
  const isNew = panel.firstChild && panel.firstChild.id !== content.id;
  const wasDetail = panel.dataset.detail === "true";
  if (isNew) panel.scrollTop = 0;
  patch(panel, content);
  panel.dataset.detail = isDetail;
  if (!isNew || $("dialog[open]")) return;
  if (isDetail && panel.getBoundingClientRect().bottom > innerHeight) panel.firstChild.scrollIntoView({ block: "nearest" });
  const hasLostFocus = wasDetail && document.activeElement === document.body;
  const first = isDetail ? ($("#draft .entry input") ?? $(".heading button")) : hasLostFocus && $("#tabs [aria-pressed=true]");
  if (first) first.focus({ preventScroll: true });
}

function selected() {
  const [order, robot] = [orderOf(state.order), robotOf(state.robot)];
  return (state.draft && draftDetail(state.draft)) || (order && orderDetail(order)) || (robot && robotDetail(robot));
}

function choice(action, value, chosen, ...content) {
  return h("button", { ...on(action, String(value)), "aria-pressed": String(value === chosen) }, content);
}

function hint() {
  const place = state.stock.length ? "dispenser" : state.plan.noun;
  if (state.tool !== "select") return `Click a ${state.plan.noun}, or drag over several, to ${state.tool} them`;
  if (state.draft) return `Click a ${place} to put its item in the new order`;
  if (state.robot && may("sendRobot")) return worded("Drag a robot onto a cell to send it there");
  const order = orderOf(state.order);
  return takesClicks(order) && [`Click a ${place} to add its item to `, h("b", order.id)];
}
