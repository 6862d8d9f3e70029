// The side panel's fields, for the things in a cell, for new robots, and for the site's settings.

import { choose, confirmed } from "../common/dialogs.js";
import { h } from "../common/dom.js";
import { cellText, plan, plural } from "../common/format.js";
import { toast } from "../common/toast.js";
import { ID, floorOf, ofKind, same, thingsIn } from "./draft.js";
import { areasIn, reshaper } from "./rules.js";
import { DEFAULT_CHARGE_STEPS, retimed } from "./timing.js";

const ROBOT_FIELDS = [
  ["radius", "Radius (m)", { min: 0.01, step: "any", placeholder: "Not checked" }],
  ["speed", "Share of top speed", { min: 0.01, max: 1, step: "any", placeholder: 1 }],
  ["totes", "Totes", { min: 1, max: 64, placeholder: 1 }],
  ["capacity", "Items on board", { min: 1, max: 1e9, placeholder: "No limit" }],
];
const DISPENSER_FIELDS = [
  ["quantity", "Quantity", { min: 0, max: 1e9, placeholder: "Not counted" }],
  ["reorder_level", "Reorder level", { min: 0, max: 1e9, placeholder: "None" }],
];
const ZONE_FIELDS = [
  ["speed", "Speed limit (share)", { min: 0.01, max: 1, step: "any", placeholder: "None" }],
  ["max_robots", "Most robots", { min: 1, max: 10000, placeholder: "No limit" }],
];
const DURATIONS = [["pick", "A pick (s)"], ["unload", "A hand-over (s)"], ["turn", "A quarter turn (s)"]];
const DEFAULT_CHARGE_SECONDS = 3600; // The time of a full charge when batteries are first turned on.

/** Normalises a typed name in the way that the reader of site files does. */
export const asName = (text) => text.replace(/\s/g, " ").trim().normalize();

/** Builds a number field. `change` gets the number, or undefined for an empty field. An invalid value is reverted. */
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

function tick(id, label, checked, change) {
  const input = h("input", { id, type: "checkbox", checked });
  input.onchange = ({ target }) => change(target.checked);
  return h("label.tick", input, label);
}

const numberFields = (fields, thing, idOf, change) =>
  fields.map(([key, label, limits]) => numberField(idOf(key), label, limits, thing[key], (value) => change({ [key]: value })));

/** Builds a robot's fields. One that is left empty shows the value that the robot has from its kind. */
export function robotFields(robot, kinds, change, idOf = (key) => `robot-${key}`) {
  const shared = Object.hasOwn(kinds, robot.robotKind ?? "") ? kinds[robot.robotKind] : {};
  const fields = ROBOT_FIELDS.map(([key, label, limits]) => [key, label, { ...limits, placeholder: shared[key] ?? (key === "radius" && plan.places ? "Not given" : limits.placeholder) }]);
  const kind = h("input", { id: idOf("kind"), value: robot.robotKind ?? "", list: "kinds", maxlength: 128, placeholder: "None", autocomplete: "off" });
  kind.onchange = ({ target }) => change({ robotKind: asName(target.value) || undefined });
  return [...numberFields(fields, robot, idOf, change), h("label", "Kind", kind)];
}

/** Lists the kinds of robot that the file defines or that a robot has. */
export const kindsOf = (draft, kinds) => [...new Set([...Object.keys(kinds), ...ofKind(draft, "robot").flatMap(({ robotKind }) => robotKind ?? [])])];

function zoneFields(zone, kinds, idOf, change) {
  const { barred = [] } = zone;
  const bar = (kind, yes) => {
    const now = yes ? [...barred, kind] : barred.filter((each) => each !== kind);
    change({ barred: now.length ? now : undefined });
  };
  return [
    numberFields(ZONE_FIELDS, zone, idOf, change),
    tick(idOf("keep-clear"), "Keep clear: no robot rests here", Boolean(zone.keep_clear), (yes) => change({ keep_clear: yes || undefined })),
    [...new Set([...kinds, ...barred])].map((kind, at) => tick(idOf(`bar-${at}`), `Barred to ${kind}`, barred.includes(kind), (yes) => bar(kind, yes))),
    !zone.hours && tick(idOf("active"), "In force from the start", zone.active !== false, (yes) => change({ active: yes && undefined })),
  ];
}

function areaFooter(area, hasKinds, useTool) {
  const button = (adds) => Object.assign(h("button", reshaper(area, adds).name), { onclick: () => useTool(reshaper(area, adds)) });
  return [
    area.hours && h("p.faint", "It is in force in the hours that the file gives."),
    area.isPolygon && !plan.places && h("p.faint", "The file has a polygon for it. If you reshape or move it, its cells are listed instead."),
    area.kind === "zone" && !hasKinds && h("p.faint", "To bar robots, first give them a kind."),
    !plan.places && h("div.buttons", button(true), button(false)),
  ];
}

/** Builds a form for each thing, zone and door in a cell. A form calls `edit` with a function from the present draft to
 *  the next, and `useTool` with a tool that reshapes its zone or door. */
export function selectionForms(draft, cell, kinds, edit, useTool) {
  const names = kindsOf(draft, kinds);
  return [...thingsIn(draft, cell), ...areasIn(draft, cell).reverse()].map((thing, at) => {
    const replace = (change) => edit((now) => ({ ...now, things: now.things.flatMap((each) => (each[ID] === thing[ID] ? change(each) : [each])) }));
    const remove = h("button.link.end", { id: `remove-${at}` }, "Remove");
    remove.onclick = () => replace(() => []);
    const [idOf, change] = [(key) => `${key}-${at}`, (keys) => replace((each) => [{ ...each, ...keys }])];
    const opening = { min: 0, max: Math.floor(10000 * draft.step_seconds), step: "any", required: true };
    const fields = {
      robot: () => robotFields(thing, kinds, change, idOf),
      dispenser: () => numberFields(DISPENSER_FIELDS, thing, idOf, change),
      zone: () => zoneFields(thing, names, idOf, change),
      door: () => numberFields([["opensInSeconds", "Opens in (s)", opening]], thing, idOf, change),
    };
    const where = thing.cells ? plural(floorOf(draft, thing).length, plan.noun) : cellText(cell);
    const title = [h("b", thing.kind[0].toUpperCase() + thing.kind.slice(1)), h("span.faint.cut", where)];
    if (thing.isGiven) return h("div.thing.given", h("div.line", title), h("span.faint", `${thing.name ?? "It"} comes from the layout's file.`));
    return h(`div.thing.${thing.kind}`,
      h("div.line", title, remove),
      h("div.fields",
        thing.name !== undefined && nameField(`name-${at}`, draft, thing, edit),
        fields[thing.kind]?.()),
      thing.cells && areaFooter(thing, names.length > 0, useTool));
  });
}

function nameField(id, draft, thing, edit) {
  const input = h("input", { id, value: thing.name, maxlength: 128, spellcheck: "false" });
  input.onchange = async ({ target }) => {
    const name = asName(target.value);
    const rename = (things) => {
      const ids = new Set(things.map((each) => each[ID]));
      edit((now) => ({ ...now, things: now.things.map((each) => (ids.has(each[ID]) ? { ...each, name } : each)) }));
    };
    const called = (wanted) => ofKind(draft, thing.kind).filter((each) => each.name === wanted);
    const [namesakes, holders] = [called(thing.name), called(name)];
    target.value = thing.name;
    if (name === thing.name) return;
    if (!name) return toast(`A ${thing.kind} needs a name.`, { bad: true });
    if (holders.some((other) => thing.kind !== "dispenser" || same(other.cell, thing.cell))) return toast(`Another ${thing.kind} is called ${name}.`, { bad: true });
    // If there is nothing to ask, the rename happens without an await, so that a Save which caused this event includes
    // it.
    const things = thing.kind === "dispenser" && namesakes.length + holders.length > 1 ? await dispensersToRename(thing, name, namesakes, holders) : [thing];
    if (things.length) rename(things);
  };
  return h("label", thing.kind === "dispenser" ? "SKU" : "Name", input);
}

/** Asks which dispensers to rename, when the SKU hangs in several cells or the new name is taken by another SKU. */
async function dispensersToRename(thing, name, namesakes, holders) {
  const joining = holders.length ? ` The site has ${name} already, so the two would become one SKU.` : "";
  const question = `Rename ${thing.name} to ${name}?`;
  if (namesakes.length === 1) return (await confirmed(question, `Orders follow the name.${joining}`, "Rename")) ? [thing] : [];
  const choices = { [`In all ${namesakes.length} cells`]: namesakes, "Only here": [thing] };
  return choices[await choose(question, `Orders follow the name if it changes in all its cells.${joining}`, Object.keys(choices))] ?? [];
}

export function settingsFields(draft, cellSize, edit) {
  const { step_seconds: step, durations } = draft;
  const battery = draft.battery?.range ? draft.battery : null;
  const speed = { min: 0.01, max: 10, step: "any", required: true };
  const setTime = (key, label, seconds) => edit((now) => retimed(now, now.step_seconds, { [key]: seconds }, { [key]: label }));
  const [rangeUnit, perMove] = draft.graph ? ["moves", 1] : ["m", cellSize];
  const setRange = (range) => edit((now) => {
    const next = { ...now, battery: { ...now.battery, range: range ? Math.max(Math.round(range / perMove), 1) : undefined } };
    return now.battery ? next : retimed(next, now.step_seconds, { charge: DEFAULT_CHARGE_SECONDS });
  });
  // On a lane graph the top speed is a key of its own, and the length of a step stays.
  const setSpeed = (value) => edit((now) => (now.graph ? { ...now, top_speed: value } : retimed(now, Number((cellSize / value).toPrecision(6)), {}, Object.fromEntries(DURATIONS))));
  return [
    numberField("top-speed", "Top speed (m/s)", speed, draft.top_speed ?? cellSize / step, setSpeed),
    DURATIONS.map(([key, label]) =>
      numberField(key, label, { min: 0, max: Math.floor(10000 * step), step: "any" }, (durations[key] ?? 0) * step, (seconds) => setTime(key, label, seconds ?? 0))),
    numberField("range", `Battery range (${rangeUnit})`, { min: 0, max: 1e7, step: "any", placeholder: "No batteries" }, battery && battery.range * perMove, setRange),
    numberField("charge-time", "A full charge (min)", { min: 0, max: 1e4, step: "any", required: true, disabled: !battery },
      battery && ((battery.charge_time ?? DEFAULT_CHARGE_STEPS) * step) / 60, (minutes) => setTime("charge", "A full charge (s)", 60 * minutes)),
  ].flat();
}

/** Shows these forms. If the same fields are already shown they are updated in place, because a Tab or a click may be
 *  about to give one the focus. */
export function updateFields(element, forms) {
  const fresh = h("div", forms);
  const [olds, news] = [element, fresh].map((parent) => [...parent.querySelectorAll("input, button")]);
  if (fresh.textContent !== element.textContent || olds.length !== news.length) return element.replaceChildren(...forms);
  news.forEach((field, at) => {
    const { onchange, onclick, disabled, value, min, max, checked, placeholder } = field;
    const old = Object.assign(olds[at], { onchange, onclick, disabled });
    if (field.matches("input")) Object.assign(old, { value, min, max, checked, placeholder });
  });
}

/** Makes Enter accept a field's text and Escape revert it. Both then call `leave`, which moves the focus away. */
export function leaveFieldsOnEnterOrEscape(panel, leave) {
  let before = "";
  panel.addEventListener("focusin", ({ target }) => (before = target.value));
  panel.addEventListener("keydown", (event) => {
    const { key, target, isComposing } = event;
    if (!target.matches("input") || isComposing || (key !== "Enter" && key !== "Escape")) return;
    event.preventDefault();
    if (key === "Escape") target.value = before;
    else target.form?.requestSubmit();
    leave();
  });
}
