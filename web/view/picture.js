// Turns the server's bytes into pixels.

import * as api from "../api.js";
import { contextOf, make } from "../dom.js";

/** @typedef {"rgb" | "rgba" | "r" | "g" | "b" | "a"} Shown The visible channels. A single one is grey. */

/** A buffer that every conversion reuses, because paging in new memory takes longer than filling it. */
let scratch = new Int32Array(0);

/**
 * Converts the server's bytes to RGBA pixels.
 * @param {Uint8Array} bytes 1 to 4 channels a pixel.
 * @param {number[]} size
 * @param {Shown} shown
 * @returns {ImageData} A view of `scratch`, which the next call overwrites.
 */
function pixelsOf(bytes, [width, height], shown) {
  if (scratch.length < width * height) scratch = new Int32Array(width * height);
  const [words, channels] = [scratch.subarray(0, width * height), (bytes.length / (width * height)) | 0];
  const pixels = new ImageData(new Uint8ClampedArray(words.buffer, 0, words.byteLength), width, height);
  if (channels === 1 || shown.length === 1) {
    const own = Math.min("rgba".indexOf(shown[0]), channels - 1);
    for (let pixel = 0; pixel < words.length; pixel++)
      words[pixel] = 0xff000000 | (bytes[channels * pixel + own] * 0x010101);
    return pixels;
  }
  const hasAlpha = channels === 4 && shown === "rgba";
  // With three or four channels, read each pixel as one 32-bit word. The last is read byte by byte, since
  // with three channels its word would run past the end.
  const whole = channels === 2 ? 0 : words.length - 1;
  const [view, opaque] = [new DataView(bytes.buffer, bytes.byteOffset), hasAlpha ? 0 : 255 << 24];
  for (let pixel = 0; pixel < whole; pixel++) words[pixel] = view.getInt32(pixel * channels, true) | opaque;
  for (let pixel = whole, at = whole * channels; pixel < words.length; pixel++, at += channels) {
    // For two channels, a PNG stores the value zero in blue. That is 128 in the usual range of -1 to 1.
    const blue = channels > 2 ? bytes[at + 2] : 128;
    words[pixel] = bytes[at] | (bytes[at + 1] << 8) | (blue << 16) | ((hasAlpha ? bytes[at + 3] : 255) << 24);
  }
  return pixels;
}

/** The canvas of a picture that is no longer shown, kept for reuse. @type {HTMLCanvasElement | null} */
let spareCanvas = null;

function takeCanvas() {
  const canvas = spareCanvas ?? make("canvas");
  spareCanvas = null;
  return canvas;
}

/** The baked pixels of one view. */
export class Picture {
  /** @type {{ shown: Shown, words?: Uint32Array, canvas?: HTMLCanvasElement } | null} */
  #made = null;

  /**
   * @param {api.View} view
   * @param {Uint8Array} bytes
   */
  constructor(view, bytes) {
    this.view = view;
    this.bytes = bytes;
  }

  get channels() {
    return this.bytes.length / (this.view.size[0] * this.view.size[1]);
  }

  /** @param {Shown} shown */
  #make(shown) {
    if (this.#made?.shown !== shown) this.#made = { shown };
    return this.#made;
  }

  /** @param {Shown} shown */
  words(shown) {
    const made = this.#make(shown);
    return (made.words ??= new Uint32Array(pixelsOf(this.bytes, this.view.size, shown).data.slice().buffer));
  }

  /** @param {Shown} shown */
  canvas(shown) {
    const made = this.#make(shown);
    return (made.canvas ??= put(takeCanvas(), pixelsOf(this.bytes, this.view.size, shown)));
  }

  /** Drops the cached pixels, and hands this picture's canvas to the next picture for reuse. */
  release() {
    spareCanvas = this.#made?.canvas ?? spareCanvas;
    this.#made = null;
  }
}

/** @type {(canvas: HTMLCanvasElement, pixels: ImageData) => HTMLCanvasElement} */
function put(canvas, pixels) {
  if (canvas.width !== pixels.width || canvas.height !== pixels.height)
    [canvas.width, canvas.height] = [pixels.width, pixels.height];
  contextOf(canvas).putImageData(pixels, 0, 0);
  return canvas;
}

/** @type {(from: HTMLCanvasElement, to: HTMLCanvasElement) => void} */
export function copyCanvas(from, to) {
  put(to, contextOf(from).getImageData(0, 0, from.width, from.height));
}

/**
 * Draws a small picture of a whole subject. If it cannot be baked, the canvas stays as it is.
 * @param {HTMLCanvasElement} canvas
 * @param {api.Subject} subject
 * @param {AbortSignal} [signal]
 */
export async function drawThumbnail(canvas, subject, signal) {
  const answer = await api.thumbnail(subject, signal).catch(() => null);
  if (!answer) return;
  put(canvas, pixelsOf(answer.subarray(2), [answer[0], answer[1]], "rgba"));
}
