// A draft is the site as it is being edited. It is immutable: each edit makes a new draft, so undo can keep the old.
//
// A draft has the map's `rows`, its `lanes`, the settings under their keys in the file, and `things`. A thing is a
// station, dispenser, parking cell, charger or robot, as {kind, cell} with its `name` and other keys, if it has any.
// A zone or a door is a thing with `cells` in place of `cell`. If it `isPolygon`, those include the blocked ones.
// `original` holds the things as they were read from the file. A battery with no `range` is turned off.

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

export function fromSite({ layout: { map, one_way, stations, parking, chargers, skus, zones, doors, robots, ...settings }, polygons }) {
  const area = (kind, name, keys) => ({ kind, name, ...keys, ...(Object.hasOwn(polygons[`${kind}s`], name) && { cells: polygons[`${kind}s`][name], isPolygon: true }) });
  const places = (value) => (Array.isArray(value) && typeof value[0] !== "number" ? value : [value]);
  const dispenser = (name, place) => ({ kind: "dispenser", name, ...(Array.isArray(place) ? { cell: place } : place) });
  const things = [
    ...Object.entries(stations).map(([name, cell]) => ({ kind: "station", name, cell })),
    ...parking.map((cell) => ({ kind: "parking", cell })),
    ...chargers.map((cell) => ({ kind: "charger", cell })),
    ...Object.entries(skus).flatMap(([name, value]) => places(value).map((place) => dispenser(name, place))),
    ...robots.map(({ id, start, kind, ...keys }) => ({ kind: "robot", name: id, cell: start, robotKind: kind, ...keys })),
    ...Object.entries(zones).map(([name, zone]) => area("zone", name, zone)),
    ...Object.entries(doors).map(([name, { opens_in, ...keys }]) => area("door", name, { ...keys, opensInSeconds: opens_in * settings.step_seconds })),
  ].map(newThing);
  return { rows: map.rows, lanes: one_way, things, original: things, ...settings };
}

export function toLayout(draft) {
  const { rows, lanes, step_seconds, durations, battery } = draft;
  const skus = new Map();
  for (const { name, cell, quantity, reorder_level } of ofKind(draft, "dispenser")) {
    skus.set(name, [...(skus.get(name) ?? []), { cell, quantity, reorder_level }]);
  }
  const renames = renamesBetween(draft.original, draft.things);
  const robot = ({ name, cell, robotKind, driver_options, ...keys }) =>
    ({ ...keys, kind: robotKind, id: name, start: cell, driver_options: driver_options && renamedOptions(driver_options, renames) });
  return {
    map: { rows }, one_way: lanes, step_seconds, durations, battery: battery?.range ? battery : null,
    stations: Object.fromEntries(ofKind(draft, "station").map(({ name, cell }) => [name, cell])),
    parking: ofKind(draft, "parking").map(({ cell }) => cell),
    chargers: ofKind(draft, "charger").map(({ cell }) => cell),
    skus: Object.fromEntries(skus),
    ...areasOf(draft),
    robots: ofKind(draft, "robot").map(robot),
  };
}

/** Returns the draft's `zones` and `doors`, as a layout and the floor view have them. */
export function areasOf(draft) {
  const byName = (kind, keysOf) => Object.fromEntries(ofKind(draft, kind).map((area) => [area.name, { cells: floorOf(draft, area), ...keysOf(area) }]));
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
export function movesBetween(before, after) {
  const now = new Map(after.map((thing) => [thing[ID], thing]));
  const spot = (thing) => thing && { key: KNOWN_BY_CELL[thing.kind], sku: thing.name, cell: thing.cell };
  return before
    .filter(({ kind }) => kind in KNOWN_BY_CELL)
    .map((thing) => ({ was: spot(thing), now: spot(now.get(thing[ID])) }))
    .filter(({ was, now }) => !now || was.sku !== now.sku || !same(was.cell, now.cell));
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
