// An aim turns the floor's points under the pointer or the keyboard's cursor into the cells that a tool works on.

import { distance } from "../common/floor/ways.js";
import { same, thingsIn } from "./draft.js";
import { ends, point as single } from "./strokes.js";

const CLICK_PIXELS = 5;

/** On a grid, the cursor jumps from cell to cell. */
export class GridAim {
  constructor(camera) {
    this.camera = camera;
  }

  /** Returns where the cursor is when the pointer is at this point. */
  snap(point) {
    const sides = [this.camera.plan.width, this.camera.plan.height];
    return point.map((value, axis) => Math.min(Math.max(Math.round(value), 0), sides[axis] - 1));
  }

  isOnMap(point) {
    return same(point.map(Math.round), this.snap(point));
  }

  /** Returns the cell that the cursor means, or null. */
  cellOf(cursor) {
    return cursor;
  }

  /** Returns where an arrow key takes the cursor. */
  stepped(cursor, arrow) {
    return this.snap(cursor.map((value, axis) => value + arrow[axis]));
  }

  /** Returns the `cells` of a stroke with a tool, and the `boxes` that show them as corners for `Pen.outline`. */
  stroke(tool, from, to) {
    const cells = tool.stroke ? tool.stroke(from, to) : [to];
    return { cells, boxes: tool.name === "Select" ? cells.map((cell) => [cell, cell]) : [[cells[0], cells.at(-1)]] };
  }
}

/** On a lane graph, the cursor moves freely, and means the nearest node. Things are put only on nodes, because the
 *  places along an edge change with the robots' size. */
export class LaneAim {
  constructor(camera) {
    this.camera = camera;
  }

  snap(point) {
    return point;
  }

  isOnMap() {
    return true;
  }

  /** Select can also point at a place along an edge, for what the file has there. */
  cellOf(cursor, tool, draft) {
    const nearest = (counts) => this.camera.plan.cellAt(cursor, this.camera.scale, counts);
    const node = nearest(({ is_node }) => is_node);
    const any = tool?.name === "Select" && nearest();
    return (any && (!node || thingsIn(draft, any).length) ? any : node) || null;
  }

  stepped(cursor, [dx, dy]) {
    const { points, places } = this.camera.plan;
    const cost = ([x, y]) => {
      const [ahead, aside] = [(x - cursor[0]) * dx + (y - cursor[1]) * dy, Math.abs((x - cursor[0]) * dy - (y - cursor[1]) * dx)];
      return ahead > 1e-6 ? ahead + 2 * aside : Infinity;
    };
    return points.filter((_, number) => places[number].is_node).reduce((best, each) => (cost(each) < cost(best) ? each : best), cursor);
  }

  /** A zone that is dragged also has a `polygon` in metres and its `level`, which stay right if edges are cut anew. */
  stroke(tool, from, to, draft) {
    const { plan, scale } = this.camera;
    const isClick = distance(from, to) * scale < CLICK_PIXELS;
    const marked = (cells) => ({ cells: cells.includes(null) ? [] : cells, boxes: cells.filter(Boolean).map((cell) => [plan.at(cell), plan.at(cell)]) });
    if (tool.stroke === ends) return marked([this.cellOf(from, tool, draft), this.cellOf(to, isClick ? tool : null, draft)]);
    if (isClick || !tool.stroke || tool.stroke === single) return marked([this.cellOf(to)]);
    const inside = plan.cellsIn(from, to);
    const nodes = inside.filter(([number]) => plan.places[number].is_node);
    if (!tool.draws || !inside.length) return { cells: tool.name === "Erase" ? inside : nodes, boxes: [plan.boxOf(from, to)] };
    const { level } = plan.places[inside[0][0]];
    const corners = [from, [to[0], from[1]], to, [from[0], to[1]]];
    const polygon = corners.map((corner) => plan.metresOf(corner, level).map((value) => Number(value.toFixed(2))));
    const cells = inside.filter(([number]) => plan.places[number].level === level);
    return { cells, boxes: [plan.boxOf(from, to)], shape: { polygon, level: plan.levels.length > 1 ? level : undefined } };
  }
}
