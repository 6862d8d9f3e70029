// The strip of figures above the floor.

import { h } from "../../common/dom.js";
import { isAtWork, isUnwell } from "../../common/floor/palette.js";
import { count, duration } from "../../common/format.js";
import { meter } from "../../common/parts.js";
import { isWarehouse, state } from "../state.js";
import { isAtRisk } from "./orders.js";
import { inTheWay } from "./rules.js";

const WINDOW_SAMPLES = 60; // Throughput and flowtime are taken over this many samples, which is about two minutes.
const POINTS = 150;
const MIN_WINDOW_SECONDS = 60; // Over a shorter time, a single order would change the rate wildly.
const START = { step: 0, completed: 0, flowtime_seconds: 0 };

export function figures() {
  const { clock, fleet, floor, open } = state;
  const spans = recentSpans([...state.samples, fleet], clock);
  const throughput = spans.map(([from, to]) => ((to.completed - from.completed) * 3600) / clock.between(from.step, to.step));
  const flowtime = spans.map(([from, to]) => (to.flowtime_seconds - from.flowtime_seconds) / (to.completed - from.completed));
  const mean = fleet.completed ? fleet.flowtime_seconds / fleet.completed : NaN;
  const atRisk = [...open.values()].filter(isAtRisk).length;
  const working = fleet.paused || fleet.alarm ? 0 : floor.robots.filter(isAtWork).length;
  const unwell = floor.robots.filter(isUnwell).length;
  const blocking = inTheWay().length;
  const trouble = (blocking && `${count(blocking)} in the way`) || (unwell && `${count(unwell)} unwell`);
  const onTime = fleet.on_time === null ? NaN : Math.floor(100 * fleet.on_time);
  return [
    figure("Throughput", shown(throughput.at(-1), (rate) => [count(Math.round(rate)), h("small", "/h")]),
      `${count(fleet.completed)} completed`, spark(throughput)),
    figure("Flowtime", shown(flowtime.at(-1), duration), ["mean ", shown(mean, duration)], spark(flowtime)),
    figure("Open orders", count(fleet.open), atRisk ? h("span.bad", `${count(atRisk)} at risk`) : "none at risk",
      spark(spans.map(([, to]) => to.open))),
    figure("On time", shown(onTime, (share) => [share, h("small", "%")]), `${count(fleet.late + fleet.open_late)} late`,
      fleet.on_time !== null && meter(onTime / 100, "var(--good)")),
    isWarehouse() ? slotsFigure() : figure("Robots at work", [count(working), h("small", `of ${count(floor.robots.length)}`)],
      trouble ? h("span.bad", trouble) : "all well",
      meter(working / (floor.robots.length || 1), "var(--accent)")),
  ];
}

function slotsFigure() {
  const { reserved = [], slots, queue = 0 } = state.warehouse ?? {};
  return figure("Slots reserved", [count(reserved.length), slots && h("small", `of ${count(slots)}`)], `${count(queue)} waiting`,
    slots && meter(reserved.length / slots, "var(--accent)"));
}

/** Pairs each recent sample with the one a window earlier. If that one is too close, step 0 is used instead. */
function recentSpans(samples, clock) {
  const spans = samples.map((to, index) => {
    const from = samples[Math.max(index - WINDOW_SAMPLES, 0)];
    const usable = clock.between(from.step, to.step) >= MIN_WINDOW_SECONDS && to.completed >= from.completed;
    return [usable ? from : START, to];
  });
  return spans.filter(([from, to]) => to.step > from.step).slice(-POINTS);
}

const shown = (number, format) => (Number.isFinite(number) ? format(number) : "—");

function figure(name, value, note, picture) {
  return h("div.figure", h("span.name", name), h("b", value), h("span.faint", note), h("span.picture", picture));
}

function spark(series) {
  const values = series.filter(Number.isFinite);
  if (values.length < 2) return null;
  const top = Math.max(...values) || 1;
  const points = values.map((value, at) => `${((100 * at) / (values.length - 1)).toFixed(1)} ${(38 - (35 * value) / top).toFixed(1)}`);
  const line = `M${points.join("L")}`;
  return h("svg", { viewBox: "0 0 100 40", preserveAspectRatio: "none", "aria-hidden": "true" },
    h("path.area", { d: `${line}V40H0Z` }), h("path", { d: line }));
}
