// Numbers and places, as people read them.

export const count = (number) => number.toLocaleString("en");
export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
export const cellText = (cell) => `[${cell.join(", ")}]`;
export const placeText = (place) => (Array.isArray(place) ? cellText(place) : place);

/** The inverse of `placeText`. */
export function placeFrom(text) {
  const cell = text.match(/^\[\s*(\d+)\s*,\s*(\d+)\s*\]$/);
  return cell ? [Number(cell[1]), Number(cell[2])] : text;
}

export function duration(seconds) {
  const whole = Math.max(Math.round(seconds), 0);
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m ${two(whole % 60)}s`;
  return `${Math.floor(whole / 3600)}h ${two((whole % 3600) / 60)}m`;
}
