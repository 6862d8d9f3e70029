// The rules for which things may be placed in which cells.

import { cellText, plan } from "../common/format.js";
import { isFree, thingsIn } from "./draft.js";

/** An edit is not allowed. The message tells the user why. */
export class Refusal extends Error {}

/** An edit may be a mistake. Its `draft` is applied only if the user presses the button labelled `verb`. */
export class Question extends Error {
  constructor(question, detail, verb, draft) {
    super(question);
    Object.assign(this, { detail, verb, draft });
  }
}

const FIXTURES = ["station", "dispenser", "parking", "charger"];

/** Returns those of the cells that can take a thing of this kind, and throws a Refusal if none can. */
export function usableCells(draft, cells, kind) {
  const obstacle = (cell) => thingsIn(draft, cell).find((thing) => !canShare(kind, thing));
  const fit = cells.filter((cell) => isFree(draft, cell) && !obstacle(cell));
  if (fit.length) return fit;
  const thing = obstacle(cells[0]);
  throw new Refusal(thing ? `That ${plan.noun} is taken: ${thing.name ?? thing.kind}.` : "That cell is blocked.");
}

/** Returns the draft `next` if the `dropped` things fit among the `others`, and otherwise throws a Refusal or a
 *  Question. */
export function checkDrop(next, dropped, others) {
  const byCell = Map.groupBy(others, ({ cell }) => String(cell));
  const shared = [];
  for (const thing of dropped) {
    const where = cellText(thing.cell);
    if (!isFree(next, thing.cell)) throw new Refusal(`${where} is blocked.`);
    for (const other of byCell.get(String(thing.cell)) ?? []) {
      const isShared = other.kind === thing.kind;
      if (!canShare(thing.kind, other) || (isShared && other.name === thing.name)) throw new Refusal(`${where} is taken: ${other.name ?? other.kind}.`);
      if (isShared) shared.push(`${thing.name} would hang with ${other.name} in ${where}`);
    }
  }
  if (!shared.length) return next;
  const more = shared.length > 1 ? `, and there are ${shared.length} such pairs` : "";
  throw new Question(`Put several SKUs in one ${plan.noun}?`, `${shared[0]}${more}.`, `Share the ${plan.noun}`, next);
}

/** A robot may stand on any fixture, and a dispenser may have several SKUs. What a layout provides cannot be moved away,
 *  and its stations are often where items are picked, so it shares its node with anything of another kind. */
function canShare(kind, other) {
  if (other.isGiven) return kind !== other.kind;
  return FIXTURES.includes(kind) !== FIXTURES.includes(other.kind) || (kind === "dispenser" && other.kind === "dispenser");
}
