// Says which actions the user's role allows, so that the page offers no others. The gateway is what enforces them.

import { state } from "./state.js";

const ROLES = ["viewer", "orders", "operator", "admin"];
const FOR_VIEWERS = [
  "tab", "back", "showFinished", "showOrderActions", "selectOrder", "selectRobot", "showRobot", "showCell", "earlierActions", "exportSheet",
  "signOut", "tool select",
];
const FOR_ORDERS = [
  "newOrder", "typeItem", "addItem", "dropItem", "placeOrder", "removeItem", "setPriority", "setDeadline", "setStation", "setSplit", "hold",
  "liftHold", "seal", "cancelOrder", "chooseSheet orders", "showImport orders", "forgetImport orders",
];

/** An action is listed by its name, or by its name and its value. One that is not listed needs an operator. */
export function may(action, value) {
  const isIn = (list) => list.includes(action) || list.includes(`${action} ${value}`);
  const needed = isIn(FOR_VIEWERS) ? "viewer" : isIn(FOR_ORDERS) ? "orders" : "operator";
  return ROLES.indexOf(state.me.role) >= ROLES.indexOf(needed);
}
