// Formats numbers, times and cells for people.

export const count = (number) => number.toLocaleString("en");
export const nounFor = (number, noun) => (number === 1 ? noun : `${noun}s`);
export const plural = (number, noun) => `${count(number)} ${nounFor(number, noun)}`;

/** The plan of the page's site. */
export let plan = null;

/** Has cells named as the floor view's plan names them. A page shows one site, and calls this when it starts. */
export const nameCellsBy = (its) => (plan = its);
export const cellText = (cell) => plan.label(cell);
export const placeText = (place) => (Array.isArray(place) ? cellText(place) : place);

/** Reads "[x, y]", or the name of a lane graph's place, as a cell. Any other text is returned as it is. */
export const placeFrom = (text) => plan.named(text) ?? text;

/** Words a sentence about cells for the site's floor, where they may be places. It must hold no user's text. */
export const worded = (text) => text.replace(/\b[cC]ell/g, (word) => (word === "cell" ? plan.noun : plan.noun[0].toUpperCase() + plan.noun.slice(1)));

export function duration(seconds) {
  const whole = Math.max(Math.round(seconds), 0);
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m ${two(whole % 60)}s`;
  return `${Math.floor(whole / 3600)}h ${two((whole % 3600) / 60)}m`;
}

/** Writes the time of day, with the date unless that is today. */
export function clockText(milliseconds) {
  const time = new Date(Math.round(milliseconds / 1000) * 1000);
  const day = time.toDateString() === new Date().toDateString() ? {} : { day: "numeric", month: "short" };
  return time.toLocaleString("en-GB", { ...day, hour: "2-digit", minute: "2-digit", second: "2-digit" });
}

/** Replaces each "step N" in one of the fleet's messages with what `moment(N)` returns. */
export const withMoments = (text, moment) => text.replace(/\b(until|since|at|to) step (\d+)/g, (_, word, step) => `${word} ${moment(Number(step))}`);
