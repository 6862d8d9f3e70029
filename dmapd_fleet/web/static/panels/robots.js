// The robots: their list, and the selected one.

import { h } from "../dom.js";
import { PALETTE, isUnwell, robotColour } from "../floor/palette.js";
import { cellText, plural } from "../format.js";
import { matches, state } from "../state.js";
import { badge, dot, empty, facts, heading, meter, on, rows } from "./parts.js";

const LOW_CHARGE = 0.2;

export function robotList(scroller) {
  const robots = state.floor.robots.filter((robot) => matches(robot.id));
  if (!robots.length) return empty("No robots", state.search ? "None has such an id." : "They appear as they report.");
  return rows(robots.sort((a, b) => isUnwell(b) - isUnwell(a)), robotRow, scroller);
}

function robotRow(robot) {
  return h("button.row", on("selectRobot", robot.id),
    h("span.line", dot(robotColour(robot)), h("b", robot.id), badge(robot.state), h("span.end", charge(robot))),
    h("span.line.sub", h("span.cut", robot.reason || work(robot)), h("span.end", robot.cell && cellText(robot.cell))));
}

function work({ order, helper, load, draining }) {
  const job = order ? `${helper ? "Helping with" : "Order"} ${order}` : "No order";
  return [job, load && `${plural(load, "item")} on board`, draining && "draining"].filter(Boolean).join(" · ");
}

function charge({ charge: share, state: word }) {
  if (word === "missing") return "—";
  return [meter(share, share < LOW_CHARGE ? PALETTE.fault : PALETTE.charger), `${Math.round(share * 100)}%`];
}

export function robotDetail(robot) {
  const held = robot.state === "paused" || robot.draining;
  return h("div.detail", { id: "robot" },
    heading(dot(robotColour(robot)), h("h2", robot.id), badge(robot.state)),
    h("div", robot.reason && h("p.note.bad", robot.reason)),
    facts([
      [robot.helper ? "Helping with" : "Order", robot.order ? h("button.link", on("selectOrder", robot.order), robot.order) : "—"],
      ["On board", plural(robot.load, "item")],
      ["Cell", robot.cell ? cellText(robot.cell) : "Not known"],
      ["Charge", charge(robot)],
    ]),
    h("div.buttons",
      h("button", on("robot", held ? "resume" : "pause"), held ? "Resume" : "Pause"),
      h("button", { ...on("robot", "drain"), disabled: robot.draining, title: "Finish its work and take no more" }, "Drain"),
      h("button.danger", on("removeRobot", robot.id), "Remove")));
}
