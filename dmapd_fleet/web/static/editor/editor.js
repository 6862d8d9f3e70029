// The editor's page: puts the tools, the floor and the panel together, and saves.

import "../double_clicks.js";
import { confirmed } from "../dialogs.js";
import { $, h } from "../dom.js";
import { toast } from "../toast.js";
import { History, fromLayout, ofKind, same, thingsIn, toLayout } from "./draft.js";
import { asName, renew, robotFields, selectionForms, settingsFields } from "./forms.js";
import { checkSite, readSite, saveSite } from "./server.js";
import { Sheet } from "./sheet.js";
import { Surface } from "./surface.js";
import { Refusal, TOOLS } from "./tools.js";

const KINDS = ["station", "dispenser", "robot"];
const LINKED = { map: "walls", skus: "SKUs" };

/** Of a draft with no findings. A site needs none of these to be valid, but a run does. */
function verdict(draft) {
  const lacking = KINDS.filter((kind) => !ofKind(draft, kind).length);
  return lacking.length ? `Yet to be placed: a ${lacking.join(", a ")}` : "Nothing is wrong";
}

class Editor {
  #isSaving = false;
  #isChecking = false;
  #pointed = null;

  constructor(site) {
    this.site = site;
    this.history = new History((this.saved = fromLayout(site.layout)));
    const { radius, speed, totes, capacity } = ofKind(this.draft, "robot").at(-1) ?? {};
    this.robot = { radius, speed, totes, capacity };
    this.sheet = new Sheet(() => this.#show());
    this.surface = new Surface($("#floor"), this.draft);
    this.surface.onStroke = (cells) => this.#stroke(cells);
    this.surface.onPoint = (cell) => this.#point(cell);
    $("#tools").append(...TOOLS.map((tool) => this.#toolButton(tool)));
    $("#undo").onclick = () => this.#travel("undo");
    $("#redo").onclick = () => this.#travel("redo");
    $("#save").onclick = () => this.#save();
    addEventListener("keydown", (event) => this.#key(event));
    addEventListener("beforeunload", (event) => this.draft !== this.saved && event.preventDefault());
    if (site.backdrop) this.#loadBackdrop();
    this.#choose(TOOLS[0]);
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
    this.#show();
  }

  #loadBackdrop() {
    const image = Object.assign(new Image(), { src: "backdrop.png" });
    image.onload = () => this.surface.move(() => (this.surface.ground.backdrop = image));
  }

  #stroke(cells) {
    const { tool } = this.surface;
    if (!tool.apply) return;
    const invalid = [...document.querySelectorAll(`[data-tool="${tool.name}"] input`)].find((input) => !input.checkValidity());
    if (invalid) return invalid.reportValidity();
    const options = {
      robot: this.robot,
      sku: asName($("#sku").value),
      quantity: $("#quantity").value ? Number($("#quantity").value) : undefined,
      sheet: this.sheet.skus,
      perCell: Number($("#per-cell").value),
    };
    try {
      this.#edit((draft) => tool.apply(draft, cells, options));
      this.surface.show({ selected: tool.selects ? cells.at(-1) : null });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (tool.name !== "Station" || !same(this.surface.selected ?? [], cells[0])) toast(error.message, { bad: true });
    }
    this.#show();
    if (tool.name === "Station") $("#name-0")?.select(); // Or its name would be taken for tools' keys.
  }

  #edit(change) {
    const next = change(this.draft);
    if (next === this.draft) return;
    this.history.push(next);
    this.#changed();
  }

  #travel(way) {
    this.history[way]();
    this.#changed();
  }

  #changed() {
    this.surface.setDraft(this.draft);
    this.#point(this.#pointed);
    $("#banner").textContent = this.site.problem;
    this.#show();
    this.#check();
  }

  /** One check at a time, until that of the present draft is in. */
  async #check() {
    if (this.#isChecking) return;
    this.#isChecking = true;
    let checked, findings;
    while (checked !== this.draft) {
      checked = this.draft;
      findings = await checkSite(checked).catch((error) => [{ is_error: true, text: error.message, cell: null }]);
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
      this.surface.move((camera) => camera.sees(...cell) || camera.centre(...cell));
      this.surface.show({ selected: cell });
      this.#show();
    };
    return row;
  }

  async #save() {
    document.activeElement.blur(); // A field's edit counts once it is left.
    if (this.#isSaving || this.draft === this.saved) return;
    this.#isSaving = true;
    try {
      const { draft } = this;
      const unlinked = await this.#agreeToUnlink(draft);
      if (!unlinked) return;
      this.site.version = (await saveSite(draft, this.site.version)).version;
      unlinked.forEach((key) => delete this.site.linked[key]);
      this.saved = draft;
      $("#banner").textContent = "";
    } catch (error) {
      $("#banner").textContent = `Not saved: ${error.message}.`;
    } finally {
      this.#isSaving = false;
      this.#show();
    }
  }

  /** The keys that will no longer name a file, or null if the user would rather not. */
  async #agreeToUnlink(draft) {
    const [before, after] = [toLayout(this.saved), toLayout(draft)];
    const keys = Object.keys(this.site.linked).filter((key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]));
    const lines = keys.map((key) => `The ${LINKED[key]} came from ${this.site.linked[key]}, which stays as it is and will no longer be read.`);
    return !keys.length || (await confirmed(`Copy them into ${this.site.name}?`, lines.join(" "), "Copy and save")) ? keys : null;
  }

  #key(event) {
    const [key, isTyping] = [event.key.toUpperCase(), event.target.matches("input")];
    if ($("dialog[open]") || event.altKey) return;
    if (event.ctrlKey || event.metaKey) {
      if (key === "S") this.#save();
      else if (!isTyping && (key === "Z" || key === "Y")) this.#travel(key === "Y" || event.shiftKey ? "redo" : "undo");
      else return;
      event.preventDefault();
    } else if (!isTyping) {
      const tool = TOOLS.find((each) => each.key === key);
      if (tool) this.#choose(tool);
      if (key === "ESCAPE") this.surface.abandon();
    }
  }

  #point(cell) {
    this.#pointed = cell;
    $("#where").textContent = cell ? this.#describe(cell) : "";
  }

  #describe(cell) {
    const [origin, right, down] = this.site.corners;
    const metres = origin.map((at, axis) => `${(at + cell[0] * (right[axis] - at) + cell[1] * (down[axis] - at)).toFixed(2)} m`);
    const names = thingsIn(this.draft, cell).map(({ name, kind }) => name ?? kind);
    return [`[${cell.join(", ")}]`, metres.join(", "), ...names].join(" · ");
  }

  #show() {
    const { draft, site, history, surface: { tool, selected } } = this;
    const isSaved = draft === this.saved;
    const fact = (kind, count = ofKind(draft, kind).length) => h("span.fact", h("b", count), ` ${kind}${count === 1 ? "" : "s"}`);
    document.title = `${isSaved ? "" : "• "}${site.name}`;
    $("#status").replaceChildren(h("b", site.name), h(`span.pill.${isSaved ? "good" : "warn"}`, isSaved ? "Saved" : "Changed"), ...KINDS.map((kind) => fact(kind)));
    [$("#undo").disabled, $("#redo").disabled] = [!history.canUndo, !history.canRedo];
    [...$("#tools").children].forEach((button, at) => button.setAttribute("aria-pressed", TOOLS[at] === tool));
    [$("#tool-name").textContent, $("#tool-hint").textContent] = [tool.name, tool.hint];
    $("#floor").classList.toggle("drawing", Boolean(tool.stroke) && tool.name !== "Select");
    document.querySelectorAll("[data-tool]").forEach((part) => (part.hidden = part.dataset.tool !== tool.name));
    const edit = (change) => this.#edit(change);
    renew($("#selection"), selected ? selectionForms(draft, selected, edit) : []);
    renew($("#robot"), robotFields(this.robot, (keys) => (Object.assign(this.robot, keys), this.#show())));
    renew($("#settings"), settingsFields(draft, site.cell_size, edit));
    this.sheet.show(draft);
  }
}

try {
  const { surface } = new Editor(await readSite());
  const frame = () => (surface.draw(), requestAnimationFrame(frame));
  frame();
} catch (error) {
  $("#banner").textContent = error.message;
}
