// Calls the gateway's HTTP API. The token, where one is needed, is stored for this browser tab only.

const STREAM_TIMEOUT_MS = 6000; // The gateway sends an event every second, so a longer silence means an outage.
const RECONNECT_DELAY_MS = 1000;
const REQUEST_TIMEOUT_MS = 15000; // This is longer than the ten seconds that the gateway waits for the token server.
const ROOT = new URL("../../", import.meta.url);

/** The words by which an error message names each field of a request. */
const FIELDS = {
  id: "The id", items: "The item", item: "The item", station: "The station", deadline: "The deadline", hold_until: "The hold",
  priority: "The priority", cell: "The cell", cells: "The cell", sku: "The SKU", quantity: "The quantity", reason: "The reason",
  start: "The start cell", speed: "The speed", totes: "The number of totes", capacity: "The number of items on board",
};

/** Turns the gateway's refusal into a sentence. A reason that starts with "it", or with a verb, gets the name of its
 *  field as its subject. */
function refusalText(field = "", reason = "") {
  const name = field.match(/^([a-z_]+)(\[\d+\]|\.\w+)*$/)?.[1];
  const [, predicate] = reason.match(/^(?:it )?((?:must|is|has|holds|should) .*)/s) ?? [];
  if (field && !name) return `${field}: ${reason}`; // A place in a sheet.
  const subject = name && predicate && (FIELDS[name.replace(/_time$/, "")] ?? "It");
  return subject ? `${subject} ${predicate}` : reason.replace(/^./, (first) => first.toUpperCase());
}

/** The gateway answered with an error status. */
export class Refused extends Error {
  constructor(status, { field, reason }) {
    super(refusalText(field, reason));
    this.status = status;
  }
}

/** The gateway's answer did not arrive, or was cut short. */
export class Unanswered extends Error {}

/** Any other error is a bug in the page itself. */
export const isGatewayError = (error) => error instanceof Refused || error instanceof Unanswered;

function unanswered(cause) {
  throw new Unanswered("The gateway did not answer.", { cause });
}

export const setToken = (token) => sessionStorage.setItem("token", token);
export const forgetToken = () => sessionStorage.removeItem("token");
export const hasToken = () => sessionStorage.getItem("token") !== null;
export const pathOf = (kind, id) => `${kind}/${encodeURIComponent(id)}`;
export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

async function send(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(new Request(new URL(path, ROOT), { ...options, headers })).catch(unanswered);
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ reason: response.statusText }));
  throw new Refused(response.status, problem);
}

const json = (response) => response.json().catch(unanswered);

export const get = async (path) => json(await send(path));
export const download = async (path) => (await send(path)).blob().catch(unanswered);

const post = (path, sheet, signal) => send(path, { method: "POST", headers: { "Content-Type": "text/csv" }, body: sheet, signal });

export const upload = async (path, sheet) => json(await post(path, sheet));

/** Uploads a sheet, and yields each line of JSON in the answer as it arrives. */
export async function* uploadAndFollow(path, sheet, signal) {
  for await (const line of partsOf(await post(path, sheet, signal), "\n")) yield JSON.parse(line);
}

/** Sends a change once. It is safe to send again with the same idempotency `key`. If `expires` is given, the fleet
 *  refuses the change after that step. */
export async function sendChange(method, path, body, key, expires) {
  const headers = { "Content-Type": "application/json", "Idempotency-Key": key, ...(expires && { "Expires-At-Step": expires }) };
  return json(await send(path, { method, headers, body: JSON.stringify(body), signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) }));
}

/** Follows an event stream for ever. It calls `handlers[event](data)` for each event, and `handlers.lost(error)` before
 *  it reconnects. EventSource would do this, but it cannot send a token and does not notice silence. */
export async function follow(path, handlers) {
  let lastId = "";
  for (;;) {
    try {
      for await (const { id, event, data } of events(path, lastId)) {
        lastId = id ?? lastId;
        try {
          handlers[event]?.(JSON.parse(data));
        } catch (error) {
          reportError(error); // A bug in one handler must not end the stream.
        }
      }
      throw new Unanswered("The gateway has stopped.");
    } catch (error) {
      await handlers.lost(error);
    }
    await pause(RECONNECT_DELAY_MS);
  }
}

async function* events(path, lastId) {
  const stop = new AbortController();
  let timer;
  const restartTimeout = () => (clearTimeout(timer), (timer = setTimeout(() => stop.abort(), STREAM_TIMEOUT_MS)));
  restartTimeout();
  try {
    const response = await send(path, { signal: stop.signal, headers: { "Last-Event-ID": lastId } });
    for await (const block of partsOf(response, "\n\n", restartTimeout)) yield fieldsOf(block);
  } finally {
    clearTimeout(timer);
    stop.abort();
  }
}

/** Yields the pieces of a streamed response between one `separator` and the next. */
async function* partsOf(response, separator, onData = () => {}) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  const read = () => reader.read().catch(unanswered);
  let rest = "";
  for (let chunk = await read(); !chunk.done; chunk = await read()) {
    onData();
    const parts = (rest + chunk.value).split(separator);
    rest = parts.pop();
    yield* parts;
  }
}

function fieldsOf(block) {
  const split = (line, colon = line.indexOf(": ")) => [line.slice(0, colon), line.slice(colon + 2)];
  return Object.fromEntries(block.split("\n").map((line) => split(line)));
}
