// The plan of a lane graph. Cell [n, 0] is place number n, and a unit is the width of a robot. The levels are laid out
// side by side at one scale, so that all are in sight at once.

import { PALETTE } from "./palette.js";
import { advanced, distance, lengthOf } from "./ways.js";

const MARGIN = 2; // The units of floor round a level's lanes.
const GAP = 2; // The units between two levels.
const SCREEN_SHAPE = 1.5; // Levels are arranged to fill a screen that is this many times as wide as it is high.
const CHEVRON = [[-0.5, -0.7], [0.5, 0], [-0.5, 0.7]];
const ARROW_SPACING = 36; // The least pixels between two arrows along a one-way lane.
const REACH_PIXELS = 24; // A click means the nearest place, unless that is more than this and a unit away.
const BAND = 1.2; // The width of a zone along a lane, in units.
const OUTLINE_CORNERS = 24;
const MAX_COMPARED = 300; // Among more dispensers than this, a name gets a unit's room, whatever is near it.

export class LanePlan {
  noun = "place";
  body = { round: 0.5, side: 1 };
  leastScale = 18;
  #ways = new Map();
  #lanes = [];
  #numbers;

  constructor({ levels, radius, places, stretches }) {
    this.places = places;
    /** The length of a unit, in metres. */
    this.unit = 2 * radius;
    this.#arrange(levels, stretches);
    this.points = places.map(({ x, y, level }) => this.project([x, y], level));
    this.#numbers = new Map(places.map(({ name }, number) => [name, number]));
    for (const { start, end, points, lift } of stretches) {
      const onFloor = points.slice(1).map((point) => this.project(point, places[start].level));
      this.#ways.set(`${start},${end}`, lift ? [null, this.points[end]] : onFloor);
    }
    // Two directions that have places of their own still make one two-way lane.
    const line = (...ends) => String(ends.flatMap((number) => this.points[number].map((value) => value.toFixed(2))));
    const driven = new Set(stretches.map(({ start, end }) => line(start, end)));
    for (const { start, end } of stretches.filter(({ lift }) => !lift)) {
      this.#lanes.push({ start, end, points: [this.points[start], ...this.#ways.get(`${start},${end}`)], isOneWay: !driven.has(line(end, start)) });
    }
  }

  /** Gives every level a panel of the same size, in which a lift is at the same spot. */
  #arrange(names, stretches) {
    const all = [...this.places.map(({ x, y }) => [x, y]), ...stretches.flatMap(({ points }) => points)];
    const [least, most] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => all.reduce((best, point) => pick(best, point[axis]), all[0][axis])));
    const [wide, high] = [0, 1].map((axis) => (most[axis] - least[axis]) / this.unit + 2 * MARGIN);
    const sizeWith = (columns) => [columns * (wide + GAP) - GAP, Math.ceil(names.length / columns) * (high + GAP) - GAP];
    const room = (columns) => Math.max(sizeWith(columns)[0] / SCREEN_SHAPE, sizeWith(columns)[1]);
    const columns = names.map((_, at) => at + 1).reduce((best, each) => (room(each) < room(best) ? each : best));
    [this.width, this.height] = sizeWith(columns);
    this.levels = names.map((name, at) => {
      const from = [(at % columns) * (wide + GAP), Math.floor(at / columns) * (high + GAP)];
      const origin = [from[0] - 0.5 + MARGIN - least[0] / this.unit, from[1] - 0.5 + MARGIN + most[1] / this.unit];
      return { name, from, to: [from[0] + wide - 1, from[1] + high - 1], origin };
    });
  }

  /** Converts a position in metres on a level to a point of the floor. */
  project([x, y], level) {
    const { origin } = this.levels.find(({ name }) => name === level);
    return [origin[0] + x / this.unit, origin[1] - y / this.unit];
  }

  /** The inverse of `project`. */
  metresOf([x, y], level) {
    const { origin } = this.levels.find(({ name }) => name === level);
    return [(x - origin[0]) * this.unit, (origin[1] - y) * this.unit];
  }

  at([number]) {
    return this.points[number];
  }

  way([from], [to]) {
    return from === to ? [] : (this.#ways.get(`${from},${to}`) ?? [null, this.points[to]]);
  }

  passes(from, to, cell) {
    return to[0] === cell[0];
  }

  isFree([number, row]) {
    return row === 0 && number in this.places;
  }

  /** `scale` is the pixels in a unit. Only places for which `counts` is true are taken. */
  cellAt(point, scale, counts = () => true) {
    let [cell, reach] = [null, Math.max(1, REACH_PIXELS / scale)];
    this.points.forEach((each, number) => {
      if (distance(each, point) < reach && counts(this.places[number])) [cell, reach] = [[number, 0], distance(each, point)];
    });
    return cell;
  }

  boxOf(a, b) {
    return [[0, 1].map((axis) => Math.min(a[axis], b[axis]) + 0.5), [0, 1].map((axis) => Math.max(a[axis], b[axis]) - 0.5)];
  }

  cellsIn(a, b) {
    const isInside = (point) => point.every((value, axis) => (value - a[axis]) * (value - b[axis]) <= 0);
    return this.points.flatMap((point, number) => (isInside(point) ? [[number, 0]] : []));
  }

  label([number]) {
    return this.places[number]?.name ?? "an unknown place";
  }

  named(text) {
    return this.#numbers.has(text) ? [this.#numbers.get(text), 0] : undefined;
  }

  /** `backdrop` has a `box`, which is the left, top, right and bottom of the image in metres. It lies under the first
   *  level. */
  drawFloor(pen, backdrop) {
    const { context, camera } = pen;
    const isAlone = this.levels.length === 1;
    for (const { from, to } of backdrop && isAlone ? [] : this.levels) pen.outline(from, to, { fill: PALETTE.floor, stroke: PALETTE.wall });
    if (backdrop) {
      const [[left, top], [right, bottom]] = [0, 2].map((at) => this.project(backdrop.box.slice(at), this.levels[0].name));
      const box = [camera.x(left), camera.y(top), pen.size(right - left), pen.size(bottom - top)];
      context.save();
      if (!isAlone) {
        pen.outline(this.levels[0].from, this.levels[0].to, {});
        context.clip();
      }
      context.fillStyle = PALETTE.floor;
      context.fillRect(...box);
      context.globalAlpha = 0.45;
      context.drawImage(backdrop, ...box);
      context.restore();
    }
    for (const { name, from } of isAlone ? [] : this.levels) {
      pen.text([from[0] - 0.5 + 10 / camera.scale, from[1] - 0.5 + 16 / camera.scale], name, 14, PALETTE.text, { weight: 600, room: 240, align: "left" });
    }
  }

  drawLanes(pen) {
    const lines = this.#lanes.flatMap(({ points }) => [null, ...points]);
    pen.path(lines, { stroke: PALETTE.fixture, width: Math.min(pen.size(0.1, 1.5), 4) });
    const marked = new Set();
    for (const { points: [at, ...way] } of this.#lanes.filter(({ isOneWay }) => isOneWay)) {
      const length = lengthOf(at, way);
      const middle = advanced({ at, way }, length / 2);
      // One arrow for each direction in each square of the screen keeps a floor that is zoomed out legible.
      const square = String([...middle.at.map((value) => Math.floor((value * pen.camera.scale) / ARROW_SPACING)), Math.round((middle.heading * 2) / Math.PI)]);
      if (!length || marked.has(square) || !pen.camera.sees(...middle.at)) continue;
      marked.add(square);
      pen.shape(middle.at, CHEVRON, Math.min(pen.size(0.2, 4), 9), { stroke: PALETTE.faint, width: 1.5 }, middle.heading);
    }
    this.points.forEach((point, number) => {
      if (!pen.camera.sees(...point)) return;
      if (this.places[number].is_node) pen.circle(point, Math.min(pen.size(0.16, 2.5), 7), { fill: PALETTE.idle });
      else if (pen.camera.scale >= 14) pen.circle(point, Math.min(pen.size(0.08, 2), 3.5), { fill: PALETTE.fixture });
    });
  }

  roomForName(cell, dispensers, pen) {
    if (dispensers.size > MAX_COMPARED) return pen.size(1);
    const [x, y] = this.at(cell);
    let room = 5 * pen.symbol;
    for (const [{ cell: other }] of dispensers.values()) {
      const [across, down] = [Math.abs(this.at(other)[0] - x), this.at(other)[1] - y].map((units) => units * pen.camera.scale);
      if (other[0] !== cell[0] && down > -12 && down < 1.5 * pen.symbol) room = Math.min(room, across);
    }
    return room;
  }

  tint(pen, cells, fill) {
    // One stroke covers no pixel twice, so a translucent colour stays even.
    pen.path(this.#linesAmong(cells).flatMap((line) => [null, ...line]), { stroke: fill, width: pen.size(BAND), cap: "round" });
  }

  shapeOf(cells) {
    const lines = this.#linesAmong(cells);
    const segments = lines.flatMap((line) => line.slice(1).map((to, at) => [line[at], to]));
    const near = bySquare(segments);
    const isOuter = ([x, y, toX, toY]) => {
      const middle = [(x + toX) / 2, (y + toY) / 2];
      return (near.get(String(middle.map(squareOf))) ?? []).every((segment) => gapTo(middle, segment) > 0.494 * BAND);
    };
    const edges = [...cells.flatMap((cell) => ring(this.at(cell))), ...segments.flatMap(sides)].filter(isOuter);
    const [x, y] = cells.map((cell) => this.at(cell)).reduce((best, point) => (point[1] < best[1] - 0.01 ? point : best), [0, Infinity]);
    return { edges, heading: { key: `${x},${y}`, at: [x, y - BAND / 2], room: 4, isAbove: true } };
  }

  /** The leaves stand across the lane that leads through the doorway. */
  doorway(cells) {
    const points = cells.map((cell) => this.at(cell));
    const centre = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
    const own = new Set(cells.map(([number]) => number));
    const touching = this.#lanes.filter(({ start, end }) => own.has(start) || own.has(end));
    const lane = touching.find(({ start, end }) => own.has(start) && own.has(end)) ?? touching[0];
    const { heading = 0 } = lane ? advanced({ at: lane.points[0], way: lane.points.slice(1) }, Infinity) : {};
    return { centre, end: [-Math.sin(heading) * 0.8, Math.cos(heading) * 0.8], bottom: centre[1] + 0.8 };
  }

  /** Returns a line of no length for each of the cells, and the lanes that join two of them. */
  #linesAmong(cells) {
    const own = new Set(cells.map(([number]) => number));
    const dots = cells.map((cell) => this.at(cell)).map(([x, y]) => [[x, y], [x + 1e-3, y]]);
    return [...dots, ...this.#lanes.filter(({ start, end }) => own.has(start) && own.has(end)).map(({ points }) => points)];
  }
}

const squareOf = (value) => Math.floor(value / 4);

/** Lists the segments whose band may reach into each square of the floor, so that a large zone is outlined quickly. */
function bySquare(segments) {
  const near = new Map();
  for (const [a, b] of segments) {
    const [[left, right], [top, bottom]] = [0, 1].map((axis) => [Math.min(a[axis], b[axis]) - BAND, Math.max(a[axis], b[axis]) + BAND].map(squareOf));
    for (let x = left; x <= right; x++) {
      for (let y = top; y <= bottom; y++) (near.get(`${x},${y}`) ?? near.set(`${x},${y}`, []).get(`${x},${y}`)).push([a, b]);
    }
  }
  return near;
}

function ring([x, y]) {
  const corner = (at) => [x + (BAND / 2) * Math.cos((2 * Math.PI * at) / OUTLINE_CORNERS), y + (BAND / 2) * Math.sin((2 * Math.PI * at) / OUTLINE_CORNERS)];
  return Array.from({ length: OUTLINE_CORNERS }, (_, at) => [...corner(at), ...corner(at + 1)]);
}

/** Returns both edges of the band along a segment, in pieces so short that each is either inside another band or not. */
function sides([a, b]) {
  const length = distance(a, b);
  const count = length < 0.01 ? 0 : Math.ceil(length / 0.2);
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const point = (share, side) => [a[0] + dx * share - (dy * side * BAND) / 2 / length, a[1] + dy * share + (dx * side * BAND) / 2 / length];
  return [-1, 1].flatMap((side) => Array.from({ length: count }, (_, at) => [...point(at / count, side), ...point((at + 1) / count, side)]));
}

function gapTo(point, [a, b]) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const share = Math.min(Math.max(((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy || 1), 0), 1);
  return Math.hypot(point[0] - a[0] - share * dx, point[1] - a[1] - share * dy);
}
