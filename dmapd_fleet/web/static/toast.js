// Short notices at the foot of the floor, and questions.

import { $, h, patch } from "./dom.js";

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
export async function askNumber(question, detail, step = 1) {
  const text = await ask(question, detail, { type: "number", step, placeholder: "", ariaLabel: "Amount" });
  return text === undefined ? undefined : text ? Number(text) : null;
}

/** Ask for a line of text. Resolves to it, or to undefined on Esc. */
export const askText = (question, detail, label) => ask(question, detail, { type: "text", placeholder: label, ariaLabel: label });

function ask(question, detail, properties) {
  const [dialog, input] = [$("#ask"), $("#ask input")];
  [$("#ask h2").textContent, $("#ask p").textContent] = [question, detail];
  Object.assign(input, { value: "", ...properties });
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((answer) => (dialog.onclose = () => answer(dialog.returnValue ? input.value : undefined)));
}

/** Say what is too long for a toast. It stays until it is closed. */
export function inform(title, lines) {
  $("#report h2").textContent = title;
  patch($("#report div"), lines.map((line) => h("p", line)));
  $("#report").showModal();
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
