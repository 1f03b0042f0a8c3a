// What leaves the page: the command, a shader, and the bake itself.

import * as api from "../api.js";
import { button, find, inTurn, offer, part, pause, showMistake, toast } from "../dom.js";
import { extentOf, nameOf } from "../store.js";

/** @import { Store } from "../store.js" */

/** The first of these that can hold the recipe is offered. */
const USUAL_FORMATS = ["png", "ktx2", "exr", "npy"];
const NO_COMMAND = "A table in the text cannot be given as a flag. Save the recipe, and bake its file.";

/**
 * @param {string} text
 * @returns {Promise<string>} What to tell the user.
 */
function copy(text) {
  return navigator.clipboard.writeText(text).then(
    () => "Copied",
    () => "The browser did not allow copying",
  );
}

/**
 * The first usual format that holds the recipe.
 * @param {Omit<api.Order, "format">} order
 */
async function usualFormat(order) {
  for (const format of USUAL_FORMATS) {
    if (await api.describeExport({ ...order, format }).catch(() => null)) return format;
  }
  return USUAL_FORMATS[0];
}

/**
 * @param {Store} store
 * @param {api.Start} start
 */
export function offerExports(store, { catalogue }) {
  offerDownload(store, catalogue.formats);
  offerShader(store, catalogue.languages);
}

/**
 * @param {Store} store
 * @param {string[]} formats
 */
function offerDownload(store, formats) {
  const [look, format] = [find("look", HTMLSelectElement), find("format", HTMLSelectElement)];
  const [name, status, bar] = [
    find("download-name", HTMLInputElement),
    part("download-status"),
    find("progress", HTMLProgressElement),
  ];
  const order = () => {
    const [table, shown] = look.value === "alone" ? [store.selected, "heights"] : ["", look.value];
    return { text: store.goodText, table, look: shown, format: format.value, name: name.value || store.name };
  };
  /** @type {api.Export | null} */
  let described = null;
  format.append(...formats.map((name) => new Option(name)));

  const describe = inTurn(async () => {
    const answer = await api.describeExport(order()).catch(api.mistakeOf);
    described = "file" in answer ? answer : null;
    showMistake(part("download-mistake"), "message" in answer ? answer.message : answer.warnings.join("; "));
    const channels = described?.channels === 1 ? "one channel" : `${described?.channels} channels`;
    part("download-summary").textContent =
      described &&
      `${described.file}: ${described.size.join() === store.outline.size.join() ? extentOf(store.outline) : described.size.join(" × ")}, ${channels} of ${described.bits} bits`;
    part("command").textContent = described && (described.command ?? NO_COMMAND);
    button("bake").disabled = !described;
    button("copy-this").disabled = !described?.command;
    button("sidecar").hidden = !described?.sidecar;
  });

  async function bake() {
    await describe();
    if (!described) return;
    const [file, ticket] = [described.file, await api.orderDownload(order())];
    offer(`download/${ticket}`, file);
    button("cancel").onclick = () => api.progress(ticket, true);
    [bar.value, bar.hidden, button("cancel").hidden] = [0, false, false];
    let progress = await api.progress(ticket);
    while (progress.stage === "ordered" || progress.stage === "baking") {
      bar.value = progress.share ?? 0;
      status.textContent = `${Math.floor(100 * bar.value)}%`;
      await pause(100);
      progress = await api.progress(ticket);
    }
    status.textContent = { done: `Baked ${file}`, cancelled: "Cancelled", failed: "" }[progress.stage];
    showMistake(part("download-mistake"), progress.message ?? progress.warning ?? "");
  }

  let suggested = "";
  async function prepare() {
    await store.settled();
    if (look.value === "alone") suggested = "";
    const { channels, isColour, isPacked, isVolume, tables } = store.outline;
    // The user's own choices stay, for as long as the recipe is of the same kind.
    const kind = JSON.stringify([store.name, channels, isColour, isPacked, isVolume]);
    if (kind !== suggested) {
      const isPlain = channels === 1 && !isVolume && !isPacked && tables[0].settings.map?.value === "value";
      [suggested, name.value, look.value] = [kind, store.name, isPlain ? "heights" : "baked"];
      format.value = await usualFormat(order());
    }
    for (const option of look.options) option.disabled = isPacked && !["baked", "alone"].includes(option.value);
    [part("look-alone").textContent, part("look-alone").hidden] = [
      `Only ${nameOf(store.table)}`,
      store.selected === "",
    ];
    if (bar.hidden) status.textContent = "";
    await describe();
  }

  button("download").onclick = () => prepare().then(() => find("download-dialog", HTMLDialogElement).showModal());
  button("copy-command").onclick = async () => {
    await prepare();
    if (!described) return toast(part("download-mistake").textContent ?? "");
    toast(described.command === null ? NO_COMMAND : `${await copy(described.command)}: ${described.command}`);
  };
  look.oninput = format.oninput = name.oninput = describe;
  button("bake").onclick = async () => {
    if (!bar.hidden) return;
    await bake().catch((error) => showMistake(part("download-mistake"), api.mistakeOf(error).message));
    bar.hidden = button("cancel").hidden = true;
  };
  button("copy-this").onclick = async () => (status.textContent = await copy(described?.command ?? ""));
  button("sidecar").onclick = () => offer(new Blob([described?.sidecar ?? ""]), `${described?.file}.toml`);
}

/**
 * @param {Store} store
 * @param {api.Catalogue["languages"]} languages
 */
function offerShader(store, languages) {
  const [language, name] = [find("language", HTMLSelectElement), find("function-name", HTMLInputElement)];
  const code = part("shader-code");
  language.append(...languages.map((offered) => new Option(offered.language)));

  const translate = inTurn(async () => {
    button("save-shader").disabled = button("copy-shader").disabled = true;
    const file = `${name.value}.${languages[language.selectedIndex].extension}`;
    const isText = language.value !== "spirv";
    const answer = await api.shader(store.goodText, language.value, name.value).catch(api.mistakeOf);
    const isMade = answer instanceof Uint8Array;
    showMistake(part("shader-mistake"), isMade ? "" : answer.message);
    code.textContent = isMade && isText ? new TextDecoder().decode(answer) : "";
    part("shader-status").textContent = isMade ? `${file}, ${Math.ceil(answer.length / 1024)} KiB` : "";
    if (!isMade) return;
    [button("save-shader").disabled, button("copy-shader").disabled] = [false, !isText];
    button("save-shader").onclick = () => offer(new Blob([answer]), file);
  });

  button("shader").onclick = async () => {
    find("shader-dialog", HTMLDialogElement).showModal();
    await store.settled();
    await translate();
  };
  language.oninput = name.oninput = translate;
  button("copy-shader").onclick = async () => (part("shader-status").textContent = await copy(code.textContent ?? ""));
}
