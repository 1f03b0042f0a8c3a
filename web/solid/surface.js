// The maps of a surface, from the reply that `src/editor/surface.rs` describes, and what is derived from them:
// slopes, shadows and a fitting relief.

const HEADER_BYTES = 12;
/** If a recipe has no relief, its range is at most this many image widths high. */
const USUAL_HEIGHT = 0.24;
/** If a recipe has no relief, it gets one that keeps the mean slope below these, on flat ground and on a planet. */
const [GROUND_SLOPE, PLANET_SLOPE] = [0.4, 0.12];
/** The samples along a side from which that slope is taken. They are few, so that a coarse picture agrees. */
const SLOPE_SAMPLES = 40;
/** How far below the edge of a shadow its full darkness begins, in image widths. */
const PENUMBRA = 0.004;

/**
 * Blends two RGBA pixels, two channels at a time.
 * @type {(from: number, to: number, weight: number) => number} `weight` runs from 0 to 256.
 */
function blend(from, to, weight) {
  const even = Math.imul(from & 0xff00ff, 256 - weight) + Math.imul(to & 0xff00ff, weight);
  const odd = Math.imul((from >>> 8) & 0xff00ff, 256 - weight) + Math.imul((to >>> 8) & 0xff00ff, weight);
  return ((even >>> 8) & 0xff00ff) | (odd & 0xff00ff00);
}

export class Surface {
  /** The place that `seek` found: the pixel to its upper left, the steps to the next ones, and their weights. */
  #at = { pixel: 0, right: 0, below: 0, across: 0.5, down: 0.5 };
  #shadows = { key: "", sunlight: new Float32Array(0) };

  /**
   * @param {import("../view/picture.js").Picture} picture A whole image, as the route `surface` bakes it.
   * @param {import("../api.js").Outline} outline
   */
  constructor({ view, bytes }, { size, globe }) {
    // On a sphere, a relief is in lengths of the equator, of which a cube's face spans a quarter.
    const [breadth, steepest] = [globe === "cube" ? 1 / 4 : 1, globe ? PLANET_SLOPE : GROUND_SLOPE];
    this.width = view.size[0];
    this.height = view.size[1];
    /** The image's extent in pixels. The last pixel of a coarse view can reach beyond it. */
    this.columns = size[0] / 2 ** view.level;
    this.rows = size[1] / 2 ** view.level;
    const pixels = this.width * this.height;
    let end = bytes.byteOffset + HEADER_BYTES;
    const [color, normal, orm, heights] = Array.from(bytes.subarray(0, 4), (isThere) => {
      end += isThere * 4 * pixels;
      return isThere ? new Int32Array(bytes.buffer, end - 4 * pixels, pixels) : null;
    });
    this.color = color;
    this.orm = orm;
    this.heights = heights && new Float32Array(heights.buffer, heights.byteOffset, pixels);
    const [relief, span] = new Float32Array(bytes.buffer, bytes.byteOffset + 4, 2);
    const { mean, least, slope } = this.#survey();
    this.mean = mean;
    this.least = least;
    /** How many image widths high a height of 1 is. */
    this.relief = Number.isNaN(relief) ? Math.min(USUAL_HEIGHT / span, (steepest * breadth) / slope) || 0 : relief;
    /** The slopes towards the image's right and towards its top. */
    this.slopes = normal ? slopesOfNormals(normal) : this.#slopesOfHeights((this.relief * this.columns) / breadth);
  }

  /**
   * Picks the place that `number` and `pixel` read.
   * @param {number} u From 0 at the left edge to 1 at the right.
   * @param {number} v From 0 at the top to 1 at the bottom.
   */
  seek(u, v) {
    const x = Math.min(Math.max(u * this.columns - 0.5, 0), this.width - 1);
    const y = Math.min(Math.max(v * this.rows - 0.5, 0), this.height - 1);
    const at = this.#at;
    at.pixel = (y | 0) * this.width + (x | 0);
    at.right = x < this.width - 1 ? 1 : 0;
    at.below = y < this.height - 1 ? this.width : 0;
    at.across = x - (x | 0);
    at.down = y - (y | 0);
  }

  /** Interpolates a map of numbers. @param {Float32Array} map */
  number(map) {
    const { pixel, right, below, across, down } = this.#at;
    const upper = map[pixel] + (map[pixel + right] - map[pixel]) * across;
    const lower = map[pixel + below] + (map[pixel + below + right] - map[pixel + below]) * across;
    return upper + (lower - upper) * down;
  }

  /** Interpolates a map of RGBA pixels. @param {Int32Array} map */
  pixel(map) {
    const { pixel, right, below, across, down } = this.#at;
    const upper = blend(map[pixel], map[pixel + right], (256 * across) | 0);
    const lower = blend(map[pixel + below], map[pixel + below + right], (256 * across) | 0);
    return blend(upper, lower, (256 * down) | 0);
  }

  /**
   * A map that is 1 in the sun and 0 in a shadow. It sweeps away from the sun, one row or column at a time, and
   * carries along the height of the shadows' upper edge.
   * @param {number[]} sun The direction to the sun: right, towards the image's top, and up.
   * @param {number} relief
   */
  sunlight([right, top, up], relief) {
    const [{ heights, width, height }, key] = [this, [right, top, relief].join()];
    if (!heights) return null;
    if (this.#shadows.key === key) return this.#shadows.sunlight;
    const axes = [
      { count: width, stride: 1, toSun: right },
      { count: height, stride: width, toSun: -top },
    ];
    const [along, aside] = axes.toSorted((a, b) => Math.abs(b.toSun) - Math.abs(a.toSun));
    const [drift, side] = [Math.abs(aside.toSun / along.toSun), aside.toSun < 0 ? -1 : 1];
    const drop = up / Math.abs(along.toSun) / this.columns;
    const sunlight = new Float32Array(heights.length);
    // The edge has a spare entry at each end, which stands for the empty space beside the image.
    let [edge, next] = [0, 1].map(() => new Float32Array(aside.count + 2).fill(relief * this.least - 1));
    for (let step = 0; step < along.count; step++) {
      const start = (along.toSun < 0 ? step : along.count - 1 - step) * along.stride;
      for (let index = 1, pixel = start; index <= aside.count; index++, pixel += aside.stride) {
        const shadow = edge[index] + (edge[index + side] - edge[index]) * drift - drop;
        const ground = relief * heights[pixel];
        sunlight[pixel] = Math.min(Math.max(1 - (shadow - ground) / PENUMBRA, 0), 1);
        next[index] = Math.max(shadow, ground);
      }
      [edge, next] = [next, edge];
    }
    this.#shadows = { key, sunlight };
    return sunlight;
  }

  /** The mean and the least height, and the mean slope at a relief of 1. */
  #survey() {
    const { heights } = this;
    if (!heights) return { mean: 0, least: 0, slope: 0 };
    const heightAt = (/** @type {number} */ column, /** @type {number} */ row) => {
      this.seek(column / SLOPE_SAMPLES, row / SLOPE_SAMPLES);
      return this.number(heights);
    };
    let [sum, rise, least] = [0, 0, Infinity];
    for (let row = 0; row < SLOPE_SAMPLES; row++) {
      for (let column = 0; column < SLOPE_SAMPLES; column++) {
        const here = heightAt(column, row);
        sum += here;
        rise += Math.hypot(heightAt(column + 1, row) - here, heightAt(column, row + 1) - here);
      }
    }
    for (let pixel = 0; pixel < heights.length; pixel++) least = Math.min(least, heights[pixel]);
    return { mean: sum / SLOPE_SAMPLES ** 2, least, slope: rise / SLOPE_SAMPLES };
  }

  /** @param {number} scale How many pixels high a height of 1 is. */
  #slopesOfHeights(scale) {
    const { heights, width, height } = this;
    const [right, top] = [0, 1].map(() => new Float32Array(width * height));
    for (let y = 0, pixel = 0; heights && y < height; y++) {
      const [above, below] = [Math.min(y, 1), Math.min(height - 1 - y, 1)];
      for (let x = 0; x < width; x++, pixel++) {
        const before = x > 0 ? 1 : 0;
        const after = x < width - 1 ? 1 : 0;
        right[pixel] = (scale * (heights[pixel + after] - heights[pixel - before])) / (before + after || 1);
        top[pixel] = (scale * (heights[pixel - above * width] - heights[pixel + below * width])) / (above + below || 1);
      }
    }
    return { right, top };
  }
}

/** @param {Int32Array} normals */
function slopesOfNormals(normals) {
  const [right, top] = [0, 1].map(() => new Float32Array(normals.length));
  for (let pixel = 0; pixel < normals.length; pixel++) {
    const up = Math.max(((normals[pixel] >> 16) & 255) - 127.5, 1);
    right[pixel] = (127.5 - (normals[pixel] & 255)) / up;
    top[pixel] = (127.5 - ((normals[pixel] >> 8) & 255)) / up;
  }
  return { right, top };
}
