// Starts the dashboard, and ties the gateway's events and the user's input to the page.

import { actions, attempt } from "./actions.js";
import { follow, get, isGatewayError, pause, setToken } from "./api.js";
import { $, h, patch } from "./dom.js";
import { FloorView } from "./floor/view.js";
import { Motion } from "./motion.js";
import { renderPage } from "./panels/page.js";
import { noteFleet, noteOrder, orderOf, reload, select, state } from "./state.js";
import { toast } from "./toast.js";

const RENDER_EVERY = 250; // Milliseconds. The floor has its own, faster pace.
const MOST_SUGGESTIONS = 2000;

window.addEventListener("error", ({ error, message }) => ownUp(error?.message ?? message));
window.addEventListener("unhandledrejection", ({ reason }) => ownUp(reason?.message ?? reason));

state.site = await firstContact();
const view = new FloorView($("#floor"), state.site);
const motion = new Motion();
let stale = false; // Events may have been missed.

follow("events?floor=true", {
  reset: () => (stale = true),
  order: noteOrder,
  down: ({ reason }) => (state.lost = `The gateway says: ${reason}.`),
  lost: noteLoss,
  fleet(fleet) {
    noteFleet(fleet);
    if (stale) refresh();
  },
  floor(floor) {
    state.floor = floor;
    motion.update(floor, state.fleet?.speed || 1, performance.now() / 1000);
  },
  stock(stock) {
    state.stock = stock;
    view.setStock(stock);
    const skus = [...new Set(stock.map((entry) => entry.sku))].slice(0, MOST_SUGGESTIONS);
    patch($("#skus"), skus.map((value) => h("option", { value })));
  },
});

async function firstContact() {
  for (;;) {
    try {
      return await get("site");
    } catch (error) {
      await noteLoss(error);
      renderPage();
      if (error.status !== 401) await pause(1000);
    }
  }
}

function ownUp(cause) {
  const text = `This page has a fault of its own: ${cause}`;
  if (!$("#toasts").textContent.includes(text)) toast(text, { bad: true });
}

async function noteLoss(error) {
  if (!isGatewayError(error)) {
    state.lost = "This page has a fault of its own.";
    return reportError(error);
  }
  if (error.status !== 401) {
    state.lost = error.status ? `The gateway says: ${error.message}.` : "The gateway does not answer.";
    return;
  }
  const dialog = $("#sign-in");
  $("#sign-in .bad").hidden = !$("#token").value;
  dialog.showModal();
  await new Promise((closed) => (dialog.onclose = closed));
  if ($("#token").checkValidity()) setToken($("#token").value.trim());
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

function render() {
  renderPage();
  const cellOf = (item) => (Array.isArray(item) ? item : state.stock.find(({ sku }) => sku === item)?.cell);
  const focus = { order: state.order, robot: state.robot, marks: state.draft?.items.map(cellOf).filter(Boolean) };
  if (JSON.stringify(focus) !== JSON.stringify(view.focus)) view.show({ focus });
  view.onSweep = state.tool === "select" ? null : (cells) => perform("changeCells", cells);
  $("#floor").dataset.tool = state.tool;
}

async function perform(action, ...values) {
  const done = attempt(() => actions[action](...values));
  render();
  await done;
  render();
}

view.onClick = ({ cell, robot, skus }) => {
  const adding = state.draft || (state.order && orderOf(state.order)?.state !== "cancelled");
  if (adding && skus.length > 1) offer(skus);
  else if (adding && skus.length) perform("addItem", skus[0].sku);
  else if (robot && !state.draft) perform("selectRobot", robot.id);
  else if (adding && cell && !state.stock.length) perform("addItem", cell);
  else if (!state.draft) select();
};

/** Ask which of a dispenser's SKUs is meant. */
function offer(skus) {
  const dialog = $("#which-sku");
  patch($("#which-sku form"), skus.map(({ sku }) => h("button", { value: sku }, sku)));
  dialog.returnValue = "";
  dialog.onclose = () => dialog.returnValue && perform("addItem", dialog.returnValue);
  dialog.showModal();
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-action]");
  if (button) perform(button.dataset.action, button.dataset.value);
});
document.addEventListener("submit", (event) => {
  if (!event.target.dataset.action) return;
  event.preventDefault();
  perform(event.target.dataset.action, null, event.target);
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && !$("dialog[open]") && perform("back"));
$("#panel").addEventListener("scroll", renderPage);
$("#search").addEventListener("input", ({ target }) => (state.search = target.value));
$("#search").addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && state.tab === "orders" && target.value.trim()) perform("selectOrder", target.value.trim());
});
$("#sheet").addEventListener("change", async ({ target }) => {
  if (target.files.length) await perform("importSheet", target.files[0]);
  target.value = "";
});

let lastFrame = performance.now();
requestAnimationFrame(function frame(now) {
  requestAnimationFrame(frame);
  const scene = motion.advance((now - lastFrame) / 1000);
  lastFrame = now;
  if (scene) view.show({ scene });
  view.draw();
});
setInterval(render, RENDER_EVERY);
