// Draws, reshapes and checks the zones and doors of a draft.

import { covers, rulesOf } from "../common/floor/rules.js";
import { ID, floorOf, isFree, newNames, newThing, ofKind } from "./draft.js";
import { Refusal } from "./placement.js";
import { rectangle } from "./strokes.js";

const FIRST_RULES = { zone: { speed: 0.5 }, door: { opensInSeconds: 3 } };

export const areasIn = (draft, cell) => draft.things.filter((thing) => thing.cells && covers(thing, cell));

/** On a lane graph, `shape` may have the area's `polygon` and `level`. */
export function addArea(draft, stroke, kind, shape) {
  const cells = usable(draft, stroke, { kind });
  const [name] = newNames(draft, kind, kind);
  // Without this check, a double click would add two zones.
  if (cells.length === 1 && areasIn(draft, cells[0]).some((each) => each.kind === kind && each.cells.length === 1)) return draft;
  return { ...draft, things: [...draft.things, newThing({ kind, name, cells, ...shape, ...FIRST_RULES[kind] })] };
}

/** Returns a tool that adds cells to one zone or door, or takes cells from it. */
export function reshaper({ kind, name, [ID]: id }, adds) {
  const apply = (draft, stroke) => {
    const area = draft.things.find((thing) => thing[ID] === id);
    if (!area) throw new Refusal(`The ${kind} has been removed.`);
    const [own, swept] = [area.cells, stroke].map((cells) => new Set(cells.map(String)));
    const cells = adds ? [...area.cells, ...usable(draft, stroke, area).filter((cell) => !own.has(String(cell)))] : area.cells.filter((cell) => !swept.has(String(cell)));
    if (cells.length === area.cells.length) return draft;
    if (!floorOf(draft, { ...area, cells }).length) throw new Refusal(`A ${kind} needs a cell. Press Remove to delete it.`);
    return { ...draft, things: draft.things.map((thing) => (thing === area ? { ...area, cells } : thing)) };
  };
  const hint = `Drag over the cells to ${adds ? "add to" : "take from"} ${name}.`;
  return { name: adds ? "Add cells" : "Take cells", hint, stroke: rectangle, apply, reshapes: id };
}

/** Lists the zones that have no rule. The server cannot read such a draft, so it could not say where they are. */
export function zonesWithoutRules(draft) {
  return ofKind(draft, "zone").filter((zone) => !zone.isGiven && !zone.speed && !rulesOf(zone).length)
    .map((zone) => ({ is_error: true, text: `zone ${zone.name} has no rule: give it one, or remove it`, cell: floorOf(draft, zone)[0] }));
}

function usable(draft, stroke, area) {
  const cells = stroke.filter((cell) => isFree(draft, cell));
  if (!cells.length) throw new Refusal(area.kind === "door" ? "A doorway is free floor. Open the wall with Floor first." : "Those cells are blocked.");
  const other = area.kind === "door" && ofKind(draft, "door").find((door) => door !== area && cells.some((cell) => covers(door, cell)));
  if (other) throw new Refusal(`That is the doorway of ${other.name}.`);
  return cells;
}
