// Tracks which part of the floor is on screen. The floor is measured in the units of its plan.

const MAX_CELL_PIXELS = 120;
const LEGIBLE_CELL_PIXELS = 20;
const MARGIN = { x: 40, y: 60 };

export class Camera {
  scale = 1; // The length of a unit, in pixels.
  left = 0;
  top = 0;
  width = 0;
  height = 0;
  fitted = true; // Until the user pans or zooms, the whole floor is fitted again whenever the window is resized.
  level = null; // The level that is fitted, or null for the whole floor.

  constructor(plan) {
    this.plan = plan;
  }

  resize(width, height) {
    Object.assign(this, { width, height });
    if (this.fitted) this.fit(this.level);
  }

  fit(level = null) {
    const { from, to } = level ?? this.#whole();
    this.level = level;
    this.scale = this.#fittingScale({ from, to });
    this.centre((from[0] + to[0]) / 2, (from[1] + to[1]) / 2);
    this.fitted = true;
  }

  centre(x, y) {
    this.left = this.width / 2 - x * this.scale;
    this.top = this.height / 2 - y * this.scale;
    this.fitted = false;
  }

  /** Brings a point into view at a legible size. If it is in view already, nothing moves. */
  reveal(x, y) {
    const isInside = Math.abs(this.x(x) - this.width / 2) < this.width / 2 - MARGIN.x && Math.abs(this.y(y) - this.height / 2) < this.height / 2 - MARGIN.y;
    if (isInside && this.scale >= LEGIBLE_CELL_PIXELS) return;
    this.scale = Math.max(this.scale, LEGIBLE_CELL_PIXELS);
    this.centre(x, y);
  }

  pan(dx, dy) {
    this.left += dx;
    this.top += dy;
    this.fitted = false;
  }

  /** Zooms about a point of the screen, which stays over the same point of the floor. */
  zoom(factor, px = this.width / 2, py = this.height / 2) {
    const [x, y] = this.toFloor(px, py);
    this.scale = Math.min(Math.max(this.scale * factor, this.#fittingScale(this.#whole()) / 2), MAX_CELL_PIXELS);
    this.pan(px - this.x(x), py - this.y(y));
  }

  x(column) {
    return this.left + column * this.scale;
  }

  y(row) {
    return this.top + row * this.scale;
  }

  toFloor(px, py) {
    return [(px - this.left) / this.scale, (py - this.top) / this.scale];
  }

  sees(column, row) {
    const [x, y, edge] = [this.x(column), this.y(row), this.scale];
    return x > -edge && y > -edge && x < this.width + edge && y < this.height + edge;
  }

  #whole() {
    return { from: [0, 0], to: [this.plan.width - 1, this.plan.height - 1] };
  }

  #fittingScale({ from, to }) {
    const across = Math.max(this.width - 2 * MARGIN.x, 100) / (to[0] - from[0] + 1);
    const down = Math.max(this.height - 2 * MARGIN.y, 100) / (to[1] - from[1] + 1);
    return Math.min(across, down, MAX_CELL_PIXELS / 2);
  }
}
