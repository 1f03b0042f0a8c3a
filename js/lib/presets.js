// The ready recipes.

import { loadCore } from "./core.js";

/**
 * The text of a preset's recipe.
 * @param {string} name Such as "island".
 * @returns {Promise<string>}
 */
export async function preset(name) {
  return (await loadCore()).preset(String(name));
}

/**
 * The names of all presets.
 * @returns {Promise<string[]>}
 */
export async function presetNames() {
  return (await loadCore()).preset_names();
}
