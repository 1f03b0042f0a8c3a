// Opens the files that are picked or dropped on the page. A recipe replaces the text, and an image becomes a layer.

import { button, find, toast } from "../dom.js";
import { nameOf } from "../outline.js";
import { readerOf, upload } from "./images.js";

/** @import { Store } from "../store.js" */

/** @typedef {{ file: File, entry?: FileSystemEntry | null }} Arrival */

/** @param {File} file */
const isText = (file) => /\.toml$/i.test(file.name);

/**
 * @param {Store} store
 * @param {Arrival} arrival
 * @param {boolean} asImage Whether to take the file as an image even if it holds a recipe.
 */
async function open(store, { file, entry }, asImage) {
  const { name } = file;
  if (entry?.isDirectory) return toast(`${name} is a folder. Drop the files in it`);
  // While an image is missing, the outline is that of an older text, and only the text names the file.
  const isNamed = () =>
    store.mistake ? store.mistake.key === "image" && store.text.includes(name) : Boolean(readerOf(store, name));
  const wasNamed = isNamed();
  const opened = await upload(store, file, !isText(file) && (asImage || wasNamed), entry);
  if (!opened) return;
  if (opened.kind === "recipe") {
    store.select("");
    await store.replace(opened.text, { origin: `the recipe of ${name}`, name: name.split(".")[0] });
    const other = isText(file) ? "" : ". To use the file as an image, undo and drop it on the list of layers";
    return toast(`Opened the recipe of ${name}${other}`);
  }
  if (wasNamed || isNamed()) return toast(`The recipe now reads this ${name}`);
  if (store.mistake) return toast(`Mend the recipe's text first, and then give ${name} again`);
  const mistake = await store.change({ action: "import", name: "", file: name });
  const layer = readerOf(store, name);
  // Bare texels that are no square have no layer until their size is given.
  if (mistake?.key === "image") return toast(`${mistake.reason}. Write that layer in Recipe text`);
  if (!layer) return toast(mistake?.message ?? "");
  store.select(layer.id, true);
  toast(`Added the layer ${nameOf(layer)}. Use that name in a formula`);
}

/** @param {Store} store */
export function acceptFiles(store) {
  /** @type {(arrivals: Arrival[], asImage: boolean) => Promise<void>} */
  async function openAll(arrivals, asImage) {
    // A recipe goes first, so that the images which come with it find their layers.
    for (const arrival of arrivals.toSorted((a, b) => Number(isText(b.file)) - Number(isText(a.file))))
      await open(store, arrival, asImage);
  }

  const picker = find("open-file", HTMLInputElement);
  button("open").onclick = () => picker.click();
  picker.onchange = () => {
    const arrivals = [...(picker.files ?? [])].map((file) => ({ file }));
    picker.value = "";
    void openAll(arrivals, false);
  };
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      const isOnList = event.target instanceof Element && event.target.closest("nav") !== null;
      document.body.dataset.dropping = type !== "dragover" ? "" : isOnList ? "list" : "page";
      if (type !== "drop") return;
      const arrivals = [...event.dataTransfer.items].flatMap((item) => {
        const file = item.getAsFile();
        return file ? [{ file, entry: item.webkitGetAsEntry() }] : [];
      });
      void openAll(arrivals, isOnList);
    });
  }
}
