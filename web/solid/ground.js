// Traces a plane or a terrain. The perspective ignores heights, so each column of the screen sees one straight
// line of the ground. That line is walked from near to far, and whatever rises above all before it is visible.

import { Shader } from "./shading.js";

/** @import { Shot, Tracer } from "./solid.js" */
/** @import { Surface } from "./surface.js" */

/** The length of the image's longer side, where the screen's shorter side is 1. */
const SIDE = 0.8;
/** The distance of the eye, in the same unit. */
const DISTANCE = 2.4;
/** The sun's height above the horizon, in radians. */
const ELEVATION = 0.6;
/** How far a terrain's sides reach below its lowest point. */
const BASE = 0.012;
/** The colours of the sides that run across and down the image, as RGBA from the lowest byte. */
const SIDES = [0xff4f565c | 0, 0xff3d4247 | 0];

/**
 * @param {Shot} shot
 * @param {Surface} surface
 * @param {{ isRaised: boolean, copies: number }} form A plane can show several copies along each side.
 * @returns {Tracer}
 */
export function groundTracer({ pixels, size, centre, scale, turn, tilt, light, steepness }, surface, form) {
  const [sinTurn, cosTurn, sinTilt, cosTilt] = [Math.sin(turn), Math.cos(turn), Math.sin(tilt), Math.cos(tilt)];
  const pixelLength = SIDE / Math.max(surface.columns, surface.rows);
  const [width, depth] = [surface.columns * pixelLength, surface.rows * pixelLength];
  const shader = new Shader(steepness);
  const sun = shader.sun.aim(Math.sin(light), Math.cos(light), Math.tan(ELEVATION));
  const [heights, relief, { copies }] = [form.isRaised ? surface.heights : null, surface.relief * steepness, form];
  const sunlight = heights && surface.sunlight([sun.x, sun.y, sun.z], relief);
  const bottom = heights ? (surface.least - surface.mean) * relief * width - BASE : 0;
  const shrinking = cosTilt / DISTANCE;
  const stride = Math.max(0.7 / scale, pixelLength / 2);
  /** @type {(far: number, height: number) => number} */
  const rowOf = (far, height) => centre[1] - (scale * (far * sinTilt + height * cosTilt)) / (1 + far * shrinking);
  /** @type {(along: number) => number} */
  const wrapped = (along) => (copies > 1 ? (along * copies) % 1 : along);

  return (column) => {
    const right = (column + 0.5 - centre[0]) / scale;
    // The column's line is at (u + far * du, v + far * dv), where `far` is the distance beyond the middle.
    const [u, du] = [0.5 + (right * cosTurn) / width, (right * shrinking * cosTurn - sinTurn) / width];
    const [v, dv] = [0.5 - (right * sinTurn) / depth, -(right * shrinking * sinTurn + cosTurn) / depth];
    const [acrossEnds, downEnds] = [
      [-u / du, (1 - u) / du],
      [-v / dv, (1 - v) / dv],
    ].map((ends) => [Math.min(...ends), Math.max(...ends)]);
    const [first, last] = [Math.max(acrossEnds[0], downEnds[0]), Math.min(acrossEnds[1], downEnds[1])];
    if (!(first < last)) return;
    /** @param {number} far */
    const rowAt = (far) => {
      if (!heights) return rowOf(far, 0);
      surface.seek(u + far * du, v + far * dv);
      return rowOf(far, (surface.number(heights) - surface.mean) * relief * width);
    };

    /** The lowest row of the screen that is still empty. */
    let row = Math.min(Math.floor(rowOf(first, bottom) - 0.5), size[1] - 1);
    let [near, nearRow] = [first, rowAt(first)];
    for (; row >= 0 && row + 0.5 > nearRow; row--) pixels[row * size[0] + column] = SIDES[Number(first > downEnds[0])];
    while (near < last && row >= 0) {
      const next = Math.min(near + stride, last);
      const nextRow = rowAt(next);
      for (; row >= 0 && row + 0.5 > nextRow; row--) {
        const far = near + ((next - near) * (nearRow - row - 0.5)) / (nearRow - nextRow);
        const aside = right * (1 + far * shrinking);
        const back = far + DISTANCE * cosTilt;
        shader.eye.aim(back * sinTurn - aside * cosTurn, -aside * sinTurn - back * cosTurn, DISTANCE * sinTilt);
        surface.seek(wrapped(u + far * du), wrapped(v + far * dv));
        pixels[row * size[0] + column] = shader.shade(surface, sunlight ? surface.number(sunlight) : 1);
      }
      near = next;
      nearRow = nextRow;
    }
  };
}
