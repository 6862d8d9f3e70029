// What the user can do. An element asks for one with data-action, and gives it data-value.

import { floorActions } from "./actions/floor.js";
import { navigation } from "./actions/navigation.js";
import { orderActions } from "./actions/orders.js";
import { robotActions } from "./actions/robots.js";
import { sheetActions } from "./actions/sheets.js";
import { attempt } from "./changes.js";
import { isBusy, state } from "./state.js";

const SETTLING = 500; // Milliseconds after a change in which its button rests, so that a second press undoes nothing.
const REPEATABLE = ["typeItem", "addItem", "changeCells", "importSheet", ...Object.keys(navigation)];

export const actions = { ...navigation, ...orderActions, ...robotActions, ...floorActions, ...sheetActions };

export async function perform(name, value, form) {
  if (REPEATABLE.includes(name)) return attempt(() => actions[name](value, form));
  if (isBusy(name, value)) return;
  state.busy.add(`${name} ${value}`);
  await attempt(() => actions[name](value, form));
  state.busy.delete(`${name} ${value}`);
  state.busy.add(name);
  setTimeout(() => state.busy.delete(name), SETTLING);
}
