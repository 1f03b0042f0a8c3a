// Labels and descriptions of a recipe's tables and its size.

/** @import { Outline, Table } from "./api.js" */

/** A table's display name. @param {Table} table */
export function nameOf(table) {
  if (table.kind === "result") return "Result";
  return table.kind === "channel" ? table.id.replace(".", " ") : table.id.replace(/^\w+\./, "");
}

/** The name of the file that an image layer reads, without its folder. @param {Table} table */
export const fileNameOf = (table) => table.settings.image?.value?.split(/[\\/]/).pop();

/**
 * Finds the line on which a layer, channel or output begins in `text`, and the comment directly above it. Lines count
 * from 0, and `line` is -1 for the top level or a table that is not found.
 * @param {string} text
 * @param {Table} table
 */
export function placeOf(text, { id }) {
  const lines = text.split("\n").map((line) => line.trim());
  const starts = (/** @type {string} */ start) =>
    lines.findLastIndex((line) => line.toLowerCase().replaceAll(" ", "").startsWith(start.toLowerCase()));
  const line =
    id === "" ? -1 : ([starts(`[${id}]`), starts(`${id.replace("layer.", "")}=`)].find((line) => line >= 0) ?? -1);
  const above = lines.slice(0, Math.max(line, 0));
  const comment = above.slice(above.findLastIndex((line) => !line.startsWith("#")) + 1);
  return { line, comment: comment.map((line) => line.slice(1).trim()).join(" ") };
}

/** A recipe's size as text, including its slices, faces and frames. @param {Outline} outline */
export function extentOf({ size, stacks }) {
  const more = stacks
    .filter(({ count }) => count > 1)
    .map(({ name, count }) => (name === "slice" ? ` × ${count}` : `, ${count} ${name}s`));
  return size.join(" × ") + more.join("");
}
