// The lists of the outputs, and of the result, the channels and the layers, with their thumbnails.

import { find, make, part, showMistake } from "../dom.js";
import { extentOf, nameOf, placeOf } from "../outline.js";
import { copyCanvas, drawThumbnail } from "../view/picture.js";
import { pickImage } from "./images.js";

/** @import { Change, Table } from "../api.js" */
/** @import { Store } from "../store.js" */
/** @import { Viewer } from "../view/viewer.js" */

/** A layer's kind, or what an output holds. @param {Table} table */
function summaryOf({ kind, texels, settings: { map, bits, format, "color-space": space } }) {
  if (!texels) return kind;
  const values = texels.channels > 1 ? `${texels.channels} channels` : "grey";
  const held =
    map?.value && map.value !== "value" ? map.value : texels.isColour && space?.value !== "data" ? "colour" : values;
  return [held, bits?.value && `${bits.value} bits`, format?.value].filter(Boolean).join(", ");
}

/**
 * @param {Store} store
 * @param {Viewer} viewer
 */
export function listLayers(store, viewer) {
  /** @type {Map<string, ReturnType<typeof makeRow>>} */
  const rows = new Map();

  /** @param {Change} change */
  async function ask(change) {
    const mistake = await store.change(change);
    showMistake(part("layers-mistake"), mistake?.reason ?? mistake?.message);
    return mistake === null;
  }

  /** @param {Table} table */
  function makeRow(table) {
    const [canvas, kind, name] = [make("canvas"), make("small"), nameOf(table)];
    const choose = make("button", { class: "layer" }, canvas, make("span", {}, make("b", {}, name), " ", kind));
    choose.onclick = () => store.select(table.id, true);
    const title = `Remove ${table.kind === "output" ? "the output " : ""}${name}`;
    const remove = make("button", { class: "bare", title, "aria-label": title }, "✕");
    remove.onclick = async (event) => {
      // Ignore the second click of a double click, which lands on the cross of the row that has moved up.
      if (event.detail > 1) return;
      if (await ask({ action: "remove", table: table.id })) rows.get(store.selected)?.choose.focus();
    };
    return { item: make("li", {}, choose, table.kind === "result" ? "" : remove), choose, canvas, kind, drawn: "" };
  }

  store.watch(() => {
    const lines = new Map(store.outline.tables.map((table) => [table, placeOf(store.goodText, table).line]));
    const tables = [...lines].toSorted((a, b) => a[1] - b[1]).map(([table]) => table);
    for (const [id, row] of rows) {
      if (tables.some((table) => table.id === id)) continue;
      row.item.remove();
      rows.delete(id);
    }
    const outputs = tables.filter(({ kind }) => kind === "output");
    const layers = tables.filter(({ kind }) => kind !== "output");
    part("output-list").hidden = outputs.length === 0;
    for (const table of [layers[0], ...outputs, ...layers.slice(1)]) {
      const [list, members] = table.kind === "output" ? [part("outputs"), outputs] : [part("layers"), layers];
      const place = members.indexOf(table);
      const row = rows.get(table.id) ?? makeRow(table);
      rows.set(table.id, row);
      if (list.children.item(place) !== row.item) list.insertBefore(row.item, list.children.item(place));
      const about = table.kind === "result" ? extentOf(store.outline) : summaryOf(table);
      const refused = store.refused.filter((draft) => draft.table === table.id).map((draft) => draft.key);
      const note = refused.length > 0 ? `${refused.join(", ")} refused` : `${about}${table.isUsed ? "" : ", unused"}`;
      row.kind.textContent = note;
      row.kind.classList.toggle("refused", refused.length > 0);
      row.choose.setAttribute("aria-current", String(table.id === store.selected));
    }
    showMistake(part("layers-mistake"));
    part("inset").hidden = store.selected === "" || !store.isAlone;
    part("add-layer").inert = store.mistake !== null;
  });

  viewer.whenIdle(async (signal) => {
    const text = store.goodText;
    const content = `${store.revision} ${text}`;
    for (const [table, row] of rows) {
      if (row.drawn === content) continue;
      await drawThumbnail(
        row.canvas,
        { text, table, look: "baked", greys: "stretched" },

        signal,
      );
      if (signal.aborted) return;
      row.drawn = content;
      if (table === "") copyCanvas(row.canvas, find("inset-picture", HTMLCanvasElement));
    }
  });

  part("inset").onclick = () => store.select(store.selected, false);
  const [box, kinds] = [find("new-name", HTMLInputElement), find("new-kind", HTMLSelectElement)];
  // An image layer can take its name from its file.
  kinds.onchange = () => (box.required = kinds.value !== "image");
  part("add-layer").onsubmit = async (event) => {
    event.preventDefault();
    const [name, kind] = [box.value.trim(), kinds.value];
    const file = kind === "image" ? await pickImage(store) : "";
    if (file === null) return;
    const known = new Set(rows.keys());
    if (!(await ask(file ? { action: "import", name, file } : { action: "add", name, kind }))) return;
    box.value = "";
    store.select(store.outline.tables.find(({ id }) => !known.has(id))?.id ?? store.selected, true);
  };
}
