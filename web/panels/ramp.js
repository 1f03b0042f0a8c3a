// The editor of a colour ramp: swatches of the ready ramps, and a bar whose stops can be moved and recoloured.

import { make, press } from "../dom.js";
import { Picker } from "./picker.js";

/** @import { Ramp, Stop } from "../api.js" */
/** @import { Store } from "../store.js" */

/** The steps in which a stop moves along the bar. */
const STEPS = 200;
/** The steps that a drag keeps between two stops, so that neither hides the other. The keys bring them closer. */
const DRAG_GAP = 5;

/**
 * The values at the ends of a ramp's bar: -1 and 1, or beyond if a stop lies there.
 * @param {Stop[]} stops
 */
const endsOf = (stops) => [Math.min(-1, ...stops.map(([at]) => at)), Math.max(1, ...stops.map(([at]) => at))];

/** @type {(value: number, ends: number[]) => string} */
const percentOf = (value, [low, high]) => `${(100 * (value - low)) / (high - low)}%`;

/** @param {Stop[]} stops */
function gradientOf(stops, ends = endsOf(stops)) {
  const spelled = stops.map(([at, colour]) => `${colour} ${percentOf(at, ends)}`);
  return stops.length > 0 ? `linear-gradient(to right, ${spelled.join()})` : "linear-gradient(to right, #000, #fff)";
}

/**
 * The colour that a ramp has at a value.
 * @param {Stop[]} stops
 * @param {number} value
 */
function colourAt(stops, value) {
  const [from, to] = [stops.findLast(([at]) => at <= value) ?? stops[0], stops.find(([at]) => at > value)];
  if (!to || to === from) return from[1];
  const share = (value - from[0]) / (to[0] - from[0]);
  return from[1].replaceAll(/[\da-f]{2}/g, (digits, place) => {
    const [low, high] = [digits, to[1].slice(place, place + 2)].map((byte) => Number.parseInt(byte, 16));
    return Math.round(low + (high - low) * share)
      .toString(16)
      .padStart(2, "0");
  });
}

export class RampEditor {
  /** @type {Stop[]} */
  #stops = [];
  /** The index of the stop that the picker changes. */
  #chosen = 0;
  /** The bar's ends while a stop is dragged, or null. @type {number[] | null} */
  #heldEnds = null;
  #bar = make("div", { class: "ramp-bar", title: "Click to add a stop" });
  #picker = new Picker("colour of the stop", (colour) => this.#change(this.#stops[this.#chosen][0], colour));
  #place = make("span");
  #remove = make("button", {}, "Remove stop");
  #custom = make(
    "div",
    {},
    this.#bar,
    make("div", { class: "actions" }, this.#picker.input, this.#place, this.#remove),
  );

  /**
   * @param {Ramp[]} ramps
   * @param {Store} store
   */
  constructor(ramps, store) {
    this.ramps = ramps;
    this.store = store;
    this.swatches = ramps.map(({ name, stops }) => {
      const sample = make("span");
      sample.style.background = gradientOf(stops);
      const swatch = make("button", { "aria-label": `ramp ${name}` }, sample, name);
      swatch.onclick = () => {
        store.history.endGesture();
        this.#ask(name);
      };
      return swatch;
    });
    this.element = make("div", { class: "ramp" }, make("div", { class: "swatches" }, ...this.swatches), this.#custom);
    this.element.addEventListener("pointerdown", () => store.history.endGesture());
    this.#remove.onclick = () => this.#write(this.#stops.toSpliced(this.#chosen, 1));
    this.#bar.onclick = (event) => {
      const value = this.#valueUnder(event);
      if (event.target !== this.#bar || this.#stops.some(([at]) => at === value)) return;
      this.#chosen = this.#stops.filter(([at]) => at < value).length;
      this.#write(this.#stops.toSpliced(this.#chosen, 0, [value, colourAt(this.#stops, value)]));
    };
  }

  /** Shows the selected table's ramp, or the newer one that is on its way to the server. */
  update() {
    const [{ table }, draft] = [this.store, this.store.draftOf(this.store.table.id, "ramp")];
    const stored = table.settings.ramp?.value || "none";
    for (const [index, swatch] of this.swatches.entries()) press(swatch, this.ramps[index].name === stored);
    this.#stops = (draft && !draft.mistake && this.#read(draft.value)) || this.#read(stored) || [];
    this.#custom.hidden = this.#stops.length === 0;
    if (this.#custom.hidden) return;

    this.#chosen = Math.min(this.#chosen, this.#stops.length - 1);
    while (this.#bar.children.length > this.#stops.length) this.#bar.lastChild?.remove();
    while (this.#bar.children.length < this.#stops.length)
      this.#bar.append(this.#makeHandle(this.#bar.children.length));
    this.#bar.style.background = gradientOf(this.#stops, this.#ends);
    for (const [index, handle] of [...this.#bar.querySelectorAll("button")].entries()) {
      const [at, colour] = this.#stops[index];
      Object.assign(handle.style, { left: percentOf(at, this.#ends), background: colour.slice(0, 7) });
      press(handle, index === this.#chosen);
    }
    this.#picker.show(this.#stops[this.#chosen][1]);
    this.#place.textContent = `at ${this.#stops[this.#chosen][0]}`;
    this.#remove.disabled = this.#stops.length <= 2;
  }

  get #ends() {
    return this.#heldEnds ?? endsOf(this.#stops);
  }

  get #step() {
    return (this.#ends[1] - this.#ends[0]) / STEPS;
  }

  /**
   * The stops of a ready ramp's name, or of a list as the server spells it. For any other text it is null.
   * @param {string} text
   * @returns {Stop[] | null}
   */
  #read(text) {
    const stops = text.split(",").map((stop) => /^(-?\d+(?:\.\d+)?):(#(?:[\da-f]{2}){3,4})$/.exec(stop));
    if (stops.every((stop) => stop !== null)) return stops.map(([, at, colour]) => [Number(at), colour]);
    return this.ramps.find(({ name }) => name === text)?.stops ?? null;
  }

  /** @param {MouseEvent} event */
  #valueUnder({ clientX }) {
    const { left, width } = this.#bar.getBoundingClientRect();
    const steps = Math.round(STEPS * Math.min(Math.max((clientX - left) / width, 0), 1));
    return Number((this.#ends[0] + steps * this.#step).toFixed(6));
  }

  /** @param {number} index */
  #makeHandle(index) {
    const handle = make("button", { "aria-label": `stop ${index + 1}`, title: "Drag, or use the arrow keys" });
    handle.onfocus = () => {
      this.#chosen = index;
      this.update();
    };
    handle.onpointerdown = (event) => {
      handle.focus();
      handle.setPointerCapture(event.pointerId);
      this.#heldEnds = this.#ends;
      // A click that only picks the stop must not move it.
      let isDragged = false;
      handle.onpointermove = (move) => {
        isDragged ||= Math.abs(move.clientX - event.clientX) > 2;
        if (isDragged) this.#move(this.#valueUnder(move), DRAG_GAP * this.#step);
      };
    };
    handle.onlostpointercapture = () => (this.#heldEnds = handle.onpointermove = null);
    handle.onkeydown = (event) => {
      const way = Number(event.key === "ArrowRight") - Number(event.key === "ArrowLeft");
      if (way === 0) return;
      // Keep the key from panning the picture as well.
      event.stopPropagation();
      this.#move(this.#stops[index][0] + way * this.#step, this.#step / 2);
    };
    return handle;
  }

  /**
   * Moves the chosen stop towards `value`, but no closer than `gap` to its neighbours.
   * @type {(value: number, gap: number) => void}
   */
  #move(value, gap) {
    const [before, own, after] = [-1, 0, 1].map((way) => this.#stops[this.#chosen + way]);
    const [low, high] = [(before?.[0] ?? -Infinity) + gap, (after?.[0] ?? Infinity) - gap];
    if (low <= high) this.#change(Number(Math.min(Math.max(value, low), high).toFixed(6)), own[1]);
  }

  /** @type {(value: number, colour: string) => void} */
  #change(value, colour) {
    this.#write(this.#stops.with(this.#chosen, [value, colour]));
  }

  /** @param {Stop[]} stops */
  #write(stops) {
    this.#ask(stops.map((stop) => stop.join(":")).join());
  }

  /** @param {string} ramp */
  #ask(ramp) {
    this.store.enter("ramp", ramp);
    void this.store.settled();
  }
}
