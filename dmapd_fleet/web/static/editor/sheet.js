// The Shelf tool's sheet of SKUs.

import { $ } from "../dom.js";
import { readSheet } from "./server.js";
import { unplaced } from "./tools.js";

export class Sheet {
  /** Each as [name, quantity]; null with no sheet, and empty for one that could not be read. */
  skus = null;
  #file = null;
  #notes = "";

  constructor(onChange) {
    const read = () => this.#read().then(onChange);
    $("#choose-sheet").onclick = () => $("#sheet").click();
    $("#sheet").onchange = async ({ target }) => {
      const [file] = target.files;
      this.#file = { name: file.name, bytes: await file.arrayBuffer() };
      target.value = $("#column").value = ""; // So that the same file can be chosen again.
      read();
    };
    $("#columns").onsubmit = (event) => {
      event.preventDefault();
      read();
    };
  }

  show(draft) {
    const left = this.skus?.length ? unplaced(draft, this.skus) : null;
    const next = left?.length ? ` The next is ${left[0][0]}.` : "";
    const progress = left ? `${this.skus.length - left.length} of ${this.skus.length} SKUs have a place.${next}\n` : "";
    $("#sheet-state").textContent = progress + this.#notes;
    $("#sheet-state").className = this.skus?.length === 0 ? "bad" : "faint";
    $("#columns").hidden = !this.#file;
  }

  async #read() {
    const columns = $("#column").value.split(",").filter((pair) => pair.trim());
    try {
      const { skus, notes } = await readSheet(this.#file.bytes, columns);
      [this.skus, this.#notes] = [skus, `${this.#file.name}: ${notes.join("; ")}`];
    } catch (error) {
      [this.skus, this.#notes] = [[], `${this.#file.name}: ${error.message}`];
    }
  }
}
