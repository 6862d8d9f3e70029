// The plan of a grid. Cell [x, y] is the square that is centred on the floor's point (x, y).

import { PALETTE } from "./palette.js";

const SIDES = [[0, -1], [1, 0], [0, 1], [-1, 0]];
const CHEVRON = [[-0.06, -0.14], [0.08, 0], [-0.06, 0.14]];

export class GridPlan {
  noun = "cell";
  /** The radius of the corners of a robot's body, as a share of its side, and that side in units. */
  body = { round: 0.24, side: 0.8 };
  /** Fixtures and names are drawn as if a unit were at least this many pixels long. */
  leastScale = 0;
  #walls = null;

  constructor({ width, height, rows }) {
    Object.assign(this, { width, height, rows });
    /** The part of the floor that each level takes, between the centres of two corner cells. */
    this.levels = [{ name: "", from: [0, 0], to: [width - 1, height - 1] }];
  }

  at(cell) {
    return cell;
  }

  /** Returns the points after `from` on the way to the next cell of a route. */
  way(from, to) {
    return [to];
  }

  /** Tells whether a robot passes a cell on its way between two cells of a route. */
  passes(from, to, cell) {
    const moves = (a, b) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]);
    return moves(from, cell) + moves(cell, to) === moves(from, to);
  }

  isFree([x, y]) {
    return this.rows[y]?.[x] === ".";
  }

  /** Returns the free cell that a click on this point means, or null. */
  cellAt(point) {
    const cell = point.map(Math.round);
    return this.isFree(cell) ? cell : null;
  }

  /** Returns the corners that `Pen.outline` takes to show what `cellsIn` selects. */
  boxOf(a, b) {
    return [a, b].map((point) => point.map(Math.round));
  }

  /** Returns the free cells in the rectangle between two points. */
  cellsIn(from, to) {
    const [a, b] = this.boxOf(from, to);
    const [xs, ys] = [0, 1].map((axis) => [Math.min(a[axis], b[axis]), Math.max(a[axis], b[axis])]);
    const cells = [];
    for (let y = ys[0]; y <= ys[1]; y++) {
      for (let x = xs[0]; x <= xs[1]; x++) if (this.isFree([x, y])) cells.push([x, y]);
    }
    return cells;
  }

  label(cell) {
    return `[${cell.join(", ")}]`;
  }

  /** Returns the cell that `label` gives this text for, or undefined. */
  named(text) {
    return text.match(/^\[\s*(\d+)\s*,\s*(\d+)\s*\]$/)?.slice(1).map(Number);
  }

  /** Draws the floor. `backdrop` is an optional image of the building, which reaches one unit beyond it on every side. */
  drawFloor({ context, camera }, backdrop) {
    const { width, height } = this;
    const box = [camera.x(-0.5), camera.y(-0.5), width * camera.scale, height * camera.scale];
    context.fillStyle = PALETTE.floor;
    context.fillRect(...box);
    if (camera.scale >= 8) {
      context.fillStyle = PALETTE.grid;
      for (let x = 0.5; x < width - 1; x++) context.fillRect(Math.round(camera.x(x)), box[1], 1, box[3]);
      for (let y = 0.5; y < height - 1; y++) context.fillRect(box[0], Math.round(camera.y(y)), box[2], 1);
    }
    context.imageSmoothingEnabled = camera.scale < 1;
    context.drawImage((this.#walls ??= wallPicture(this)), ...box);
    if (backdrop) drawBackdrop(context, backdrop, box, camera.scale);
    Object.assign(context, { strokeStyle: PALETTE.wall, lineWidth: 1 });
    context.strokeRect(...box);
  }

  drawLanes(pen, { wrong_way }) {
    if (pen.camera.scale < 8) return;
    for (const [[x, y], [toX, toY]] of wrong_way.filter(([from]) => pen.camera.sees(...from))) {
      pen.shape([(x + toX) / 2, (y + toY) / 2], CHEVRON, pen.size(1), { stroke: PALETTE.faint, width: 1.5 }, Math.atan2(y - toY, x - toX));
    }
  }

  /** The pixels that a dispenser's name may take. It is 0 if the name would cover the dispenser below. */
  roomForName([x, y], dispensers, pen) {
    const taken = (dx, dy) => dispensers.has(`${x + dx},${y + dy}`);
    return taken(0, 1) ? 0 : pen.size([1, 2].find((dx) => taken(dx, 0) || taken(-dx, 0)) ?? 3);
  }

  /** Fills the ground that some cells cover. */
  tint(pen, cells, fill) {
    pen.tiles(cells.filter((cell) => pen.camera.sees(...cell)), fill);
  }

  /** Returns the outer `edges` of the ground that some cells cover, and the centre and the width of a `heading` there. */
  shapeOf(cells) {
    const own = new Set(cells.map(String));
    const edges = cells.flatMap(([x, y]) => SIDES.filter(([dx, dy]) => !own.has(`${x + dx},${y + dy}`))
      .map(([dx, dy]) => [x + (dx - dy) / 2, y + (dy + dx) / 2, x + (dx + dy) / 2, y + (dy - dx) / 2]));
    const [left, top] = topLeft(cells);
    let run = 1;
    while (own.has(`${left + run},${top}`)) run++;
    return { edges, heading: { key: `${left},${top}`, at: [left + (run - 1) / 2, top - 0.5], room: Math.max(run, 2.5) } };
  }

  /** Returns the `centre` of a doorway, the offset from there to one `end` of its leaves, and its lowest y. */
  doorway(cells) {
    const [left, top] = topLeft(cells);
    const [right, bottom] = [0, 1].map((axis) => cells.reduce((most, cell) => Math.max(most, cell[axis]), 0));
    const [width, height] = [right - left + 1, bottom - top + 1];
    // A square doorway's leaves run between the walls beside it.
    const isAcross = width === height ? !this.isFree([left - 1, top]) && !this.isFree([right + 1, top]) : width > height;
    return { centre: [(left + right) / 2, (top + bottom) / 2], end: isAcross ? [width / 2, 0] : [0, height / 2], bottom: bottom + 0.5 };
  }
}

const topLeft = (cells) => cells.reduce((best, cell) => ((cell[1] - best[1] || cell[0] - best[0]) < 0 ? cell : best), cells[0] ?? []);

/** Draws the walls with one pixel for each cell, so that a map of any size is later drawn with one call. */
function wallPicture({ width, height, rows }) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = canvas.getContext("2d");
  context.fillStyle = PALETTE.wall;
  rows.forEach((row, y) => {
    for (const run of row.matchAll(/@+/g)) context.fillRect(run.index, y, run[0].length, 1);
  });
  return canvas;
}

function drawBackdrop(context, image, [left, top, width, height], cell) {
  context.save();
  Object.assign(context, { globalAlpha: 0.6, imageSmoothingEnabled: true });
  context.drawImage(image, left - cell, top - cell, width + 2 * cell, height + 2 * cell);
  context.restore();
}
