// The camera of the 3D view, which shows a lit ball, plane or terrain. It has the same methods as `Flat`.
//
// It draws without WebGL, because a browser that has no GPU may offer none. A draft appears at once, and the
// full picture follows when nothing has moved for a moment.

import { contextOf, find, make, pause } from "../dom.js";
import { ballTracer } from "./ball.js";
import { groundTracer } from "./ground.js";
import { Surface } from "./surface.js";

/** @import { Face, View } from "../api.js" */
/** @import { Scene } from "../view/flat.js" */
/** @import { Picture, Shown } from "../view/picture.js" */

/**
 * @typedef {"Ball" | "Plane" | "Terrain"} Shape
 *
 * @typedef {object} Shot One picture that is being traced. Angles are in radians.
 * @property {Int32Array} pixels
 * @property {number[]} size
 * @property {number[]} centre Where the middle of the shape lies in the picture.
 * @property {number} scale The pixels to a unit of length.
 * @property {number} turn How far the eye has gone around the shape.
 * @property {number} tilt How far the eye is above the ground or the equator.
 * @property {number} light The direction of the sun, clockwise from the top.
 * @property {number} steepness The factor on the surface's relief.
 *
 * @typedef {(column: number) => void} Tracer Fills one column of a shot.
 */

/** The longest side of the maps that are baked, for each projection. */
const LONGEST = { flat: 1100, equirect: 2200, cube: 550 };
/** How long a draft should take, and how long the full picture is traced at a stretch, in milliseconds. */
const SLICE = 30;
/** The pause between a draft and the start of the full picture, in milliseconds. */
const REST = 80;
/** The full picture's samples along one CSS pixel, which smooth its edges, and the most that it has in all. */
const [DENSITY, MOST_SAMPLES] = [1.5, 2.5e6];
const [LEAST_ZOOM, MOST_ZOOM] = [0.4, 8];
const LOWEST_TILT = 0.08;

export class Solid {
  /** @type {Shape} */
  shape = "Ball";
  zoom = 1;

  /** The turn and the tilt of the ball, and of the plane and the terrain. */
  #angles = { ball: [0, 0.3], ground: [0.45, 0.7] };
  /** How far zooming has moved the shape from the middle of the screen, in pixels. */
  #shift = [0, 0];
  /** The estimated milliseconds for each pixel of a draft. */
  #pace = 5e-4;
  /** @type {WeakMap<Picture, Surface>} */
  #surfaces = new WeakMap();
  #canvas = make("canvas");
  #light = find("light", HTMLInputElement);
  #height = find("height", HTMLInputElement);

  /**
   * @param {() => Scene} scene
   * @param {Face[]} faces
   * @param {() => void} onMove Called when a slider below the picture has moved.
   */
  constructor(scene, faces, onMove) {
    this.scene = scene;
    this.faces = faces;
    this.#light.oninput = this.#height.oninput = onMove;
  }

  get #ownAngles() {
    return this.shape === "Ball" ? this.#angles.ball : this.#angles.ground;
  }

  fit() {
    [this.zoom, this.#shift, this.#height.value] = [1, [0, 0], this.#height.defaultValue];
  }

  /** @param {number[]} by */
  pan([x, y]) {
    const [angles, isBall] = [this.#ownAngles, this.shape === "Ball"];
    const speed = 2.2 / Math.min(...this.scene().screen) / (isBall ? this.zoom : 1);
    angles[0] -= x * speed;
    angles[1] = Math.min(Math.max(angles[1] + y * speed, isBall ? -Math.PI / 2 : LOWEST_TILT), Math.PI / 2);
  }

  /**
   * @param {number} factor
   * @param {number[]} point The point on the screen that stays fixed while zooming in.
   */
  magnify(factor, point) {
    const [{ screen }, zoom] = [this.scene(), Math.min(Math.max(this.zoom * factor, LEAST_ZOOM), MOST_ZOOM)];
    // The limit brings the shape back to the middle as it gets smaller.
    const most = (Math.max(zoom - 1, 0) * Math.min(...screen)) / 2;
    this.#shift = point.map((along, axis) => {
      const fixed = along - screen[axis] / 2;
      return Math.min(Math.max(fixed + ((this.#shift[axis] - fixed) * zoom) / this.zoom, -most), most);
    });
    this.zoom = zoom;
  }

  texelAt() {
    return null;
  }

  /**
   * The views of the whole image or of each face, so that turning the shape needs no new bake.
   * @param {number} coarser How many levels coarser than the finest the views are.
   * @returns {View[]}
   */
  views(coarser) {
    const { outline, image } = this.scene();
    const finest = Math.ceil(Math.log2(Math.max(...outline.size) / LONGEST[outline.globe ?? "flat"]));
    const level = Math.min(Math.max(finest, 0) + coarser, 24);
    const size = outline.size.map((side) => Math.ceil(side / 2 ** level));
    const images = outline.globe === "cube" ? this.faces.map((_, face) => [face, image[1]]) : [image];
    return images.map((image) => ({ level, corner: [0, 0], size, image }));
  }

  /**
   * Draws a draft, and then the full picture unless `signal` aborts it.
   * @param {CanvasRenderingContext2D} context
   * @param {Picture[]} pictures
   * @param {Shown} _shown
   * @param {AbortSignal} signal
   */
  async draw(context, pictures, _shown, signal) {
    const [{ screen }, surfaces] = [this.scene(), pictures.map((picture) => this.#surfaceOf(picture))];
    const { relief, heights } = surfaces[0];
    this.#height.disabled = !heights;
    find("height-value", HTMLOutputElement).value = heights ? `${+(relief * this.#steepness).toPrecision(2)}` : "none";

    const area = screen[0] * screen[1];
    const draft = this.#begin(surfaces, Math.min(Math.max(Math.sqrt(SLICE / this.#pace / area), 0.2), 1));
    const start = performance.now();
    for (let column = 0; column < draft.image.width; column++) draft.trace(column);
    this.#pace = (this.#pace + (performance.now() - start) / (draft.image.width * draft.image.height)) / 2;
    this.#present(context, draft.image);

    await pause(REST);
    if (signal.aborted) return;
    const full = this.#begin(
      surfaces,
      Math.min(Math.max(DENSITY / devicePixelRatio, 1), Math.sqrt(MOST_SAMPLES / area)),
    );
    for (let column = 0; column < full.image.width;) {
      const end = performance.now() + SLICE;
      while (column < full.image.width && performance.now() < end) full.trace(column++);
      await pause(0);
      if (signal.aborted) return;
    }
    this.#present(context, full.image);
  }

  get #steepness() {
    return 2 ** this.#height.valueAsNumber;
  }

  /** @param {Picture} picture */
  #surfaceOf(picture) {
    const surface = this.#surfaces.get(picture) ?? new Surface(picture, this.scene().outline);
    this.#surfaces.set(picture, surface);
    return surface;
  }

  /**
   * Makes an empty picture, and the tracer that fills it.
   * @param {Surface[]} surfaces
   * @param {number} density The samples along one pixel of the screen.
   */
  #begin(surfaces, density) {
    const [{ screen, outline, isRepeated }, [turn, tilt]] = [this.scene(), this.#ownAngles];
    const size = screen.map((side) => Math.ceil(side * density));
    const image = new ImageData(size[0], size[1]);
    const shot = {
      pixels: new Int32Array(image.data.buffer),
      size,
      centre: size.map((side, axis) => side / 2 + this.#shift[axis] * density),
      scale: Math.min(...screen) * density * this.zoom,
      turn,
      tilt,
      light: (this.#light.valueAsNumber * Math.PI) / 180,
      steepness: this.#steepness,
    };
    const isRaised = this.shape === "Terrain";
    const trace =
      this.shape === "Ball"
        ? ballTracer(shot, surfaces, { globe: outline.globe, faces: this.faces })
        : groundTracer(shot, surfaces[0], { isRaised, copies: isRepeated && !isRaised ? 3 : 1 });
    return { image, trace };
  }

  /** @type {(context: CanvasRenderingContext2D, image: ImageData) => void} */
  #present(context, image) {
    [this.#canvas.width, this.#canvas.height] = [image.width, image.height];
    contextOf(this.#canvas).putImageData(image, 0, 0);
    context.clearRect(0, 0, context.canvas.width, context.canvas.height);
    context.drawImage(this.#canvas, 0, 0, context.canvas.width, context.canvas.height);
  }
}
