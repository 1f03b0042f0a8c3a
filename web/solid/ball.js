// Traces a ball without perspective. Its outline stays round, as it does under a normal map in an engine.

import { Shader, Vector } from "./shading.js";

/** @import { Face } from "../api.js" */
/** @import { Shot, Tracer } from "./solid.js" */
/** @import { Surface } from "./surface.js" */

const RADIUS = 0.46;
/** How often a flat image goes around the ball. Twice keeps a square's proportions at the equator. */
const COPIES = 2;

/**
 * @param {Shot} shot
 * @param {Surface[]} surfaces One, or one for each face of a cube.
 * @param {{ globe: "equirect" | "cube" | null, faces: Face[] }} wrapping
 * @returns {Tracer}
 */
export function ballTracer({ pixels, size, centre, scale, turn, tilt, light, steepness }, surfaces, { globe, faces }) {
  const [sinTurn, cosTurn, sinTilt, cosTilt] = [Math.sin(turn), Math.cos(turn), Math.sin(tilt), Math.cos(tilt)];
  /**
   * Turns a direction on the screen into the ball's own axes, in which y points to the north pole.
   * @type {(to: Vector, right: number, up: number, near: number) => Vector}
   */
  const turned = (to, right, up, near) => {
    const ahead = near * cosTilt - up * sinTilt;
    return to.aim(right * cosTurn + ahead * sinTurn, up * cosTilt + near * sinTilt, ahead * cosTurn - right * sinTurn);
  };
  // The light stays with the viewer, so that turning the ball moves its surface through the light.
  const sun = turned(new Vector(), Math.sin(light), Math.cos(light), 0.9);
  const [eye, zenith] = [turned(new Vector(), 0, 0, 1), turned(new Vector(), 0, 1, 0.2)];
  const [normal, tangent, bitangent, shader] = [new Vector(), new Vector(), new Vector(), new Shader(steepness)];
  /** @type {(to: Vector, from: Vector) => void} */
  const localize = (to, from) => {
    to.x = from.dot(tangent);
    to.y = from.dot(bitangent);
    to.z = from.dot(normal);
  };
  const cube = faces.map(({ axes }) => axes.map((axis) => new Vector(...axis)));
  const copies = globe ? 1 : COPIES;
  const copiesDown = globe ? 1 : ((COPIES / 2) * surfaces[0].columns) / surfaces[0].rows;

  /** Seeks the place under `normal`, sets `tangent` there, and returns its surface. */
  function seek() {
    const { x, y, z } = normal;
    if (globe !== "cube") {
      const u = copies * (0.5 + Math.atan2(x, z) / (2 * Math.PI));
      const v = 0.5 - (copiesDown * Math.asin(y)) / Math.PI;
      surfaces[0].seek(u - Math.floor(u), v - Math.floor(v));
      tangent.aim(z, 0, -x);
      return surfaces[0];
    }
    let face = 0;
    for (let other = 1; other < 6; other++) if (normal.dot(cube[other][0]) > normal.dot(cube[face][0])) face = other;
    const [middle, across, down] = cube[face];
    const along = normal.dot(across);
    surfaces[face].seek(0.5 + along / (2 * normal.dot(middle)), 0.5 + normal.dot(down) / (2 * normal.dot(middle)));
    tangent.aim(across.x - along * x, across.y - along * y, across.z - along * z);
    return surfaces[face];
  }

  const radius = RADIUS * scale;
  return (column) => {
    const right = (column + 0.5 - centre[0]) / radius;
    for (let row = 0; row < size[1]; row++) {
      const up = (centre[1] - row - 0.5) / radius;
      const squared = 1 - right * right - up * up;
      if (squared <= 0) continue;
      const { x, y, z } = turned(normal, right, up, Math.sqrt(squared));
      const surface = seek();
      bitangent.aim(y * tangent.z - z * tangent.y, z * tangent.x - x * tangent.z, x * tangent.y - y * tangent.x);
      localize(shader.sun, sun);
      localize(shader.eye, eye);
      localize(shader.zenith, zenith);
      // The ball itself shades its far side, whatever the normal map says there.
      pixels[row * size[0] + column] = shader.shade(surface, Math.min(Math.max(0.5 + 5 * shader.sun.z, 0), 1));
    }
  };
}
