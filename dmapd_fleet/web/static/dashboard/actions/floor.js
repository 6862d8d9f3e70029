// The actions that close and open cells, change dispensers, and tick off faults.

import { pathOf } from "../../common/api.js";
import { ask, confirmed, field } from "../../common/dialogs.js";
import { h } from "../../common/dom.js";
import { cellText, placeFrom, plural, worded } from "../../common/format.js";
import { toast } from "../../common/toast.js";
import { BadInput, attempt, change, letRobotsIn, undoable } from "../changes.js";
import { cellInput } from "../panels/controls.js";
import { state } from "../state.js";

const MAX_STOCK = 1e9;
const MAX_CELLS = 10000; // The gateway takes at most this many cells in one request.
/** The question and the button of the dialog that ticks off each kind of fault. */
const TICK_OFF = {
  restore: ["Have the floor and every listed order been checked?", "Tick them all off"],
  unload: ["Is the robot empty?", "It is empty"],
  charger: ["Has the charger been seen to?", "Try it again"],
  shipped: ["Is the order still to be picked?", "It has not shipped"],
};

const cellField = (words, name, required = true) => field(worded(words), cellInput({ name, required }));
export const cellFrom = (text) => placeFrom(state.site.graph ? text : `[${text.replace(/^\[|\]$/g, "").trim().split(/[\s,;]+/).join(",")}]`);
export const isFree = (cell) => Array.isArray(cell) && state.plan.isFree(cell);
export const noSuchCell = () => (state.site.graph ? "No place has that name." : "That is no free cell.");
const isOnMap = (cell) => Array.isArray(cell) && cell[0] < state.site.width && cell[1] < state.site.height;
const quantityField = (min = 0) => field("Quantity", h("input", { name: "quantity", type: "number", min, max: MAX_STOCK, required: true }));

const inParts = (cells) => Array.from({ length: Math.ceil(cells.length / MAX_CELLS) }, (_, at) => cells.slice(at * MAX_CELLS, (at + 1) * MAX_CELLS));

function mayOpen(cells, closures) {
  const reasons = closures.map(({ reason }) => reason).filter(Boolean).join("; ");
  const detail = `${reasons && `Closed for: ${reasons}. `}Robots will drive in at once. See that everybody has left.`;
  return confirmed(`Open ${plural(cells.length, state.plan.noun)}?`, detail, "Open them");
}

/** Makes closures. They include cells that are closed already, which would otherwise open when that closure is
 *  lifted. */
async function close(wanted) {
  const made = [];
  for (const { cells, reason } of wanted) {
    for (const part of inParts(cells)) {
      const { closure } = await change(`Close ${plural(cells.length, state.plan.noun)}`, "POST", "cells/close", { cells: part, reason: reason || undefined });
      made.push({ id: closure, cells: part, reason });
    }
  }
  if (!made.length) throw new BadInput(worded("None of those cells is free."));
  toast(`Closed ${plural(made.flatMap(({ cells }) => cells).length, state.plan.noun)}`, { undo: () => attempt(() => lift(made)) });
}

async function lift(closures) {
  const ids = new Set(closures.map(({ id }) => id));
  const cells = [...new Set(closures.flatMap((closure) => closure.cells.map(String)))];
  if (!cells.length) throw new BadInput("That closure has been lifted.");
  if (!(await mayOpen(cells, closures))) return;
  for (const id of ids) await letRobotsIn(`Open ${plural(cells.length, state.plan.noun)}`, "DELETE", pathOf("closures", id));
  const held = new Set(state.floor.closures.filter(({ id }) => !ids.has(id)).flatMap((closure) => closure.cells.map(String)));
  const kept = cells.filter((cell) => held.has(cell)).length;
  const rest = kept ? `; another closure still holds ${plural(kept, state.plan.noun)}` : "";
  toast(`Opened ${plural(cells.length - kept, state.plan.noun)}${rest}`, { undo: () => attempt(() => close(closures)) });
}

async function open(chosen) {
  const closed = new Set(state.floor.closed.map(String));
  const cells = chosen.filter((cell) => closed.has(String(cell)));
  if (!cells.length) throw new BadInput(worded("None of those cells is closed."));
  const named = new Set(cells.map(String));
  const whole = state.floor.closures.filter((closure) => closure.cells.length === named.size && closure.cells.every((cell) => named.has(String(cell))));
  if (whole.length === 1) return lift(whole);
  const holders = state.floor.closures.filter((closure) => closure.cells.some((cell) => named.has(String(cell))));
  const isShared = holders.flatMap((closure) => closure.cells).filter((cell) => named.has(String(cell))).length > cells.length;
  if (isShared) throw new BadInput(worded("Several closures hold these cells. Open yours under Faults."));
  if (!(await mayOpen(cells, holders))) return;
  for (const part of inParts(cells)) await letRobotsIn(`Open ${plural(cells.length, state.plan.noun)}`, "POST", "cells/open", { cells: part });
  toast(`Opened ${plural(cells.length, state.plan.noun)}`, { undo: () => attempt(() => close([{ cells }])) });
}

const setCells = (verb, cells, reason) => (verb === "open" ? open(cells) : close([{ cells, reason }]));

function rectangleForm() {
  const corners = ({ from, to }) => [cellFrom(from), cellFrom(to || from)];
  return {
    title: "Cells",
    detail: "One cell, or two corners of a rectangle.",
    fields: [cellField("From cell", "from"), cellField("To cell", "to", false)],
    check: (values) => !corners(values).every(isOnMap) && `A cell is x, y, from 0, 0 to ${state.site.width - 1}, ${state.site.height - 1}.`,
    cellsOf: (values) => state.plan.cellsIn(...corners(values)),
  };
}

function placeForm() {
  return {
    title: "Place",
    detail: "To choose several, drag over them on the floor.",
    fields: [cellField("Cell", "from")],
    check: ({ from }) => !isFree(cellFrom(from)) && noSuchCell(),
    cellsOf: ({ from }) => [cellFrom(from)],
  };
}

export const floorActions = {
  changeCells: (cells) => setCells(state.tool, cells),
  openAll: () => lift(state.floor.closures),
  openClosure: (id) => lift(state.floor.closures.filter((closure) => closure.id === id)),

  async typeCells(verb) {
    const { title, detail, fields, check, cellsOf } = state.site.graph ? placeForm() : rectangleForm();
    if (verb === "close") fields.push(field("Who or why", h("input", { name: "reason", maxlength: 128, autocomplete: "off" })));
    const answer = await ask(`${title} to ${verb}`, detail, fields, { verb: verb === "open" ? "Open them" : "Close them", check });
    if (answer) await setCells(verb, cellsOf(answer), answer.reason);
  },

  async clearJam(value) {
    const [cell, text] = [JSON.parse(value), cellText(JSON.parse(value))];
    await change(`Clear ${text}`, "POST", "stock", { cell });
    toast(`Cleared the dispenser in ${text}`);
  },

  async count(entry) {
    const { sku, cell } = JSON.parse(entry);
    const answer = await ask(`Stock of ${sku}`, `How many does the dispenser in ${cellText(cell)} hold now?`, [quantityField()], { other: "Stop counting" });
    if (answer) await change(`Set the stock of ${sku}`, "POST", "stock", { sku, cell, quantity: answer.other ? null : Number(answer.quantity) });
  },

  async refill(entry) {
    const { sku, cell } = JSON.parse(entry);
    const answer = await ask(`Refill ${sku}`, `How many did you add to the dispenser in ${cellText(cell)}?`, [quantityField(1)], { verb: "Add them" });
    if (answer) await change(`Refill ${sku}`, "POST", "stock/add", { sku, cell, quantity: Number(answer.quantity) });
  },

  async addDispenser() {
    const fields = [
      field("SKU", h("input", { name: "sku", list: "skus", required: true, maxlength: 128, autocomplete: "off" })),
      cellField("Cell", "cell"),
      field("Quantity", h("input", { name: "quantity", type: "number", min: 0, max: MAX_STOCK, placeholder: "Not counted" })),
    ];
    const exists = (sku, cell) => state.stock.some((entry) => entry.sku === sku && String(entry.cell) === String(cell));
    const check = ({ sku, cell }) =>
      (!sku && "Give it a SKU.") || (!isFree(cellFrom(cell)) && noSuchCell()) || (exists(sku, cellFrom(cell)) && `${sku} hangs there already.`);
    const answer = await ask("Add a dispenser", "", fields, { verb: "Add it", check });
    if (!answer) return;
    const quantity = answer.quantity ? Number(answer.quantity) : null;
    await change(`Add ${answer.sku}`, "POST", "stock", { sku: answer.sku, cell: cellFrom(answer.cell), quantity });
    toast(`Added ${answer.sku}`);
  },

  async removeDispenser(entry) {
    const { sku, cell } = JSON.parse(entry);
    const places = state.stock.filter((each) => each.sku === sku);
    const detail = places.length > 1 ? "Orders turn to its other dispensers." : "It is the only one, so orders for it will wait.";
    if (!(await confirmed(`Remove ${sku} from ${cellText(cell)}?`, detail, "Remove it"))) return;
    const { quantity } = places.find((each) => String(each.cell) === String(cell)) ?? {};
    await change(`Remove ${sku}`, "POST", "stock/remove", { sku, cell });
    undoable(`Removed ${sku} from ${cellText(cell)}`, "POST", "stock", { sku, cell, quantity });
  },

  async tickOff(id) {
    const { text = "", kind } = state.faults.faults.find((fault) => fault.id === id) ?? {};
    const [question, verb] = TICK_OFF[kind] ?? ["Have they been seen to?", "Tick them off"];
    if (await confirmed(question, text, verb)) await change("Tick off", "POST", `${pathOf("faults", id)}/tick_off`);
  },
};
