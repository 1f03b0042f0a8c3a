// The recipe's parameters: a slider for each number and a picker for each colour, beside a text box.

import { make, setText, showMistake } from "../dom.js";
import { PARAMETERS } from "../store.js";
import { Picker } from "./picker.js";

/** @import { Parameter } from "../api.js" */
/** @import { Store } from "../store.js" */

/** The fewest steps of a slider. The step is a power of ten, so there are up to ten times as many. */
const FEWEST_STEPS = 40;

/**
 * The ends of a number's slider: its limits, or else round numbers that leave room around `value`.
 * @param {{ min: number | null, max: number | null }} limits
 * @param {number} value
 */
function endsOf({ min, max }, value) {
  const largest = Math.max(Math.abs(value), Math.abs(min ?? 0), Math.abs(max ?? 0));
  const reach = 10 ** Math.ceil(Math.log10(1.5 * largest || 1));
  return [min ?? (value > 0 ? 0 : -reach), max ?? reach];
}

/**
 * Makes the row of one parameter.
 * @param {Parameter} parameter
 * @param {Store} store
 */
function makeRow(parameter, store) {
  const { name } = parameter;
  const field = make("input", {
    id: `parameter-${name}`,
    class: parameter.kind,
    spellcheck: "false",
    autocomplete: "off",
  });
  const mistake = make("p", { class: "mistake", role: "alert" });
  /** @param {string} value */
  const ask = (value) => {
    store.enter(name, value, PARAMETERS);
    void store.settled();
  };
  field.oninput = () => store.enter(name, field.value, PARAMETERS);
  field.onchange = () => {
    store.history.endGesture();
    void store.settled();
  };
  const control = parameter.kind === "colour" ? new Picker(`${name} picker`, ask) : makeSlider(parameter, ask);
  control.input.onpointerdown = () => store.history.endGesture();

  /** @param {string} stored The value in the recipe's text. */
  const show = (stored) => {
    const draft = store.draftOf(PARAMETERS, name);
    setText(field, draft?.value ?? stored.replace(/\.0$/, ""), "end");
    control.show(draft?.stage === "waiting" ? draft.value : stored);
    showMistake(mistake, draft?.mistake?.key === "set" ? (draft.mistake.reason ?? "") : draft?.mistake?.message);
    field.setAttribute("aria-invalid", String(Boolean(draft?.mistake)));
  };
  const label = make("label", { for: field.id, title: name }, name);
  return { row: make("div", { class: "control parameter" }, label, control.input, field, mistake), show };
}

/**
 * @param {Parameter & { kind: "number" }} parameter
 * @param {(value: string) => void} ask
 */
function makeSlider(parameter, ask) {
  const input = make("input", { type: "range", "aria-label": `${parameter.name} slider` });
  let ends = [Infinity, -Infinity];
  input.oninput = () => ask(String(Math.min(Math.max(input.valueAsNumber, ends[0]), ends[1])));
  /** @param {string} text */
  const show = (text) => {
    const value = Number(text);
    // The ends move only for a value beyond them, so never during a drag.
    if (value < ends[0] || value > ends[1]) {
      ends = endsOf(parameter, value);
      const step = Number(`1e${Math.floor(Math.log10((ends[1] - ends[0]) / FEWEST_STEPS))}`);
      // Steps count from `min`, so it is rounded outwards to keep the values round.
      const min = (Math.floor(ends[0] / step + 1e-6) * step).toPrecision(12);
      Object.assign(input, { min, max: ends[1], step });
    }
    if (Number.isFinite(value)) input.valueAsNumber = value;
  };
  return { input, show };
}

/**
 * Makes the group of all parameters, which follows the recipe.
 * @param {Store} store
 */
export function makeParameters(store) {
  const summary = make("summary", {}, "Parameters");
  const box = make("details", { id: "parameters", open: "" }, summary);
  let [shape, rows] = ["", /** @type {ReturnType<typeof makeRow>[]} */ ([])];
  store.watch(() => {
    const { parameters } = store.outline;
    const wanted = JSON.stringify(parameters.map((parameter) => ({ ...parameter, value: null })));
    if (wanted !== shape) {
      [shape, rows] = [wanted, parameters.map((parameter) => makeRow(parameter, store))];
      box.replaceChildren(summary, ...rows.map(({ row }) => row));
    }
    for (const [index, { show }] of rows.entries()) show(parameters[index].value);
    box.hidden = parameters.length === 0;
    box.open ||= store.refused.some(({ table }) => table === PARAMETERS);
  });
  return box;
}
