// The dialog that offers the presets as thumbnails.

import { button, find, make, part } from "../dom.js";
import { drawThumbnail } from "../view/picture.js";

/** @import { Start } from "../api.js" */
/** @import { Store } from "../store.js" */

/**
 * @param {Store} store
 * @param {Start} start
 */
export function offerPresets(store, start) {
  const dialog = find("presets-dialog", HTMLDialogElement);
  const undrawn = start.catalogue.presets.map(({ name, description, text }) => {
    const canvas = make("canvas");
    const choose = make(
      "button",
      {},
      canvas,
      make("span", {}, make("b", {}, name), " ", make("small", {}, description)),
    );
    choose.onclick = () => {
      dialog.close();
      store.select("");
      void store.replace(text, { origin: `the preset ${name}`, name });
    };
    part("preset-list").append(choose);
    return { canvas, text };
  });

  button("presets").onclick = async () => {
    dialog.showModal();
    for (const { canvas, text } of undrawn.splice(0))
      await drawThumbnail(canvas, { text, table: "", look: "baked", greys: "stretched" });
  };
}
