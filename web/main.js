// The page's entry point. It loads the recipe, and connects the store, the viewer and the panels.

import * as api from "./api.js";
import { linkedRecipe, offerExtras } from "./backend.js";
import { button, part, showMistake } from "./dom.js";
import { offerDownload } from "./panels/download.js";
import { keepFile } from "./panels/file.js";
import { followImages } from "./panels/images.js";
import { listLayers } from "./panels/layers.js";
import { acceptFiles } from "./panels/open.js";
import { offerPresets } from "./panels/presets.js";
import { showSettings } from "./panels/settings.js";
import { offerShader } from "./panels/shader.js";
import { editText } from "./panels/text.js";
import { Store } from "./store.js";
import { Viewer } from "./view/viewer.js";

/**
 * The fallback for a starting text that is invalid, because it is from a link, or from a file that has been edited.
 * The page needs a valid recipe for its first picture.
 */
const EMPTY_RECIPE = "version = 1\n";

/** @param {Store} store */
function offerUndo(store) {
  store.watch(() => {
    button("undo").disabled = store.history.past.length === 0;
    button("redo").disabled = store.history.future.length === 0;
  });
  button("undo").onclick = () => store.travel("past");
  button("redo").onclick = () => store.travel("future");
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    // Text boxes that do not edit the recipe keep the browser's own undo.
    const isElsewhere = event.target instanceof Element && event.target.closest("dialog, #add-layer");
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || isElsewhere) return;
    event.preventDefault();
    void store.travel(key === "y" || event.shiftKey ? "future" : "past");
  });
}

try {
  const start = { ...(await api.start()), ...(await linkedRecipe()) };
  const edited = await api.edit(start.text).catch(() => api.edit(EMPTY_RECIPE));
  const store = new Store(edited, start);
  if (edited.text !== start.text) await store.replace(start.text);
  store.history.past.length = 0;
  const viewer = new Viewer(store, start);
  listLayers(store, viewer);
  showSettings(store, start.catalogue);
  editText(store);
  offerUndo(store);
  offerPresets(store, start);
  offerDownload(store, start.catalogue.formats);
  offerShader(store, start.catalogue.languages);
  keepFile(store, start);
  acceptFiles(store);
  offerExtras(store);
  void followImages(store);
} catch (error) {
  part("timing").replaceChildren();
  showMistake(part("trouble"), api.mistakeOf(error).message);
}
