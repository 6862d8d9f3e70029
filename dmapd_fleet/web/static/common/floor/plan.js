// A plan says where a site's cells lie on the floor, what they are called, and how they are drawn. The floor is measured
// in units of about one robot. `GridPlan` and `LanePlan` have the same members, and web/replay/plan.py is their twin.

import { GridPlan } from "./grid_plan.js";
import { LanePlan } from "./lane_plan.js";

export const planOf = (site) => (site.graph ? new LanePlan(site.graph) : new GridPlan(site));
