// The dialog that exports the recipe as a shader function.

import * as api from "../api.js";
import { button, find, inTurn, offer, part, showMistake, toast } from "../dom.js";
import { copy, obstacleIn, omissionsOf } from "./export.js";

/** @import { Store } from "../store.js" */

/**
 * @param {Store} store
 * @param {api.Catalogue["languages"]} languages
 */
export function offerShader(store, languages) {
  const [language, name] = [find("language", HTMLSelectElement), find("function-name", HTMLInputElement)];
  const [dialog, code] = [find("shader-dialog", HTMLDialogElement), part("shader-code")];
  language.append(...languages.map((offered) => new Option(offered.language)));

  const translate = inTurn(async () => {
    button("save-shader").disabled = button("copy-shader").disabled = true;
    const file = `${name.value}.${languages[language.selectedIndex].extension}`;
    const isText = language.value !== "spirv";
    const request = /** @type {const} */ ([store.text, language.value, name.value]);
    const { hasRasters } = store.outline;
    part("shader-textures").hidden = !hasRasters;
    button("save-shader").textContent = hasRasters ? "Download with textures" : "Download shader";
    const answer = await api.shader(...request, "code").catch(api.mistakeOf);
    const isMade = answer instanceof Uint8Array;
    showMistake(part("shader-mistake"), isMade ? omissionsOf(store).join("; ") : answer.message);
    code.textContent = isMade && isText ? new TextDecoder().decode(answer) : "";
    part("shader-status").textContent = isMade ? `${file}, ${Math.ceil(answer.length / 1024)} KiB` : "";
    if (!isMade) return;
    [button("save-shader").disabled, button("copy-shader").disabled] = [false, !isText];
    button("save-shader").onclick = () => (hasRasters ? saveWithTextures(...request) : offer(new Blob([answer]), file));
  });

  /** @type {(text: string, language: string, name: string) => Promise<void>} */
  async function saveWithTextures(text, language, name) {
    button("save-shader").disabled = true;
    const answer = await api.shader(text, language, name, "zip").catch(api.mistakeOf);
    button("save-shader").disabled = false;
    if (answer instanceof Uint8Array) offer(new Blob([answer]), `${name}.zip`);
    else showMistake(part("shader-mistake"), answer.message);
  }

  button("shader").onclick = async () => {
    const obstacle = await obstacleIn(store);
    if (obstacle) return toast(obstacle);
    dialog.showModal();
    await translate();
  };
  // The recipe's file can change while the dialog is open.
  store.watch(() => dialog.open && translate());
  language.oninput = name.oninput = translate;
  button("copy-shader").onclick = async () => (part("shader-status").textContent = await copy(code.textContent ?? ""));
}
