// The download dialog, which bakes the recipe into a file or all its outputs into a ZIP,
// and the buttons that copy the equivalent command.

import * as api from "../api.js";
import { fetchDownload } from "../backend.js";
import { button, find, inTurn, offer, part, pause, showMistake, toast } from "../dom.js";
import { extentOf, fileNameOf, nameOf } from "../outline.js";
import { copy, obstacleIn, omissionsOf } from "./export.js";
import { adviceOnDrops } from "./images.js";

/** @import { Store } from "../store.js" */

/** The candidates for the default format, in order of preference. */
const USUAL_FORMATS = ["png", "ktx2", "exr", "npy"];
const NO_COMMAND = "Flags cannot say all that is in the text. Save the recipe, and bake its file.";
/**
 * The pause between two downloads, and between two polls of their progress, in milliseconds. Chromium
 * silently drops any downloads beyond ten a second.
 */
const PACE = 150;
/** The suffix that each look adds to the default file name. @type {Record<string, string>} */
const SUFFIXES = { baked: "", heights: "_height", normals: "_normal", shaded: "_relief", outputs: "_{output}" };

/**
 * The default format for a download: the first of `USUAL_FORMATS` that can hold the recipe.
 * @param {Omit<api.Order, "format">} order
 */
async function usualFormat(order) {
  for (const format of USUAL_FORMATS) {
    if (await api.describeExport({ ...order, format }).catch(() => null)) return format;
  }
  return USUAL_FORMATS[0];
}

/** Whether the recipe already bakes a heightmap, with no change of look. @param {api.Outline} outline */
function isHeightmap({ isVolume, tables }) {
  const { channels, lacksHeights } = tables[0].texels;
  return channels === 1 && !isVolume && !lacksHeights && tables[0].settings.map?.value === "value";
}

/** @param {api.Outline} outline */
const hasOutputs = ({ tables }) => tables.some(({ kind }) => kind === "output");

/**
 * The default file name for a look of the recipe. The look "alone" stands for the selected table, and "outputs"
 * for every output.
 * @param {Store} store
 * @param {string} look
 */
function usualName(store, look) {
  const name = nameOfLook(store, look);
  // A bake refuses to overwrite an image that it reads.
  const isTaken = store.outline.tables.some((table) => fileNameOf(table)?.replace(/\.\w+$/, "") === name);
  return isTaken ? `${name}_baked` : name;
}

/**
 * Like `usualName`, but it may be the name of one of the recipe's images.
 * @type {(store: Store, look: string) => string}
 */
function nameOfLook(store, look) {
  const { seeds, atlas } = store.outline.tables[0].settings;
  const isWhole = look === "heights" && isHeightmap(store.outline);
  const seed = seeds?.value && atlas?.value !== "true" ? "_{seed}" : "";
  if (look !== "alone") return store.name + (isWhole ? "" : SUFFIXES[look]) + seed;
  return `${store.name}_${nameOf(store.table).replace(" ", "_")}${store.table.kind === "output" ? seed : ""}`;
}

/**
 * Copies the command for the recipe as it is, or for all its outputs, ignoring the dialog's choices. The header's
 * button calls this.
 * @param {Store} store
 */
async function copyCommand(store) {
  const obstacle = await obstacleIn(store);
  if (obstacle) return toast(obstacle);
  const name = usualName(store, hasOutputs(store.outline) ? "outputs" : "baked");
  const order = { text: store.text, table: "", look: "baked", name };
  const answer = await api.describeExport({ ...order, format: await usualFormat(order) }).catch(api.mistakeOf);
  if ("message" in answer) return toast(answer.message);
  if (answer.command === null) return toast(NO_COMMAND);
  const notes = [...omissionsOf(store), ...adviceOnDrops(store)];
  toast([...notes, `${await copy(answer.command)}: ${answer.command}`].join(". "));
}

/**
 * Bakes one file into the browser's downloads, and returns how that ended.
 * @param {api.Order} order
 * @param {AbortSignal} signal
 * @param {(share: number | null) => void} report Gets the fraction done, or null until the browser fetches.
 */
async function bakeFile(order, signal, report) {
  const [{ file }, ticket] = [await api.describeExport(order), await api.orderDownload(order)];
  const offered = fetchDownload(ticket).then((source) => source && offer(source, file));
  for (;;) {
    await pause(PACE);
    const progress = await api.progress(ticket, signal.aborted);
    if (progress.stage !== "ordered" && progress.stage !== "baking") return offered.then(() => progress);
    report(progress.share ?? null);
  }
}

/**
 * @param {Store} store
 * @param {string[]} formats
 */
export function offerDownload(store, formats) {
  const [look, format] = [find("look", HTMLSelectElement), find("format", HTMLSelectElement)];
  const [dialog, name] = [find("download-dialog", HTMLDialogElement), find("download-name", HTMLInputElement)];
  const [status, bar] = [part("download-status"), find("progress", HTMLProgressElement)];
  const order = () => {
    const given = {
      text: store.text,
      table: "",
      format: format.value,
      name: name.value || usualName(store, look.value),
    };
    if (look.value === "alone") return { ...given, table: store.selected, look: "heights" };
    if (look.value !== "outputs") return { ...given, look: look.value };
    const named = given.name.includes("{output}") ? given.name : given.name.replace(/(\.[a-z]\w*)?$/i, "_{output}$1");
    return { ...given, look: "baked", name: named };
  };
  /** @type {api.Export | null} */
  let described = null;
  let isBaking = false;
  format.append(...formats.map((name) => new Option(name)));

  const describe = inTurn(async () => {
    const answer = await api.describeExport(order()).catch(api.mistakeOf);
    described = "file" in answer ? answer : null;
    const notes = "message" in answer ? [answer.message] : [...omissionsOf(store), ...answer.warnings];
    showMistake(part("download-mistake"), notes.join("; "));
    part("download-summary").textContent = described && summaryOf(described, store.outline);
    part("command-advice").textContent = adviceOnDrops(store)
      .map((advice) => `For the command: ${advice}.`)
      .join(" ");
    part("command").textContent = described && (described.command ?? NO_COMMAND);
    button("bake").disabled = !described || isBaking;
    button("copy-this").disabled = !described?.command;
    button("sidecar").hidden = !described?.sidecar;
  });

  async function bake() {
    const [ordered, cancellation] = [order(), new AbortController()];
    button("cancel").onclick = () => cancellation.abort();
    const { file, files } = await api.describeExport(ordered);
    for (let number = 0; number < files; number += 1) {
      if (cancellation.signal.aborted) return "Cancelled";
      bar.value = number / files;
      const progress = await bakeFile({ ...ordered, part: number }, cancellation.signal, (share) => {
        bar.value = (number + (share ?? 0)) / files;
        status.textContent = share === null ? "Waiting for the browser" : `${Math.floor(100 * bar.value)}%`;
      });
      const note = progress.message ?? progress.warning;
      if (note) showMistake(part("download-mistake"), note);
      if (progress.stage !== "done") return progress.stage === "cancelled" ? "Cancelled" : "";
    }
    return `Baked ${files > 1 ? `${files} files` : file}`;
  }

  /**
   * Shows or hides the progress bar. While a bake runs, no other can be set up or started.
   * @param {boolean} isRunning
   */
  function showBaking(isRunning) {
    isBaking = part("download-fields").inert = button("bake").disabled = isRunning;
    bar.hidden = button("cancel").hidden = !isRunning;
    bar.value = 0;
  }

  /** The default name that was last filled in. A different name was typed by the user, and is kept. */
  let offeredName = "";
  function offerName() {
    const usual = usualName(store, look.value);
    if (name.value === offeredName) name.value = usual;
    offeredName = usual;
  }

  let offeredKind = "";
  /** @param {string} [wanted] The look to choose, whatever was chosen before. */
  async function prepare(wanted) {
    const { outline } = store;
    const { texels, settings } = outline.tables[0];
    // Keep the user's choices for as long as the recipe has the same name and the same kind of output.
    const kind = JSON.stringify([store.name, texels, outline.isVolume, settings.map?.value, hasOutputs(outline)]);
    const isNewKind = kind !== offeredKind || look.value === "alone";
    const usual = hasOutputs(outline) ? "outputs" : isHeightmap(outline) ? "heights" : "baked";
    if (isNewKind) [offeredKind, name.value, look.value] = [kind, offeredName, usual];
    look.value = wanted ?? look.value;
    offerName();
    if (isNewKind) format.value = await usualFormat(order());
    for (const option of look.options)
      option.disabled = texels.lacksHeights && ["heights", "normals", "shaded"].includes(option.value);
    part("look-outputs").hidden = !hasOutputs(outline);
    part("look-alone").textContent = `Only ${nameOf(store.table)}`;
    part("look-alone").hidden = store.selected === "";
    await change();
  }

  async function change() {
    status.textContent = "";
    await describe();
  }

  /** @param {string} [wanted] */
  async function open(wanted) {
    const obstacle = await obstacleIn(store);
    if (obstacle) return toast(obstacle);
    if (!isBaking) await prepare(wanted);
    dialog.showModal();
  }

  button("download").onclick = () => open();
  button("download-all").onclick = () => open("outputs");
  // The recipe's file can change while the dialog is open.
  store.watch(() => dialog.open && !isBaking && change());
  button("copy-command").onclick = () => copyCommand(store);
  name.oninput = change;
  format.oninput = () => {
    // One mesh holds the outputs, as its heights and its material.
    if (format.value === "glb" && look.value === "outputs") look.value = "baked";
    offerName();
    void change();
  };
  look.oninput = () => {
    offerName();
    void change();
  };
  button("bake").onclick = async () => {
    showBaking(true);
    status.textContent = "";
    status.textContent = await bake().catch((error) => {
      showMistake(part("download-mistake"), api.mistakeOf(error).message);
      return "";
    });
    showBaking(false);
  };
  button("copy-this").onclick = async () => (status.textContent = await copy(described?.command ?? ""));
  button("sidecar").onclick = async () => {
    for (let number = 0; number < (described?.files ?? 0); number += 1) {
      const { file, sidecar } = await api.describeExport({ ...order(), part: number });
      offer(new Blob([sidecar ?? ""]), `${file}.toml`);
      await pause(PACE);
    }
  };
}

/**
 * @param {api.Export} download
 * @param {api.Outline} outline
 */
function summaryOf({ file, files, contents }, outline) {
  const lines = contents.map(({ name, size, channels, bits }) => {
    const extent = files === 1 && size.join() === outline.size.join() ? extentOf(outline) : size.join(" × ");
    const more = files > 1 ? ` and ${files - 1} more` : "";
    if (name.endsWith(".glb")) return `${name}${more}: a mesh of ${extent}`;
    return `${name}${more}: ${extent}, ${channels === 1 ? "one channel" : `${channels} channels`} of ${bits} bits`;
  });
  return [...(file.endsWith(".zip") ? [`${file} holds:`] : []), ...lines].join("\n");
}
