// Turns pointer, wheel and key events into panning and zooming. Points are in the canvas's own pixels.

/**
 * @typedef {object} Moves
 * @property {(by: number[]) => void} pan
 * @property {(factor: number, point: number[]) => void} magnify
 * @property {(point: number[] | null) => void} point
 * @property {Record<string, (() => void) | undefined>} keys The handlers of other keys, by `event.key`.
 */

/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** @type {Record<string, number | undefined>} */
const ZOOM_KEYS = { "+": Math.SQRT2, "=": Math.SQRT2, "-": Math.SQRT1_2 };
const ARROW_PIXELS = 48;
/** The wheel distance that doubles the zoom, indexed by `deltaMode`: pixels, lines and pages. */
const DOUBLING = [350, 12, 1];

/** Whether a key belongs to an open dialog, or to the element that has the focus. @param {KeyboardEvent} event */
function isTaken({ key, target }) {
  const takers = key === " " ? "input, select, textarea, button, summary" : "input, select, textarea";
  return Boolean(document.querySelector("dialog[open]") ?? (target instanceof Element && target.closest(takers)));
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Moves} moves
 */
export function listen(canvas, moves) {
  /** @param {MouseEvent} event */
  const pointOf = (event) => [
    (event.offsetX * canvas.width) / canvas.clientWidth,
    (event.offsetY * canvas.height) / canvas.clientHeight,
  ];
  const middle = () => [canvas.width / 2, canvas.height / 2];
  let last = [0, 0];

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = pointOf(event);
  };
  canvas.onpointermove = (event) => {
    const point = pointOf(event);
    if (canvas.hasPointerCapture(event.pointerId)) moves.pan([point[0] - last[0], point[1] - last[1]]);
    moves.point((last = point));
  };
  canvas.onpointerleave = () => moves.point(null);
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      // A pinch on a trackpad arrives as wheel events with Ctrl held, in much smaller steps.
      const travel = event.ctrlKey && Math.abs(event.deltaY) < 50 ? 4 * event.deltaY : event.deltaY;
      moves.magnify(2 ** (-travel / DOUBLING[event.deltaMode]), pointOf(event));
    },
    { passive: false },
  );

  addEventListener("keydown", (event) => {
    if (isTaken(event)) return;
    const [arrow, factor, other] = [ARROWS[event.key], ZOOM_KEYS[event.key], moves.keys[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || factor || other)) return;
    event.preventDefault();
    if (arrow) moves.pan(arrow.map((way) => way * ARROW_PIXELS * devicePixelRatio));
    if (factor) moves.magnify(factor, middle());
    other?.();
    if (event.target === canvas) moves.point(middle());
  });
}
