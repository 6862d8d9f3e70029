// Plays a replay in the floor view.

import { Clock } from "../common/clock.js";
import { $, h, patch } from "../common/dom.js";
import { colourOf, isAtWork } from "../common/floor/palette.js";
import { FloorView } from "../common/floor/view.js";
import { count } from "../common/format.js";
import { on } from "../common/parts.js";
import { Past } from "./past.js";
import { sceneAt } from "./scene.js";

const RENDER_INTERVAL_MS = 200; // This is for the panels. The floor is redrawn on every animation frame.
const SHIFT_ARROW_FRACTION = 0.01; // On the slider, Shift and an arrow key move by this fraction of the replay.
const NO_RECORD_WARNING = "This trace has no record of what the fleet was asked. Its orders are worked out from the scenario, so changes made by hand are missing.";

export class Player {
  #playing = true;
  #tab = "orders";

  constructor({ replay, playback }) {
    Object.assign(this, { replay, playback, step: playback.start });
    this.view = new FloorView($("#floor"), replay.site);
    this.clock = new Clock(playback.clock);
    this.past = new Past(replay, this.clock);
  }

  start() {
    const { replay, playback, view } = this;
    $("#title").textContent = playback.title;
    if (!replay.is_recorded) $("#banner").textContent = NO_RECORD_WARNING;
    Object.assign($("#time"), { min: playback.start, max: playback.end });
    $("#track").prepend(...this.past.charts(playback.start, playback.end));
    view.setStock(replay.stock);
    replay.orders.forEach((order) => colourOf(order.id));
    this.#listen();
    this.#seek(this.step);
    this.#goToLinkedOrder();
    this.#render();
    setInterval(() => this.#playing && this.#render(), RENDER_INTERVAL_MS);
    requestAnimationFrame((now) => this.#frame(now, now));
  }

  #listen() {
    const actions = {
      open: (order) => this.#open(order),
      back: () => this.#focus({}),
      jump: (step) => this.#stopAt(Number(step)),
      tab: (tab) => ((this.#tab = tab), ($("#search").value = ""), this.#focus({})),
    };
    $("aside").onclick = ({ target }) => {
      const { action, value } = target.closest("[data-action]")?.dataset ?? {};
      actions[action]?.(value);
    };
    $("#play").onclick = () => this.#play(!this.#playing);
    $("#time").oninput = ({ target }) => this.#stopAt(Number(target.value));
    $("#time").onkeydown = (event) => {
      const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!way) return;
      event.preventDefault();
      this.#stopAt(this.step + way * (event.shiftKey ? SHIFT_ARROW_FRACTION * (this.playback.end - this.playback.start) : 1));
    };
    $("#search").oninput = $("#panel").onscroll = () => this.#render();
    document.onkeydown = ({ key, target }) => {
      if (key === " " && !target.closest("button, select, #search")) this.#play(!this.#playing);
      if (key === "Escape") this.#focus({});
    };
    this.view.onClick = ({ robot }) => this.#focus(robot?.order ? { order: robot.order } : { robot: robot?.id });
  }

  #goToLinkedOrder() {
    const id = new URLSearchParams(location.hash.slice(1)).get("order");
    if (this.past.orders.has(id)) {
      this.#stopAt(this.past.orders.get(id).since);
      this.#open(id);
    } else if (id) $("#banner").textContent = `Nothing has happened to order ${id} in the time that this replay covers.`;
  }

  /** Shows an order, and first seeks to the step at which it was placed if that is still ahead. */
  #open(id) {
    const { phases, since } = this.past.orders.get(id);
    if (this.step < (phases[0]?.[0] ?? since)) this.#stopAt(phases[0]?.[0] ?? since);
    this.#focus({ order: id });
    $(".heading button").focus({ preventScroll: true });
  }

  #focus(focus) {
    this.view.show({ focus });
    $("#panel").scrollTop = 0;
    this.#seek(this.step);
    this.#render();
  }

  #stopAt(step) {
    this.#seek(step);
    this.#play(false);
  }

  #play(yes) {
    if (yes && this.step >= this.playback.end) this.#seek(this.playback.start);
    this.#playing = yes;
    this.#render();
  }

  #seek(to) {
    const { start, end } = this.playback;
    this.step = $("#time").value = Math.max(Math.min(to, end), start);
    $("#track").style.setProperty("--played", `${(100 * (this.step - start)) / (end - start)}%`);
    this.view.show({ scene: sceneAt(this.view.plan, this.replay, this.step, this.view.focus) });
  }

  #frame(now, before) {
    requestAnimationFrame((next) => this.#frame(next, now));
    if (this.#playing) this.#seek(this.step + Math.min((now - before) / 1000, 0.5) * this.playback.speed * $("#pace").value);
    if (this.#playing && this.step >= this.playback.end) this.#play(false);
    this.view.draw();
  }

  /** Renders all of the page except the floor view. */
  #render() {
    const { clock, past, step, playback, view: { scene: { robots, alarm }, focus } } = this;
    const [orders, search] = [past.at(step), $("#search").value.trim().toLowerCase()];
    const done = orders.filter(({ state }) => state === "completed");
    const flowtime = done.reduce((sum, { finished, since }) => sum + clock.between(since, finished), 0) / done.length;
    const fact = (name, value) => h("span.fact", `${name} `, h("b", value));
    patch($("#alarm"), alarm && h("b", "The alarm was on at this moment."));
    patch($("#status"),
      fact("Open", count(orders.filter(({ isOpen }) => isOpen).length)),
      fact("Completed", count(done.length)),
      fact("Mean flowtime", !done.length ? "—" : clock.tellsTime ? clock.length(flowtime) : `${flowtime.toFixed(1)} steps`),
      fact("Robots at work", `${count(robots.filter(isAtWork).length)} of ${count(robots.length)}`));
    const lists = {
      orders: () => past.list(orders, robots, search, $("#panel")),
      late: () => past.lateList(playback.end, search, $("#panel")),
      events: () => past.events(step, search),
    };
    patch($("#tabs"), Object.keys(lists).map((tab) => h("button", { ...on("tab", tab), "aria-pressed": String(tab === this.#tab) }, tab)));
    const isDetail = past.orders.has(focus.order);
    $("#filter").hidden = isDetail;
    patch($("#panel"), isDetail ? past.detail(focus.order, step) : lists[this.#tab]());
    patch($("#play"), this.#playing ? "Pause" : "Play");
    patch($("#step"), clock.tellsTime ? clock.moment(step) : `Step ${count(Math.floor(step))} of ${count(Math.floor(playback.end))}`);
  }
}
