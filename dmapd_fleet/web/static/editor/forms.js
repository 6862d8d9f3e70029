// The panel's fields: those of the things in a cell, of new robots, and of the site's settings.

import { h } from "../dom.js";
import { toast } from "../toast.js";
import { ofKind, same, thingsIn } from "./draft.js";

const ROBOT_FIELDS = [
  ["radius", "Radius (m)", { min: 0.01, step: "any", placeholder: "Not checked" }],
  ["speed", "Share of top speed", { min: 0.01, max: 1, step: "any", placeholder: 1 }],
  ["totes", "Totes", { min: 1, max: 64, placeholder: 1 }],
  ["capacity", "Items on board", { min: 1, max: 1e9, placeholder: "No limit" }],
];
const DISPENSER_FIELDS = [["quantity", "Quantity", { min: 0, max: 1e9, placeholder: "Not counted" }]];
const DURATIONS = [["pick", "A pick (s)"], ["unload", "A hand-over (s)"], ["turn", "A quarter turn (s)"]];
const DEFAULT_CHARGE_STEPS = 100;
const USUAL_CHARGE = 3600; // Seconds.

/** As the file's reader would take it. */
export const asName = (text) => text.replace(/\s/g, " ").trim().normalize();

/** `change` gets the number, or undefined for an empty field. What does not fit is put back. */
function numberField(id, label, limits, value, change) {
  const shown = value === undefined || value === null ? "" : String(Number(value.toPrecision(Number.isInteger(value) ? 15 : 4)));
  const input = h("input", { id, type: "number", value: shown, ...limits });
  input.onchange = ({ target }) => {
    if (target.checkValidity()) return change(target.value ? Number(target.value) : undefined);
    toast(`${label}: ${target.validationMessage}`, { bad: true });
    target.value = shown;
  };
  return h("label", label, input);
}

export function robotFields(robot, change) {
  return ROBOT_FIELDS.map(([key, label, limits]) => numberField(`robot-${key}`, label, limits, robot[key], (value) => change({ [key]: value })));
}

/** `edit` is given a function from the present draft to the next. */
export function selectionForms(draft, cell, edit) {
  return thingsIn(draft, cell).map((thing, at) => {
    // By position: an earlier field of this form may have replaced the thing already.
    const replace = (change) => edit((now) => {
      const old = thingsIn(now, cell)[at];
      return { ...now, things: now.things.flatMap((each) => (each === old ? change(each) : [each])) };
    });
    const remove = h("button.link.end", { id: `remove-${at}` }, "Remove");
    remove.onclick = () => replace(() => []);
    const numbers = { robot: ROBOT_FIELDS, dispenser: DISPENSER_FIELDS }[thing.kind] ?? [];
    return h("div.thing",
      h("div.line", h("b", thing.kind[0].toUpperCase() + thing.kind.slice(1)), h("span.faint", `[${cell.join(", ")}]`), remove),
      h("div.fields",
        thing.name !== undefined && nameField(`name-${at}`, draft, thing, (name) => replace((each) => [{ ...each, name }])),
        numbers.map(([key, label, limits]) =>
          numberField(`${key}-${at}`, label, limits, thing[key], (value) => replace((each) => [{ ...each, [key]: value }])))));
  });
}

function nameField(id, draft, thing, rename) {
  const input = h("input", { id, value: thing.name, maxlength: 128, spellcheck: "false" });
  const clashes = (other) => other !== thing && (thing.kind !== "dispenser" || same(other.cell, thing.cell));
  input.onchange = ({ target }) => {
    const name = asName(target.value);
    const isTaken = ofKind(draft, thing.kind).some((other) => other.name === name && clashes(other));
    if (name && !isTaken) return rename(name);
    toast(name ? `Another ${thing.kind} is called ${name}.` : `A ${thing.kind} needs a name.`, { bad: true });
    target.value = thing.name;
  };
  return h("label", thing.kind === "dispenser" ? "SKU" : "Name", input);
}

export function settingsFields(draft, cellSize, edit) {
  const { step_seconds: step, durations, battery } = draft;
  const speed = { min: 0.01, max: 10, step: "any", required: true };
  const setTime = (key, label, seconds) => edit((now) => retimed(now, now.step_seconds, { [key]: seconds }, { [key]: label }));
  const setRange = (metres) => edit((now) => {
    const next = { ...now, battery: metres ? { ...now.battery, range: Math.max(Math.round(metres / cellSize), 1) } : null };
    return metres && !now.battery ? retimed(next, now.step_seconds, { charge: USUAL_CHARGE }) : next;
  });
  const setSpeed = (value) => edit((now) => retimed(now, Number((cellSize / value).toPrecision(6)), {}, Object.fromEntries(DURATIONS)));
  return [
    numberField("top-speed", "Top speed (m/s)", speed, cellSize / step, setSpeed),
    DURATIONS.map(([key, label]) =>
      numberField(key, label, { min: 0, max: Math.floor(10000 * step), step: "any" }, (durations[key] ?? 0) * step, (seconds) => setTime(key, label, seconds ?? 0))),
    numberField("range", "Battery range (m)", { min: 0, max: 1e7, step: "any", placeholder: "No batteries" }, battery && battery.range * cellSize, setRange),
    numberField("charge-time", "A full charge (min)", { min: 0, max: 1e4, step: "any", required: true, disabled: !battery },
      battery && ((battery.charge_time ?? DEFAULT_CHARGE_STEPS) * step) / 60, (minutes) => setTime("charge", "A full charge (s)", 60 * minutes)),
  ].flat();
}

/** With steps of this length. The draft keeps the `seconds` that were meant, so that no rounding adds up.
 *  Rounding that matters is told of for the keys that have `labels`. */
function retimed(draft, step_seconds, typed, labels = {}) {
  const steps = { ...draft.durations, charge: draft.battery?.charge_time ?? DEFAULT_CHARGE_STEPS };
  const written = Object.fromEntries(Object.entries(steps).map(([key, count]) => [key, count * draft.step_seconds]));
  const seconds = { ...written, ...draft.seconds, ...typed };
  const { charge, ...durations } = Object.fromEntries(Object.entries(seconds).map(([key, meant]) => [key, Math.round(meant / step_seconds)]));
  const short = (number) => Number(number.toPrecision(3));
  for (const key of Object.keys(labels).filter((each) => each in durations)) {
    const taken = durations[key] * step_seconds;
    if (Math.abs(taken - seconds[key]) > 0.1 * seconds[key]) toast(`${labels[key]}: ${short(seconds[key])} counts as ${short(taken)}, since a step is ${short(step_seconds)} s.`);
  }
  return { ...draft, step_seconds, seconds, durations, battery: draft.battery && { ...draft.battery, charge_time: Math.max(charge, 1) } };
}

/** Show new fields. Where the same are there, they stay: a Tab or a click may be on its way to one. */
export function renew(element, forms) {
  const fresh = h("div", forms);
  const [olds, news] = [element, fresh].map((parent) => [...parent.querySelectorAll("input, button")]);
  if (fresh.textContent !== element.textContent || olds.length !== news.length) return element.replaceChildren(...forms);
  news.forEach((field, at) => {
    const { onchange, onclick, disabled, value, min, max } = field;
    const old = Object.assign(olds[at], { onchange, onclick, disabled });
    if (field.matches("input")) Object.assign(old, { value, min, max });
  });
}
