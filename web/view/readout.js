// The numbers below the picture: the texel under the pointer, and the histogram.

import * as api from "../api.js";
import { contextOf, find, inTurn, part, pause } from "../dom.js";

const CHANNEL_COLOURS = ["#e5484d", "#30a46c", "#3e7bfa", "#8b8d98"];

/** @type {(number: number, digits: number) => string} */
const spelled = (number, digits) => {
  const size = Math.abs(number);
  return size === 0 || (size >= 10 ** (1 - digits) && size < 1e5) ? number.toFixed(digits) : number.toExponential(2);
};

/**
 * Makes the function that shows the texel under the pointer.
 * @param {() => { subject: api.Subject, texel: number[], image: number[] } | null} pointed
 * @param {() => string} hint What to show while the pointer is on no texel.
 */
export function texelReader(pointed, hint) {
  let last = "";
  return inTurn(async () => {
    // A drag moves the picture and then the pointer. Wait for both, or the wrong texel would be read.
    await pause(0);
    const place = pointed();
    if (JSON.stringify(place ?? hint()) === last) return;
    last = JSON.stringify(place ?? hint());
    const values =
      place &&
      (await api
        .texel(place.subject, { level: 0, corner: place.texel, size: [1, 1], image: place.image })
        .catch(() => null));
    part("pointer").textContent = values
      ? `x ${place.texel[0]}, y ${place.texel[1]}: ${values.map((value) => spelled(value, 4)).join(", ")}`
      : hint();
  });
}

/**
 * @param {api.Histogram | null} histogram
 * @param {{ face: string | null, isRamp: boolean, isStretched: boolean }} about
 *   A ramp clamps to its end colours by design, so with `isRamp` the note on clamping is not highlighted.
 */
export function showHistogram(histogram, { face, isRamp, isStretched }) {
  for (const id of ["extremes", "clamped", "histogram"]) part(id).hidden = !histogram;
  if (!histogram) return;
  const { range, extremes, ends, bins, clamped, isSampled } = histogram;
  const share = clamped < 0.001 ? "under 0.1" : (100 * clamped).toFixed(1);
  const [least, most] = extremes.map((value) => spelled(value, 3));
  const limits = `the ${isRamp ? "ramp" : "range"} [${range.join(", ")}]`;
  part("extremes").textContent = `${face ? `face ${face}: ` : ""}${isSampled ? "about " : ""}${least} to ${most}`;
  const [black, white] = range.map((value) => spelled(value, 3));
  const note = clamped > 0 ? `${share}% clamped by ${limits}` : `all within ${limits}`;
  const isGrey = isStretched && bins.length === 1;
  part("clamped").textContent = isGrey ? `black is ${black}, and white is ${white}` : note;
  part("clamped").classList.toggle("some", clamped > 0 && !isRamp && !isGrey);

  const canvas = find("histogram", HTMLCanvasElement);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  [canvas.width, canvas.height] = [width, height];
  const [context, style] = [contextOf(canvas), getComputedStyle(canvas)];
  const [low, high] = range.map((value) => ((value - ends[0]) / (ends[1] - ends[0])) * width);
  context.fillStyle = style.getPropertyValue("--wrong-ground");
  context.fillRect(0, 0, low, height);
  context.fillRect(high, 0, width - high, height);

  // Bar heights are the square roots of the counts, or a flat sea's bar would dwarf those of the land.
  const [tallest, step] = [Math.sqrt(Math.max(...bins.flat())), width / bins[0].length];
  context.globalAlpha = bins.length > 1 ? 0.55 : 1;
  for (const [channel, counts] of bins.entries()) {
    const colour = bins.length > 1 ? CHANNEL_COLOURS[channel] : style.getPropertyValue("--quiet");
    for (const [bin, count] of counts.entries()) {
      const [middle, top] = [(bin + 0.5) * step, Math.ceil((Math.sqrt(count) / tallest) * (height - 2))];
      context.fillStyle = middle < low || middle > high ? style.getPropertyValue("--wrong") : colour;
      context.fillRect(bin * step, height - top, step, top);
    }
  }
}
