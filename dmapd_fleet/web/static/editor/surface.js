// Extends the floor view to show a draft, and to take strokes from a pointer or the keyboard.

import { PALETTE } from "../common/floor/palette.js";
import { FloorView } from "../common/floor/view.js";
import { areasOf, ofKind, same, thingsIn } from "./draft.js";
import { movesOf } from "./strokes.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const LEGEND = ["robot", "dispenser", "station", "parking", "charger"];

export class Surface extends FloorView {
  tool = null;
  findings = [];
  selected = null;
  /** The Area tool, whose selection is drawn. */
  area = null;
  /** This is called with the cells of each finished stroke. */
  onStroke = () => {};
  /** This is called with the cell under the pointer or the keyboard's cursor, or with null if there is none. */
  onPoint = () => {};
  #anchor = null;
  #cursor = null;

  constructor(element, draft) {
    super(element, siteOf(draft), LEGEND);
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
    const robots = ofKind(draft, "robot").filter(({ cell }) => cell).map(({ name, cell }) => ({ id: name, at: cell, route: [] }));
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
    const cell = this.#cellAt(point);
    if (cell) this.onStroke([cell, cell]);
  }

  sweep(_, to, ended) {
    if (!this.#anchor) return;
    this.#point(this.#nearestCell(this.camera.toFloor(...to)));
    if (ended) this.#finish();
  }

  hover(point) {
    if (!this.#anchor) this.#point(point && this.#cellAt(point));
  }

  #press(event) {
    const box = event.target.getBoundingClientRect();
    const point = [event.clientX - box.left, event.clientY - box.top];
    const cell = this.#cellAt(point);
    const pans = !this.tool.stroke || (this.tool.name === "Select" && !(cell && thingsIn(this.draft, cell).length));
    this.#anchor = pans || event.button || !event.isPrimary ? null : cell;
    this.onSweep = this.#anchor && (() => {});
    this.#point(cell);
  }

  /** Arrows move a cursor, Enter is a click, and with Shift the arrows drag. */
  #key(event) {
    const middle = () => this.#nearestCell(this.camera.toFloor(this.camera.width / 2, this.camera.height / 2));
    const here = this.#cursor ?? this.selected ?? middle();
    if (event.key in ARROWS) {
      this.#anchor = event.shiftKey ? (this.#anchor ?? here) : null;
      this.#point(this.#nearestCell(here.map((value, axis) => value + ARROWS[event.key][axis])));
      if (!this.camera.sees(...this.#cursor)) this.move((camera) => camera.centre(...this.#cursor));
    } else if (event.key === "Enter" && this.tool.stroke) {
      this.#anchor ??= here;
      this.#point(here);
      this.#finish();
    } else return;
    event.preventDefault();
  }

  #finish() {
    const cells = this.tool.stroke(this.#anchor, this.#cursor);
    this.abandon();
    this.onStroke(cells);
  }

  #point(cell) {
    this.#cursor = cell;
    this.onPoint(cell);
    this.show({});
  }

  #cellAt(point) {
    const cell = this.camera.toFloor(...point).map((value) => Math.round(value) + 0);
    return same(cell, this.#nearestCell(cell)) ? cell : null;
  }

  #nearestCell(position) {
    const sides = [this.site.width, this.site.height];
    return position.map((value, axis) => Math.min(Math.max(Math.round(value), 0), sides[axis] - 1));
  }

  #drawMarks(pen) {
    for (const { cell, is_error } of this.findings.filter(({ cell }) => cell).reverse()) {
      const colour = is_error ? PALETTE.fault : PALETTE.warning;
      pen.circle(cell, pen.size(0.68, 8), { fill: `${colour}26`, stroke: colour, width: 2 });
    }
    if (this.selected) pen.square(this.selected, pen.size(1.1, 8), { stroke: PALETTE.orders[0], width: 2.5 });
    if (this.area.box) this.#drawArea(pen, this.area.box);
    if (!this.#cursor) return;
    if (this.tool.name === "Area") {
      const { from, to } = this.#anchor ? this.area.aim(this.#anchor, this.#cursor) : this.area.hovering(this.#cursor);
      return pen.outline(from, to);
    }
    const cells = this.#anchor && this.tool.stroke ? this.tool.stroke(this.#anchor, this.#cursor) : [this.#cursor];
    const boxes = this.tool.name === "Select" ? cells.map((cell) => [cell, cell]) : [[cells[0], cells.at(-1)]];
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
    stations: Object.fromEntries(ofKind(draft, "station").map(({ name, cell }) => [name, cell])),
    parking: cells("parking"),
    chargers: cells("charger"),
    ...areasOf(draft),
    wrong_way: draft.lanes.flatMap(movesOf).map(([from, to]) => [to, from]),
  };
}
