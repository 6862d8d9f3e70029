// Asks the fleet for a change, and keeps at it until it is known whether that was made.

import { Refused, Unanswered, isGatewayError, pause, sendChange } from "./api.js";
import { toast } from "./toast.js";

const SLOW = 1000; // Milliseconds, as are the next two.
const RETRY = 1500;
const UNASKED = 30000; // After this, the user decides: a Resume that arrived much later would be a surprise.

/** Those with no answer yet: {key, label, cause}, and `decide(again)` once the tries have stopped. */
export const pending = new Set();

const mayHaveBeenMade = (error) => error instanceof Unanswered || (error instanceof Refused && (error.status >= 500 || error.status === 429));

export async function change(label, method, path, body) {
  const request = { key: crypto.getRandomValues(new Uint32Array(4)).join("-"), label };
  const slow = setTimeout(() => pending.add(request), SLOW);
  try {
    for (let until = Date.now() + UNASKED; ; ) {
      try {
        return await sendChange(method, path, body, request.key);
      } catch (error) {
        if (!mayHaveBeenMade(error)) throw error;
        pending.add(Object.assign(request, { cause: error.message }));
      }
      await (Date.now() < until ? pause(RETRY) : askWhetherToGoOn(request).then(() => (until = Date.now() + UNASKED)));
    }
  } finally {
    clearTimeout(slow);
    pending.delete(request);
  }
}

async function askWhetherToGoOn(request) {
  const again = await new Promise((decide) => (request.decide = decide));
  request.decide = null;
  if (!again) throw new Unanswered(`${request.label}: not confirmed. It may have been done all the same.`);
}

/** Do something, and tell the user if it fails. */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    if (isGatewayError(error) || error instanceof BadInput) toast(error.message, { bad: true });
    else reportError(error);
  }
}

/** What the user has typed cannot be used. */
export class BadInput extends Error {}

/** Say what was done, with a button that asks for the opposite. */
export const undoable = (text, ...opposite) => toast(text, { undo: () => attempt(() => change(`Undo: ${text}`, ...opposite)) });
