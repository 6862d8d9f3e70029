// Draws the layer of the floor that changes: robots, their routes, items yet to be picked, doors, lifts, closures and jams.

import { PALETTE, colourOf, isUnwell, offsetOf, robotColour } from "./palette.js";
import { drawAlarmFrame, drawDoors, drawErrand, drawLifts } from "./rules.js";
import { cellsOf, wayThrough } from "./ways.js";

const DIAMOND = [[0, -1], [1, 0], [0, 1], [-1, 0]];
const PLUS = [[-1, 0], [1, 0], [0, 0], [0, -1], [0, 1]];
const NOSE = [[0.58, 0], [0.43, -0.15], [0.43, 0.15]];
const MAX_ROUTES = 60; // With more robots in sight, only selected routes are drawn, as all would be a slow tangle.
const DIMMED = 0.25;
const MIN_SCALE_FOR_SHAPES = 8; // If a symbol is fewer pixels wide than this, robots and items are plain specks.
const MIN_SIDE_FOR_NAMES = 15;
const LABEL_PIXELS = 10;

/** Draws a scene. `focus` may name an `order` or a `robot` to highlight, and `marks`, which are cells to ring. */
export function drawTraffic(pen, site, scene, focus) {
  const { context, camera } = pen;
  const { plan } = camera;
  const inSight = (cells) => cells.map((cell) => plan.at(cell)).filter((at) => camera.sees(...at));
  const focused = Boolean(focus.order || focus.robot);
  const chosen = (order, robot) => focused && (focus.robot ? robot === focus.robot : order === focus.order);
  const fade = (order, robot) => (!focused || chosen(order, robot) ? 1 : DIMMED);
  const robots = scene.robots.filter((robot) => camera.sees(...robot.at));
  pen.clear();
  if (scene.alarm) drawAlarmFrame(pen);
  drawDoors(pen, site, scene);
  drawLifts(pen, site, scene);
  scene.robots.forEach(({ at, errand }) => errand && drawErrand(pen, at, errand.cell));
  inSight(scene.closed).forEach((at) => drawClosed(pen, at));
  const occupied = scene.closures?.filter(({ clear }) => !clear) ?? [];
  occupied.forEach(({ cells }) => inSight(cells).forEach((at) => drawOccupied(pen, at)));
  scene.jammed.forEach((cell) => drawAlarm(pen, plan.at(cell), PALETTE.warning));
  for (const robot of scene.robots) {
    const bold = chosen(robot.order, robot.id);
    if (!bold && (robots.length > MAX_ROUTES || !camera.sees(...robot.at))) continue;
    context.globalAlpha = bold ? 0.95 : 0.5 * fade(robot.order, robot.id);
    drawRoute(pen, robot, bold);
  }
  const items = scene.items.filter((item) => camera.sees(...plan.at(item.cell)));
  const far = pen.symbol < MIN_SCALE_FOR_SHAPES;
  context.globalAlpha = focused ? DIMMED : far ? 0.5 : 1;
  if (far) pen.specks(items, pen.size(0.4, 1.2), (item) => plan.at(item.cell), (item) => colourOf(item.order));
  else items.forEach((item) => drawItem(pen, item, 0.7));
  context.globalAlpha = 1;
  items.forEach((item) => chosen(item.order, item.robot) && drawItem(pen, item, 4));
  const isSpeck = (robot) => far && !chosen(robot.order, robot.id) && !isUnwell(robot) && robot.state !== "paused";
  context.globalAlpha = focused ? 0.4 : 1;
  pen.specks(robots.filter(isSpeck), pen.size(0.8, 3.5), (robot) => robot.at, robotColour);
  for (const robot of robots.filter((each) => !isSpeck(each))) {
    context.globalAlpha = isUnwell(robot) ? 1 : Math.max(fade(robot.order, robot.id), 0.4);
    drawRobot(pen, robot, chosen(robot.order, robot.id));
    if (plan.leastScale && pen.size(plan.body.side) < MIN_SIDE_FOR_NAMES) drawTag(pen, robot, robots.length <= MAX_ROUTES);
  }
  context.globalAlpha = 1;
  for (const { cells: [cell] } of occupied) {
    const [x, y] = plan.at(cell);
    pen.text([x, y - 0.5 - LABEL_PIXELS / camera.scale], "Not clear", LABEL_PIXELS * 1.3, PALETTE.warning, { weight: 700 });
  }
  for (const cell of focus.marks ?? []) {
    pen.circle(plan.at(cell), Math.max(0.46 * pen.symbol, 5), { stroke: PALETTE.text, width: 2 });
  }
}

function drawClosed(pen, at) {
  pen.square(at, pen.size(1, 2), { fill: `${PALETTE.fault}44`, round: 0 });
  pen.shape(at, PLUS, 0.28 * pen.symbol, { stroke: PALETTE.fault, width: 1.5 }, Math.PI / 4);
}

/** Marks a closed cell that nobody may enter yet, because a robot is in its closure or may drive in. */
function drawOccupied(pen, at) {
  pen.square(at, pen.size(0.94, 4), { fill: `${PALETTE.warning}66`, stroke: PALETTE.warning, width: 2, round: 0 });
}

function drawAlarm(pen, at, colour) {
  pen.circle(at, pen.size(0.75, 9), { fill: `${colour}33`, stroke: colour, width: 1.5 });
}

function drawRoute(pen, robot, bold) {
  if (!robot.order && !bold) return;
  const width = Math.min(Math.max((bold ? 0.12 : 0.07) * pen.symbol, bold ? 2 : 1), 5);
  const dash = robot.helper && [width * 2.5, width * 2];
  // The route is drawn from its far end, so that its dashes stay put as the robot drives.
  const points = [robot.at, ...(robot.way ?? []), ...wayThrough(pen.camera.plan, robot.cell, cellsOf(robot.route))].reverse();
  const offset = bold ? 0 : offsetOf(robot.order);
  pen.path(points.map((point) => point && [point[0] + offset, point[1] + offset]), { stroke: robotColour(robot), width, dash });
}

function drawItem(pen, { cell, order, batch }, least) {
  const [at, fill] = [pen.camera.plan.at(cell), colourOf(order)];
  const symbol = pen.size(1, 0.7 * pen.camera.plan.leastScale); // Items stay smaller than robots.
  if (!batch) return pen.circle(at, Math.max(0.22 * symbol, least), { fill });
  const size = Math.max(0.4 * symbol, least * 1.6);
  pen.shape(at, DIAMOND, size, { fill, stroke: size > 4 && PALETTE.text, width: 1.5 });
  if (size > 6) pen.shape(at, PLUS, size * 0.42, { stroke: PALETTE.outside, width: 2 });
}

function drawRobot(pen, robot, chosen) {
  const { at, helper } = robot;
  const colour = robotColour(robot);
  const { body: { round, side: units }, leastScale } = pen.camera.plan;
  const side = pen.size(units, chosen || leastScale ? 9 : 3.5);
  if (isUnwell(robot)) drawAlarm(pen, at, PALETTE.fault);
  if (robot.state === "paused") drawAlarm(pen, at, PALETTE.warning);
  if (chosen) pen.square(at, side + 10, { fill: `${colour}40`, round: Math.max(round, 0.32) });
  const hollow = helper && side >= 9;
  const outline = { fill: PALETTE.floor, stroke: colour, width: Math.max(side / 11, 1.5), round };
  pen.square(at, hollow ? side - outline.width : side, hollow ? outline : { fill: colour, round });
  if (side < MIN_SIDE_FOR_NAMES) return;
  if (robot.heading !== undefined) pen.shape(at, NOSE, side / 0.8, { fill: colour }, robot.heading);
  const name = robot.id.length > 4 ? `…${robot.id.slice(-3)}` : robot.id;
  const size = side * (name.length > 3 ? 0.34 : 0.44);
  pen.text(at, name, size, hollow ? colour : PALETTE.outside, { weight: 700 });
  if (robot.load && side >= 20) drawLoad(pen, robot);
}

/** Rings a robot that is no larger than the symbols round it, and names it above. */
function drawTag(pen, robot, isNamed) {
  const radius = pen.size(0.5, 4.5) + 1;
  pen.circle(robot.at, radius, { stroke: PALETTE.text, width: 1.5 });
  if (isNamed) pen.text(pen.below(robot.at, -radius - 8), robot.id, 12, robot.order ? robotColour(robot) : PALETTE.text, { weight: 700, room: 64, halo: PALETTE.outside });
}

function drawLoad(pen, { at: [x, y], load }) {
  const corner = [x + 0.4, y - 0.4];
  pen.circle(corner, pen.size(0.2), { fill: PALETTE.text, stroke: PALETTE.floor, width: 1.5 });
  pen.text(corner, String(load), pen.size(0.29), PALETTE.outside, { weight: 700 });
}
