// The Faults tab, which lists all that needs a person: what it is, where, since when, and what to do.

import { h } from "../../common/dom.js";
import { PALETTE } from "../../common/floor/palette.js";
import { cellText, count, worded } from "../../common/format.js";
import { badge, dot, empty } from "../../common/parts.js";
import { isWarehouse, moment, readable, span, state } from "../state.js";
import { onUnlessBusy } from "./controls.js";

const MAX_ORDERS = 100;
const SEVERE_KINDS = ["alarm", "obstruction", "door", "lift", "server", "restore", "module", "overdue", "question", "unload", "robot", "clock"];
const ROBOT_KINDS = ["question", "unload", "robot", "clock", "paused", "drained", "obstruction", "errand"];
const TRAFFIC_GRACE_SECONDS = 30; // An order is listed once traffic has held it up for this long.
/** The advice for each cause of a hold-up that is listed. A paused or faulty robot has its own row, so its orders get
 *  none. */
const ORDER_ADVICE = {
  closure: "Open the cells, or change the order.",
  stock: "Refill or clear the dispenser, or take the item out.",
  no_robot: "Put a robot in service.",
  charging: "Check that robots can reach a charger.",
  traffic: "Move the robot that is in the way.",
};
const PAUSE = { id: "fleet", kind: "fleet", text: "The fleet is paused", advice: "No robot moves until you resume it." };
const BOOK_PAUSE = { ...PAUSE, text: "The order book is paused", advice: "It sends the modules nothing until you resume it." };

function faults() {
  const held = [...state.open.values()].filter((order) => order.reason).map(faultOfOrder).filter(Boolean);
  return [...(state.fleet.paused ? [isWarehouse() ? BOOK_PAUSE : PAUSE] : []), ...state.faults.faults, ...held];
}

export const faultCount = () => faults().length + state.faults.count - state.faults.faults.length;

function faultOfOrder({ id, serial, hold_ups, reason, robots }) {
  const { cause, text, steps } = hold_ups.at(-1) ?? {};
  // A pause of the fleet interrupts a hold-up, but does not end it.
  const same = hold_ups.slice(hold_ups.findLastIndex((each) => each.text !== text && each.cause !== "pause") + 1);
  const since = same.find((each) => each.text === text)?.since;
  const mayPass = cause === "traffic" && state.floor.step - since < TRAFFIC_GRACE_SECONDS * state.fleet.speed;
  const isRoutine = text === "waiting for a robot" || (cause === "charging" && robots.length > 0);
  if (steps !== null || !(cause in ORDER_ADVICE) || isRoutine || mayPass) return null;
  return { id: `order-${serial}`, kind: "order", subject: id, text: `Order ${id} is held up: ${reason}`, advice: worded(ORDER_ADVICE[cause]), since };
}

let listed = [];

/** Builds the list. While the pointer is over it no row moves, so that a click cannot land on another row's button. */
export function faultList(scroller) {
  const all = faults();
  const ids = new Set(all.map(({ id }) => id));
  const now = new Map(all.slice(0, state.faults.faults.length + MAX_ORDERS).map((fault) => [fault.id, fault]));
  const kept = scroller.matches(":hover") && scroller.querySelector("#list-faults") ? listed : [];
  const keptIds = new Set(kept.map(({ id }) => id));
  listed = [...kept, ...[...now.values()].filter(({ id }) => !keptIds.has(id))];
  if (!listed.length) return empty("All clear", "No robot, dispenser or order needs you.");
  const more = faultCount() - now.size;
  return h("div",
    listed.map((fault) => faultRow(fault, !ids.has(fault.id))),
    h("div.detail", { "data-key": "foot" },
      more > 0 && h("p.faint", `And ${count(more)} more.`),
      state.floor.closures.length > 1 && h("div.buttons", h("button", onUnlessBusy("openAll"), "Open all closures"))));
}

function faultRow(fault, isGone) {
  const { id, kind, subject, cell, text, advice, since } = fault;
  const closure = kind === "closure" && state.floor.closures.find((each) => each.id === subject);
  const clearance = closure && (closure.clear ? h("span.good", "Clear of robots") : h("span.bad.cut", `Not clear: ${closure.robots.join(", ")}`));
  const colour = SEVERE_KINDS.includes(kind) || closure?.clear === false ? PALETTE.fault : PALETTE.warning;
  return h(isGone ? "div.fault.gone" : "div.fault", { "data-key": id },
    dot(colour),
    h("div",
      h("b", readable(text)),
      h("p.cut", [cell && `In ${cellText(cell)}`, since !== undefined && `since ${moment(since)}, for ${span(since, state.floor.step)}`].filter(Boolean).join(", ")),
      kind === "closure" && h("p.line", clearance || "—"),
      h("p", advice)),
    h("span.remedy", isGone && badge("dealt_with"), [remedy(fault), show(fault)].filter(Boolean).map(([action, value, verb]) => h("button", onUnlessBusy(action, value), verb))));
}

const hasTask = (sku, cell) => state.faults.faults.some((each) => each.kind === "refill" && each.subject === sku && String(each.cell) === String(cell));

function remedy({ id, kind, subject, cell, can_be_ticked_off }) {
  if (can_be_ticked_off) return ["tickOff", id, "Tick off"];
  if ((kind === "empty" || kind === "refill") && subject) return [hasTask(subject, cell) ? "refill" : "count", JSON.stringify({ sku: subject, cell }), "Refill"];
  if (kind === "empty" || kind === "jam") return ["clearJam", JSON.stringify(cell), "Clear"];
  if (kind === "closure") return ["openClosure", subject, "Open"];
  if (kind === "question") return ["confirmStop", subject, "Answer"];
  if (kind === "alarm") return ["alarm", "end", "End"];
  if (kind === "errand") return ["callBack", subject, "Call back"];
  return kind === "fleet" && ["fleet", "resume", "Resume"];
}

function show({ kind, subject, cell }) {
  if (["order", "shipped", "overdue"].includes(kind)) return ["selectOrder", subject, "Show"];
  if (ROBOT_KINDS.includes(kind)) return ["showRobot", subject, "Show"];
  return cell && ["showCell", JSON.stringify(cell), "Show"];
}
