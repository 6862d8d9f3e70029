// The site as it is being edited. A draft is never changed: each edit makes another, for undo.
//
// It has `rows`, `lanes`, the settings under their keys in the file, and `things`: all that stands
// in a cell, each as {kind, cell} with its `name` and its other keys, if it has any.

const MOST_UNDOS = 200;

export const same = (a, b) => a[0] === b[0] && a[1] === b[1];
export const isFree = (draft, [x, y]) => draft.rows[y]?.[x] === ".";
export const ofKind = (draft, kind) => draft.things.filter((thing) => thing.kind === kind);
export const thingsIn = (draft, cell) => draft.things.filter((thing) => thing.cell && same(thing.cell, cell));

export function fromLayout({ map, one_way, stations, parking, chargers, skus, robots, ...settings }) {
  const places = (value) => (Array.isArray(value) && typeof value[0] !== "number" ? value : [value]);
  const dispenser = (name, place) => ({ kind: "dispenser", name, ...(Array.isArray(place) ? { cell: place } : place) });
  const things = [
    ...Object.entries(stations).map(([name, cell]) => ({ kind: "station", name, cell })),
    ...parking.map((cell) => ({ kind: "parking", cell })),
    ...chargers.map((cell) => ({ kind: "charger", cell })),
    ...Object.entries(skus).flatMap(([name, value]) => places(value).map((place) => dispenser(name, place))),
    ...robots.map(({ id, start, ...keys }) => ({ kind: "robot", name: id, cell: start, ...keys })),
  ];
  return { rows: map.rows, lanes: one_way, things, ...settings };
}

export function toLayout(draft) {
  const { rows, lanes, step_seconds, durations, battery } = draft;
  const skus = new Map();
  for (const { name, cell, quantity } of ofKind(draft, "dispenser")) {
    skus.set(name, [...(skus.get(name) ?? []), { cell, quantity }]);
  }
  return {
    map: { rows }, one_way: lanes, step_seconds, durations, battery,
    stations: Object.fromEntries(ofKind(draft, "station").map(({ name, cell }) => [name, cell])),
    parking: ofKind(draft, "parking").map(({ cell }) => cell),
    chargers: ofKind(draft, "charger").map(({ cell }) => cell),
    skus: Object.fromEntries(skus),
    robots: ofKind(draft, "robot").map(({ name, cell, ...keys }) => ({ ...keys, kind: undefined, id: name, start: cell })),
  };
}

/** The first of `r1`, `r2` and so on that nothing of this kind has. */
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
    this.#past = [...this.#past.slice(1 - MOST_UNDOS), this.draft];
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
