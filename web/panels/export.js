// What the command, the shader and the download have in common: each must be of the recipe that the page shows.

import { nameOf } from "../outline.js";

/** @import { Store } from "../store.js" */

/**
 * @param {string} text
 * @returns {Promise<string>} What to tell the user.
 */
export function copy(text) {
  return navigator.clipboard.writeText(text).then(
    () => "Copied",
    () => "The browser did not allow copying",
  );
}

/**
 * Why nothing can be exported, if the text is no recipe. The picture is then of an older one.
 * @param {Store} store
 */
export async function obstacleIn(store) {
  await store.settled();
  return store.mistake && `Mend the recipe's text first: ${store.mistake.message.split("\n")[0]}`;
}

/**
 * A line for each value that a control shows, and that an export would not have.
 * @param {Store} store
 */
export function omissionsOf({ refused, outline }) {
  return refused.flatMap(({ table, key }) =>
    outline.tables
      .filter(({ id }) => id === table)
      .map((found) => `The refused ${key} of ${nameOf(found)} is left out`),
  );
}
