// A draft is the site as it is being edited. It is immutable: each edit makes a new draft, so undo can keep the old.
//
// A draft has the map's `rows`, its `lanes`, the settings under their keys in the file, and `things`. A thing is a
// station, dispenser, parking cell, charger or robot, as {kind, cell} with its `name` and other keys, if it has any.
// A zone or a door is a thing with `cells` in place of `cell`. If it `isPolygon`, those include the blocked ones.
// `original` holds the things as they were read from the file. A battery with no `range` is turned off.
//
// On a lane graph, a draft also has the `graph` and its `lifts`. A thing that the layout's own file provides `isGiven`,
// and is never changed or written. A zone or a door may have a `polygon` and a `level`, which are written for its cells.
// `takenAway` has the entries, as [name, null], by which the file does without some of the layout's stations.

import { cellText } from "../common/format.js";

const MAX_UNDOS = 200;
const NAMED = { station: "station", dispenser: "sku", robot: "robot", zone: "zone", door: "door" };
const KNOWN_BY_CELL = { parking: "parking", charger: "chargers", dispenser: "skus" };

/** The key of a thing's identity, which survives moves and renames. It is a symbol, so JSON leaves it out. */
export const ID = Symbol("id");
export const newThing = (thing) => ({ ...thing, [ID]: Symbol() });

export const same = (a, b) => a[0] === b[0] && a[1] === b[1];
export const isFree = (draft, [x, y]) => draft.rows[y]?.[x] === ".";
export const ofKind = (draft, kind) => draft.things.filter((thing) => thing.kind === kind);
export const thingsIn = (draft, cell) => draft.things.filter((thing) => thing.cell && same(thing.cell, cell));

/** Returns the cells that count as a zone's or a door's. */
export const floorOf = (draft, { cells, isPolygon }) => (isPolygon ? cells.filter((cell) => isFree(draft, cell)) : cells);

export function fromSite({ layout, polygons, lanes }) {
  const { step_seconds, top_speed, durations, battery } = layout;
  const given = lanes ? thingsOf({ ...lanes.given, step_seconds }, polygons).map((thing) => ({ ...thing, isGiven: true })) : [];
  const takenAway = Object.entries(layout.stations).filter(([, cell]) => !cell);
  const things = [...thingsOf(layout, polygons), ...given];
  const floor = lanes ? { rows: [".".repeat(lanes.graph.places.length)], lanes: [], graph: lanes.graph, lifts: lanes.lifts, takenAway } : { rows: layout.map.rows, lanes: layout.one_way };
  return { ...floor, things, original: things, step_seconds, top_speed, durations, battery };
}

function thingsOf({ stations, parking, chargers, skus = {}, zones, doors, robots = [], step_seconds }, polygons) {
  const area = (kind, name, keys) => ({ kind, name, ...keys, ...(Object.hasOwn(polygons[`${kind}s`], name) && { cells: polygons[`${kind}s`][name], isPolygon: true }) });
  const places = (value) => (Array.isArray(value) && typeof value[0] !== "number" ? value : [value]);
  const dispenser = (name, place) => ({ kind: "dispenser", name, ...(Array.isArray(place) ? { cell: place } : place) });
  return [
    ...Object.entries(stations).filter(([, cell]) => cell).map(([name, cell]) => ({ kind: "station", name, cell })),
    ...parking.map((cell) => ({ kind: "parking", cell })),
    ...chargers.map((cell) => ({ kind: "charger", cell })),
    ...Object.entries(skus).flatMap(([name, value]) => places(value).map((place) => dispenser(name, place))),
    ...robots.map(({ id, start, kind, ...keys }) => ({ kind: "robot", name: id, cell: start, robotKind: kind, ...keys })),
    ...Object.entries(zones).map(([name, zone]) => area("zone", name, zone)),
    ...Object.entries(doors).map(([name, { opens_in, ...keys }]) => area("door", name, { ...keys, opensInSeconds: opens_in * step_seconds })),
  ].map(newThing);
}

/** Returns a cell as the server takes it. A lane graph's place goes by its name, as its number changes with the robots. */
const written = (draft, cell) => (draft.graph && cell ? cellText(cell) : cell);

export function toLayout(whole) {
  const draft = { ...whole, things: whole.things.filter(({ isGiven }) => !isGiven) };
  const { rows, lanes, step_seconds, top_speed, durations, battery } = draft;
  const skus = new Map();
  for (const { name, cell, quantity, reorder_level } of ofKind(draft, "dispenser")) {
    skus.set(name, [...(skus.get(name) ?? []), { cell: written(draft, cell), quantity, reorder_level }]);
  }
  const renames = renamesBetween(draft.original, draft.things);
  const robot = ({ name, cell, robotKind, driver_options, ...keys }) =>
    ({ ...keys, kind: robotKind, id: name, start: written(draft, cell), driver_options: driver_options && renamedOptions(driver_options, renames) });
  const shapeOf = (area) => (area.polygon ? { polygon: area.polygon, level: area.level } : { cells: floorOf(draft, area).map((cell) => written(draft, cell)) });
  return {
    ...(draft.graph ? { top_speed } : { map: { rows }, one_way: lanes }),
    step_seconds, durations, battery: battery?.range ? battery : null,
    stations: Object.fromEntries([...(draft.takenAway ?? []), ...ofKind(draft, "station").map(({ name, cell }) => [name, written(draft, cell)])]),
    parking: ofKind(draft, "parking").map(({ cell }) => written(draft, cell)),
    chargers: ofKind(draft, "charger").map(({ cell }) => written(draft, cell)),
    skus: Object.fromEntries(skus),
    ...areasOf(draft, shapeOf),
    robots: ofKind(draft, "robot").map(robot),
  };
}

/** Returns the draft's `zones` and `doors`, as the floor view has them, or with each one's place as `shapeOf` gives it. */
export function areasOf(draft, shapeOf = (area) => ({ cells: floorOf(draft, area) })) {
  const byName = (kind, keysOf) => Object.fromEntries(ofKind(draft, kind).map((area) => [area.name, { ...shapeOf(area), ...keysOf(area) }]));
  return {
    zones: byName("zone", ({ speed, max_robots, barred, keep_clear, active, hours }) => ({ speed, max_robots, barred, keep_clear, active, hours })),
    doors: byName("door", ({ opensInSeconds, protocol }) => ({ opens_in: Math.round(opensInSeconds / draft.step_seconds), protocol })),
  };
}

/** Maps each old name to its new one, under `station`, `sku`, `robot`, `zone` and `door`. A SKU counts as renamed only
 *  if none of its dispensers has kept the name. */
export function renamesBetween(before, after) {
  const now = new Map(after.map((thing) => [thing[ID], thing.name]));
  const renames = Object.fromEntries(Object.values(NAMED).map((kind) => [kind, Object.create(null)]));
  for (const { kind, name, [ID]: id } of before) {
    const names = renames[NAMED[kind]];
    if (names && now.has(id) && names[name] !== name) names[name] = now.get(id);
  }
  return renames;
}

/** Lists the moved and removed things that the file identifies by cell, so that comments and events can follow them. */
export function movesBetween({ things: before }, draft) {
  const now = new Map(draft.things.map((thing) => [thing[ID], thing]));
  const spot = (thing) => thing && { key: KNOWN_BY_CELL[thing.kind], sku: thing.name, cell: thing.cell };
  return before
    .filter(({ kind }) => kind in KNOWN_BY_CELL)
    .map((thing) => ({ was: spot(thing), now: spot(now.get(thing[ID])) }))
    .filter(({ was, now }) => !now || was.sku !== now.sku || !same(was.cell, now.cell))
    .map(({ was, now }) => ({ was: { ...was, cell: written(draft, was.cell) }, now: now && { ...now, cell: written(draft, now.cell) } }));
}

/** Applies renames to the driver options that name a place, such as `station.west.height` or `sku.tea.height`. */
function renamedOptions(options, renames) {
  const entries = Object.entries(options).map(([key, value]) => {
    const [, kind, name, parameter] = /^(station|sku)\.(.+)\.([^.]*)$/.exec(key) ?? [];
    const now = renames[kind]?.[name];
    return { key: now ? `${kind}.${now}.${parameter}` : key, value, rank: now ? 1 + (now === name) : 0 };
  });
  // If two options end up with one key, that of a place which kept its name wins, and next that of a renamed place.
  return Object.fromEntries([...entries, ...entries.toSorted((a, b) => a.rank - b.rank)].map(({ key, value }) => [key, value]));
}

/** Returns the draft with these cells of its map set to `mark`, which is "." for floor or "@" for a wall. */
export function painted(draft, cells, mark) {
  const changed = new Map();
  for (const [x, y] of cells.filter(([x, y]) => draft.rows[y][x] !== mark)) {
    if (!changed.has(y)) changed.set(y, [...draft.rows[y]]);
    changed.get(y)[x] = mark;
  }
  return changed.size ? { ...draft, rows: draft.rows.map((row, y) => changed.get(y)?.join("") ?? row) } : draft;
}

/** Takes newly built walls out of the zones and doors, and removes those that have no floor left. */
export function withAreasCut(draft, walls) {
  const built = new Set(walls.map(String));
  const cut = (area) => {
    if (!area.cells?.some((cell) => built.has(String(cell)))) return [area];
    const left = area.isPolygon ? area : { ...area, cells: area.cells.filter((cell) => !built.has(String(cell))) };
    return floorOf(draft, left).length ? [left] : [];
  };
  const things = draft.things.flatMap(cut);
  return things.length === draft.things.length && things.every((thing, at) => thing === draft.things[at]) ? draft : { ...draft, things };
}

/** Yields the numbered names, such as `r1` and `r2`, that no thing of this kind has yet. */
export function* newNames(draft, kind, prefix) {
  const taken = new Set(ofKind(draft, kind).map(({ name }) => name));
  for (let number = 1; ; number++) if (!taken.has(prefix + number)) yield prefix + number;
}

export class History {
  #past = [];
  #future = [];

  constructor(draft) {
    this.draft = draft;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  push(draft) {
    this.#past = [...this.#past.slice(1 - MAX_UNDOS), this.draft];
    this.#future = [];
    this.draft = draft;
  }

  undo() {
    this.#step(this.#past, this.#future);
  }

  redo() {
    this.#step(this.#future, this.#past);
  }

  #step(from, to) {
    if (!from.length) return;
    to.push(this.draft);
    this.draft = from.pop();
  }
}
