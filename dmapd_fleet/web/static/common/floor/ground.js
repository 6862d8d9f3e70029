// Draws the layer of the floor that does not move: the map, zones, lanes and fixtures such as stations.

import { PALETTE } from "./palette.js";
import { drawZoneNames, drawZones } from "./rules.js";

const BOLT = [[0.1, -0.3], [-0.18, 0.05], [0, 0.05], [-0.1, 0.3], [0.18, -0.05], [0, -0.05]];
const TRAY = [[-0.24, -0.02], [-0.24, 0.2], [0.24, 0.2], [0.24, -0.02]];
const ARROW = [[0, -0.26], [0, 0.04], [-0.12, -0.08], [0, 0.04], [0.12, -0.08]];
const MIN_SCALE_FOR_NAMES = 18; // Names are drawn only if a symbol is at least this many pixels wide.

export class Ground {
  /** The stock entries of each dispenser, by its cell written as "x,y". */
  dispensers = new Map();

  /** An optional image of the building, as the plan's `drawFloor` takes it. */
  backdrop = null;

  setStock(stock) {
    this.dispensers = new Map();
    for (const entry of stock) {
      const key = String(entry.cell);
      this.dispensers.set(key, [...(this.dispensers.get(key) ?? []), entry]);
    }
  }

  draw(pen, site, scene) {
    const { plan } = pen.camera;
    const inSight = (cells) => cells.map((cell) => plan.at(cell)).filter((point) => pen.camera.sees(...point));
    pen.clear();
    plan.drawFloor(pen, this.backdrop);
    drawZones(pen, site, scene);
    plan.drawLanes(pen, site);
    for (const at of inSight(site.parking)) {
      pen.square(at, 0.7 * pen.symbol, { stroke: plan.leastScale ? PALETTE.idle : PALETTE.wall });
    }
    for (const at of inSight(site.chargers)) {
      pen.square(at, Math.max(0.9 * pen.symbol, 4), { fill: plan.leastScale && PALETTE.floor, stroke: PALETTE.charger, width: 1.5 });
      pen.shape(at, BOLT, pen.symbol, { fill: PALETTE.charger });
    }
    const stations = new Set(Object.values(site.stations).map(String));
    for (const [key, entries] of this.dispensers) {
      const at = plan.at(entries[0].cell);
      if (pen.camera.sees(...at)) drawDispenser(pen, at, entries, plan.roomForName(entries[0].cell, this.dispensers, pen), stations.has(key));
    }
    for (const [name, cell] of Object.entries(site.stations)) {
      if (pen.camera.sees(...plan.at(cell))) drawStation(pen, name, plan.at(cell));
    }
    drawZoneNames(pen, site, scene);
  }
}

/** At a station, whose name is below it, the dispenser's name goes above. */
function drawDispenser(pen, at, entries, room, isAtStation) {
  const { symbol } = pen;
  const empty = entries.every((entry) => entry.quantity === 0);
  const stroke = empty ? PALETTE.warning : symbol >= 8 && PALETTE.fixture;
  pen.circle(at, Math.max(0.38 * symbol, 1), { fill: stroke ? PALETTE.dispenser : PALETTE.fixture, stroke });
  if (symbol < MIN_SCALE_FOR_NAMES || room < 36) return;
  const name = entries[0].sku + (entries.length > 1 ? ` +${entries.length - 1}` : "");
  pen.text(pen.below(at, (isAtStation ? -0.8 : 0.74) * symbol), name, Math.min(Math.max(0.36 * symbol, 10), 14), PALETTE.faint, { room: room - 4, halo: pen.camera.plan.leastScale && PALETTE.floor });
}

function drawStation(pen, name, at) {
  const { symbol } = pen;
  if (symbol < 10) return pen.square(at, Math.max(symbol, 3), { fill: PALETTE.station });
  const line = { stroke: PALETTE.station, width: 1.5 };
  pen.square(at, 0.96 * symbol, { fill: PALETTE.dispenser, round: 0.14, ...line });
  pen.shape(at, TRAY, symbol, line);
  pen.shape(at, ARROW, symbol, line);
  if (symbol < MIN_SCALE_FOR_NAMES) return;
  const style = { weight: 600, room: Math.max(3 * symbol, 8 * pen.camera.plan.leastScale), halo: PALETTE.outside };
  pen.text(pen.below(at, 0.86 * symbol), name, Math.min(Math.max(0.38 * symbol, 10), 14), PALETTE.station, style);
}
