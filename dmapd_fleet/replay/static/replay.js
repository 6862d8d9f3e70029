// Plays a timeline (see ../timeline.py) in the floor view.

import { $, h, patch } from "../../web/static/dom.js";
import { colourOf } from "../../web/static/floor/palette.js";
import { FloorView } from "../../web/static/floor/view.js";
import { count } from "../../web/static/format.js";
import { PastOrders } from "./past.js";

const RENDER_EVERY = 200; // Milliseconds. The floor has its own, faster pace.
const ROUTED_FLEET = 200; // In a larger one, only the routes in focus are worked out.

const { timeline, playback } = JSON.parse($("#data").textContent);
const view = new FloorView($("#floor"), timeline.site);
const orders = new PastOrders(timeline);
const slider = Object.assign($("#time"), { min: playback.start, max: playback.end });
let [step, playing] = [playback.start, true];

/** The index of the last entry that begins at or before a time; -1 if none does. */
function lastBy(entries, time, begin = (entry) => entry[0]) {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (begin(entries[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function robotNow({ id, moves, phases, horizons }) {
  const index = lastBy(moves, step);
  const [, state, next, helper, load, carried] = phases[lastBy(phases, step)];
  // A robot with several orders is shown as part of the one in focus.
  const order = carried.includes(view.focus.order) ? view.focus.order : next;
  if (index < 0 || state === "removed") return null;
  const [[, , x, y], [begin, end, toX, toY]] = [moves[Math.max(index - 1, 0)], moves[index]];
  const share = step >= end ? 1 : (step - begin) / (end - begin);
  const at = [x + (toX - x) * share, y + (toY - y) * share];
  const routed = timeline.tracks.length <= ROUTED_FLEET || id === view.focus.robot || order === view.focus.order;
  const horizon = horizons[lastBy(horizons, step, Number) + 1] ?? step;
  const route = routed ? moves.slice(index, lastBy(moves, horizon - 1e-6) + 1).flatMap((move) => move.slice(2)) : [];
  return { id, state, order, orders: carried, helper, load, at, route, heading: index ? Math.atan2(toY - y, toX - x) : undefined };
}

const present = ({ since, until }) => since <= step && step < until;

function seek(to) {
  step = slider.value = Math.min(to, playback.end);
  $("#track").style.setProperty("--played", `${(100 * (step - playback.start)) / (playback.end - playback.start)}%`);
  const robots = timeline.tracks.map(robotNow).filter(Boolean);
  const closed = timeline.closures.filter(present).map(({ cell }) => cell);
  view.show({ scene: { robots, items: timeline.items.filter(present), closed, jammed: [] } });
  if (!playing) render();
}

/** Bring everything round the floor up to date. */
function render() {
  const { robots } = view.scene;
  const done = timeline.orders.filter((order) => order.until <= step && !order.cancelled);
  const flowtime = done.reduce((sum, order) => sum + order.until - order.since, 0) / done.length;
  const fact = (name, value) => h("span.fact", `${name} `, h("b", value));
  patch($("#status"),
    fact("Open", count(timeline.orders.filter(present).length)),
    fact("Completed", count(done.length)),
    fact("Mean flowtime", done.length ? `${flowtime.toFixed(1)} steps` : "—"),
    fact("Robots at work", `${count(robots.filter((robot) => robot.order).length)} of ${count(robots.length)}`));
  patch($("#panel"), orders.list(step, robots, view.focus.order, $("#panel")));
  patch($("#step"), `Step ${count(Math.floor(step))} of ${count(Math.floor(playback.end))}`);
}

function play(yes) {
  if (yes && step >= playback.end) seek(playback.start);
  playing = yes;
  patch($("#play"), playing ? "Pause" : "Play");
  render();
}

function bringOut(focus) {
  view.show({ focus });
  seek(step);
}

$("#play").onclick = () => play(!playing);
slider.oninput = () => (play(false), seek(Number(slider.value)));
document.onkeydown = (event) => event.key === " " && !event.target.closest("button") && play(!playing);
view.onClick = ({ robot }) => bringOut(robot?.order ? { order: robot.order } : { robot: robot?.id });
$("#panel").onclick = ({ target }) => {
  const order = target.closest(".row")?.dataset.value;
  bringOut(order === view.focus.order ? {} : { order });
};
$("#panel").onscroll = render;
$("#track").prepend(...orders.charts(playback.start, playback.end));
view.setStock(timeline.stock);
timeline.orders.forEach((order) => colourOf(order.id));
seek(step);
render();
setInterval(() => playing && render(), RENDER_EVERY);

let lastFrame = null;
requestAnimationFrame(function frame(now) {
  requestAnimationFrame(frame);
  const seconds = Math.min((now - (lastFrame ?? now)) / 1000, 0.5);
  lastFrame = now;
  if (playing) seek(step + seconds * playback.speed * $("#pace").value);
  if (playing && step >= playback.end) play(false);
  view.draw();
});
