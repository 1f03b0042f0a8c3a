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
    const answer = await api.shader(store.text, language.value, name.value).catch(api.mistakeOf);
    const isMade = answer instanceof Uint8Array;
    showMistake(part("shader-mistake"), isMade ? omissionsOf(store).join("; ") : answer.message);
    code.textContent = isMade && isText ? new TextDecoder().decode(answer) : "";
    part("shader-status").textContent = isMade ? `${file}, ${Math.ceil(answer.length / 1024)} KiB` : "";
    if (!isMade) return;
    [button("save-shader").disabled, button("copy-shader").disabled] = [false, !isText];
    button("save-shader").onclick = () => offer(new Blob([answer]), file);
  });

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
