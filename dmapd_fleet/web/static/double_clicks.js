// Makes a double click, or a key that is held down, count once on every button of a page.

export const DOUBLE_CLICK = 500; // Milliseconds.
const SAME_PLACE = 12; // Pixels.
const REPEATABLE = ".zoom button, #undo, #redo";

const isGuarded = ({ target }) => target.closest?.("button") && !target.closest(REPEATABLE);

function swallow(event) {
  event.preventDefault();
  event.stopImmediatePropagation();
}

// The second click may land on another button, which the first has put in that place.
addEventListener("click", (event) => event.detail > 1 && isGuarded(event) && swallow(event), true);
addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && swallow(event), true);
// Nor may it take the focus from a dialog that the first has opened.
addEventListener("mousedown", (event) => event.detail > 1 && event.target.closest("dialog") && !event.target.matches("input") && event.preventDefault(), true);

// Nor may it fall through to the floor, where a button has gone. A pointer event does not count clicks.
let pressed = null;
addEventListener("click", (event) => (pressed = isGuarded(event) ? event : pressed), true);
addEventListener("pointerdown", (event) => {
  const isNear = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < SAME_PLACE;
  if (isNear && event.timeStamp - pressed.timeStamp < DOUBLE_CLICK && event.target.matches("canvas")) swallow(event);
}, true);
