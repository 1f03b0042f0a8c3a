// The panel that edits the recipe as text, and marks the line of any mistake.

import { button, find, make, part, press, setText, showMistake } from "../dom.js";

/** @import { Store } from "../store.js" */

/** Scrolls to the cursor's line, unless that is in view. @param {HTMLTextAreaElement} box */
function revealCursor(box) {
  const lineHeight = Number.parseFloat(getComputedStyle(box).lineHeight);
  const bottom = box.value.slice(0, box.selectionEnd).split("\n").length * lineHeight;
  if (bottom < box.scrollTop + lineHeight || bottom > box.scrollTop + box.clientHeight - lineHeight) {
    box.scrollTop = bottom - box.clientHeight / 2;
  }
}

/** @param {Store} store */
export function editText(store) {
  const [box, numbers] = [find("text", HTMLTextAreaElement), part("line-numbers")];
  const tabs = ["settings", "text"];
  for (const chosen of tabs) {
    button(`${chosen}-tab`).onclick = () => {
      for (const tab of tabs) {
        press(button(`${tab}-tab`), tab === chosen);
        part(`${tab}-panel`).hidden = tab !== chosen;
      }
    };
  }
  box.oninput = () => store.type(box.value);
  box.onscroll = () => (numbers.scrollTop = box.scrollTop);

  store.watch(() => {
    const { text, mistake } = store;
    const hasChanged = box.value !== text;
    setText(box, text, store.isTravelling ? "end" : "preserve");
    if (hasChanged && store.isTravelling) revealCursor(box);
    const lines = text.split("\n").length;
    while (numbers.children.length > lines) numbers.lastChild?.remove();
    while (numbers.children.length < lines) numbers.append(make("span", {}, String(numbers.children.length + 1)));
    numbers.querySelector(".wrong")?.classList.remove("wrong");
    if (mistake?.line) numbers.children.item(mistake.line - 1)?.classList.add("wrong");
    box.setAttribute("aria-invalid", String(mistake !== null));
    showMistake(part("text-mistake"), mistake?.message);
  });
}
