// The client of the preview's back end: one function for each request, and the types of the data that they
// carry. The handlers are in `src/editor/studio.rs`.

import { SILENCE, request } from "./backend.js";

/**
 * @typedef {{ scale: "whole" | "linear" | "log" | "doubling", low: number, high: number }} Slider
 * @typedef {{ name: string, group: string, help: string, placeholder: string | null, choices: string[],
 *   suggestions: string[], slider: Slider | null }} Key
 *   The description of a setting. A switch, which is on or off, has no placeholder.
 * @typedef {{ name: string, axes: number[][] }} Face
 *   A face of a cube map. `axes` holds the vectors to its centre, along its rows and down its columns.
 * @typedef {[number, string]} Stop A ramp's value, and its colour there in six or eight hexadecimal digits.
 * @typedef {{ name: string, stops: Stop[] }} Ramp
 * @typedef {{ keys: Key[], presets: { name: string, description: string, text: string }[], functions: string[],
 *   ramps: Ramp[], faces: Face[], formats: string[],
 *   languages: { language: string, extension: string }[] }} Catalogue
 * @typedef {{ text: string | null, stamp: string }} Snapshot
 *   The recipe's file at one moment. `stamp` is a hash of its bytes.
 * @typedef {{ catalogue: Catalogue, device: string, name: string, text: string, selected: string,
 *   path: string | null, saved: Snapshot | null, revision: number }} Start
 *   All that a new page needs. `path` and `saved` describe the recipe's file, and are null if it has none.
 *   `revision` is a number that changes whenever an image does.
 * @typedef {{ kind: "recipe", text: string } | { kind: "image" }} Opened What a dropped file was taken as.
 *
 * @typedef {{ value: string | null, isGiven: boolean }} Setting
 * @typedef {{ channels: number, isColour: boolean, lacksHeights: boolean, isUpsideDown: boolean }} Texels
 * @typedef {{ id: string, kind: "result" | "channel" | "noise" | "formula" | "erosion" | "rivers" | "image" | "output",
 *   isUsed: boolean, texels: Texels | null, settings: Record<string, Setting | undefined> }} Table
 *   A table of the recipe: a channel, a layer, an output, or the top level, whose id is empty. Only the last two
 *   have `texels`.
 * @typedef {{ name: string, value: string } & ({ kind: "colour" }
 *   | { kind: "number", min: number | null, max: number | null })} Parameter
 * @typedef {{ name: "slice" | "face" | "frame", first: number, count: number }} Stack
 *   The images along the third or the fourth axis.
 * @typedef {{ size: number[], span: number[], stacks: Stack[], fps: number | null, isVolume: boolean,
 *   globe: "equirect" | "cube" | null, parameters: Parameter[], tables: [Table & { texels: Texels }, ...Table[]],
 *   hasRasters: boolean, warnings: string[] }} Outline
 * @typedef {{ dropped: string[], unreadable: string[] }} ImageNotes
 *   The paths of the images that only a drop has supplied, and a message for each file that can no longer be read.
 * @typedef {{ text: string, outline: Outline, images: ImageNotes }} Edited
 * @typedef {{ action: "set", table: string, key: string, value: string } | { action: "reset", table: string, key: string }
 *   | { action: "parameter", name: string, value: string } | { action: "import", name: string, file: string }
 *   | { action: "add", name: string, kind: string } | { action: "remove", table: string }} Change
 * @typedef {{ message: string, line?: number | null, table?: string | null, key?: string | null,
 *   reason?: string | null }} Mistake
 *
 * @typedef {{ text: string, table: string, look: string, greys?: "range" | "stretched", revision?: number,
 *   isStandIn?: boolean }} Subject
 *   The server ignores `revision`, which makes a subject differ from itself with older images.
 * @typedef {{ level: number, corner: number[], size: number[], image: number[] }} View
 *   A rectangle of one image. `corner` and `size` are in pixels, each of which is 2^level texels wide.
 * @typedef {{ range: number[], extremes: number[], ends: number[], bins: number[][], clamped: number,
 *   isSampled: boolean }} Histogram
 *
 * @typedef {Subject & { format: string, name: string, part?: number }} Order
 *   One file to download. With a placeholder such as {seed}, `name` names several, and `part` picks one.
 *   With {output}, the file is a ZIP of them all.
 * @typedef {{ name: string, size: number[], bits: number, channels: number }} Entry
 * @typedef {{ file: string, files: number, contents: Entry[], command: string | null,
 *   sidecar: string | null, warnings: string[] }} Export
 * @typedef {{ stage: "ordered" | "baking" | "done" | "failed" | "cancelled", share?: number, message?: string,
 *   warning?: string | null }} Progress
 */

/** @type {Mistake} */
export const NO_ANSWER = { message: SILENCE };

/** The largest file that the server accepts, in bytes, less room for what is said about it. */
const LARGEST_UPLOAD = (256 << 20) - 4096;

class Refusal extends Error {
  /** @param {Mistake} mistake */
  constructor(mistake) {
    super(mistake.message);
    this.mistake = mistake;
  }
}

/**
 * Converts the error of a failed request to a mistake that can be shown to the user.
 * @param {unknown} error
 * @returns {Mistake}
 */
export function mistakeOf(error) {
  return error instanceof Refusal ? error.mistake : { message: String(error) };
}

/**
 * @param {string} route
 * @param {object} body
 * @param {AbortSignal} [signal] Aborting a request cancels its bake.
 */
async function post(route, body, signal) {
  const response = await request(route, body instanceof Blob ? body : JSON.stringify(body), signal).catch(() => {
    throw new Refusal(NO_ANSWER);
  });
  if (!response.ok) throw new Refusal(await response.json());
  return response;
}

/** @type {(route: string, body: object, signal?: AbortSignal) => Promise<any>} */
const json = async (route, body, signal) => (await post(route, body, signal)).json();
/** @type {(route: string, body: object, signal?: AbortSignal) => Promise<Uint8Array<ArrayBuffer>>} */
const bytes = async (route, body, signal) => new Uint8Array(await (await post(route, body, signal)).arrayBuffer());

/** @type {() => Promise<Start>} */
export const start = () => json("start", {});
/** @type {(text: string, change?: Change) => Promise<Edited>} */
export const edit = (text, change) => json("edit", { text, change });
/** @type {(subject: Subject, view: View, signal: AbortSignal) => Promise<Uint8Array>} */
export const picture = (subject, view, signal) => bytes("picture", { subject, view }, signal);
/** @type {typeof picture} */
export const surface = (subject, view, signal) => bytes("surface", { subject, view }, signal);
/** @type {(subject: Subject, signal?: AbortSignal) => Promise<Uint8Array>} */
export const thumbnail = (subject, signal) => bytes("thumbnail", subject, signal);
/** @type {(subject: Subject, image: number[], signal: AbortSignal) => Promise<Histogram>} */
export const histogram = (subject, image, signal) => json("histogram", { subject, image }, signal);
/** @type {(subject: Subject, view: View) => Promise<number[]>} */
export const texel = (subject, view) => json("texel", { subject, view });
/** @type {(text: string, language: string, name: string, form: "code" | "zip") => Promise<Uint8Array<ArrayBuffer>>} */
export const shader = (text, language, name, form) => bytes("shader", { text, language, name, form });
/** @type {(order: Order) => Promise<Export>} */
export const describeExport = (order) => json("export", order);
/** @type {(order: Order) => Promise<number>} */
export const orderDownload = (order) => json("order", order);
/** @type {(ticket: number, cancel?: boolean) => Promise<Progress>} */
export const progress = (ticket, cancel) => json("progress", { ticket, cancel });
/** @type {(stamp: string) => Promise<Snapshot | null>} */
export const follow = (stamp) => json("follow", { stamp });
/** @type {(text: string, stamp: string) => Promise<{ stamp: string } | { conflict: Snapshot }>} */
export const save = (text, stamp) => json("save", { text, stamp });
/** @type {() => Promise<number>} */
export const revision = () => json("revision", {});

/** @type {(file: File, asImage: boolean) => Promise<Opened>} */
export async function open(file, asImage) {
  const advice = "Start the preview from it, or from a recipe that names it.";
  if (file.size > LARGEST_UPLOAD) throw new Refusal({ message: `${file.name} is larger than 256 MiB. ${advice}` });
  return json("open", new Blob([JSON.stringify({ name: file.name, asImage }), "\n", file]));
}
