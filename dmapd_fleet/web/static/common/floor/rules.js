// Draws the rules of the floor: zones, doors, lifts, errands and the alarm. Every state has a shape or a word of its own, so
// none depends on colour. web/replay/rules.py paints the same shapes in a GIF.

import { plural } from "../format.js";
import { PALETTE } from "./palette.js";

const FLAG = [[-0.2, 0.34], [-0.2, -0.34], [0.3, -0.16], [-0.2, 0.02]];
const CROSS = [[-1, -1], [1, 1], [0, 0], [1, -1], [-1, 1]];
const UP = [[-0.2, -0.06], [0, -0.34], [0.2, -0.06]];
const MIN_SCALE_FOR_NAMES = 12;
const LABEL_PIXELS = 11;
/** For each state of a door, the share of the doorway that its leaves cover, and their colour. */
const LEAVES = { closed: [1, PALETTE.door], opening: [0.6, PALETTE.warning], open: [0.2, PALETTE.charger], fault: [1, PALETTE.fault] };

export const ALARM_WORDS = "Robots leave the exits and doorways, and stop. This is not a safety system.";

/** Lists a zone's rules in words. */
export function rulesOf({ speed, max_robots, barred, keep_clear }) {
  return [
    speed < 1 && `${Math.round(speed * 100)}% speed`,
    max_robots && `at most ${plural(max_robots, "robot")}`,
    barred?.length && `no ${barred.join(", ")}`,
    keep_clear && "keep clear",
  ].filter(Boolean);
}

const isInForce = (name, scene) => scene.zones?.includes(name) ?? true;
const stateOf = (name, scene) => (Object.hasOwn(scene.doors ?? {}, name) ? scene.doors[name] : "closed");
const liftOf = (name, scene) => (Object.hasOwn(scene.lifts ?? {}, name) ? scene.lifts[name] : { phase: "closed" });
export const covers = ({ cells }, [x, y]) => cells.some((cell) => cell[0] === x && cell[1] === y);

/** Says in words what a lift is doing for the fleet. */
export const liftWords = ({ phase, level }) => ({ opening: `called to ${level}`, open: `open on ${level}`, fault: "at fault" })[phase] ?? "not called";

/** Describes each zone, door and lift that covers a cell. */
export function rulesIn(cell, { zones = {}, doors = {}, lifts = {} }, scene) {
  const here = (areas) => Object.entries(areas).filter(([, area]) => covers(area, cell));
  return [
    ...here(zones).map(([name, zone]) => [`Zone ${name}`, !isInForce(name, scene) && "off", ...rulesOf(zone)].filter(Boolean).join(" · ")),
    ...here(doors).map(([name]) => `Door ${name} · ${stateOf(name, scene)}`),
    ...Object.keys(lifts).filter((name) => covers({ cells: Object.values(lifts[name].cabins) }, cell)).map((name) => `Lift ${name} · ${liftWords(liftOf(name, scene))}`),
  ];
}

/** A zone in force is tinted and has a solid edge, and one to keep clear is hatched. One that is off is only dashed. */
export function drawZones(pen, { zones = {} }, scene) {
  const { plan } = pen.camera;
  for (const [name, zone] of Object.entries(zones)) {
    const isOn = isInForce(name, scene);
    if (isOn) plan.tint(pen, zone.cells, `${PALETTE.zone}24`);
    if (isOn && zone.keep_clear && pen.camera.scale >= 6) {
      pen.segments(zone.cells.map((cell) => plan.at(cell)).filter((at) => pen.camera.sees(...at)).flatMap(hatching), { stroke: `${PALETTE.zone}66` });
    }
    pen.segments(shapeOf(plan, zone).edges, isOn ? { stroke: PALETTE.zone, width: 1.5 } : { stroke: PALETTE.faint, dash: [4, 4] });
  }
}

/** Writes each zone's name and rules along its top. Zones that begin in one cell get a line each. */
export function drawZoneNames(pen, { zones = {} }, scene) {
  if (pen.camera.scale < MIN_SCALE_FOR_NAMES) return;
  const lines = new Map();
  for (const [name, zone] of Object.entries(zones).filter(([, { cells }]) => cells.length)) {
    const [isOn, { key, at, room, isAbove }] = [isInForce(name, scene), shapeOf(pen.camera.plan, zone).heading];
    const line = lines.get(key) ?? 0;
    const words = [isOn ? name : `${name} (off)`, isOn && rulesOf(zone).join(", ")].filter(Boolean);
    lines.set(key, line + words.length);
    words.forEach((text, row) => {
      const place = pen.below(at, (isAbove ? row - line - words.length + 0.3 : line + row + 0.8) * (LABEL_PIXELS + 2));
      const style = { weight: row ? 400 : 600, room: pen.size(room, 8 * pen.camera.plan.leastScale) - 4, halo: PALETTE.floor };
      pen.text(place, text, LABEL_PIXELS, isOn ? PALETTE.zone : PALETTE.faint, style);
    });
  }
}

export function drawDoors(pen, { doors = {} }, scene) {
  const { plan } = pen.camera;
  for (const [name, { cells }] of Object.entries(doors).filter(([, door]) => door.cells.some((cell) => pen.camera.sees(...plan.at(cell))))) {
    const [state, { centre, end, bottom }] = [stateOf(name, scene), remembered(doorways, cells, plan, () => plan.doorway(cells))];
    const [share, colour] = LEAVES[state] ?? LEAVES.closed;
    const along = (part) => centre.map((value, axis) => value + part * end[axis]);
    plan.tint(pen, cells, `${colour}24`);
    pen.segments([-1, 1].map((side) => [...along(side), ...along(side * (1 - share))]), { stroke: colour, width: pen.size(0.2, 2) });
    if (state === "fault") pen.shape(centre, CROSS, pen.size(0.36, 5), { stroke: colour, width: 2.5 });
    if (pen.camera.scale >= MIN_SCALE_FOR_NAMES) drawName(pen, [centre[0], bottom], state === "fault" ? `Fault: ${name}` : name, colour);
  }
}

/** Draws each lift's cabin on every level. The one that the lift is called to is dashed, and filled once it is open. */
export function drawLifts(pen, { lifts = {} }, scene) {
  for (const [name, { cabins }] of Object.entries(lifts)) {
    const lift = liftOf(name, scene);
    for (const [level, cell] of Object.entries(cabins)) {
      const [at, side] = [pen.camera.plan.at(cell), Math.max(pen.size(1.4), pen.symbol)];
      const state = lift.phase === "fault" || lift.level === level ? lift.phase : "closed";
      const [, colour] = LEAVES[state];
      pen.square(at, side, { fill: state === "open" ? `${colour}66` : PALETTE.dispenser, stroke: colour, width: 1.5, round: 0.08, dash: state === "opening" && [4, 3] });
      if (state === "fault") pen.shape(at, CROSS, 0.3 * side, { stroke: colour, width: 2.5 });
      else for (const angle of [0, Math.PI]) pen.shape(at, UP, side, { fill: colour }, angle);
      drawName(pen, pen.below(at, side / 2), state === "fault" ? `Fault: ${name}` : name, colour);
    }
  }
}

function drawName(pen, top, text, colour) {
  pen.text(pen.below(top, LABEL_PIXELS / 1.4), text, LABEL_PIXELS, colour, { weight: 600, room: pen.size(4, 8 * pen.camera.plan.leastScale), halo: PALETTE.floor });
}

/** Plants a flag in the cell that a robot has been sent to, with a dotted line from the robot. */
export function drawErrand(pen, from, cell) {
  const at = pen.camera.plan.at(cell);
  pen.path([from, at], { stroke: `${PALETTE.text}99`, width: 1.5, dash: [2, 5] });
  pen.square(at, Math.max(1.04 * pen.symbol, 8), { stroke: PALETTE.text, width: 1.5 });
  pen.shape(at, FLAG, Math.max(pen.symbol, 8), { fill: PALETTE.text, stroke: PALETTE.text, width: 1.5 });
}

export function drawAlarmFrame(pen) {
  for (const { from, to } of pen.camera.plan.levels) pen.outline(from, to, { stroke: PALETTE.fault, width: 4, dash: [14, 8] });
}

const hatching = ([x, y]) => [[x - 0.5, y + 0.5, x + 0.5, y - 0.5], [x - 0.5, y, x, y - 0.5], [x, y + 0.5, x + 0.5, y]];
const [shapes, doorways] = [new WeakMap(), new WeakMap()];
const shapeOf = (plan, { cells }) => remembered(shapes, cells, plan, () => plan.shapeOf(cells));

/** Works something out once for a list of cells on a plan. */
function remembered(cache, cells, plan, work) {
  if (cache.get(cells)?.plan !== plan) cache.set(cells, { plan, value: work() });
  return cache.get(cells).value;
}
