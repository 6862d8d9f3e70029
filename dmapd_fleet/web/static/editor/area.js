// Moves, copies and deletes the contents of an area. An area is {from, to, withWalls}, where `from` is its top left
// cell and `to` its bottom right. With `onlyThings`, zones and doors are no part of it.

import { cellText } from "../common/format.js";
import { floorOf, isFree, newNames, newThing, painted, same, withAreasCut } from "./draft.js";
import { Refusal, checkDrop } from "./placement.js";
import { line, rectangle } from "./strokes.js";

const shifted = (cell, by) => [cell[0] + by[0], cell[1] + by[1]];
export const offset = (from, to) => [to[0] - from[0], to[1] - from[1]];
export const holds = ({ from, to }, cell) => Boolean(cell) && cell.every((at, axis) => from[axis] <= at && at <= to[axis]);
export const movedBy = (area, by) => ({ ...area, from: shifted(area.from, by), to: shifted(area.to, by) });

export function spanning(a, b) {
  const corner = (pick) => [0, 1].map((axis) => pick(a[axis], b[axis]));
  return { from: corner(Math.min), to: corner(Math.max) };
}

/** Returns the things, lanes and walls in an area. A lane, a zone or a door that is partly outside is left out. */
export function contentOf(draft, area) {
  const isInside = (thing) => (thing.cells ? !area.onlyThings && floorOf(draft, thing).every((cell) => holds(area, cell)) : holds(area, thing.cell));
  return {
    things: draft.things.filter((thing) => !thing.isGiven && isInside(thing)),
    lanes: draft.lanes.filter(({ from, to }) => holds(area, from) && holds(area, to)),
    walls: area.withWalls ? rectangle(area.from, area.to).filter((cell) => !isFree(draft, cell)) : [],
  };
}

export function deleteArea(draft, area) {
  const content = contentOf(draft, area);
  if (isEmpty(content)) return draft;
  const gone = new Set([...content.things, ...content.lanes]);
  const [things, lanes] = [draft.things, draft.lanes].map((all) => all.filter((each) => !gone.has(each)));
  return painted({ ...draft, things, lanes }, content.walls, ".");
}

export function moveArea(draft, area, by) {
  const content = contentOf(draft, area);
  if (same(by, [0, 0]) || isEmpty(content)) return draft;
  const rest = deleteArea(draft, area);
  const moved = new Map(content.things.map((thing) => [thing, shiftedThing(draft, thing, by)]));
  // Moved things keep their positions in the list, so that the file's entries keep their sequence.
  const next = { ...withWallsAndLanes(rest, content, by), things: draft.things.map((thing) => moved.get(thing) ?? thing) };
  return dropped(next, [...moved.values()], rest.things, content.walls.map((cell) => shifted(cell, by)));
}

/** Copies an area. A copied dispenser keeps its SKU, and other copies get new names. A zone's hours are not copied. */
export function copyArea(draft, area, by) {
  const content = contentOf(draft, area);
  if (isEmpty(content)) return draft;
  const names = { station: newNames(draft, "station", "station"), robot: newNames(draft, "robot", "r"), zone: newNames(draft, "zone", "zone"), door: newNames(draft, "door", "door") };
  const copies = content.things.map((thing) =>
    newThing({ ...shiftedThing(draft, thing, by), hours: undefined, name: names[thing.kind]?.next().value ?? thing.name }));
  const next = { ...withWallsAndLanes(draft, content, by), things: [...draft.things, ...copies] };
  return dropped(next, copies, draft.things, content.walls.map((cell) => shifted(cell, by)));
}

function shiftedThing(draft, thing, by) {
  if (!thing.cells) return { ...thing, cell: shifted(thing.cell, by) };
  return { ...thing, isPolygon: false, cells: floorOf(draft, thing).map((cell) => shifted(cell, by)) };
}

/** Returns the draft `next` if what has been put down fits. The new `walls` are cut out of the zones that they land in. */
function dropped(next, things, others, walls) {
  const blocked = things.flatMap(({ cells }) => cells ?? []).find((cell) => !isFree(next, cell));
  if (blocked) throw new Refusal(`${cellText(blocked)} is blocked.`);
  const cut = withAreasCut(next, walls);
  if (cut.things.length < next.things.length) throw new Refusal("A wall would cover a whole zone or door.");
  return checkDrop(cut, things.filter(({ cell }) => cell), others);
}

const isEmpty = (content) => Object.values(content).every((part) => !part.length);

/** Returns the draft with the content's walls and lanes added, shifted by `by`. It refuses to bury a thing or cut a
 *  lane. */
function withWallsAndLanes(draft, content, by) {
  const walls = content.walls.map((cell) => shifted(cell, by));
  const laid = content.lanes.map(({ from, to }) => ({ from: shifted(from, by), to: shifted(to, by) }));
  const cellsOf = (lanes) => lanes.flatMap(({ from, to }) => line(from, to));
  const cells = [...walls, ...cellsOf(laid), ...content.things.flatMap((thing) => (thing.cells ? floorOf(draft, thing) : [thing.cell])).map((cell) => shifted(cell, by))];
  if (cells.some(([x, y]) => !draft.rows[y]?.[x])) throw new Refusal("Part of it would be off the map.");
  const next = painted({ ...draft, lanes: [...draft.lanes, ...laid] }, walls, "@");
  const buried = draft.things.find(({ cell }) => cell && isFree(draft, cell) && !isFree(next, cell));
  if (buried) throw new Refusal(`A wall would cover ${buried.name ?? buried.kind} in ${cellText(buried.cell)}.`);
  const cut = [...cellsOf(draft.lanes).filter((cell) => isFree(draft, cell)), ...cellsOf(laid)].find((cell) => !isFree(next, cell));
  if (cut) throw new Refusal(`A lane would meet a wall in ${cellText(cut)}.`);
  return next;
}
