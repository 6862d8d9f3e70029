// The Rules tab, which lists the site's zones, doors and lifts, and the banner of the alarm.

import { h } from "../../common/dom.js";
import { ALARM_WORDS, liftWords, rulesOf } from "../../common/floor/rules.js";
import { badge, on } from "../../common/parts.js";
import { state } from "../state.js";
import { onUnlessBusy } from "./controls.js";

export const hasRules = () => Object.keys({ ...state.site.zones, ...state.site.doors, ...state.site.lifts }).length > 0;

export function ruleList() {
  const { site, fleet } = state;
  const zones = Object.entries(site.zones).map(([name, zone]) => {
    const isOn = fleet.zones.includes(name);
    const button = h("button", onUnlessBusy("switchZone", JSON.stringify([name, !isOn])), isOn ? "Switch off" : "Switch on");
    return row("Zone", name, zone, isOn ? "in_force" : "off", rulesOf(zone), button);
  });
  const doors = Object.entries(site.doors).map(([name, door]) => row("Door", name, door, fleet.doors[name] ?? "closed", []));
  const lifts = Object.entries(site.lifts ?? {}).map(([name, { cabins }]) => {
    const lift = fleet.lifts[name] ?? { phase: "closed" };
    return row("Lift", name, { cells: [cabins[lift.level] ?? Object.values(cabins)[0]] }, lift.phase, [liftWords(lift)]);
  });
  return h("div", zones, doors, lifts);
}

function row(kind, name, { cells }, word, rules, button) {
  return h("div.rule", { "data-key": `${kind} ${name}` },
    h("div", h("div.line", h("b", name), badge(word)), h("p", [kind, ...rules].join(" · "))),
    h("button", on("showCell", JSON.stringify(cells[cells.length >> 1])), "Show"),
    button);
}

export function alarmBanner() {
  const fault = state.faults.faults.find(({ kind }) => kind === "alarm");
  const names = inTheWay();
  return state.fleet?.alarm && [h("b", `${(fault?.text ?? "The alarm is on").replace(/\.$/, "")}.`), ` ${ALARM_WORDS}`,
    names.length > 0 && h("b", ` Still in the way: ${names.join(", ")}.`)];
}

/** Lists the robots that are in an exit or a doorway during the alarm. */
export const inTheWay = () => state.faults.faults.filter(({ kind }) => kind === "obstruction").map(({ subject }) => subject);
