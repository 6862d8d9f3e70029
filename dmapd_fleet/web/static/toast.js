// Short notices at the foot of the floor.

import { $, h } from "./dom.js";

const MOST = 3;

export function toast(text, { bad = false, undo = null } = {}) {
  const button = undo && h("button.link", "Undo");
  const notice = h(bad ? "div.toast.bad" : "div.toast", h("span", text), button);
  if (button) button.onclick = () => (notice.remove(), undo());
  const toasts = $("#toasts");
  toasts.append(notice);
  if (toasts.children.length > MOST) toasts.firstChild.remove();
  setTimeout(() => notice.remove(), bad ? 10000 : 5000);
}

/** Ask before something that cannot be undone. Resolves to true or false. */
export function confirmed(question, detail, verb) {
  const dialog = $("#confirm");
  [$("#confirm h2").textContent, $("#confirm p").textContent] = [question, detail];
  $("#confirm .danger").textContent = verb;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((answer) => (dialog.onclose = () => answer(dialog.returnValue === "yes")));
}
