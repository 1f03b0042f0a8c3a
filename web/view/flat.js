// The camera that shows the image as a flat map, with panning and zooming. Lengths on the screen are in
// device pixels.

/** @import { Outline, View } from "../api.js" */
/** @import { Picture, Shown } from "./picture.js" */

/**
 * @typedef {object} Scene Everything that a camera needs to know about the recipe and the canvas.
 * @property {Outline} outline
 * @property {number[]} screen The canvas's size.
 * @property {number[]} image The slice, face or frame that is shown.
 * @property {boolean} isUpsideDown Whether the image's rows run up.
 * @property {boolean} isRepeated Whether 3x3 copies of the image are shown.
 * @property {boolean} showsTexels Whether zooming in enlarges the texels, rather than baking finer detail.
 */

const MOST_ZOOM = 128;
/** The most pixels in a picture. A larger one is baked at a coarser level than the screen's. */
const MOST_PIXELS = 1 << 22;
const MARGIN = 0.96;

/**
 * The view level whose pixels are about as large as the screen's at this zoom. It rounds towards the finer
 * level.
 * @param {number} zoom
 */
export const levelFor = (zoom) => Math.floor(0.3 - Math.log2(zoom));

export class Flat {
  /**
   * The camera's position: the texel coordinates at the middle of the screen, and the zoom in pixels per
   * texel. While it is `null`, the image is fitted to the screen.
   */
  #place = /** @type {{ centre: number[], zoom: number } | null} */ (null);

  /** @param {() => Scene} scene */
  constructor(scene) {
    this.scene = scene;
  }

  get #fitted() {
    const { outline, screen, isRepeated } = this.scene();
    const zoom =
      MARGIN *
      Math.min(...outline.size.map((side, axis) => screen[axis] / (side + (isRepeated ? 2 * outline.span[axis] : 0))));
    return { centre: outline.size.map((side) => side / 2), zoom: Math.min(zoom, MOST_ZOOM) };
  }

  get zoom() {
    return (this.#place ?? this.#fitted).zoom;
  }

  /**
   * The screen position of the image's corner. It is rounded, so that at 1:1 a texel covers exactly one
   * pixel.
   */
  get #corner() {
    const { centre, zoom } = this.#place ?? this.#fitted;
    return this.scene().screen.map((side, axis) => Math.round(side / 2 - centre[axis] * zoom));
  }

  /** For each axis, the offsets in texels at which copies of the image begin. */
  get #copies() {
    const { outline, isRepeated } = this.scene();
    return outline.span.map((span) => (isRepeated ? [-span, 0, span] : [0]));
  }

  fit() {
    this.#place = null;
  }

  /** @param {number[]} by */
  pan(by) {
    const [{ centre, zoom }, { size }, copies] = [this.#place ?? this.#fitted, this.scene().outline, this.#copies];
    const clamped = centre.map((along, axis) =>
      Math.min(Math.max(along - by[axis] / zoom, copies[axis][0]), size[axis] - copies[axis][0]),
    );
    this.#place = { centre: clamped, zoom };
  }

  /**
   * @param {number} factor
   * @param {number[]} point The point on the screen that stays fixed during the zoom.
   */
  magnify(factor, point) {
    const [{ centre, zoom }, { screen }] = [this.#place ?? this.#fitted, this.scene()];
    const next = Math.min(Math.max(zoom * factor, Math.min(this.#fitted.zoom / 4, 1)), MOST_ZOOM);
    this.#place = { centre, zoom: Math.abs(next - 1) < 1e-9 ? 1 : next };
    this.pan(point.map((along, axis) => (along - screen[axis] / 2) * (1 - next / zoom)));
  }

  /**
   * The texel under a point on the screen, or null if the point is outside the image.
   * @param {number[]} point
   * @returns {{ texel: number[], image: number[] } | null}
   */
  texelAt(point) {
    const [{ outline, image }, corner, copies] = [this.scene(), this.#corner, this.#copies];
    const texel = point.map((along, axis) => {
      const places = copies[axis].map((start) => Math.floor((along - corner[axis]) / this.zoom) - start);
      return places.findLast((place) => place >= 0 && place < outline.size[axis]) ?? -1;
    });
    return texel.includes(-1) ? null : { texel, image };
  }

  /**
   * The views that cover the visible parts of the image. Around a corner where copies meet, there are four.
   * @param {number} coarser How many levels coarser than the screen the views are.
   * @returns {View[]}
   */
  views(coarser) {
    const [{ outline, screen, image, showsTexels }, corner, copies, zoom] = [
      this.scene(),
      this.#corner,
      this.#copies,
      this.zoom,
    ];
    for (let level = Math.max(levelFor(zoom), showsTexels ? 0 : -Infinity); ; level++) {
      const pitch = 2 ** Math.min(level + coarser, 24);
      const [across, down] = [0, 1].map((axis) => {
        const [first, last] = [0, screen[axis]].map((edge) => (edge - corner[axis]) / zoom);
        const spans = copies[axis]
          .toReversed()
          .map((start) => [Math.max(first - start, 0), Math.min(last - start, outline.size[axis])]);
        return merged(
          spans
            .filter(([low, high]) => low < high)
            .map(([low, high]) => [Math.floor(low / pitch), Math.ceil(high / pitch)]),
        );
      });
      const views = across.flatMap(([left, right]) =>
        down.map(([top, bottom]) => ({
          level: Math.log2(pitch),
          corner: [left, top],
          size: [right - left, bottom - top],
          image,
        })),
      );
      if (
        views.reduce((sum, { size }) => sum + size[0] * size[1], 0) * 4 ** coarser <= MOST_PIXELS ||
        pitch === 2 ** 24
      )
        return views;
    }
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Picture[]} pictures Later ones cover earlier ones.
   * @param {Shown} shown
   */
  draw(context, pictures, shown) {
    const [{ outline, showsTexels }, corner, [columns, rows], zoom] = [
      this.scene(),
      this.#corner,
      this.#copies,
      this.zoom,
    ];
    for (const copy of rows.flatMap((y) => columns.map((x) => [x, y]))) {
      /**
       * The screen rectangle (left, top, width, height) between two texel positions in this copy.
       * @type {(from: number[], to: number[]) => [number, number, number, number]}
       */
      const box = (from, to) => {
        const [[left, top], [right, bottom]] = [from, to].map((place) =>
          place.map((along, axis) => Math.round(corner[axis] + (copy[axis] + along) * zoom)),
        );
        return [left, top, Math.max(right - left, 1), Math.max(bottom - top, 1)];
      };
      context.save();
      context.beginPath();
      context.rect(...box([0, 0], outline.size));
      context.clip();
      for (const picture of pictures) {
        const { level, corner: first, size } = picture.view;
        const place = box(
          first.map((along) => along * 2 ** level),
          first.map((along, axis) => (along + size[axis]) * 2 ** level),
        );
        context.imageSmoothingEnabled = !(showsTexels && level === 0 && zoom > 1);
        context.clearRect(...place);
        context.drawImage(picture.canvas(shown), ...place);
      }
      context.restore();
    }
  }
}

/** Merges the intervals that touch or overlap. @param {number[][]} spans */
function merged(spans) {
  /** @type {number[][]} */
  const joined = [];
  for (const [low, high] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && low <= last[1]) last[1] = Math.max(last[1], high);
    else joined.push([low, high]);
  }
  return joined;
}
