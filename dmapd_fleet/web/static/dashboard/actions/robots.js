// The actions that pause, resume, drain, add and remove robots.

import { get, pathOf } from "../../common/api.js";
import { ask, choose, confirmed, field } from "../../common/dialogs.js";
import { h } from "../../common/dom.js";
import { plural } from "../../common/format.js";
import { toast } from "../../common/toast.js";
import { change, letRobotsIn } from "../changes.js";
import { robotOf, select, state } from "../state.js";

const command = (send, label, verb) => (id) => send(`${label} ${id}`, "POST", `${pathOf("robots", id)}/${verb}`);
const [pause, drain] = [command(change, "Pause", "pause"), command(change, "Drain", "drain")];
const STOPPED = ["paused", "fault", "silent", "missing"];

export const robotActions = {
  async fleet(verb) {
    await (verb === "pause" ? change("Pause the fleet", "POST", "fleet/pause") : letRobotsIn("Resume the fleet", "POST", "fleet/resume"));
    state.fleet.paused = verb === "pause";
  },

  // Each toggle button has one action for both directions, so that its cooldown covers both.
  pauseRobot: (value) => toggle(value, pause, command(letRobotsIn, "Resume", "unpause")),
  drainRobot: (value) => toggle(value, drain, backToWork),

  async confirmStop(id) {
    const { text = "" } = state.faults.faults.find(({ kind, subject }) => kind === "question" && subject === id) ?? {};
    const answer = await choose("Was it done?", text, ["Done by hand", "Not done"]);
    if (answer) await change(`Answer for ${id}`, "POST", `${pathOf("robots", id)}/confirm`, { done: answer === "Done by hand" });
  },

  async removeRobot(id) {
    const { load = 0, orders = [], route = [], state: word } = robotOf(id) ?? {};
    if ((orders.length || route.length) && !STOPPED.includes(word)) return stopFirst(id);
    const cargo = load > 0 && `It carries ${plural(load, "item")} for ${orders.map(({ order }) => order).join(", ")}. Those that are wanted will be picked anew; unload it by hand. `;
    const detail = `${cargo || ""}Other robots will drive through its ${state.plan.noun}s. Do this only once it is off the floor.`;
    if (!(await confirmed(`Remove robot ${id}?`, detail, "It is off the floor"))) return;
    await letRobotsIn(`Remove ${id}`, "DELETE", pathOf("robots", id));
    toast(`Removed ${id}`);
    if (state.robot === id) select();
  },

  async addRobot() {
    const absent = (await get("site/robots")).filter(({ id }) => !robotOf(id));
    const number = (name, limits) => h("input", { name, type: "number", ...limits });
    const inputs = {
      id: h("input", { name: "id", list: "absent", required: true, maxlength: 128, autocomplete: "off" }),
      totes: number("totes", { min: 1, max: 64, value: 1, required: true }),
      speed: number("speed", { min: 0.01, max: 1, step: "any", value: 1, required: true }),
      capacity: number("capacity", { min: 1, placeholder: "No limit" }),
    };
    const listed = (id) => absent.find((robot) => robot.id === id);
    const fill = (robot) => robot && Object.entries(inputs).forEach(([key, input]) => (input.value = robot[key] ?? ""));
    inputs.id.oninput = () => fill(listed(inputs.id.value));
    fill(absent[0]);
    const answer = await ask("Add a robot", `Stand it ${state.site.graph ? "on a free node" : "wholly in a free cell"}. It works once its agent has reported.`, [
      field("Robot id", inputs.id), field("Totes", inputs.totes), field("Share of top speed", inputs.speed), field("Items on board", inputs.capacity),
      h("datalist", { id: "absent" }, absent.map(({ id }) => h("option", { value: id }))),
    ], { verb: "Add it", check: ({ id }) => (!id ? "Give it an id." : robotOf(id) && `${id} is in the fleet already.`) });
    if (!answer) return;
    const figures = { totes: Number(answer.totes), speed: Number(answer.speed), capacity: answer.capacity ? Number(answer.capacity) : null };
    await change(`Add ${answer.id}`, "POST", "robots", { ...listed(answer.id), id: answer.id, ...figures });
    toast(`Added ${answer.id}`);
  },
};

async function stopFirst(id) {
  const detail = "It cannot be removed until it stands still. A drain lets it finish its orders, and a pause stops it now.";
  const how = await choose(`${id} is at work`, detail, ["Drain it", "Pause it"]);
  if (how) await (how === "Drain it" ? drain : pause)(id);
}

function toggle(value, on, off) {
  const [id, isOn] = JSON.parse(value);
  return (isOn ? on : off)(id);
}

/** Ends a drain. This request also ends a pause, so its button is disabled while the robot is paused. */
const backToWork = command(letRobotsIn, "Send back to work", "resume");
