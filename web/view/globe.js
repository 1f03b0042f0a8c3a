// The camera that wraps a sphere's map, or its six cube faces, around a globe that the user can turn. It has
// the same methods as `Flat`.

import { levelFor } from "./flat.js";

/** @import { Face, View } from "../api.js" */
/** @import { Scene } from "./flat.js" */
/** @import { Picture, Shown } from "./picture.js" */

/** The most pixels that are baked along the equator. */
const WIDEST = 2900;
const MOST_ZOOM = 4;
const MARGIN = 0.94;

export class Globe {
  /**
   * The longitude and latitude at the middle of the screen, in radians, and the globe's size, where 1 fits
   * the screen.
   */
  #place = { longitude: 0, latitude: 0.3, size: 1 };

  /**
   * @param {() => Scene} scene
   * @param {Face[]} faces
   */
  constructor(scene, faces) {
    this.scene = scene;
    this.faces = faces;
  }

  get #radius() {
    return (MARGIN * this.#place.size * Math.min(...this.scene().screen)) / 2;
  }

  /** The number of texels along the equator. */
  get #equator() {
    const { globe, size } = this.scene().outline;
    return globe === "cube" ? 4 * size[0] : size[0];
  }

  get zoom() {
    return (2 * Math.PI * this.#radius) / this.#equator;
  }

  fit() {
    this.#place.size = 1;
  }

  /** @param {number[]} by */
  pan([x, y]) {
    this.#place.longitude -= x / this.#radius;
    this.#place.latitude = Math.min(Math.max(this.#place.latitude + y / this.#radius, -Math.PI / 2), Math.PI / 2);
  }

  /** @param {number} factor */
  magnify(factor) {
    this.#place.size = Math.min(Math.max(this.#place.size * factor, 0.25), MOST_ZOOM);
  }

  /**
   * Makes a function that projects a screen pixel onto the globe, and returns whether it hits. On a hit, it
   * writes the face, u and v to `found`. u runs across the face and v down it, each from 0 to 1.
   * @param {Float64Array} found
   * @returns {(column: number, row: number) => boolean}
   */
  #projector(found) {
    const [{ outline, screen, isUpsideDown }, { longitude, latitude }, radius] = [
      this.scene(),
      this.#place,
      this.#radius,
    ];
    const [sinLon, cosLon, sinLat, cosLat] = [
      Math.sin(longitude),
      Math.cos(longitude),
      Math.sin(latitude),
      Math.cos(latitude),
    ];
    const [isCube, down, axes] = [outline.globe === "cube", isUpsideDown ? -1 : 1, this.faces.map((face) => face.axes)];
    return (column, row) => {
      const right = (column + 0.5 - screen[0] / 2) / radius;
      const up = (screen[1] / 2 - row - 0.5) / radius;
      const squared = 1 - right * right - up * up;
      if (squared < 0) return false;
      const ahead = Math.sqrt(squared) * cosLat - up * sinLat;
      const x = right * cosLon + ahead * sinLon;
      const y = up * cosLat + Math.sqrt(squared) * sinLat;
      const z = ahead * cosLon - right * sinLon;
      if (!isCube) {
        found[1] = 0.5 + Math.atan2(x, z) / (2 * Math.PI);
        found[2] = 0.5 - (down * Math.asin(y)) / Math.PI;
        return true;
      }
      const major = Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
      const face =
        Math.abs(x) === major ? Number(x < 0) : Math.abs(y) === major ? 2 + Number(y < 0) : 4 + Number(z < 0);
      const [, across, along] = axes[face];
      found[0] = face;
      found[1] = 0.5 + (across[0] * x + across[1] * y + across[2] * z) / (2 * major);
      found[2] = 0.5 + (down * (along[0] * x + along[1] * y + along[2] * z)) / (2 * major);
      return true;
    };
  }

  /** @param {number[]} point */
  texelAt([column, row]) {
    const [found, { outline, image }] = [new Float64Array(3), this.scene()];
    if (!this.#projector(found)(column, row)) return null;
    const texel = outline.size.map((side, axis) => Math.min(Math.floor(found[1 + axis] * side), side - 1));
    return { texel, image: [found[0], image[1]] };
  }

  /**
   * The views of the whole sphere, so that turning the globe needs no new bake.
   * @param {number} coarser How many levels coarser than the screen the views are.
   * @returns {View[]}
   */
  views(coarser) {
    const { outline, image, showsTexels } = this.scene();
    const finest = Math.max(Math.ceil(Math.log2(this.#equator / WIDEST)), showsTexels ? 0 : -8);
    const level = Math.min(Math.max(levelFor(this.zoom), finest) + coarser, 24);
    const size = outline.size.map((side) => Math.ceil(side / 2 ** level));
    return Array.from({ length: outline.stacks[0].count }, (_, face) => ({
      level,
      corner: [0, 0],
      size,
      image: [face, image[1]],
    }));
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Picture[]} pictures One for each face.
   * @param {Shown} shown
   */
  draw(context, pictures, shown) {
    const [{ screen, outline }, found] = [this.scene(), new Float64Array(3)];
    const pixels = new ImageData(screen[0], screen[1]);
    const [words, project, faces] = [
      new Uint32Array(pixels.data.buffer),
      this.#projector(found),
      pictures.map((picture) => picture.words(shown)),
    ];
    const [width, height] = pictures[0].view.size;
    const [across, down] = outline.size.map((side) => side / 2 ** pictures[0].view.level);
    for (let row = 0, at = 0; row < screen[1]; row++) {
      for (let column = 0; column < screen[0]; column++, at++) {
        if (!project(column, row)) continue;
        words[at] =
          faces[found[0]][
            Math.min((found[2] * down) | 0, height - 1) * width + Math.min((found[1] * across) | 0, width - 1)
          ];
      }
    }
    context.putImageData(pixels, 0, 0);
  }
}
