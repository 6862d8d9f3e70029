// Calls the server of `dmapd edit`. A refusal is thrown as an error whose message is the reason.

import { movesBetween, renamesBetween, toLayout } from "./draft.js";

/** The file on disk has changed since the page read it. */
export class Conflict extends Error {}

/** A JSON reviver that keeps an integer which is too long for a double, such as a serial number, exactly as written. */
const keepLongIntegers = (_, value, { source = "" } = {}) => (/^-?\d{16,}$/.test(source) ? JSON.rawJSON(source) : value);

async function ask(method, path, body, headers) {
  const response = await fetch(path, { method, body, headers }).catch(() => {
    throw new Error("dmapd edit does not answer. Start it again; this page keeps your changes");
  });
  const answer = await response.text().then((text) => JSON.parse(text, keepLongIntegers)).catch(() => ({ reason: `dmapd edit answered with status ${response.status}` }));
  if (response.status === 409 && !answer.field) throw new Conflict(answer.reason);
  if (!response.ok) throw new Error([answer.field, answer.reason].filter(Boolean).join(" "));
  return answer;
}

/** Sends a draft, with its renames and moves since `saved`, which is the draft that the file held at `site.version`. */
function send(method, path, draft, { saved, site }) {
  const body = JSON.stringify({ ...toLayout(draft), renames: renamesBetween(saved.things, draft.things), moves: movesBetween(saved, draft) });
  return ask(method, path, body, { "Content-Type": "application/json", "If-Match": site.version });
}

export const readSite = () => ask("GET", "site");
export const checkSite = (draft, file) => send("POST", "check", draft, file);
export const saveSite = (draft, file, mayUnlink) => send("PUT", `site?unlink=${mayUnlink}`, draft, file);
export const saveCopy = (draft, file) => send("POST", "copies", draft, file);

export function readSheet(bytes, columns, options) {
  const query = new URLSearchParams([...columns.map((pair) => ["column", pair]), ...Object.entries(options)]);
  return ask("POST", `skus.csv?${query}`, bytes, { "Content-Type": "text/csv" });
}
