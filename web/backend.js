// The back end that answers the page's requests: here the server of `noisebake preview`. The page that `cargo web` builds has
// `hosted/backend.js` in this file's place.

/** What the user is told when a request gets no answer. */
export const SILENCE = "The preview does not answer. Is 'noisebake preview' still running?";

/**
 * Makes one request.
 * @type {(route: string, body: Blob | string, signal?: AbortSignal) => Promise<Response>}
 */
export const request = (route, body, signal) => fetch(route, { method: "POST", body, signal });

/**
 * Starts the bake of an ordered download, and gives the file's URL or its contents. It gives null if the bake fails.
 * @type {(ticket: number) => Promise<string | Blob | null>}
 */
export const fetchDownload = async (ticket) => `download/${ticket}`;

/**
 * Connects what only this back end offers.
 * @type {(store: import("./store.js").Store) => void}
 */
export const offerExtras = () => {};

/**
 * The recipe that the page's address holds, if it holds one.
 * @type {() => Promise<{ name: string, text: string } | null>}
 */
export const linkedRecipe = async () => null;
