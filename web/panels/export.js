// Helpers that the exports share: the command, the shader and the download. An export must match the recipe
// that the page shows, so these report where it would not.

import { nameOf } from "../outline.js";

/** @import { Store } from "../store.js" */

/**
 * Copies text to the clipboard.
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
 * Submits the drafts, and returns the reason why nothing can be exported, or null. The reason is an invalid
 * text, in which case the picture shows an older recipe.
 * @param {Store} store
 */
export async function obstacleIn(store) {
  await store.settled();
  return store.mistake && `Mend the recipe's text first: ${store.mistake.message.split("\n")[0]}`;
}

/**
 * One message for each refused value, which a control shows but an export would not include.
 * @param {Store} store
 */
export function omissionsOf({ refused, outline }) {
  return refused.map(({ table, key }) => {
    const owner = outline.tables.find(({ id }) => id === table);
    return `The refused ${key}${owner ? ` of ${nameOf(owner)}` : ""} is left out`;
  });
}
