// The actions that switch zones, send robots on errands, and raise and end the alarm.

import { pathOf } from "../../common/api.js";
import { ask, confirmed, field, options } from "../../common/dialogs.js";
import { h } from "../../common/dom.js";
import { ALARM_WORDS, rulesOf } from "../../common/floor/rules.js";
import { cellText, placeText, worded } from "../../common/format.js";
import { toast } from "../../common/toast.js";
import { change, letRobotsIn } from "../changes.js";
import { cellInput } from "../panels/controls.js";
import { robotOf, state } from "../state.js";
import { cellFrom, isFree, noSuchCell } from "./floor.js";

const WHEN = [["false", "After its orders"], ["true", "Now, with any load"]];

/** Asks where and when a robot is to go, and sends it. `cell` is filled in as the place, if it is given. */
async function send(id, cell) {
  const { stations, chargers } = state.site;
  // A station that is called "charger" wins over the word, so the word is then of no use.
  const hasCharger = chargers.length > 0 && !Object.hasOwn(stations, "charger");
  const places = [["", worded("A cell")], ...(hasCharger ? [["charger", "The nearest charger"]] : []), ...Object.keys(stations).map((name) => [name, `Station ${name}`])];
  const place = h("select", { name: "place" }, options(places));
  const typed = cellInput({ name: "cell", value: cell && (state.site.graph ? cellText(cell) : cell.join(", ")), required: true });
  place.onchange = () => (typed.disabled = Boolean(place.value));
  const when = field("When", h("select", { name: "now" }, options(WHEN)));
  const fields = cell ? [when, field(worded("Cell"), typed)] : [field("To", place), field(worded("Cell"), typed), when];
  const check = (values) => !values.place && !isFree(cellFrom(values.cell)) && noSuchCell();
  const answer = await ask(`Send ${id}${cell ? ` to ${cellText(cell)}` : ""}`, "It takes no new order, and stays there until you call it back.", fields, { verb: "Send it", check });
  if (!answer) return;
  const to = answer.place || cellFrom(answer.cell);
  await letRobotsIn(`Send ${id}`, "POST", `${pathOf("robots", id)}/send`, { to, now: answer.now === "true" });
  toast(`Sent ${id} to ${placeText(to)}`);
}

export const ruleActions = {
  sendRobot: (id, cell) => robotOf(id) && send(id, cell),

  async callBack(id) {
    await letRobotsIn(`Call ${id} back`, "POST", `${pathOf("robots", id)}/call_back`);
    toast(`Called ${id} back`);
  },

  async switchZone(value) {
    const [name, active] = JSON.parse(value);
    const path = `${pathOf("zones", name)}/switch`;
    if (active) return change(`Switch ${name} on`, "POST", path, { active });
    const detail = `Robots will ignore its rules at once: ${rulesOf(state.site.zones[name]).join(", ") || "it has none"}.`;
    if (await confirmed(`Switch zone ${name} off?`, detail, "Switch it off")) await letRobotsIn(`Switch ${name} off`, "POST", path, { active });
  },

  // One action serves both directions, so that its cooldown covers both.
  async alarm(verb) {
    if (verb === "end") {
      const detail = state.fleet.paused ? "The fleet stays paused until you resume it." : "Robots will drive again at once, through the exits too.";
      if (await confirmed("End the alarm?", detail, "End it")) await letRobotsIn("End the alarm", "DELETE", "alarm");
      return;
    }
    const reason = field("Why, if you wish to say", h("input", { name: "reason", maxlength: 128, autocomplete: "off" }));
    const answer = await ask("Raise the alarm?", `${ALARM_WORDS} It warns nobody in the building.`, [reason], { verb: "Raise it" });
    if (answer) await change("Raise the alarm", "POST", "alarm", { reason: answer.reason || undefined });
  },
};
