// The actions that change what the page shows, and send no change to the fleet.

import { get, pathOf } from "../../common/api.js";
import { confirmed } from "../../common/dialogs.js";
import { $ } from "../../common/dom.js";
import { pending } from "../changes.js";
import { signOut } from "../sign_in.js";
import { noteOrder, orderOf, poll, readEarlierActions, robotOf, select, state } from "../state.js";

export const hasDraft = () => Boolean(state.draft?.items.length || $("#draft .entry input")?.value.trim());

/** Changes the selection, unless the user wants to keep a new order that this would discard. Resolves to whether it
 *  did. */
async function go(choice) {
  if (hasDraft() && !(await confirmed("Discard the new order?", "It has not been placed.", "Discard it"))) return false;
  select(choice);
  return true;
}

export const navigation = {
  tab: async (tab) => (await go({ tab })) && poll(),
  back: () => (state.tool === "select" ? go({}) : (state.tool = "select")),
  tool: (tool) => (state.tool = tool),
  showFinished: (yes) => (state.showFinished = yes === "true"),
  showOrderActions: (yes) => (Object.assign(state, { showOrderActions: yes === "true", log: null }), poll()),
  signOut: async () => (await go({})) && signOut(),
  selectRobot: (robot) => go({ robot, tab: "robots" }),
  showRobot: (robot) => go({ robot, tab: "robots", reveal: robotOf(robot)?.cell }),
  showCell: (cell) => (state.reveal = JSON.parse(cell)),
  earlierActions: readEarlierActions,
  tryAgain: (key) => [...pending].find((request) => request.key === key)?.decide?.(true),
  giveUp: (key) => [...pending].find((request) => request.key === key)?.decide?.(false),

  async selectOrder(order) {
    if (!orderOf(order)) noteOrder(await get(pathOf("orders", order)));
    await go({ order, tab: "orders", tool: "select" });
  },

  newOrder() {
    const draft = state.draft ?? { id: `W-${Date.now().toString(36).slice(-6).toUpperCase()}`, items: [] };
    select({ draft, tab: "orders", tool: "select" });
  },
};
