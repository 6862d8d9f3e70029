// The floor view, which the dashboard, replays and the editor share.
//
// A scene is {robots, items, closed, jammed, closures}, as GET /floor gives them, except that each robot has `at`, a
// point of the floor's plan that may lie between cells. A robot may also have a `heading` in radians, and a `way`, which
// lists the points between `at` and its `cell`. A scene may have `alarm`, `zones`, `doors` and `lifts`, as GET /fleet
// gives them. Without those, every zone is shown in force, every door closed and no lift called.

import { h } from "../dom.js";
import { Camera } from "./camera.js";
import { isClick, listen } from "./gestures.js";
import { Ground } from "./ground.js";
import { Pen } from "./pen.js";
import { planOf } from "./plan.js";
import { drawErrand, rulesIn } from "./rules.js";
import { drawTraffic } from "./traffic.js";

const LEGEND = ["robot", "helper", "item", "addition", "dispenser", "station"];
const MIN_SCALE_TO_CARRY = 8;

export class FloorView {
  scene = { robots: [], items: [], closed: [], jammed: [] };
  focus = {};
  /** This is called with {cell, robot, skus} for a click. `cell` is null on a wall or off the map. */
  onClick = () => {};
  /** If this is set, a drag selects a rectangle instead of panning. It is then called with the rectangle's free cells,
   *  and with whether the drag was made by touch. */
  onSweep = null;
  /** If this is set, a drag that begins on a robot carries it instead of panning. It is then called with the robot's id
   *  and the free cell on which it is dropped. */
  onDrop = null;
  /** This is called with the pen after each redraw, to draw on top of the scene. */
  overlay = () => {};
  #stale = { ground: true, traffic: true };
  #swept = null;
  #carried = null;
  #legend = h("div.legend");
  #keys;

  constructor(element, site, keys = LEGEND) {
    this.site = site;
    this.camera = new Camera(planOf(site));
    this.ground = new Ground();
    const canvases = [h("canvas"), h("canvas", { tabindex: 0, role: "img", "aria-label": "The floor" })];
    [this.groundPen, this.pen] = canvases.map((canvas) => new Pen(canvas, this.camera));
    this.tip = h("div.tip", { hidden: true });
    element.prepend(...canvases, this.tip, this.#zoomButtons(), this.#legend);
    this.#keys = keys;
    this.#legend.classList.toggle("lanes", Boolean(site.graph));
    this.#showLegend();
    listen(canvases[1], this);
    const resize = () => this.move((camera) => camera.resize(element.clientWidth, element.clientHeight));
    new ResizeObserver(resize).observe(element);
  }

  get plan() {
    return this.camera.plan;
  }

  /** Sets the `scene`, the `focus` or both, and has the view redrawn. */
  show(changes) {
    if (changes.scene && JSON.stringify(changes.scene.zones) !== JSON.stringify(this.scene.zones)) this.#stale.ground = true;
    Object.assign(this, changes);
    this.#stale.traffic = true;
  }

  setStock(stock) {
    this.ground.setStock(stock);
    this.#stale.ground = true;
  }

  /** Replaces the site with another that has the same width and height. */
  setSite(site) {
    if (site.rows !== this.site.rows) this.camera.plan = planOf(site);
    this.site = site;
    this.#showLegend();
    this.#stale.ground = true;
  }

  move(change) {
    change(this.camera);
    this.#stale = { ground: true, traffic: true };
  }

  /** Call this on each animation frame. It costs nothing when nothing has changed. */
  draw() {
    if (this.#stale.ground) this.ground.draw(this.groundPen, this.site, this.scene);
    if (this.#stale.traffic) {
      drawTraffic(this.pen, this.site, this.scene, this.focus);
      this.overlay(this.pen);
      if (this.#swept) this.pen.outline(...this.#swept);
      const carried = this.#carried && this.scene.robots.find(({ id }) => id === this.#carried.id);
      if (carried) drawErrand(this.pen, carried.at, this.#carried.cell);
    }
    this.#stale = {};
  }

  click(point) {
    this.onClick(this.#under(point));
  }

  sweep(from, to, ended, byTouch = false) {
    const [a, b] = [from, to].map((point) => this.camera.toFloor(...point));
    this.#swept = ended ? null : this.plan.boxOf(a, b);
    this.#stale.traffic = true;
    if (!ended) return;
    const cells = isClick(from, to) ? [this.#under(from).cell].filter(Boolean) : this.plan.cellsIn(a, b);
    if (cells.length) this.onSweep(cells, byTouch);
  }

  /** Returns the id of the robot that a drag from this point would carry. Robots that are mere specks are left alone,
   *  as they would leave no room to pan. */
  grab(point) {
    return this.onDrop && this.pen.symbol >= MIN_SCALE_TO_CARRY ? this.#under(point).robot?.id : undefined;
  }

  /** Shows where a carried robot would be sent. With no `point`, the robot is let go and nothing happens. */
  carry(id, point, ended) {
    const isInSight = point && point[0] >= 0 && point[1] >= 0 && point[0] < this.camera.width && point[1] < this.camera.height;
    const { cell, robot } = isInSight ? this.#under(point) : {};
    this.#carried = cell && !ended ? { id, cell } : null;
    this.#stale.traffic = true;
    if (ended && cell && robot?.id !== id) this.onDrop?.(id, cell);
  }

  hover(point) {
    const { cell, robot, skus } = point ? this.#under(point) : {};
    this.tip.hidden = !cell && !robot;
    if (this.tip.hidden) return;
    const station = Object.entries(this.site.stations).find(([, at]) => String(at) === String(cell));
    const lines = [
      robot && [robot.id, robot.state, robot.order, robot.reason, robot.waits_for && `waits for ${robot.waits_for}`].filter(Boolean).join(" · "),
      station && `Station ${station[0]}`,
      ...skus.slice(0, 6).map(({ sku, quantity }) => (quantity === null ? sku : `${sku} · ${quantity} left`)),
      ...(cell ? rulesIn(cell, this.site, this.scene) : []),
    ];
    this.tip.replaceChildren(...lines.filter(Boolean).map((line) => h("b", line)), cell ? this.plan.label(cell) : "");
    this.tip.style.translate = `${Math.min(point[0] + 14, this.camera.width - this.tip.offsetWidth)}px ${point[1] + 16}px`;
    this.pen.canvas.classList.toggle("pointing", Boolean(robot || skus.length));
  }

  #under(point) {
    const [x, y] = this.camera.toFloor(...point);
    const cell = this.plan.cellAt([x, y], this.camera.scale);
    let [robot, reach] = [null, Math.max(0.5, 6 / this.camera.scale)];
    for (const each of this.scene.robots) {
      const away = Math.hypot(each.at[0] - x, each.at[1] - y);
      if (away < reach) [robot, reach] = [each, away];
    }
    const skus = this.ground.dispensers.get(String(cell)) ?? [];
    return { cell, robot, skus };
  }

  #showLegend() {
    const rules = ["zone", "door", "lift"].filter((key) => Object.keys(this.site[`${key}s`] ?? {}).length);
    this.#legend.replaceChildren(...[...this.#keys, ...rules].map((name) => h("span", h(`i.key-${name}`), name)));
  }

  #zoomButtons() {
    const button = (text, title, change) => {
      const element = h("button", { title, "aria-label": title }, text);
      element.onclick = () => this.move(change);
      return element;
    };
    const { levels } = this.plan;
    return h("div.zoom.group",
      levels.length > 1 && levels.map((level) => button(level.name, `Show level ${level.name}`, (camera) => camera.fit(level))),
      button("−", "Zoom out", (camera) => camera.zoom(1 / 1.5)),
      button("+", "Zoom in", (camera) => camera.zoom(1.5)),
      button("Fit", "Show the whole floor", (camera) => camera.fit()));
  }
}
