// Handles the mouse, touch and keys on the floor. A drag pans, and the wheel or a pinch zooms. If the view has
// `onSweep`, a drag selects a rectangle of cells instead, and only the middle button pans. If it has `onDrop`, a
// drag from a robot carries that robot.

const CLICK_SLOP = 5; // A press that moves by fewer pixels than this is a click, not a drag.
const KEY_PANS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
const KEY_ZOOMS = { "+": 1.4, "=": 1.4, "-": 1 / 1.4 };

export function listen(element, view) {
  const fingers = new Map();
  let press = null;

  const pointOf = (event) => {
    const box = element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };

  const letGo = () => {
    if (press?.robot) view.carry(press.robot, null, true);
    press = null;
  };

  element.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    element.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, pointOf(event));
    letGo();
    if (fingers.size === 1 && event.button === 0) press = { point: pointOf(event), dragged: false, robot: view.grab(pointOf(event)) };
  });

  element.addEventListener("pointermove", (event) => {
    const [point, last] = [pointOf(event), fingers.get(event.pointerId)];
    view.hover(last ? null : point);
    if (!last) return;
    if (press && !press.dragged && isClick(point, press.point)) return;
    if (press) press.dragged = true;
    fingers.set(event.pointerId, point);
    const other = [...fingers.values()].find((each) => each !== point);
    if (other) view.move((camera) => camera.zoom(distance(point, other) / distance(last, other), ...other));
    else if (press && view.onSweep) view.sweep(press.point, point, false);
    else if (press?.robot) view.carry(press.robot, point, false);
    else view.move((camera) => camera.pan(point[0] - last[0], point[1] - last[1]));
  });

  element.addEventListener("pointerup", (event) => {
    fingers.delete(event.pointerId);
    if (press && view.onSweep) view.sweep(press.point, pointOf(event), true, event.pointerType === "touch");
    else if (press && !press.dragged) view.click(press.point);
    else if (press?.robot) view.carry(press.robot, pointOf(event), true);
    press = null;
  });

  element.addEventListener("pointercancel", (event) => {
    fingers.delete(event.pointerId);
    letGo();
  });

  element.addEventListener("pointerleave", () => view.hover(null));

  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 20 : 1);
    view.move((camera) => camera.zoom(Math.exp(-pixels / 400), ...pointOf(event)));
  }, { passive: false });

  element.addEventListener("keydown", ({ key, defaultPrevented }) => {
    if (defaultPrevented) return;
    if (key === "Escape" && press?.robot) {
      letGo();
      fingers.clear();
    }
    if (key in KEY_PANS) view.move((camera) => camera.pan(...KEY_PANS[key]));
    if (key in KEY_ZOOMS) view.move((camera) => camera.zoom(KEY_ZOOMS[key]));
    if (key === "0") view.move((camera) => camera.fit());
  });
}

export const isClick = (from, to) => distance(from, to) < CLICK_SLOP;
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) || 1;
