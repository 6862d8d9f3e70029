// Draws the rules of the floor: zones, doors, errands and the alarm. Every state has a shape or a word of its own, so
// none depends on colour. web/replay/rules.py paints the same shapes in a GIF.

import { plural } from "../format.js";
import { PALETTE } from "./palette.js";

const SIDES = [[0, -1], [1, 0], [0, 1], [-1, 0]];
const FLAG = [[-0.2, 0.34], [-0.2, -0.34], [0.3, -0.16], [-0.2, 0.02]];
const CROSS = [[-1, -1], [1, 1], [0, 0], [1, -1], [-1, 1]];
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
export const covers = ({ cells }, [x, y]) => cells.some((cell) => cell[0] === x && cell[1] === y);

/** Describes each zone and door that covers a cell. */
export function rulesIn(cell, { zones = {}, doors = {} }, scene) {
  const here = (areas) => Object.entries(areas).filter(([, area]) => covers(area, cell));
  return [
    ...here(zones).map(([name, zone]) => [`Zone ${name}`, !isInForce(name, scene) && "off", ...rulesOf(zone)].filter(Boolean).join(" · ")),
    ...here(doors).map(([name]) => `Door ${name} · ${stateOf(name, scene)}`),
  ];
}

/** A zone in force is tinted and has a solid edge, and one to keep clear is hatched. One that is off is only dashed. */
export function drawZones(pen, { zones = {} }, scene) {
  for (const [name, zone] of Object.entries(zones)) {
    const [isOn, cells] = [isInForce(name, scene), zone.cells.filter((cell) => pen.camera.sees(...cell))];
    if (isOn) pen.tiles(cells, `${PALETTE.zone}24`);
    if (isOn && zone.keep_clear && pen.camera.scale >= 6) pen.segments(cells.flatMap(hatching), { stroke: `${PALETTE.zone}66` });
    pen.segments(shapeOf(zone).edges, isOn ? { stroke: PALETTE.zone, width: 1.5 } : { stroke: PALETTE.faint, dash: [4, 4] });
  }
}

/** Writes each zone's name and rules along its top row. Zones that begin in one cell get a line each. */
export function drawZoneNames(pen, { zones = {} }, scene) {
  if (pen.camera.scale < MIN_SCALE_FOR_NAMES) return;
  const lines = new Map();
  for (const [name, zone] of Object.entries(zones).filter(([, { cells }]) => cells.length)) {
    const [isOn, { left, top, run }] = [isInForce(name, scene), shapeOf(zone)];
    const line = lines.get(`${left},${top}`) ?? 0;
    const words = [isOn ? name : `${name} (off)`, isOn && rulesOf(zone).join(", ")].filter(Boolean);
    lines.set(`${left},${top}`, line + words.length);
    words.forEach((text, at) => {
      const place = [left + (run - 1) / 2, top - 0.5 + ((line + at + 0.8) * (LABEL_PIXELS + 2)) / pen.camera.scale];
      const style = { weight: at ? 400 : 600, room: pen.size(Math.max(run, 2.5)) - 4, halo: PALETTE.floor };
      pen.text(place, text, LABEL_PIXELS, isOn ? PALETTE.zone : PALETTE.faint, style);
    });
  }
}

export function drawDoors(pen, { doors = {}, rows }, scene) {
  for (const [name, door] of Object.entries(doors).filter(([, { cells }]) => cells.some((cell) => pen.camera.sees(...cell)))) {
    const [state, { left, top, right, bottom }] = [stateOf(name, scene), shapeOf(door)];
    const [share, colour] = LEAVES[state] ?? LEAVES.closed;
    const [x, y, width, height] = [(left + right) / 2, (top + bottom) / 2, right - left + 1, bottom - top + 1];
    // A square doorway's leaves run between the walls beside it.
    const isAcross = width === height ? rows[top]?.[left - 1] !== "." && rows[top]?.[right + 1] !== "." : width > height;
    const along = (part) => (isAcross ? [x + (part * width) / 2, y] : [x, y + (part * height) / 2]);
    pen.tiles(door.cells, `${colour}24`);
    pen.segments([-1, 1].map((end) => [...along(end), ...along(end * (1 - share))]), { stroke: colour, width: pen.size(0.2, 2) });
    if (state === "fault") pen.shape([x, y], CROSS, pen.size(0.36, 5), { stroke: colour, width: 2.5 });
    if (pen.camera.scale < MIN_SCALE_FOR_NAMES) continue;
    const style = { weight: 600, room: pen.size(4), halo: PALETTE.floor };
    pen.text([x, bottom + 0.5 + LABEL_PIXELS / 1.4 / pen.camera.scale], state === "fault" ? `Fault: ${name}` : name, LABEL_PIXELS, colour, style);
  }
}

/** Plants a flag in the cell that a robot has been sent to, with a dotted line from the robot. */
export function drawErrand(pen, from, cell) {
  pen.line([...from, ...cell], { stroke: `${PALETTE.text}99`, width: 1.5, dash: [2, 5] });
  pen.square(cell, pen.size(1.04, 8), { stroke: PALETTE.text, width: 1.5 });
  pen.shape(cell, FLAG, pen.size(1, 8), { fill: PALETTE.text, stroke: PALETTE.text, width: 1.5 });
}

export function drawAlarmFrame(pen, { width, height }) {
  pen.outline([0, 0], [width - 1, height - 1], { stroke: PALETTE.fault, width: 4, dash: [14, 8] });
}

const hatching = ([x, y]) => [[x - 0.5, y + 0.5, x + 0.5, y - 0.5], [x - 0.5, y, x, y - 0.5], [x, y + 0.5, x + 0.5, y]];
const shapes = new WeakMap();

/** Returns an area's bounds and outer edges. `run` is the number of cells in its top row, of which `left` is the first. */
function shapeOf({ cells }) {
  if (!shapes.has(cells)) {
    const own = new Set(cells.map(String));
    const edges = cells.flatMap(([x, y]) => SIDES.filter(([dx, dy]) => !own.has(`${x + dx},${y + dy}`))
      .map(([dx, dy]) => [x + (dx - dy) / 2, y + (dy + dx) / 2, x + (dx + dy) / 2, y + (dy - dx) / 2]));
    const most = (pick, axis, some = cells) => some.reduce((best, cell) => pick(best, cell[axis]), some[0]?.[axis]);
    const top = most(Math.min, 1);
    const left = most(Math.min, 0, cells.filter(([, y]) => y === top));
    let run = 1;
    while (own.has(`${left + run},${top}`)) run++;
    shapes.set(cells, { edges, left, top, run, right: most(Math.max, 0), bottom: most(Math.max, 1) });
  }
  return shapes.get(cells);
}
