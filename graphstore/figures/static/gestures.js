// Mouse, touch and keys on a canvas. They move the view, or call `on.hover`, `on.tap` and `on.step`.

const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5, 0: 0 };
const STEPS = { n: 1, p: -1, Escape: 0 };

export const KEYS_HELP = "Arrow keys pan, + and − zoom, 0 fits, N and P step through the nodes.";

export function watchGestures(canvas, view, on) {
  watchPointers(canvas, view, on);
  const wheel = (event) => {
    if (event.deltaY >= 0 && view.zoom === 1) return; // so that the page can be scrolled past
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    view.zoomBy(2 ** (-pixels / 300), event.offsetX, event.offsetY);
    on.move();
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) view.pan(...ARROWS[key].map((way) => 60 * way));
    else if (key in ZOOMS) view.zoomBy(ZOOMS[key]);
    else if (key in STEPS) on.step(STEPS[key]);
    else return;
    event.preventDefault();
    event.stopPropagation(); // a notebook has its own uses for these keys
    on.move();
  });
}

function watchPointers(canvas, view, on) {
  const down = new Map();
  let travelled = 0;
  canvas.addEventListener("pointerdown", ({ pointerId, offsetX: x, offsetY: y, button }) => {
    if (button) return;
    canvas.setPointerCapture(pointerId);
    travelled = down.size ? Infinity : 0;
    down.set(pointerId, { x, y });
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    const last = down.get(pointerId);
    if (!last) return on.hover(x, y);
    down.set(pointerId, { x, y });
    travelled += Math.hypot(x - last.x, y - last.y);
    const other = [...down].find(([id]) => id !== pointerId)?.[1];
    if (other) {
      const span = (point) => Math.hypot(point.x - other.x, point.y - other.y) || 1;
      view.zoomBy(span({ x, y }) / span(last), other.x, other.y);
    } else view.pan(x - last.x, y - last.y);
    on.move();
  });
  canvas.addEventListener("pointerup", ({ pointerId, offsetX, offsetY }) => {
    if (down.delete(pointerId) && travelled < 5) on.tap(offsetX, offsetY);
  });
  canvas.addEventListener("pointercancel", ({ pointerId }) => down.delete(pointerId));
  canvas.addEventListener("pointerleave", ({ pointerType }) => {
    if (pointerType !== "touch") on.hover(-Infinity, -Infinity);
  });
}
