// Saves a draft to the site file, and offers a merge or a copy if the file has changed on disk.

import { choose, confirmed } from "../common/dialogs.js";
import { plan } from "../common/format.js";
import { toast } from "../common/toast.js";
import { fromSite } from "./draft.js";
import { merged } from "./merge.js";
import { Conflict, checkSite, readSite, saveCopy, saveSite } from "./server.js";

const LINKED = { map: "walls", skus: "SKUs", orders: "orders" };
const [MERGE, COPY] = ["Merge", "Save a copy"];

export class SiteFile {
  /** After a merge, this is called with two drafts: the file as it now is, and the merged result. */
  onMerge = () => {};

  constructor(site) {
    this.site = site;
    /** The draft that the file holds. */
    this.saved = fromSite(site);
  }

  /** Resolves to the findings. The server names a lane graph's places, as the draft's robots may give them other numbers. */
  async check(draft) {
    const findings = await checkSite(draft, this);
    return findings.map(({ cell, ...rest }) => ({ ...rest, cell: typeof cell === "string" ? plan.named(cell) : cell }));
  }

  /** Saves a draft. The user may be asked first, and may decline. Throws if the file cannot be written. */
  async save(draft) {
    try {
      let answer = await saveSite(draft, this, false);
      if (answer.unlinks && (await this.#agreeToUnlink(answer.unlinks))) answer = await saveSite(draft, this, true);
      if (answer.version) [this.site.version, this.saved] = [answer.version, draft];
    } catch (error) {
      if (!(error instanceof Conflict)) throw error;
      await this.#keepWork(draft, error);
    }
  }

  #agreeToUnlink(files) {
    const lines = Object.entries(files).map(([key, name]) => `The ${LINKED[key]} came from ${name}, which stays as it is and will no longer be read.`);
    const why = files.orders ? ["Your new names or top speed change the orders."] : [];
    return confirmed(`Copy them into ${this.site.name}?`, [...why, ...lines].join(" "), "Copy and save");
  }

  async #keepWork(draft, conflict) {
    const site = await readSite().catch((error) => ({ unreadable: error.message }));
    const grid = ({ corners, lanes, layout: { map } }) => JSON.stringify(lanes?.graph ?? [corners, map.rows.length, map.rows[0].length]);
    const obstacle = site.unreadable ?? (grid(site) === grid(this.site) ? "" : `it has ${site.lanes ? "other lanes" : "another grid"} now`);
    const detail = obstacle
      ? `Your changes cannot be merged into it: ${obstacle}. A copy keeps them, in a new file beside it.`
      : "Merge makes your changes again on the new file, for you to look over and save. Where both changed the same thing, yours counts. A copy keeps your version in a new file.";
    const choice = await choose(conflict.message.replace("the file", () => this.site.name), detail, obstacle ? [COPY] : [MERGE, COPY]);
    if (choice === COPY) throw new Error(`${conflict.message}. Your version is in ${(await saveCopy(draft, this)).name}`);
    if (choice !== MERGE) throw conflict;
    const base = this.saved;
    [this.site, this.saved] = [site, fromSite(site)];
    this.onMerge(this.saved, merged(base, draft, this.saved));
    toast("Merged. Look it over, and save.");
  }
}
