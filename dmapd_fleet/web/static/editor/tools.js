// The editor's tools. A tool's `apply` returns the next draft, or throws a Refusal or a Question.

import { cellText, plan, worded } from "../common/format.js";
import { toast } from "../common/toast.js";
import { moveArea, offset } from "./area.js";
import { isFree, newNames, newThing, ofKind, painted, same, thingsIn, withAreasCut } from "./draft.js";
import { Refusal, usableCells } from "./placement.js";
import { addArea } from "./rules.js";
import { ends, line, movesOf, point, rectangle } from "./strokes.js";

/** A tool that is `gridOnly` draws the floor. The others may have a `laneHint` for a lane graph. */
const TOOLS = [
  {
    name: "Select", key: "V", stroke: ends, apply: moveThings, selects: true,
    hint: "Click a cell to name, change or remove what is in it. Drag it to move it. Drag the empty floor to pan.",
  },
  {
    name: "Area", key: "A", gridOnly: true, stroke: ends,
    hint: "Drag round an area to select it. Then drag it to move it, or copy or delete it.",
  },
  {
    name: "Wall", key: "W", gridOnly: true, stroke: rectangle, apply: paintWalls,
    hint: "Drag over cells that robots must keep out of. What stood in them is removed.",
  },
  {
    name: "Floor", key: "F", gridOnly: true, stroke: rectangle, apply: (draft, cells) => painted(draft, cells, "."),
    hint: "Drag over blocked cells that robots can drive on.",
  },
  {
    name: "Station", key: "S", stroke: point, apply: addStation, selects: true,
    hint: "Click the cell in which a robot hands its order over. Leave open floor round it, for a queue.",
    laneHint: "Click the node at which a robot hands its order over.",
  },
  {
    name: "Dispenser", key: "D", stroke: point, apply: addDispenser,
    hint: "Type a SKU, then click the cell in which a robot picks it.",
    laneHint: "Type a SKU, then click the node at which a robot picks it.",
  },
  {
    name: "Shelf", key: "H", stroke: line, apply: fillShelf,
    hint: "Drag along the cells in front of a shelf. They get the sheet's next SKUs or, with no sheet, numbered ones.",
    laneHint: "Drag round the nodes in front of a shelf. They get the sheet's next SKUs or, with no sheet, numbered ones.",
  },
  {
    name: "Lane", key: "L", gridOnly: true, stroke: line, apply: addLane,
    hint: "Drag along a row or a column, in the direction that robots may drive.",
  },
  {
    name: "Parking", key: "P", stroke: line, apply: (draft, cells) => addPlain(draft, cells, "parking"),
    hint: "Click or drag where idle robots may rest, out of the aisles.",
  },
  {
    name: "Charger", key: "C", stroke: line, apply: (draft, cells) => addPlain(draft, cells, "charger"),
    hint: "Click or drag where robots charge. Batteries are turned on under Settings.",
  },
  {
    name: "Robot", key: "R", stroke: line, apply: addRobots,
    hint: "Click or drag where robots start. They get these figures.",
  },
  {
    name: "Zone", key: "Z", stroke: rectangle, apply: (draft, cells, { shape }) => addArea(draft, cells, "zone", shape), draws: "zone",
    hint: "Drag over the cells in which a rule holds. Then name the zone, and set its rules. Zones may overlap.",
    laneHint: "Drag round the lanes on which a rule holds, or click one node. Then name the zone, and set its rules.",
  },
  {
    name: "Door", key: "O", gridOnly: true, stroke: line, apply: (draft, cells) => addArea(draft, cells, "door"), draws: "door",
    hint: "Click or drag across the doorway of an automatic door, which the fleet opens for its robots.",
  },
  {
    name: "Erase", key: "E", stroke: rectangle, apply: erase,
    hint: "Click or drag to remove things and lanes. Walls, zones and doors stay.",
    laneHint: "Click or drag to remove things. Zones, doors and what the layout provides stay.",
  },
  { name: "Settings", key: "T", hint: "How fast the robots are. Times are rounded to whole steps, of one cell at top speed.", laneHint: "How fast the robots are. Times are rounded to whole steps." },
];

export const toolsFor = ({ graph }) => (graph ? TOOLS.filter(({ gridOnly }) => !gridOnly).map((tool) => ({ ...tool, hint: tool.laneHint ?? worded(tool.hint) })) : TOOLS);

function moveThings(draft, [from, to]) {
  return thingsIn(draft, from).length ? moveArea(draft, { from, to: from, onlyThings: true }, offset(from, to)) : draft;
}

function paintWalls(draft, cells) {
  return withAreasCut(painted(erase(draft, cells), cells, "@"), cells);
}

function erase(draft, cells) {
  const gone = new Set(cells.map(String));
  const things = draft.things.filter(({ cell, isGiven }) => isGiven || !gone.has(String(cell)));
  const lanes = lanesWithout(draft.lanes, (move) => move.some((cell) => gone.has(String(cell))));
  return things.length === draft.things.length && lanes === draft.lanes ? draft : { ...draft, things, lanes };
}

function addStation(draft, cells) {
  const [name] = newNames(draft, "station", "station");
  return add(draft, usableCells(draft, cells, "station").map((cell) => ({ kind: "station", name, cell })));
}

function addPlain(draft, cells, kind) {
  return add(draft, usableCells(draft, cells, kind).map((cell) => ({ kind, cell })));
}

function addRobots(draft, cells, { robot }) {
  const names = newNames(draft, "robot", "r");
  return add(draft, usableCells(draft, cells, "robot").map((cell) => ({ ...robot, kind: "robot", name: names.next().value, cell })));
}

function addDispenser(draft, cells, { sku, quantity }) {
  const [cell] = usableCells(draft, cells, "dispenser");
  const name = sku || newNames(draft, "dispenser", "sku").next().value;
  // Without this check, a double click would add two numbered SKUs to the cell.
  const twin = thingsIn(draft, cell).find((thing) => thing.kind === "dispenser" && (!sku || thing.name === sku));
  if (twin) throw new Refusal(`${twin.name} is already there.`);
  const other = thingsIn(draft, cell).find(({ kind }) => kind === "dispenser");
  if (other) toast(`${name} now shares its ${plan.noun} with ${other.name}.`);
  return add(draft, [{ kind: "dispenser", name, cell, quantity }]);
}

function fillShelf(draft, cells, { sheet, perCell }) {
  const names = newNames(draft, "dispenser", "sku");
  const waiting = sheet && unplaced(draft, sheet);
  if (waiting?.length === 0) throw new Refusal(sheet.length ? "Every SKU of the sheet has a place." : "The sheet could not be read.");
  const held = (cell) => thingsIn(draft, cell).filter(({ kind }) => kind === "dispenser").length;
  const slots = usableCells(draft, cells, "dispenser").flatMap((cell) => Array(Math.max(perCell - held(cell), 0)).fill(cell));
  if (!slots.length) throw new Refusal(worded("Those cells are full."));
  return add(draft, slots.slice(0, waiting?.length).map((cell, at) => {
    const [name, quantity] = waiting ? waiting[at] : [names.next().value];
    return { kind: "dispenser", name, cell, quantity };
  }));
}

/** Returns the sheet's SKUs that the site does not have yet. */
export function unplaced(draft, sheet) {
  const placed = new Set(ofKind(draft, "dispenser").map(({ name }) => name));
  return sheet.filter(([name]) => !placed.has(name));
}

function addLane(draft, cells) {
  if (cells.length < 2) throw new Refusal("Drag from the lane's first cell to its last.");
  const wall = cells.find((cell) => !isFree(draft, cell));
  if (wall) throw new Refusal(`A lane cannot go through ${cellText(wall)}, which is blocked.`);
  const own = new Set(cells.map(String));
  const others = lanesWithout(draft.lanes, (move) => move.every((cell) => own.has(String(cell))));
  return { ...draft, lanes: [...others, { from: cells[0], to: cells.at(-1) }] };
}

/** Removes the moves for which `isGone` is true. A lane that loses a move in its middle becomes two lanes. */
function lanesWithout(lanes, isGone) {
  const pieces = (lane) => {
    const moves = movesOf(lane);
    if (!moves.length) return isGone([lane.from, lane.to]) ? [] : [lane];
    if (!moves.some(isGone)) return [lane];
    const kept = [];
    for (const [from, to] of moves.filter((move) => !isGone(move))) {
      if (kept.length && same(kept.at(-1).to, from)) kept.at(-1).to = to;
      else kept.push({ from, to });
    }
    return kept;
  };
  const left = lanes.flatMap(pieces);
  return left.length === lanes.length && left.every((lane, at) => lane === lanes[at]) ? lanes : left;
}

function add(draft, things) {
  return { ...draft, things: [...draft.things, ...things.map(newThing)] };
}
