// Short notices at the foot of the floor, and questions.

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

/** Ask for a number. Resolves to it, to null if the field is left empty, or to undefined on Esc. */
export function askNumber(question, detail, step = 1) {
  const [dialog, input] = [$("#ask"), $("#ask input")];
  [$("#ask h2").textContent, $("#ask p").textContent] = [question, detail];
  Object.assign(input, { value: "", step });
  dialog.returnValue = "";
  dialog.showModal();
  const typed = () => (input.value ? Number(input.value) : null);
  return new Promise((answer) => (dialog.onclose = () => answer(dialog.returnValue ? typed() : undefined)));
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
