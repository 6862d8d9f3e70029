// Talking to the gateway. The token, where one is needed, is kept for this tab only.

const SILENCE = 6000; // Milliseconds. The gateway sends something every second.
const RETRY = 1000;

export class Refused extends Error {
  constructor(status, { field, reason }) {
    super(field && field !== "id" ? `${field}: ${reason}` : reason);
    this.status = status;
  }
}

export const setToken = (token) => sessionStorage.setItem("token", token);
export const pathOf = (kind, id) => `${kind}/${encodeURIComponent(id)}`;
export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

export async function send(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...options, headers });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ reason: response.statusText }));
  throw new Refused(response.status, problem);
}

export const get = async (path) => (await send(path)).json();

/** Ask for a change. It carries a key, so it is safe to send again if the answer is lost. */
export async function change(method, path, body) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const headers = { "Content-Type": "application/json", "Idempotency-Key": key };
  const attempt = () => send(path, { method, headers, body: JSON.stringify(body) });
  const response = await attempt().catch(async (error) => {
    if (error.status < 500) throw error;
    await pause(RETRY);
    return attempt();
  });
  return response.json();
}

/** Call `handlers[event](data)` for ever, and `handlers.lost(error)` whenever the stream breaks.
 *  EventSource would do this, but it cannot send a token and does not notice silence. */
export async function follow(path, handlers) {
  let lastId = "";
  for (;;) {
    try {
      for await (const { id, event, data } of events(path, lastId)) {
        lastId = id ?? lastId;
        handlers[event]?.(JSON.parse(data));
      }
      throw new Error("the gateway has stopped");
    } catch (error) {
      await handlers.lost(error);
    }
    await pause(RETRY);
  }
}

async function* events(path, lastId) {
  const stop = new AbortController();
  let timer = setTimeout(() => stop.abort(), SILENCE);
  try {
    const response = await send(path, { signal: stop.signal, headers: { "Last-Event-ID": lastId } });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(timer);
      timer = setTimeout(() => stop.abort(), SILENCE);
      const blocks = (rest + chunk.value).split("\n\n");
      rest = blocks.pop();
      yield* blocks.map(fieldsOf);
    }
  } finally {
    clearTimeout(timer);
    stop.abort();
  }
}

function fieldsOf(block) {
  const split = (line, colon = line.indexOf(": ")) => [line.slice(0, colon), line.slice(colon + 2)];
  return Object.fromEntries(block.split("\n").map((line) => split(line)));
}
