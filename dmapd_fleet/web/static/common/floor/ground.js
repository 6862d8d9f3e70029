// Draws the layer of the floor that does not move: the map, zones, lanes and fixtures such as stations.

import { PALETTE } from "./palette.js";
import { drawZoneNames, drawZones } from "./rules.js";

const BOLT = [[0.1, -0.3], [-0.18, 0.05], [0, 0.05], [-0.1, 0.3], [0.18, -0.05], [0, -0.05]];
const CHEVRON = [[-0.06, -0.14], [0.08, 0], [-0.06, 0.14]];
const TRAY = [[-0.24, -0.02], [-0.24, 0.2], [0.24, 0.2], [0.24, -0.02]];
const ARROW = [[0, -0.26], [0, 0.04], [-0.12, -0.08], [0, 0.04], [0.12, -0.08]];
const MIN_SCALE_FOR_NAMES = 18; // Names are drawn only if a cell is at least this many pixels wide.

export class Ground {
  /** The stock entries of each dispenser, by its cell written as "x,y". */
  dispensers = new Map();

  /** An optional image of the building, which reaches one cell beyond the grid on every side. */
  backdrop = null;

  constructor(site) {
    this.setSite(site);
  }

  setSite(site) {
    if (site.rows !== this.site?.rows) this.walls = wallPicture(site);
    this.site = site;
  }

  setStock(stock) {
    this.dispensers = new Map();
    for (const entry of stock) {
      const key = String(entry.cell);
      this.dispensers.set(key, [...(this.dispensers.get(key) ?? []), entry]);
    }
  }

  draw(pen, scene) {
    const { site } = this;
    const seen = (cell) => pen.camera.sees(...cell);
    pen.clear();
    this.#drawMap(pen);
    drawZones(pen, site, scene);
    if (pen.camera.scale >= 8) site.wrong_way.forEach((move) => seen(move[0]) && drawLane(pen, move));
    for (const cell of site.parking.filter(seen)) {
      pen.square(cell, pen.size(0.7), { stroke: PALETTE.wall });
    }
    for (const cell of site.chargers.filter(seen)) {
      pen.square(cell, pen.size(0.9, 4), { stroke: PALETTE.charger, width: 1.5 });
      pen.shape(cell, BOLT, pen.size(1), { fill: PALETTE.charger });
    }
    for (const entries of this.dispensers.values()) {
      if (seen(entries[0].cell)) drawDispenser(pen, entries, this.#roomForName(entries[0].cell));
    }
    for (const [name, cell] of Object.entries(site.stations)) {
      if (seen(cell)) drawStation(pen, name, cell);
    }
    drawZoneNames(pen, site, scene);
  }

  /** The width, in cells, that a dispenser's name may take. It is 0 if the name would cover the dispenser below. */
  #roomForName([x, y]) {
    const taken = (dx, dy) => this.dispensers.has(`${x + dx},${y + dy}`);
    if (taken(0, 1)) return 0;
    return [1, 2].find((dx) => taken(dx, 0) || taken(-dx, 0)) ?? 3;
  }

  #drawMap({ context, camera }) {
    const { width, height } = this.site;
    const box = [camera.x(-0.5), camera.y(-0.5), width * camera.scale, height * camera.scale];
    context.fillStyle = PALETTE.floor;
    context.fillRect(...box);
    if (camera.scale >= 8) {
      context.fillStyle = PALETTE.grid;
      for (let x = 0.5; x < width - 1; x++) context.fillRect(Math.round(camera.x(x)), box[1], 1, box[3]);
      for (let y = 0.5; y < height - 1; y++) context.fillRect(box[0], Math.round(camera.y(y)), box[2], 1);
    }
    context.imageSmoothingEnabled = camera.scale < 1;
    context.drawImage(this.walls, ...box);
    if (this.backdrop) drawBackdrop(context, this.backdrop, box, camera.scale);
    Object.assign(context, { strokeStyle: PALETTE.wall, lineWidth: 1 });
    context.strokeRect(...box);
  }
}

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

function drawLane(pen, [[x, y], [toX, toY]]) {
  const style = { stroke: PALETTE.faint, width: 1.5 };
  const allowed = Math.atan2(y - toY, x - toX);
  pen.shape([(x + toX) / 2, (y + toY) / 2], CHEVRON, pen.size(1), style, allowed);
}

function drawDispenser(pen, entries, room) {
  const [x, y] = entries[0].cell;
  const empty = entries.every((entry) => entry.quantity === 0);
  const stroke = empty ? PALETTE.warning : pen.camera.scale >= 8 && PALETTE.fixture;
  pen.circle([x, y], pen.size(0.38, 1), { fill: stroke ? PALETTE.dispenser : PALETTE.fixture, stroke });
  if (pen.camera.scale < MIN_SCALE_FOR_NAMES || pen.size(room) < 36) return;
  const name = entries[0].sku + (entries.length > 1 ? ` +${entries.length - 1}` : "");
  const size = Math.min(pen.size(0.36, 10), 14);
  pen.text([x, y + 0.74], name, size, PALETTE.faint, { room: pen.size(room) - 4 });
}

function drawStation(pen, name, [x, y]) {
  if (pen.camera.scale < 10) return pen.square([x, y], pen.size(1, 3), { fill: PALETTE.station });
  const line = { stroke: PALETTE.station, width: 1.5 };
  pen.square([x, y], pen.size(0.96), { fill: PALETTE.dispenser, round: 0.14, ...line });
  pen.shape([x, y], TRAY, pen.size(1), line);
  pen.shape([x, y], ARROW, pen.size(1), line);
  if (pen.camera.scale < MIN_SCALE_FOR_NAMES) return;
  const style = { weight: 600, room: pen.size(3), halo: PALETTE.outside };
  pen.text([x, y + 0.86], name, Math.min(pen.size(0.38, 10), 14), PALETTE.station, style);
}
