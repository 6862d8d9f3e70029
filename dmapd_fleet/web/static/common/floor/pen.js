// Draws on a canvas, with positions given in the units of the floor's plan instead of pixels.

import { PALETTE } from "./palette.js";

const FONT = "Inter, system-ui, sans-serif";

export class Pen {
  constructor(canvas, camera) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
    this.camera = camera;
  }

  clear() {
    const { canvas, context, camera } = this;
    const ratio = devicePixelRatio;
    const [width, height] = [Math.round(camera.width * ratio), Math.round(camera.height * ratio)];
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, camera.width, camera.height);
    Object.assign(context, { textBaseline: "middle", lineJoin: "round" });
  }

  /** Converts a length in units to pixels, but never returns fewer than `least`. */
  size(units, least = 0) {
    return Math.max(units * this.camera.scale, least);
  }

  /** The pixels in a unit of a fixture's symbol. Where the floor has room to spare, symbols stay legible from afar. */
  get symbol() {
    return this.size(1, this.camera.plan.leastScale);
  }

  /** Returns the point that is so many pixels below another. */
  below([x, y], pixels) {
    return [x, y + pixels / this.camera.scale];
  }

  square([x, y], side, style) {
    const { context, camera } = this;
    const [left, top] = [camera.x(x) - side / 2, camera.y(y) - side / 2];
    if (side < 9 && !style.stroke) {
      // This is ten times cheaper than a path, and at this size nobody sees that the corners are square.
      context.fillStyle = style.fill;
      context.fillRect(left, top, side, side);
      return;
    }
    context.beginPath();
    context.roundRect(left, top, side, side, side * (style.round ?? 0.24));
    this.#paint(style);
  }

  /** Draws thousands of tiny squares. They are grouped by colour, because changing colour costs more than drawing
   *  one. */
  specks(things, side, placeOf, fillOf) {
    const { context, camera } = this;
    const places = new Map();
    for (const thing of things) {
      const fill = fillOf(thing);
      (places.get(fill) ?? places.set(fill, []).get(fill)).push(placeOf(thing));
    }
    for (const [fill, points] of places) {
      context.fillStyle = fill;
      for (const point of points) context.fillRect(camera.x(point[0]) - side / 2, camera.y(point[1]) - side / 2, side, side);
    }
  }

  circle([x, y], radius, style) {
    if (radius < 2.5 && !style.stroke) return this.square([x, y], radius * 1.6, style);
    this.context.beginPath();
    this.context.arc(this.camera.x(x), this.camera.y(y), radius, 0, 2 * Math.PI);
    this.#paint(style);
  }

  /** Draws a shape whose corners are `offsets` from its centre, in units of `size` pixels, turned by `angle`
   *  radians. */
  shape([x, y], offsets, size, style, angle = 0) {
    const { context, camera } = this;
    const [cos, sin] = [Math.cos(angle) * size, Math.sin(angle) * size];
    context.beginPath();
    for (const [dx, dy] of offsets) {
      context.lineTo(camera.x(x) + dx * cos - dy * sin, camera.y(y) + dx * sin + dy * cos);
    }
    if (style.fill) context.closePath();
    this.#paint(style);
  }

  /** Draws a line through points. A null among them leaves a gap. */
  path(points, style) {
    const { context, camera } = this;
    context.beginPath();
    points.forEach((point, at) => point && context[points[at - 1] ? "lineTo" : "moveTo"](camera.x(point[0]), camera.y(point[1])));
    this.#paint(style);
  }

  /** Draws separate lines, each given as [x, y, toX, toY]. */
  segments(lines, style) {
    const { context, camera } = this;
    context.beginPath();
    for (const [x, y, toX, toY] of lines) {
      context.moveTo(camera.x(x), camera.y(y));
      context.lineTo(camera.x(toX), camera.y(toY));
    }
    this.#paint(style);
  }

  /** Fills whole cells. Their edges are rounded to pixels, so that a translucent colour shows no seams. */
  tiles(cells, fill) {
    const { context, camera } = this;
    context.fillStyle = fill;
    for (const [x, y] of cells) {
      const [left, top] = [Math.round(camera.x(x - 0.5)), Math.round(camera.y(y - 0.5))];
      context.fillRect(left, top, Math.round(camera.x(x + 0.5)) - left, Math.round(camera.y(y + 0.5)) - top);
    }
  }

  /** Draws a box round the cells between two corners. It is dashed unless it is given a style. */
  outline(from, to, style = { fill: `${PALETTE.text}22`, stroke: PALETTE.text, dash: [5, 4] }) {
    const span = (axis) => [Math.min(from[axis], to[axis]) - 0.5, Math.max(from[axis], to[axis]) + 0.5];
    const [[left, right], [top, bottom]] = [span(0), span(1)];
    this.path([[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], style);
  }

  /** Draws text, which is cut short if it is wider than `room` pixels. */
  text([x, y], text, size, fill, { weight = 500, room = Infinity, halo = "", align = "center" } = {}) {
    const { context, camera } = this;
    context.textAlign = align;
    context.font = `${weight} ${Math.round(size)}px ${FONT}`;
    const letters = Math.floor((text.length * room) / context.measureText(text).width);
    const shown = letters < text.length ? `${text.slice(0, Math.max(letters - 1, 1))}…` : text;
    if (halo) {
      Object.assign(context, { strokeStyle: halo, lineWidth: 3 });
      context.strokeText(shown, camera.x(x), camera.y(y));
    }
    context.fillStyle = fill;
    context.fillText(shown, camera.x(x), camera.y(y));
  }

  #paint({ fill, stroke, width = 1, dash, cap = "butt" }) {
    const { context } = this;
    if (fill) {
      context.fillStyle = fill;
      context.fill();
    }
    if (stroke) {
      Object.assign(context, { strokeStyle: stroke, lineWidth: width, lineCap: cap });
      if (dash) context.setLineDash(dash);
      context.stroke();
      if (dash) context.setLineDash([]);
    }
  }
}
