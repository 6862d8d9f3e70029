// Makes a double click, or a key that is held down, count once on every button of a page.

const REPEATABLE = ".zoom button, #undo, #redo";

const isGuarded = ({ target }) => target.closest?.("button") && !target.closest(REPEATABLE);

function swallow(event) {
  event.preventDefault();
  event.stopImmediatePropagation();
}

// The second click may land on another button, which the first has put in that place.
addEventListener("click", (event) => event.detail > 1 && isGuarded(event) && swallow(event), true);
addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && swallow(event), true);
