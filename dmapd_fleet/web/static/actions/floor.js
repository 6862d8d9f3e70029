// Closures, dispensers, and what is ticked off.

import { pathOf } from "../api.js";
import { BadInput, attempt, change, undoable } from "../changes.js";
import { ask, confirmed, field } from "../dialogs.js";
import { h } from "../dom.js";
import { cellText, placeFrom, plural } from "../format.js";
import { state } from "../state.js";
import { toast } from "../toast.js";

const MOST_STOCK = 1e9;
const MOST_CELLS = 10000; // In one request.

const cellField = (words, name, required = true) => field(words, h("input", { name, placeholder: "x, y", required, autocomplete: "off" }));
const cellFrom = (text) => placeFrom(`[${text.replace(/^\[|\]$/g, "").trim().split(/[\s,;]+/).join(",")}]`);
const isFree = (cell) => Array.isArray(cell) && state.site.rows[cell[1]]?.[cell[0]] === ".";
const isOnMap = (cell) => Array.isArray(cell) && cell[0] < state.site.width && cell[1] < state.site.height;
const quantityField = () => field("Quantity", h("input", { name: "quantity", type: "number", min: 0, max: MOST_STOCK, required: true }));

async function setCells(verb, cells) {
  const closed = new Set(state.floor.closed.map(String));
  const changed = cells.filter((cell) => closed.has(String(cell)) === (verb === "open"));
  if (!changed.length) throw new BadInput(verb === "open" ? "None of those cells is closed." : "None of those cells is open.");
  await setExactly(verb, changed);
}

async function setExactly(verb, changed) {
  const many = plural(changed.length, "cell");
  if (verb === "open" && !(await confirmed(`Open ${many}?`, "Robots will drive in at once. See that everybody has left.", "Open them"))) return;
  const [label, outcome, opposite] = verb === "open" ? ["Open", "Opened", "close"] : ["Close", "Closed", "open"];
  for (let at = 0; at < changed.length; at += MOST_CELLS) {
    await change(`${label} ${many}`, "POST", `cells/${verb}`, { cells: changed.slice(at, at + MOST_CELLS) });
  }
  toast(`${outcome} ${many}`, { undo: () => attempt(() => setExactly(opposite, changed)) });
}

export const floorActions = {
  changeCells: (cells) => setCells(state.tool, cells),
  openAll: () => setCells("open", state.floor.closed),
  openClosure: (first) => setCells("open", state.floor.closures.find(({ cells }) => cellText(cells[0]) === first)?.cells ?? []),

  async typeCells(verb) {
    const corners = ({ from, to }) => [cellFrom(from), cellFrom(to || from)];
    const check = (values) => !corners(values).every(isOnMap) && `A cell is x, y, from 0, 0 to ${state.site.width - 1}, ${state.site.height - 1}.`;
    const fields = [cellField("From cell", "from"), cellField("To cell", "to", false)];
    const answer = await ask(`Cells to ${verb}`, "One cell, or two corners of a rectangle.", fields, { verb: verb === "open" ? "Open them" : "Close them", check });
    if (!answer) return;
    const [a, b] = corners(answer);
    const span = (axis) => Array.from({ length: Math.abs(a[axis] - b[axis]) + 1 }, (_, at) => Math.min(a[axis], b[axis]) + at);
    await setCells(verb, span(1).flatMap((y) => span(0).map((x) => [x, y])).filter(isFree));
  },

  async clearJam(text) {
    await change(`Clear ${text}`, "POST", "stock", { cell: placeFrom(text) });
    toast(`Cleared the dispenser in ${text}`);
  },

  async count(entry) {
    const { sku, cell } = JSON.parse(entry);
    const answer = await ask(`Stock of ${sku}`, `How many does the dispenser in ${cellText(cell)} hold now?`, [quantityField()], { other: "Stop counting" });
    if (answer) await change(`Set the stock of ${sku}`, "POST", "stock", { sku, cell, quantity: answer.other ? null : Number(answer.quantity) });
  },

  async addDispenser() {
    const fields = [
      field("SKU", h("input", { name: "sku", list: "skus", required: true, maxlength: 128, autocomplete: "off" })),
      cellField("Cell", "cell"),
      field("Quantity", h("input", { name: "quantity", type: "number", min: 0, max: MOST_STOCK, placeholder: "Not counted" })),
    ];
    const exists = (sku, cell) => state.stock.some((entry) => entry.sku === sku && String(entry.cell) === String(cell));
    const check = ({ sku, cell }) =>
      (!sku && "Give it a SKU.") || (!isFree(cellFrom(cell)) && "That is no free cell.") || (exists(sku, cellFrom(cell)) && `${sku} hangs there already.`);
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
    const { text = "" } = state.faults.faults.find((fault) => fault.id === id) ?? {};
    if (await confirmed("Have they been seen to?", text, "Tick them off")) await change("Tick off", "POST", `${pathOf("faults", id)}/tick_off`);
  },
};
