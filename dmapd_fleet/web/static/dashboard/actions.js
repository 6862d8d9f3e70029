// Runs the user's actions. An element names its action in data-action, and the action's argument in data-value.

import { floorActions } from "./actions/floor.js";
import { navigation } from "./actions/navigation.js";
import { orderActions } from "./actions/orders.js";
import { robotActions } from "./actions/robots.js";
import { ruleActions } from "./actions/rules.js";
import { sheetActions } from "./actions/sheets.js";
import { attempt } from "./changes.js";
import { isBusy, state } from "./state.js";

// A button ignores presses for this long after its change, so that a stray second press cannot undo it.
const COOLDOWN_MS = 500;
/** These actions may run again at once, without waiting for the last one or for the cooldown. */
const REPEATABLE = ["typeItem", "addItem", "changeCells", "importSheet", ...Object.keys(navigation)];

export const actions = { ...navigation, ...orderActions, ...robotActions, ...floorActions, ...ruleActions, ...sheetActions };

export async function perform(name, value, form) {
  if (REPEATABLE.includes(name)) return attempt(() => actions[name](value, form));
  if (isBusy(name, value)) return;
  state.busy.add(`${name} ${value}`);
  await attempt(() => actions[name](value, form));
  state.busy.delete(`${name} ${value}`);
  state.busy.add(name);
  setTimeout(() => state.busy.delete(name), COOLDOWN_MS);
}
