// Starts the editor, and connects its tools, the floor, the side panel and the site file.

import "../common/double_clicks.js";
import { confirmed } from "../common/dialogs.js";
import { $, h, patch } from "../common/dom.js";
import { cellText, nameCellsBy, nounFor } from "../common/format.js";
import { toast } from "../common/toast.js";
import { AreaTool } from "./area_tool.js";
import { History, ID, floorOf, isFree, ofKind, same, thingsIn } from "./draft.js";
import { asName, kindsOf, leaveFieldsOnEnterOrEscape, updateFields, robotFields, selectionForms, settingsFields } from "./forms.js";
import { Question, Refusal } from "./placement.js";
import { areasIn, zonesWithoutRules } from "./rules.js";
import { SiteFile } from "./saving.js";
import { readSite } from "./server.js";
import { Sheet } from "./sheet.js";
import { Surface } from "./surface.js";
import { toolsFor } from "./tools.js";

const KINDS = ["station", "dispenser", "robot"];

/** Returns the heading for a draft with no findings. A site is valid with no station, dispenser or robot, but cannot
 *  run. */
function verdict(draft) {
  const lacking = KINDS.filter((kind) => !ofKind(draft, kind).length);
  return lacking.length ? `Yet to be placed: a ${lacking.join(", a ")}` : "Nothing is wrong";
}

class Editor {
  #isSaving = false;
  #isChecking = false;
  #pointed = null;

  constructor(site) {
    this.file = new SiteFile(site);
    this.file.onMerge = (theirs, both) => {
      this.history = new History(theirs);
      this.#edit(() => both);
    };
    this.history = new History(this.file.saved);
    const { radius, speed, totes, capacity, robotKind } = ofKind(this.draft, "robot").at(-1) ?? {};
    this.robot = { radius, speed, totes, capacity, robotKind };
    this.sheet = new Sheet(() => this.#show());
    this.surface = new Surface($("#floor"), this.draft);
    nameCellsBy(this.surface.plan);
    this.tools = toolsFor(this.draft);
    this.area = this.surface.area = new AreaTool((change) => this.#attempt(change), () => this.#show());
    this.surface.onStroke = (cells, shape) => this.#stroke(cells, shape);
    this.surface.onPoint = (cell) => this.#point(cell);
    $("#tools").append(...this.tools.map((tool) => this.#toolButton(tool)));
    $("#undo").onclick = () => this.#undoOrRedo("undo");
    $("#redo").onclick = () => this.#undoOrRedo("redo");
    $("#save").onclick = () => this.#save();
    leaveFieldsOnEnterOrEscape($("#panel"), () => this.surface.takeFocus());
    addEventListener("keydown", (event) => this.#key(event));
    addEventListener("beforeunload", (event) => this.draft !== this.file.saved && event.preventDefault());
    if (site.backdrop) this.#loadBackdrop();
    this.#choose(this.tools[0]);
    this.#changed();
  }

  get draft() {
    return this.history.draft;
  }

  #toolButton(tool) {
    const button = h("button", { "aria-keyshortcuts": tool.key }, tool.name);
    button.onclick = () => this.#choose(tool);
    return button;
  }

  #choose(tool) {
    this.surface.abandon();
    this.surface.show({ tool, selected: null });
    this.area.select(null);
  }

  #loadBackdrop() {
    const image = Object.assign(new Image(), { src: "backdrop.png", box: this.file.site.lanes?.backdrop });
    image.onload = () => this.surface.move(() => (this.surface.ground.backdrop = image));
  }

  async #stroke(cells, shape) {
    const { tool } = this.surface;
    if (tool.name === "Area") return this.area.stroke(...cells);
    if (!tool.apply) return;
    if (!cells.length) return toast("There is no node there.", { bad: true });
    const invalid = [...document.querySelectorAll(`[data-tool="${tool.name}"] input`)].find((input) => !input.checkValidity());
    if (invalid) return invalid.reportValidity();
    const options = {
      shape,
      robot: this.robot,
      sku: asName($("#sku").value),
      quantity: $("#quantity").value ? Number($("#quantity").value) : undefined,
      sheet: this.sheet.skus,
      perCell: Number($("#per-cell").value),
    };
    const isNaming = tool.name === "Station";
    const isRepeat = isNaming && same(this.surface.selected ?? [], cells[0]) && $(".thing.station");
    if (!isRepeat && !(await this.#attempt((draft) => tool.apply(draft, cells, options)))) return;
    this.surface.show({ selected: this.#selectedAfter(tool, cells) });
    this.#show();
    // The name field gets the focus, or the letters that the user types next would choose tools.
    if (isNaming || tool.draws) $(`.thing.${tool.draws ?? "station"} input`).select();
  }

  /** Returns the cell whose forms are shown after a stroke, or null. */
  #selectedAfter({ selects, draws, reshapes }, cells) {
    if (draws) return cells.find((cell) => isFree(this.draft, cell));
    if (reshapes) return floorOf(this.draft, this.draft.things.find((thing) => thing[ID] === reshapes))[0];
    return selects ? cells.at(-1) : null;
  }

  /** Makes an edit that may be refused or need the user's confirmation, and resolves to whether it was made. */
  async #attempt(change) {
    try {
      this.#edit(change);
    } catch (error) {
      if (error instanceof Refusal) toast(error.message, { bad: true });
      else if (!(error instanceof Question)) throw error;
      if (error instanceof Refusal || !(await confirmed(error.message, error.detail, error.verb))) return false;
      this.#edit(() => error.draft);
    }
    return true;
  }

  #edit(change) {
    const next = change(this.draft);
    if (next === this.draft) return;
    this.history.push(next);
    this.#changed();
  }

  #undoOrRedo(way) {
    this.history[way]();
    this.area.select(null); // The selected area may no longer surround the same things.
    this.#changed();
  }

  #changed() {
    this.surface.setDraft(this.draft);
    this.#point(this.#pointed);
    $("#banner").textContent = this.file.site.problem;
    this.#show();
    this.#check();
  }

  /** Has the server check the draft. One check runs at a time, and is repeated if the draft has changed meanwhile. */
  async #check() {
    if (this.#isChecking) return;
    this.#isChecking = true;
    let checked, findings;
    while (checked !== this.draft) {
      checked = this.draft;
      findings = zonesWithoutRules(checked);
      if (!findings.length) findings = await this.file.check(checked).catch((error) => [{ is_error: true, text: error.message, cell: null }]);
    }
    this.#isChecking = false;
    this.surface.show({ findings });
    $("#findings-title").textContent = findings.length ? `Findings (${findings.length})` : verdict(checked);
    $("#findings").replaceChildren(...findings.map((finding) => this.#findingRow(finding)));
  }

  #findingRow({ is_error, text, cell }) {
    const row = h(`button.finding.${is_error ? "bad" : "warn"}`, is_error ? "Error: " : "Warning: ", h("span", text));
    row.onclick = () => {
      if (!cell) return;
      const at = this.surface.plan.at(cell);
      this.surface.move((camera) => camera.sees(...at) || camera.centre(...at));
      this.surface.show({ selected: cell });
      this.#show();
    };
    return row;
  }

  async #save() {
    // A field's new value is only applied when the field loses the focus.
    if ($("input:focus")) this.surface.takeFocus();
    if (this.#isSaving || this.draft === this.file.saved || $("dialog[open]")) return;
    this.#isSaving = true;
    try {
      await this.file.save(this.draft);
      $("#banner").textContent = "";
    } catch (error) {
      $("#banner").textContent = `Not saved: ${error.message}.`;
    } finally {
      this.#isSaving = false;
      this.#show();
    }
  }

  #key(event) {
    const [key, isCommand] = [event.key.toUpperCase(), event.ctrlKey || event.metaKey];
    const isTyping = event.target.matches("input:not([type=checkbox]), select");
    if ($("dialog[open]") || event.altKey) return;
    if (key === "ESCAPE") this.surface.abandon();
    if (isCommand && key === "S") this.#save();
    else if (isTyping) return;
    else if (isCommand && (key === "Z" || key === "Y")) this.#undoOrRedo(key === "Y" || event.shiftKey ? "redo" : "undo");
    else if (!this.area.key(key, isCommand, this.#pointed)) {
      const tool = !isCommand && this.tools.find((each) => each.key === key);
      if (tool) this.#choose(tool);
      return;
    }
    event.preventDefault();
  }

  #point(cell) {
    this.#pointed = cell;
    $("#where").textContent = cell ? this.#describe(cell) : "";
  }

  #describe(cell) {
    const names = [...thingsIn(this.draft, cell), ...areasIn(this.draft, cell)].map(({ name, kind }) => name ?? kind);
    return [cellText(cell), this.#metresOf(cell).map((value) => `${value.toFixed(2)} m`).join(", "), ...names].join(" · ");
  }

  #metresOf(cell) {
    const place = this.draft.graph?.places[cell[0]];
    if (place) return [place.x, place.y];
    const [origin, right, down] = this.file.site.corners;
    return origin.map((at, axis) => at + cell[0] * (right[axis] - at) + cell[1] * (down[axis] - at));
  }

  #show() {
    const { draft, file: { site, saved }, history, surface: { tool, selected } } = this;
    const isSaved = draft === saved;
    const fact = (kind, count = ofKind(draft, kind).length) => h("span.fact", h("b", count), ` ${nounFor(count, kind)}`);
    document.title = `${isSaved ? "" : "• "}${site.name}`;
    $("#status").replaceChildren(h("b", site.name), h(`span.pill.${isSaved ? "good" : "warn"}`, isSaved ? "Saved" : "Changed"), ...KINDS.map((kind) => fact(kind)));
    [$("#undo").disabled, $("#redo").disabled] = [!history.canUndo, !history.canRedo];
    [...$("#tools").children].forEach((button, at) => button.setAttribute("aria-pressed", this.tools[at] === tool));
    [$("#tool-name").textContent, $("#tool-hint").textContent] = [tool.name, tool.hint];
    $("#floor").classList.toggle("drawing", Boolean(tool.stroke) && tool.name !== "Select");
    document.querySelectorAll("[data-tool]").forEach((part) => (part.hidden = part.dataset.tool !== tool.name));
    const edit = (change) => this.#edit(change);
    const useTool = (next) => (this.surface.show({ tool: next }), this.#show());
    patch($("#kinds"), kindsOf(draft, site.kinds).map((value) => h("option", { value })));
    updateFields($("#selection"), selected ? selectionForms(draft, selected, site.kinds, edit, useTool) : []);
    updateFields($("#robot"), robotFields(this.robot, site.kinds, (keys) => (Object.assign(this.robot, keys), this.#show())));
    updateFields($("#settings"), settingsFields(draft, site.cell_size, edit));
    this.sheet.show(draft);
    this.area.show(draft);
    this.surface.show({});
  }
}

try {
  const { surface } = new Editor(await readSite());
  const frame = () => (surface.draw(), requestAnimationFrame(frame));
  frame();
} catch (error) {
  $("#banner").textContent = error.message;
}
