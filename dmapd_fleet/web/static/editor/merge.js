// A three-way merge of the user's draft with a site file that has changed on disk since the page read it.

import { ID } from "./draft.js";
import { retimed, secondsOf } from "./timing.js";

const text = JSON.stringify;
/** The keys by which a thing in the changed file is matched with its old self, from the strictest to the loosest. */
const MATCH_KEYS = [
  ({ kind, name, cell, cells }) => text([kind, name, cell ?? cells]),
  ({ kind, name }) => name && text([kind, name]),
  ({ kind, cell, cells }) => (cell ?? cells) && text([kind, cell ?? cells]),
];

/** Merges two drafts that both come from `base` and have its grid. Where both changed the same value, `mine` wins. */
export function merged(base, mine, theirs) {
  const all = (part) => [base, mine, theirs].map(part);
  const draft = {
    ...theirs,
    rows: theirs.rows.map((row, y) => [...row].map((mark, x) => (mine.rows[y][x] === base.rows[y][x] ? mark : mine.rows[y][x])).join("")),
    lanes: mergedSet(...all(({ lanes }) => lanes)),
    things: withUniqueNames(mergedThings(...all(({ things }) => things))),
    top_speed: mergedValue(...all(({ top_speed }) => top_speed)),
    battery: mergedValue(...all(({ battery }) => battery)),
  };
  return retimed(draft, mergedValue(...all(({ step_seconds }) => step_seconds)), mergedValue(...all(secondsOf)));
}

function mergedValue(base, mine, theirs) {
  if (text(mine) === text(base)) return theirs;
  if (![base, mine, theirs].every((each) => each?.constructor === Object)) return mine;
  const keys = Object.keys({ ...theirs, ...mine });
  return { ...theirs, ...Object.fromEntries(keys.map((key) => [key, mergedValue(base[key], mine[key], theirs[key])])) };
}

function mergedSet(base, mine, theirs) {
  const [inBase, inMine, inTheirs] = [base, mine, theirs].map((all) => new Set(all.map((each) => text(each))));
  const kept = theirs.filter((each) => inMine.has(text(each)) || !inBase.has(text(each)));
  return [...kept, ...mine.filter((each) => !inBase.has(text(each)) && !inTheirs.has(text(each)))];
}

function mergedThings(base, mine, theirs) {
  const [inBase, inMine] = [base, mine].map((things) => new Map(things.map((thing) => [thing[ID], thing])));
  const origins = originsOf(theirs, base);
  const kept = theirs.flatMap((thing) => {
    const origin = origins.get(thing);
    if (!origin) return [thing];
    return inMine.has(origin[ID]) ? [mergedValue(origin, inMine.get(origin[ID]), thing)] : [];
  });
  const matched = new Set([...origins.values()].map((thing) => thing[ID]));
  const present = new Set(kept.map(MATCH_KEYS[0]));
  const isOnlyMine = (thing) => !matched.has(thing[ID]) && text(thing) !== text(inBase.get(thing[ID]));
  return [...kept, ...mine.filter((thing) => isOnlyMine(thing) && !present.has(MATCH_KEYS[0](thing)))];
}

/** Maps each of `things` to the thing that it was in `base`, although it may have been moved or renamed since. */
function originsOf(things, base) {
  const origins = new Map();
  for (const matchKey of MATCH_KEYS) {
    const taken = new Set(origins.values());
    const candidates = Map.groupBy(base.filter((old) => !taken.has(old) && matchKey(old)), matchKey);
    for (const thing of things.filter((each) => !origins.has(each))) {
      const origin = candidates.get(matchKey(thing))?.shift();
      if (origin) origins.set(thing, origin);
    }
  }
  return origins;
}

/** Adds a suffix to a repeated name, since both sides may have added a `station1`. */
function withUniqueNames(things) {
  const taken = new Set();
  return things.map((thing) => {
    if (!["station", "robot", "zone", "door"].includes(thing.kind)) return thing;
    let { name } = thing;
    for (let number = 2; taken.has(text([thing.kind, name])); number++) name = `${thing.name}_${number}`;
    taken.add(text([thing.kind, name]));
    return { ...thing, name };
  });
}
