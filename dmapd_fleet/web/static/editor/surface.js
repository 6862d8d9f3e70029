// Extends the floor view to show a draft, and to take strokes from a pointer or the keyboard.

import { PALETTE } from "../common/floor/palette.js";
import { FloorView } from "../common/floor/view.js";
import { GridAim, LaneAim } from "./aims.js";
import { areasOf, ofKind, thingsIn } from "./draft.js";
import { movesOf } from "./strokes.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const LEGEND = ["robot", "dispenser", "station", "parking", "charger"];

export class Surface extends FloorView {
  tool = null;
  findings = [];
  selected = null;
  /** The Area tool, whose selection is drawn. */
  area = null;
  /** This is called with the cells of each finished stroke, and on a lane graph with the shape of a zone. */
  onStroke = () => {};
  /** This is called with the cell under the pointer or the keyboard's cursor, or with null if there is none. */
  onPoint = () => {};
  #anchor = null;
  #cursor = null;
  #aim;

  constructor(element, draft) {
    super(element, siteOf(draft), LEGEND);
    this.#aim = new (draft.graph ? LaneAim : GridAim)(this.camera);
    this.overlay = (pen) => this.#drawMarks(pen);
    const { canvas } = this.pen;
    // These listen in the capture phase, so that they run before the floor view's own listeners.
    element.addEventListener("pointerdown", (event) => event.target === canvas && this.#press(event), true);
    element.addEventListener("keydown", (event) => event.target === canvas && this.#key(event), true);
    canvas.addEventListener("pointercancel", () => this.abandon());
  }

  setDraft(draft) {
    this.draft = draft;
    this.setSite(siteOf(draft));
    this.setStock(ofKind(draft, "dispenser").map(({ name, cell, quantity }) => ({ sku: name, cell, quantity: quantity ?? null })));
    const robots = ofKind(draft, "robot").filter(({ cell }) => cell).map(({ name, cell }) => ({ id: name, at: this.plan.at(cell), route: [] }));
    const zones = ofKind(draft, "zone").filter(({ active }) => active !== false).map(({ name }) => name);
    this.show({ scene: { ...this.scene, robots, zones } });
  }

  /** Gives the floor the keyboard's focus. */
  takeFocus() {
    this.pen.canvas.focus({ preventScroll: true });
  }

  /** Cancels the stroke that is under way. */
  abandon() {
    this.#anchor = null;
    this.show({});
  }

  click(point) {
    const cursor = this.#cursorAt(point);
    const cell = cursor && this.#cellOf(cursor);
    if (cell) this.onStroke([cell, cell]);
  }

  sweep(_, to, ended) {
    if (!this.#anchor) return;
    this.#point(this.#aim.snap(this.camera.toFloor(...to)));
    if (ended) this.#finish();
  }

  hover(point) {
    if (!this.#anchor) this.#point(point && this.#cursorAt(point));
  }

  #press(event) {
    const box = event.target.getBoundingClientRect();
    const cursor = this.#cursorAt([event.clientX - box.left, event.clientY - box.top]);
    const cell = cursor && this.#cellOf(cursor);
    const pans = !this.tool.stroke || (this.tool.name === "Select" && !(cell && thingsIn(this.draft, cell).length));
    this.#anchor = pans || event.button || !event.isPrimary ? null : cursor;
    this.onSweep = this.#anchor && (() => {});
    this.#point(cursor);
  }

  /** Arrows move a cursor, Enter is a click, and with Shift the arrows drag. */
  #key(event) {
    const middle = () => this.#aim.snap(this.camera.toFloor(this.camera.width / 2, this.camera.height / 2));
    const here = this.#cursor ?? (this.selected ? this.plan.at(this.selected) : middle());
    if (event.key in ARROWS) {
      this.#anchor = event.shiftKey ? (this.#anchor ?? here) : null;
      this.#point(this.#aim.stepped(here, ARROWS[event.key]));
      if (!this.camera.sees(...this.#cursor)) this.move((camera) => camera.centre(...this.#cursor));
    } else if (event.key === "Enter" && this.tool.stroke) {
      this.#anchor ??= here;
      this.#point(here);
      this.#finish();
    } else return;
    event.preventDefault();
  }

  #finish() {
    const { cells, shape } = this.#aim.stroke(this.tool, this.#anchor, this.#cursor, this.draft);
    this.abandon();
    this.onStroke(cells, shape);
  }

  #point(cursor) {
    this.#cursor = cursor;
    this.onPoint(cursor && this.#cellOf(cursor));
    this.show({});
  }

  #cellOf(cursor) {
    return this.#aim.cellOf(cursor, this.tool, this.draft);
  }

  #cursorAt(pixel) {
    const point = this.camera.toFloor(...pixel);
    return this.#aim.isOnMap(point) ? this.#aim.snap(point) : null;
  }

  #drawMarks(pen) {
    for (const { cell, is_error } of this.findings.filter(({ cell }) => cell).reverse()) {
      const colour = is_error ? PALETTE.fault : PALETTE.warning;
      pen.circle(this.plan.at(cell), Math.max(0.68 * pen.symbol, 8), { fill: `${colour}26`, stroke: colour, width: 2 });
    }
    if (this.selected) pen.square(this.plan.at(this.selected), Math.max(1.1 * pen.symbol, 8), { stroke: PALETTE.orders[0], width: 2.5 });
    if (this.area.box) this.#drawArea(pen, this.area.box);
    if (!this.#cursor) return;
    if (this.tool.name === "Area") {
      const { from, to } = this.#anchor ? this.area.aim(this.#anchor, this.#cursor) : this.area.hovering(this.#cursor);
      return pen.outline(from, to);
    }
    const { boxes } = this.#aim.stroke(this.tool, this.#anchor ?? this.#cursor, this.#cursor, this.draft);
    for (const [from, to] of boxes) pen.outline(from, to);
  }

  #drawArea(pen, { from, to }) {
    const [colour] = PALETTE.orders;
    pen.outline(from, to, { fill: `${colour}1f`, stroke: colour, width: 2.5 });
  }
}

function siteOf(draft) {
  const cells = (kind) => ofKind(draft, kind).map(({ cell }) => cell);
  return {
    width: draft.rows[0].length,
    height: draft.rows.length,
    rows: draft.rows,
    graph: draft.graph,
    lifts: draft.lifts,
    stations: Object.fromEntries(ofKind(draft, "station").map(({ name, cell }) => [name, cell])),
    parking: cells("parking"),
    chargers: cells("charger"),
    ...areasOf(draft),
    wrong_way: draft.lanes.flatMap(movesOf).map(([from, to]) => [to, from]),
  };
}
