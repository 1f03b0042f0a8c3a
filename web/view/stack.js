// The sliders that pick a slice, face or frame, and the playback of an animation.

import { make, part } from "../dom.js";

/** @import { Face, Outline } from "../api.js" */

export class Stack {
  /** The index of the shown image along the third and the fourth axis. */
  image = [0, 0];
  isPlaying = true;

  /** @type {Outline | null} */
  #outline = null;
  #shape = "";
  /** @type {(() => void)[]} */
  #refreshers = [];
  /** The time at which the current frame was due, on the clock of `performance.now`. */
  #due = 0;
  #timer = 0;

  /**
   * @param {Face[]} faces
   * @param {() => void} onMove
   */
  constructor(faces, onMove) {
    this.faces = faces;
    this.onMove = onMove;
  }

  /** The index of the time axis in `image`, or -1 if the recipe is not animated. */
  get #time() {
    return this.#outline?.stacks.findIndex(({ name, count }) => name === "frame" && count > 1) ?? -1;
  }

  get isMoving() {
    return this.isPlaying && this.#time >= 0;
  }

  /**
   * @param {Outline} outline
   * @param {boolean} isGlobe Whether the globe is shown. It shows all faces at once, and needs no face slider.
   */
  update(outline, isGlobe) {
    this.#outline = outline;
    this.image = this.image.map((along, axis) => Math.min(along, outline.stacks[axis].count - 1));
    const shape = JSON.stringify([outline.stacks, isGlobe]);
    if (shape === this.#shape) return;
    [this.#shape, this.#refreshers] = [shape, []];
    const axes = [0, 1].filter((axis) => outline.stacks[axis].count > 1 && !(isGlobe && axis === 0));
    part("stacks").replaceChildren(...axes.flatMap((axis) => this.#makeSlider(outline, axis)));
    this.#refresh();
  }

  toggle() {
    [this.isPlaying, this.#due] = [!this.isPlaying, performance.now()];
    clearTimeout(this.#timer);
    this.#refresh();
    this.onMove();
    this.advance();
  }

  /**
   * Schedules the next frame for when it is due. A slow recipe skips frames, so that playback keeps its
   * speed.
   */
  advance() {
    clearTimeout(this.#timer);
    const period = 1000 / (this.#outline?.fps ?? 1);
    const step = () => {
      const [axis, now] = [this.#time, performance.now()];
      if (!this.isMoving || !this.#outline) return;
      const [count, late] = [this.#outline.stacks[axis].count, Math.max(Math.floor((now - this.#due) / period), 1)];
      const frames = late < count ? late : 1;
      this.#due = late < count ? this.#due + frames * period : now;
      this.#move(axis, (this.image[axis] + frames) % count);
    };
    if (this.isMoving) this.#timer = setTimeout(step, this.#due + period - performance.now());
  }

  /** @type {(axis: number, along: number) => void} */
  #move(axis, along) {
    this.image = this.image.with(axis, along);
    this.#refresh();
    this.onMove();
  }

  #refresh() {
    for (const refresh of this.#refreshers) refresh();
  }

  /** @type {(outline: Outline, axis: number) => HTMLElement[]} */
  #makeSlider({ stacks }, axis) {
    const { name, first, count } = stacks[axis];
    const slider = make("input", { type: "range", min: "0", max: String(count - 1), "aria-label": name });
    const [shown, play] = [make("output", { "aria-live": "off" }), make("button")];
    slider.oninput = () => {
      if (name === "frame") this.isPlaying = false;
      this.#move(axis, slider.valueAsNumber);
    };
    play.onclick = () => this.toggle();
    this.#refreshers.push(() => {
      slider.valueAsNumber = this.image[axis];
      shown.value =
        name === "face"
          ? this.faces[first + this.image[axis]].name
          : `${first + this.image[axis]} / ${first + count - 1}`;
      play.textContent = this.isPlaying ? "Pause" : "Play";
    });
    return [...(name === "frame" ? [play] : []), make("label", {}, name, slider, shown)];
  }
}
