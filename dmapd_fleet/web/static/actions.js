// What the user can do. An element asks for one with data-action, and gives it data-value.

import { floorActions } from "./actions/floor.js";
import { navigation } from "./actions/navigation.js";
import { orderActions } from "./actions/orders.js";
import { robotActions } from "./actions/robots.js";
import { sheetActions } from "./actions/sheets.js";
import { attempt } from "./changes.js";
import { state } from "./state.js";

const SETTLING = 500; // Milliseconds after a change in which its button rests, so that a second press undoes nothing.
const REPEATABLE = ["typeItem", "addItem", "changeCells", "importSheet", ...Object.keys(navigation)];

export const actions = { ...navigation, ...orderActions, ...robotActions, ...floorActions, ...sheetActions };

export async function perform(name, ...values) {
  if (state.busy.has(name)) return;
  if (!REPEATABLE.includes(name)) state.busy.add(name);
  await attempt(() => actions[name](...values));
  setTimeout(() => state.busy.delete(name), SETTLING);
}
