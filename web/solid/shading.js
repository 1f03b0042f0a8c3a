// Lights one point of a surface, with the metalness and roughness model of glTF: a sun with a GGX highlight,
// and a sky above a dark floor. Colours are squared to make them linear, which is close to sRGB and quicker.

/** @import { Surface } from "./surface.js" */

/** The colour of a surface that has none, as RGBA from the lowest byte. */
const CLAY = 0xff9ea9b2 | 0;
/** No occlusion, a roughness of 0.8 and no metal. */
const MATTE = 0x00ccff;
/** The share of light that anything but a metal reflects head-on. */
const DIELECTRIC = 0.04;
const [SUN, SKY, FLOOR] = [1.3, 0.42, 0.08];
/** The brightness up to which the display is linear. Above it, highlights are eased towards white. */
const KNEE = 0.7;

export class Vector {
  constructor(x = 0.5, y = 0.5, z = 0.5) {
    this.x = x;
    this.y = y;
    this.z = z;
  }

  /** Sets this to the unit vector along x, y and z. @type {(x: number, y: number, z: number) => Vector} */
  aim(x, y, z) {
    const scale = 1 / (Math.sqrt(x * x + y * y + z * z) || 1);
    this.x = x * scale;
    this.y = y * scale;
    this.z = z * scale;
    return this;
  }

  /** @param {Vector} other */
  dot(other) {
    return this.x * other.x + this.y * other.y + this.z * other.z;
  }
}

/** @type {(light: number) => number} */
function displayed(light) {
  const over = light - KNEE;
  return (255 * Math.sqrt(over > 0 ? KNEE + ((1 - KNEE) * over) / (over + 1 - KNEE) : light) + 0.5) | 0;
}

/** The directions are in tangent space: x to the image's right, y to its top, and z out of the surface. */
export class Shader {
  sun = new Vector();
  eye = new Vector();
  zenith = new Vector(0, 0, 1);
  #normal = new Vector();
  #half = new Vector();

  /** @param {number} steepness The factor on every slope. */
  constructor(steepness) {
    this.steepness = steepness;
  }

  /**
   * The RGBA pixel of the place that `surface` has sought.
   * @param {Surface} surface
   * @param {number} sunlight From 0 in a shadow to 1.
   */
  shade(surface, sunlight) {
    const { sun, eye, zenith, steepness } = this;
    const { right, top } = surface.slopes;
    const normal = this.#normal.aim(-steepness * surface.number(right), -steepness * surface.number(top), 1);
    const color = surface.color ? surface.pixel(surface.color) : CLAY;
    const orm = surface.orm ? surface.pixel(surface.orm) : MATTE;
    const occlusion = (orm & 255) / 255;
    const roughness = Math.max(((orm >> 8) & 255) / 255, 0.08);
    const metalness = ((orm >> 16) & 255) / 255;

    const toSun = Math.max(normal.dot(sun), 0);
    const toEye = Math.min(Math.max(normal.dot(eye), 0.02), 1);
    const toHalf = normal.dot(this.#half.aim(sun.x + eye.x, sun.y + eye.y, sun.z + eye.z));
    const width = roughness * roughness;
    const lobe = width / (toHalf * toHalf * (width * width - 1) + 1);
    // Hammon's approximation of Smith's masking.
    const masking = 0.5 / (2 * toSun * toEye * (1 - width) + (toSun + toEye) * width);
    const direct = SUN * sunlight * toSun;

    const upwards = normal.dot(zenith);
    const diffuse = direct + occlusion * (FLOOR + ((SKY - FLOOR) * (1 + upwards)) / 2);
    // The mirrored horizon blurs with the roughness.
    const mirrored = (2 * toEye * upwards - eye.dot(zenith)) / (0.05 + 2 * width);
    const sky = FLOOR + ((SKY - FLOOR) * (1 + mirrored / (1 + Math.abs(mirrored)))) / 2;
    const specular = direct * lobe * lobe * masking + occlusion * sky;
    const grazing = (1 - toEye) * (1 - toEye);
    const fresnel = (1 - roughness) * grazing * grazing * (1 - toEye);

    // Each channel is linear in its albedo.
    const gain = ((1 - metalness) * diffuse + metalness * (1 - fresnel) * specular) / 255 ** 2;
    const gloss = ((1 - metalness) * DIELECTRIC * (1 - fresnel) + fresnel) * specular;
    let pixel = color & (255 << 24);
    for (let shift = 0; shift < 24; shift += 8) {
      const albedo = (color >> shift) & 255;
      pixel |= displayed(albedo * albedo * gain + gloss) << shift;
    }
    return pixel;
  }
}
