// The Robots tab, and the panel that shows the selected robot.

import { h } from "../../common/dom.js";
import { PALETTE, isUnwell, robotColour } from "../../common/floor/palette.js";
import { cellText, plural, worded } from "../../common/format.js";
import { badge, dot, empty, facts, heading, meter, on, rows } from "../../common/parts.js";
import { matches, readable, search, state } from "../state.js";
import { onUnlessBusy } from "./controls.js";

const LOW_CHARGE = 0.2;

export function robotList(scroller) {
  const robots = state.floor.robots.filter((robot) => matches(robot.id));
  if (!robots.length) return empty("No robots", search() ? "None has such an id." : "They appear as they report.");
  return rows(robots.sort((a, b) => isUnwell(b) - isUnwell(a)), robotRow, scroller);
}

function robotRow(robot) {
  return h("button.row", { ...on("selectRobot", robot.id), "data-key": robot.id },
    h("span.line", dot(robotColour(robot)), h("b", robot.id), badges(robot), h("span.end", charge(robot))),
    h("span.line.sub", h("span.cut", readable(robot.reason) || work(robot)), h("span.end", robot.cell && cellText(robot.cell))));
}

const badges = (robot) => [badge(robot.state), robot.draining && robot.state !== "drained" && badge("draining")];
const faultOf = (kind, { id }) => state.faults.faults.find((fault) => fault.kind === kind && fault.subject === id);

function work(robot) {
  const { order, helper, load, waits_for, errand } = robot;
  const job = order ? `${helper ? "Helping with" : "Order"} ${order}` : faultOf("drained", robot) ? "Ready to be removed" : "No order";
  return [job, errand && `sent to ${cellText(errand.cell)}`, load && `${plural(load, "item")} on board`, waits_for && `waits for ${waits_for}`].filter(Boolean).join(" · ");
}

function charge({ charge: share, state: word }) {
  if (word === "missing") return "—";
  return [meter(share, share < LOW_CHARGE ? PALETTE.fault : PALETTE.charger), `${Math.round(share * 100)}%`];
}

export function robotDetail(robot) {
  const { id, draining, orders, waits_for, kind, errand } = robot;
  // A fault takes the place of "paused" in a robot's state, so the list of faults is checked too.
  const isPaused = robot.state === "paused" || Boolean(faultOf("paused", robot));
  const link = (action, value, words = value) => h("button.link", on(action, value), words);
  return h("div.detail", { id: `robot-${id}` },
    heading(dot(robotColour(robot)), h("h2", id), badges(robot)),
    h("div",
      robot.reason && h("p.note.bad", readable(robot.reason)),
      errand && h("p.note.warn", faultOf("errand", robot)?.text ?? `It has been sent to ${cellText(errand.cell)}`),
      faultOf("drained", robot) && h("p.note.good", "It is drained and at rest, and ready to be removed.")),
    facts([
      ["On board", plural(robot.load, "item")],
      ["Waits for", waits_for ? link("selectRobot", waits_for) : "—"],
      [worded("Cell"), robot.cell ? cellText(robot.cell) : "Not known"],
      ["Charge", charge(robot)],
      kind && ["Kind", kind],
    ]),
    h("div.buttons",
      h("button", onUnlessBusy("pauseRobot", JSON.stringify([id, !isPaused])), isPaused ? "Resume" : "Pause"),
      h("button", { ...onUnlessBusy("drainRobot", JSON.stringify([id, !draining])), disabled: draining && isPaused }, draining ? "Back to work" : "Drain"),
      h("button", onUnlessBusy("sendRobot", id), "Send to…"),
      errand && h("button", { ...onUnlessBusy("callBack", id), "data-key": "call-back" }, "Call back"),
      h("button.danger", onUnlessBusy("removeRobot", id), "Remove")),
    h("div", orders.length > 0 && [
      h("h3", "Totes"),
      h("ul.items", [...orders].sort((a, b) => a.tote - b.tote).map(({ order, tote }) =>
        h("li", h("span.faint", `Tote ${tote}`), link("selectOrder", order), order === robot.order && h("span.faint", "next stop")))),
    ]));
}
