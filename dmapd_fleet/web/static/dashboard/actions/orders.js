// The actions that place and change orders.

import { get, pathOf } from "../../common/api.js";
import { ask, confirmed, field, options } from "../../common/dialogs.js";
import { $, h } from "../../common/dom.js";
import { placeFrom, placeText } from "../../common/format.js";
import { toast } from "../../common/toast.js";
import { BadInput, change, undoable } from "../changes.js";
import { cellInput } from "../panels/controls.js";
import { SPLITS } from "../panels/draft.js";
import { isOpen, minutesAhead, noteOrder, orderOf, select, state, stationName } from "../state.js";
import { navigation } from "./navigation.js";

const path = (id) => pathOf("orders", id);
const amend = (label, id, terms) => change(`${label} of ${id}`, "PATCH", path(id), terms);
const minutesField = () => field("Minutes from now", h("input", { name: "minutes", type: "number", min: 0, max: 1e6, step: "any", required: true }));
const splitField = (split) => field("Robots", h("select", { name: "split" }, options(SPLITS, String(split))));

// A SKU or a station may have the same name as a place, and then wins.
const itemFrom = (text) => (state.stock.some(({ sku }) => sku === text) ? text : placeFrom(text));
const stationFrom = (text) => (Object.hasOwn(state.site.stations, text) ? text : placeFrom(text));

/** Adds the item that is typed in the item box. If that fails, the text stays there to be corrected. */
async function addTyped() {
  const input = $(".entry input");
  const text = input.value.trim();
  input.value = "";
  try {
    if (text && !(await addItem(itemFrom(text)))) input.value ||= text;
  } catch (error) {
    input.value ||= text;
    throw error;
  }
}

function checkSku(name) {
  if (state.stock.some(({ sku }) => sku === name)) return;
  const near = state.stock.find(({ sku }) => sku.toLowerCase().startsWith(name.toLowerCase()));
  throw new BadInput(`There is no SKU '${name}'.${near ? ` Did you mean '${near.sku}'?` : ""}`);
}

/** Adds an item to the new or the selected order, and resolves to a true value if it was added. */
async function addItem(item) {
  if (state.draft) {
    if (!Array.isArray(item)) checkSku(item.normalize());
    return state.draft.items.push(item);
  }
  const [id, body] = [state.order, { items: [item] }];
  const reopens = !isOpen(orderOf(id));
  if (reopens && !(await confirmed(`Reopen order ${id}?`, `It is complete. A robot will fetch ${placeText(item)} for it.`, "Reopen it"))) return false;
  await change(`Add ${placeText(item)} to ${id}`, "POST", `${path(id)}/items`, body);
  undoable(`Added ${placeText(item)} to ${id}`, "POST", `${path(id)}/items/remove`, body);
  return true;
}

export const orderActions = {
  typeItem: addTyped,
  addItem,
  dropItem: (index) => state.draft.items.splice(index, 1),

  async placeOrder(_, form) {
    await addTyped();
    const { draft } = state;
    if (!draft.items.length) throw new BadInput("Add an item first.");
    const { id, station, due, priority, hold, split, van, kind } = Object.fromEntries(new FormData(form));
    if (van && due) throw new BadInput("An order with a van is due at the van's cut-off. Leave the minutes empty.");
    const order = { id: id.trim(), items: [...draft.items], priority: Number(priority), hold: hold === "true", split: split === "true" };
    if (split === "in_order") order.in_order = true;
    if (station) order.station = stationFrom(station.trim());
    if (due) order.deadline = minutesAhead(due);
    if (van) order.van = van;
    if (kind) order.kind = kind;
    const placed = await change(`Place ${order.id}`, "POST", "orders", order);
    const isFinished = placed.state === "completed" || placed.state === "cancelled";
    if (placed.repeated && (isFinished || !placed.wasResent)) throw new BadInput(`${order.id} was placed before, and is ${placed.state}. Give a new order another id.`);
    toast(`Placed ${order.id}`);
    if (state.draft !== draft) return;
    select();
    await navigation.selectOrder(order.id);
  },

  async removeItem(number) {
    const { id, items } = orderOf(state.order);
    const item = items[number].sku ?? items[number].cell;
    await change(`Remove ${placeText(item)} from ${id}`, "POST", `${path(id)}/remove_item`, { item: Number(number) });
    undoable(`Removed ${placeText(item)} from ${id}`, "POST", `${path(id)}/items`, { items: [item] });
  },

  setPriority: (priority) => amend("Change the priority", state.order, { priority: Number(priority) }),

  async setDeadline(id) {
    const other = orderOf(id).deadline !== null && "No deadline";
    const answer = await ask(`When is ${id} due?`, "", [minutesField()], { other });
    if (answer) await amend("Change the deadline", id, { deadline: answer.other ? null : minutesAhead(answer.minutes) });
  },

  async setStation(id) {
    const [names, { station }] = [Object.keys(state.site.stations), orderOf(id)];
    const control = names.length
      ? h("select", { name: "station" }, options(names.map((name) => [name, name]), station && stationName(station)))
      : cellInput({ name: "station", required: true }, "[x, y]");
    const answer = await ask(`Where does ${id} go?`, "", [field("Station", control)]);
    if (answer) await amend("Change the station", id, { station: stationFrom(answer.station) });
  },

  async setSplit(id) {
    const detail = "With several robots it is picked sooner, and may reach its station in parts.";
    const answer = await ask(`How many robots may pick ${id}?`, detail, [splitField(orderOf(id).split)]);
    if (answer) await amend("Change the robots", id, { split: answer.split === "true" });
  },

  async hold(id) {
    const detail = "It is picked, but nothing of it is handed over.";
    const carriers = new Set(orderOf(id).items.filter((item) => item.state === "on_board").map((item) => item.robot));
    const answer = await ask(`Hold ${id}`, detail, [minutesField(), ...(orderOf(id).in_order ? [] : [splitField(carriers.size > 1)])], { verb: "Hold", other: "Until it is sealed" });
    if (!answer) return;
    const hold = answer.other ? { hold: true } : { hold_until: minutesAhead(answer.minutes) };
    await amend("Change the hold", id, { ...hold, split: answer.split === "true" });
  },

  liftHold: (id) => amend("Lift the hold", id, { hold: false }),

  async seal(id) {
    const typed = $(".entry input").value.trim();
    const detail = `${typed && `${typed} is typed, and is added first. `}Any hold ends, and its items can never be changed again.`;
    if (!(await confirmed(`Seal order ${id}?`, detail, "Seal it"))) return;
    await addTyped();
    await change(`Seal ${id}`, "POST", `${path(id)}/seal`);
  },

  async cancelOrder(id) {
    const isReopened = orderOf(id).history.some(({ text }) => text === "completed");
    const stays = isReopened ? " It has been complete, so it stays completed, and takes no more changes." : "";
    if (!(await confirmed(`Cancel order ${id}?`, `Whatever has been picked goes to the station as returns.${stays}`, "Cancel the order", "Keep it"))) return;
    await change(`Cancel ${id}`, "POST", `${path(id)}/cancel`);
    const order = await get(path(id));
    noteOrder(order);
    toast(order.cancelled_too_late ? `${id} had been complete, and stays so. Take its items back from the station.` : `Cancelled ${id}`);
  },
};
