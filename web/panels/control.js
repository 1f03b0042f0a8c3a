// The control for one setting: a checkbox, a drop-down list, a formula box, or a text box with or without a
// slider.

import { make, setText, showMistake } from "../dom.js";
import { defines } from "../store.js";

/** @import { Key, Mistake, Slider } from "../api.js" */
/** @import { Store } from "../store.js" */

/** The debounce time of a formula: the pause in typing after which it is submitted, in milliseconds. */
const FORMULA_DEBOUNCE = 250;
const SLIDER_STEPS = 200;

/**
 * The conversions between a slider's position, from 0 to `steps`, and its setting's value.
 * @param {Slider} slider
 * @returns {{ steps: number, position: (value: number) => number, value: (position: number) => number }}
 */
function track({ scale, low, high }) {
  const isLog = scale === "log" || scale === "doubling";
  /** @type {((value: number) => number)[]} */
  const [forth, back] = isLog ? [Math.log2, (value) => 2 ** value] : [Number, Number];
  const [start, length] = [forth(low), forth(high) - forth(low)];
  const isExact = scale === "whole" || scale === "doubling";
  const steps = isExact ? length : SLIDER_STEPS;
  return {
    steps,
    position: (value) => ((forth(Math.max(value, low)) - start) / length) * steps,
    value: (position) => {
      const value = back(start + (position / steps) * length);
      return isExact ? Math.round(value) : Number(value.toPrecision(3));
    },
  };
}

/** @param {Key} key */
function makeField({ name, placeholder, choices, slider }) {
  const id = `setting-${name}`;
  if (placeholder === null) return make("input", { id, type: "checkbox" });
  if (choices.length > 0) {
    return make("select", { id }, new Option("(not set)", ""), ...choices.map((choice) => new Option(choice)));
  }
  const typed = { id, spellcheck: "false", autocomplete: "off", autocapitalize: "off" };
  if (name === "formula") return make("textarea", { ...typed, placeholder: "noise" });
  return make(
    "input",
    slider
      ? { ...typed, class: "number", title: "Enter applies it" }
      : { ...typed, placeholder: name === "permutation" ? "its entries" : placeholder },
  );
}

export class Control {
  #typing = 0;
  #mistake = make("p", { class: "mistake", role: "alert" });

  /**
   * @param {Key} key
   * @param {Store} store
   */
  constructor(key, store) {
    this.key = key;
    this.store = store;
    const field = (this.field = makeField(key));
    const help = make("span", { id: `help-${key.name}`, hidden: "" }, key.help);
    const title = `Reset ${key.name} to its default`;
    this.reset = make("button", { class: "bare reset", title, "aria-label": title }, "↺");
    this.slider = key.slider && this.#makeSlider(key.slider);
    this.row = make("div", { class: "control" }, make("label", { for: field.id, title: key.help }, key.name));
    this.row.append(
      this.slider ?? "",
      key.name === "seed" ? this.#makeShuffle() : "",
      field,
      this.reset,
      help,
      this.#mistake,
    );
    for (const input of [field, this.slider]) input?.setAttribute("aria-describedby", help.id);
    if (key.suggestions.length > 0) {
      field.setAttribute("list", `list-${key.name}`);
      this.row.append(
        make("datalist", { id: `list-${key.name}` }, ...key.suggestions.map((value) => new Option(value))),
      );
    }

    this.reset.onclick = () => {
      (this.slider ?? field).focus();
      store.history.endGesture();
      this.#ask("");
    };
    const entered = () =>
      field instanceof HTMLInputElement && field.type === "checkbox" ? String(field.checked) : field.value;
    field.oninput = () => {
      store.enter(key.name, entered());
      clearTimeout(this.#typing);
      if (field instanceof HTMLTextAreaElement) this.#typing = setTimeout(() => store.settled(), FORMULA_DEBOUNCE);
    };
    field.onchange = () => {
      store.history.endGesture();
      void store.settled();
    };
  }

  /**
   * Shows this setting's value in the selected table, and returns whether the setting applies to that table.
   */
  update() {
    const { field, store, key } = this;
    const [setting, draft] = [store.table.settings[key.name], store.draftOf(store.table.id, key.name)];
    this.row.hidden = !setting;
    if (!setting) return false;
    this.row.classList.toggle("given", setting.isGiven || Boolean(draft));
    this.reset.hidden = defines(store.table, key.name);
    this.#report(draft?.mistake ?? null);

    const stored = setting.value ?? "";
    const value = draft?.value ?? (field instanceof HTMLTextAreaElement ? stored : stored.replace(/\.0(?=,|$)/g, ""));
    if (field instanceof HTMLInputElement && field.type === "checkbox") field.checked = value === "true";
    else if (field instanceof HTMLSelectElement) field.value = value;
    else setText(field, value, "end");
    if (field instanceof HTMLSelectElement) field.options[0].hidden = value !== "" && !setting.isGiven;
    if (this.slider && key.slider) {
      this.slider.valueAsNumber = track(key.slider).position(Number.parseFloat(value) || 0);
      this.slider.setAttribute("aria-valuetext", value || "not set");
      this.slider.classList.toggle("unset", value === "");
    }
    return true;
  }

  /** @param {Slider} slider */
  #makeSlider(slider) {
    const { steps, value } = track(slider);
    const input = make("input", {
      type: "range",
      min: "0",
      max: String(steps),
      "aria-label": `${this.key.name} slider`,
    });
    /**
     * For a setting with a number for each axis, their ratios, which a drag preserves.
     * @type {number[] | null}
     */
    let ratios = null;
    input.oninput = () => {
      const numbers = this.field.value.split(",").map(Number);
      ratios ??= numbers.every((number) => number > 0) ? numbers.map((number) => number / numbers[0]) : [1];
      this.#ask(ratios.map((ratio) => Number((ratio * value(input.valueAsNumber)).toPrecision(6))).join(","));
    };
    input.onchange = () => (ratios = null);
    input.onpointerdown = () => this.store.history.endGesture();
    return input;
  }

  #makeShuffle() {
    const shuffle = make("button", { title: "Try another seed" }, "Shuffle");
    shuffle.onclick = () => {
      this.store.history.endGesture();
      this.#ask(String(1 + Math.floor(1000 * Math.random())));
    };
    return shuffle;
  }

  /** @param {string} value If it is empty, the setting goes back to its default. */
  #ask(value) {
    this.store.enter(this.key.name, value);
    void this.store.settled();
  }

  /** @param {Mistake | null} mistake */
  #report(mistake) {
    const isOwn = mistake?.key === this.key.name && mistake.table === this.store.table.id;
    showMistake(this.#mistake, (isOwn && mistake.reason) || mistake?.message);
    this.field.setAttribute("aria-invalid", String(mistake !== null));
  }
}
