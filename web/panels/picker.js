// The browser's colour picker, for a colour that may have an alpha.

import { make } from "../dom.js";

export class Picker {
  /** The alpha's two digits, if there are any. The browser's picker has no alpha, so a pick keeps this one. */
  #alpha = "";

  /**
   * @param {string} label
   * @param {(colour: string) => void} pick
   */
  constructor(label, pick) {
    this.input = make("input", { type: "color", "aria-label": label });
    this.input.oninput = () => pick(this.input.value + this.#alpha);
  }

  /** @param {string} colour It is ignored unless it has six or eight digits. */
  show(colour) {
    if (!/^#([\da-f]{2}){3,4}$/i.test(colour)) return;
    if (this.input.value !== colour.slice(0, 7)) this.input.value = colour.slice(0, 7);
    this.#alpha = colour.slice(7);
  }
}
