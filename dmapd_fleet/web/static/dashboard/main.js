// Starts the dashboard, and ties the gateway's events and the user's input to the page.

import { follow, get, isGatewayError, pause } from "../common/api.js";
import { choose } from "../common/dialogs.js";
import { $, h, patch } from "../common/dom.js";
import { DOUBLE_CLICK_MS } from "../common/double_clicks.js";
import { FloorView } from "../common/floor/view.js";
import { nameCellsBy } from "../common/format.js";
import { toast } from "../common/toast.js";
import { perform } from "./actions.js";
import { hasDraft } from "./actions/navigation.js";
import { pending } from "./changes.js";
import { Motion } from "./motion.js";
import { renderPage, takesClicks } from "./panels/page.js";
import { may } from "./roles.js";
import { signIn } from "./sign_in.js";
import { noteFleet, noteOrder, orderOf, poll, reload, state } from "./state.js";

const RENDER_INTERVAL_MS = 250; // This is for the panels. The floor is redrawn on every animation frame.
const POLL_INTERVAL_MS = 1000;
const MAX_SUGGESTIONS = 2000;

window.addEventListener("error", ({ error, message }) => showPageError(error?.message ?? message));
window.addEventListener("unhandledrejection", ({ reason }) => showPageError(reason?.message ?? reason));

let mayBeAnotherUser = false; // The gateway ends a stream when its user is removed or gets another role.
[state.site, state.me] = await waitForSite();
const view = new FloorView($("#floor"), state.site);
patch($("#places"), (view.plan.places ?? []).filter(({ is_node }) => is_node).slice(0, MAX_SUGGESTIONS).map(({ name }) => h("option", { value: name })));
const motion = new Motion(view.plan);
nameCellsBy((state.plan = view.plan));
let stale = false; // This is true while events may have been missed, so that the orders must be read again.

follow("events?floor=true", {
  reset: () => (stale = true),
  order: noteOrder,
  down: ({ reason }) => (state.lost = `The gateway says: ${reason}.`),
  lost: onConnectionLost,
  faults: (faults) => (state.faults = faults),
  fleet(fleet) {
    noteFleet(fleet);
    showScene(view.scene);
    if (stale) refresh();
    if (mayBeAnotherUser) readUser();
  },
  floor(floor) {
    state.floor = floor;
    motion.update(floor, state.fleet?.speed || 1, performance.now() / 1000);
  },
  stock(stock) {
    state.stock = stock;
    view.setStock(stock);
    const skus = [...new Set(stock.map((entry) => entry.sku))].slice(0, MAX_SUGGESTIONS);
    patch($("#skus"), skus.map((value) => h("option", { value })));
  },
});

async function waitForSite() {
  for (;;) {
    try {
      return await Promise.all([get("site"), get("me")]);
    } catch (error) {
      await onConnectionLost(error);
      renderPage();
      if (error.status !== 401) await pause(1000);
    }
  }
}

function showPageError(cause) {
  const text = `This page has a fault of its own: ${cause}`;
  if (!$("#toasts").textContent.includes(text)) toast(text, { bad: true });
}

async function onConnectionLost(error) {
  if (!isGatewayError(error)) {
    state.lost = "This page has a fault of its own.";
    return reportError(error);
  }
  mayBeAnotherUser = true;
  if (error.status !== 401) {
    state.lost = error.status ? `The gateway says: ${error.message}.` : "The gateway does not answer.";
    return;
  }
  if (state.lost) state.lost = "You are signed out.";
  await signIn();
}

async function readUser() {
  mayBeAnotherUser = false;
  try {
    state.me = await get("me");
  } catch (error) {
    mayBeAnotherUser = true;
    if (!isGatewayError(error)) reportError(error);
  }
  if (!may("tool", state.tool)) state.tool = "select";
  if (!may("newOrder")) state.draft = null;
}

async function refresh() {
  stale = false;
  try {
    // The gateway may have come back with another site.
    if (JSON.stringify(await get("site")) !== JSON.stringify(state.site)) location.reload();
    await reload();
  } catch (error) {
    stale = true;
    if (!isGatewayError(error)) reportError(error);
  }
}

/** Shows the floor together with the rules, which come with the fleet's events. */
function showScene(scene) {
  const { alarm, zones, doors, lifts } = state.fleet ?? {};
  view.show({ scene: { ...scene, alarm, zones, doors, lifts } });
}

function render() {
  renderPage();
  const cellOf = (item) => (Array.isArray(item) ? item : state.stock.find(({ sku }) => sku === item)?.cell);
  if (state.reveal) {
    view.move((camera) => camera.reveal(...view.plan.at(state.reveal)));
    $("#floor").scrollIntoView({ block: "nearest" });
    [state.shown, state.reveal] = [state.robot ? null : state.reveal, null];
  }
  const focus = { order: state.order, robot: state.robot, marks: (state.draft?.items.map(cellOf) ?? [state.shown]).filter(Boolean) };
  if (JSON.stringify(focus) !== JSON.stringify(view.focus)) view.show({ focus });
  view.onSweep = state.tool === "select" ? null : sweep;
  view.onDrop = may("sendRobot") && !state.draft ? (id, cell) => act("sendRobot", id, cell) : null;
  $("#floor").dataset.tool = state.tool;
}

function sweep(cells, byTouch) {
  if (!isFirstClick(cells)) return;
  act("changeCells", cells);
  // On a touch screen the tool ends here, so that the next swipe scrolls instead of changing more cells.
  if (byTouch) state.tool = "select";
}

async function act(action, ...values) {
  const done = perform(action, ...values);
  render();
  await done;
  render();
}

let lastClick = {};

/** Returns false for the second click of a double click on the same cells. */
function isFirstClick(place) {
  const [before, now] = [lastClick, { place: String(place), at: performance.now() }];
  lastClick = now;
  return before.place !== now.place || now.at - before.at > DOUBLE_CLICK_MS;
}

view.onClick = async ({ cell, robot, skus }) => {
  if (!isFirstClick(cell)) return;
  const adds = state.draft || takesClicks(orderOf(state.order));
  if (adds && skus.length) {
    const names = skus.map(({ sku }) => sku);
    const sku = names.length > 1 ? await choose("Which SKU?", "This dispenser holds several.", names) : names[0];
    if (sku) act("addItem", sku);
  } else if (robot && !state.draft) act("selectRobot", robot.id);
  else if (adds && cell && !state.stock.length) act("addItem", cell);
  else if (!state.draft) act("back");
};

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-action]");
  if (button) act(button.dataset.action, button.dataset.value);
});
document.addEventListener("submit", (event) => {
  if (!event.target.dataset.action) return;
  event.preventDefault();
  act(event.target.dataset.action, null, event.target);
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || $("dialog[open]") || event.target === $("#search")) return;
  event.preventDefault(); // Otherwise this Escape would also close the dialog that "back" may open.
  if (!event.repeat) act("back");
});
addEventListener("beforeunload", (event) => (hasDraft() || pending.size > 0) && event.preventDefault());
$("#panel").addEventListener("scroll", renderPage);
$("#search").addEventListener("input", ({ target }) => ((state.searches[state.tab] = target.value), renderPage()));
$("#search").addEventListener("keydown", (event) => {
  const id = event.target.value.trim();
  if (event.key !== "Enter" || state.tab !== "orders" || !id) return;
  event.preventDefault(); // Otherwise this Enter would also press the button that gets the focus next.
  act("selectOrder", id);
});
$("#sheet").addEventListener("change", ({ target }) => {
  const [file] = target.files;
  target.value = "";
  if (file) act("importSheet", file);
});

let lastFrame = performance.now();
requestAnimationFrame(function frame(now) {
  requestAnimationFrame(frame);
  const scene = motion.advance((now - lastFrame) / 1000);
  lastFrame = now;
  if (scene) showScene(scene);
  view.draw();
});
setInterval(render, RENDER_INTERVAL_MS);
for (;;) {
  await pause(POLL_INTERVAL_MS);
  if (state.fleet && !state.lost) await poll().catch((error) => isGatewayError(error) || reportError(error));
}
