// Joins the parts of the page.

import * as api from "./api.js";
import { button, part, showMistake } from "./dom.js";
import { offerExports } from "./panels/export.js";
import { keepFile } from "./panels/file.js";
import { listLayers } from "./panels/layers.js";
import { offerPresets } from "./panels/presets.js";
import { showSettings } from "./panels/settings.js";
import { editText } from "./panels/text.js";
import { Store } from "./store.js";
import { Viewer } from "./view/viewer.js";

/** The page needs a picture to start with, even if the file has been given a mistake since. */
const EMPTY_RECIPE = "version = 1\n";

/** @param {Store} store */
function offerUndo(store) {
  store.watch(() => {
    button("undo").disabled = store.past.length === 0 && !store.hasDrafts;
    button("redo").disabled = store.future.length === 0;
  });
  button("undo").onclick = () => store.undo();
  button("redo").onclick = () => store.redo();
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    // Boxes that are not part of the recipe keep the browser's own undo.
    const isElsewhere = event.target instanceof Element && event.target.closest("dialog, #add-layer");
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || isElsewhere) return;
    event.preventDefault();
    void (key === "y" || event.shiftKey ? store.redo() : store.undo());
  });
}

try {
  const start = await api.start();
  const { text, outline } = await api.edit(start.text).catch(() => api.edit(EMPTY_RECIPE));
  const store = new Store(text, outline, start);
  if (text !== start.text) await store.replace(start.text);
  const viewer = new Viewer(store, start);
  listLayers(store, viewer);
  showSettings(store, start.catalogue);
  editText(store);
  offerUndo(store);
  offerPresets(store, start);
  offerExports(store, start);
  keepFile(store, start);
} catch (error) {
  showMistake(part("trouble"), api.mistakeOf(error).message);
}
