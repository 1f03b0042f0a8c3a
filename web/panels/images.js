// The recipe's images: sends the user's files to the server, and keeps the page up to date when one is saved again.

import * as api from "../api.js";
import { find, pause, toast } from "../dom.js";
import { fileNameOf } from "../outline.js";

/** @import { Store } from "../store.js" */

/** How often the images are polled, in milliseconds. */
const POLL = 300;

/**
 * The dropped images that the browser can read again, by their names, each with the version that was last sent. The
 * server cannot follow these, because it is not told where they are.
 * @type {Map<string, { entry: FileSystemFileEntry, sent: File }>}
 */
const followedDrops = new Map();

/**
 * Sends a file to the server, and tells the user if it is refused. An image is in use when this returns.
 * @param {Store} store
 * @param {File} file
 * @param {boolean} asImage Whether to take it as an image even if it holds a recipe.
 * @param {FileSystemEntry | null} [entry] What a drop gives to find the file again.
 * @returns {Promise<api.Opened | null>}
 */
export async function upload(store, file, asImage, entry) {
  const answer = await api.open(file, asImage).catch(api.mistakeOf);
  if ("message" in answer) {
    toast(answer.message);
    return null;
  }
  if (answer.kind === "recipe") return answer;
  if (entry?.isFile) followedDrops.set(file.name, { entry: /** @type {FileSystemFileEntry} */ (entry), sent: file });
  else followedDrops.delete(file.name);
  await catchUp(store);
  return answer;
}

/**
 * Lets the user pick an image, and sends it to the server.
 * @param {Store} store
 * @returns {Promise<string | null>} The file's name, or null if there is none or it was refused.
 */
export async function pickImage(store) {
  const picker = find("image-file", HTMLInputElement);
  picker.value = "";
  await new Promise((resolve) => {
    picker.onchange = picker.oncancel = resolve;
    picker.click();
  });
  const file = picker.files?.[0];
  return file && (await upload(store, file, true)) ? file.name : null;
}

/** The first layer that reads a file of this name. @type {(store: Store, name: string) => api.Table | undefined} */
export const readerOf = (store, name) => store.outline.tables.find((table) => fileNameOf(table) === name);

/** Says where each image that was only dropped must be put, for a bake to find it. @param {Store} store */
export function adviceOnDrops({ images, hasFile }) {
  return images.dropped.map((path) => {
    const folder = hasFile ? "beside the recipe" : "beside the recipe, or in the folder where you bake";
    const place = /[\\/]/.test(path) ? `at ${path}` : folder;
    return `${path} exists only on this page; put the file ${place}`;
  });
}

/** @param {Store} store */
async function catchUp(store) {
  const revision = await api.revision().catch(() => null);
  if (revision !== null) await store.takeImages(revision);
}

/** Sends each dropped image that is in use and has been saved again. @param {Store} store */
async function resendDrops(store) {
  for (const [name, drop] of followedDrops) {
    if (!readerOf(store, name)) continue;
    /** @type {File | null} */
    const file = await new Promise((resolve) => drop.entry.file(resolve, () => resolve(null)));
    if (!file || (file.lastModified === drop.sent.lastModified && file.size === drop.sent.size)) continue;
    drop.sent = file;
    // A half-written file is refused, and is sent again when it has grown.
    await api.open(file, true).catch(() => null);
  }
}

/** @param {Store} store */
export async function followImages(store) {
  for (;;) {
    await pause(POLL);
    await resendDrops(store);
    await catchUp(store);
  }
}
