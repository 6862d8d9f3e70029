// What the user can do. An element asks for one with data-action, and gives it data-value.

import { change, download, get, isGatewayError, pathOf, upload } from "./api.js";
import { $ } from "./dom.js";
import { placeFrom, placeText, plural } from "./format.js";
import { noteOrder, orderOf, select, state } from "./state.js";
import { askNumber, askText, confirmed, inform, toast } from "./toast.js";

const orderPath = (id = state.order) => pathOf("orders", id);
const stepIn = (minutes) => Math.round(state.floor.step + minutes * 60 * state.fleet.speed);

export const actions = {
  tab: (tab) => select({ tab, search: ($("#search").value = "") }),
  back: () => select({ tool: "select" }),
  tool: (tool) => (state.tool = tool),
  showFinished: (yes) => (state.showFinished = yes === "true"),
  selectRobot: (robot) => select({ robot, tab: "robots" }),

  async selectOrder(order) {
    select({ order, tab: "orders", tool: "select" });
    if (!orderOf(order)) noteOrder(await get(orderPath(order)));
  },

  newOrder() {
    const id = `W-${Date.now().toString(36).slice(-6).toUpperCase()}`;
    select({ draft: { id, items: [] }, tab: "orders", tool: "select" });
  },

  async placeOrder(_, form) {
    const typed = $("#draft .entry input").value.trim();
    if (typed) return toast(`${typed} is typed but not added. Press Add, or clear it.`, { bad: true });
    const { id, station, due, priority } = Object.fromEntries(new FormData(form));
    const order = { id: id.trim(), items: state.draft.items, priority: Number(priority) };
    if (station) order.station = placeFrom(station.trim());
    if (due) order.deadline = stepIn(due);
    await change("POST", "orders", order);
    toast(`Placed ${order.id}`);
    await actions.selectOrder(order.id);
  },

  async typeItem(_, form) {
    const input = form.querySelector("input");
    const text = input.value.trim();
    input.value = "";
    try {
      if (text) await actions.addItem(placeFrom(text));
    } catch (error) {
      input.value ||= text; // So that a slip can be mended.
      throw error;
    }
  },

  async addItem(item) {
    if (state.draft) return void state.draft.items.push(item);
    const [id, body] = [state.order, { items: [item] }];
    await change("POST", `${orderPath(id)}/items`, body);
    const undo = () => attempt(() => change("POST", `${orderPath(id)}/items/remove`, body));
    toast(`Added ${placeText(item)} to ${id}`, { undo });
  },

  dropItem: (index) => state.draft.items.splice(index, 1),
  removeItem: (text) => change("POST", `${orderPath()}/items/remove`, { items: [placeFrom(text)] }),
  setPriority: (priority) => change("PATCH", orderPath(), { priority: Number(priority) }),

  async setDeadline(id) {
    const minutes = await askNumber(`When is ${id} due?`, "In minutes from now. Leave it empty for no deadline.", "any");
    if (minutes !== undefined) await change("PATCH", orderPath(id), { deadline: minutes === null ? null : stepIn(minutes) });
  },

  async cancelOrder(id) {
    const detail = "Whatever has been picked goes to the station as returns.";
    if (!(await confirmed(`Cancel order ${id}?`, detail, "Cancel the order"))) return;
    await change("POST", `${orderPath(id)}/cancel`);
    toast(`Cancelled ${id}`);
  },

  async fleet(verb) {
    await change("POST", `fleet/${verb}`);
    state.fleet.paused = verb === "pause";
  },

  robot: (verb) => change("POST", `${pathOf("robots", state.robot)}/${verb}`),

  async removeRobot(id) {
    const detail = "Other robots will drive through its cells. Do this only once it is off the floor.";
    if (!(await confirmed(`Remove robot ${id}?`, detail, "It is off the floor"))) return;
    await change("DELETE", pathOf("robots", id));
    select();
  },

  clearJam: (text) => change("POST", "stock", { cell: placeFrom(text) }),

  async refill(entry) {
    const { sku, cell } = JSON.parse(entry);
    const quantity = await askNumber(`Refill ${sku}`, "How many does the dispenser hold now? Leave it empty to stop counting.");
    if (quantity !== undefined) await change("POST", "stock", { sku, cell, quantity });
  },

  openClosed: () => change("POST", "cells/open", { cells: state.floor.closed }),

  async changeCells(cells) {
    const [verb, inverse] = state.tool === "close" ? ["close", "open"] : ["open", "close"];
    const closed = new Set(state.floor.closed.map(String));
    const changed = cells.filter((cell) => closed.has(String(cell)) === (verb === "open"));
    if (!changed.length) return;
    await change("POST", `cells/${verb}`, { cells: changed });
    const undo = () => attempt(() => change("POST", `cells/${inverse}`, { cells: changed }));
    toast(`${verb === "close" ? "Closed" : "Opened"} ${plural(changed.length, "cell")}`, { undo });
  },

  chooseSheet: () => $("#sheet").click(),

  async importSheet(file, columns = []) {
    try {
      const query = new URLSearchParams(columns.map((column) => ["column", column]));
      const { applied, repeated, notes } = await upload(`orders.csv?${query}`, file);
      inform(`Placed ${plural(applied, "order")}${repeated ? `; ${repeated} had been placed before` : ""}`, notes);
    } catch (error) {
      if (error.status !== 422) throw error;
      if (!error.message.includes("column option")) return inform(`${file.name} has a fault`, [error.message]);
      const column = await askText("Which column is which?", error.message, "Heading=meaning");
      if (column) await actions.importSheet(file, [...columns, column]);
    }
  },

  async exportSheet() {
    const href = URL.createObjectURL(await download("orders.csv"));
    Object.assign(document.createElement("a"), { href, download: "orders.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  },
};

/** Do something, and tell the user if it fails. */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    if (isGatewayError(error)) toast(error.message, { bad: true });
    else reportError(error);
  }
}
