// The picture in the middle of the page and the buttons above it. It connects the cameras, the painter and
// the readouts to the store.

import * as api from "../api.js";
import { button, contextOf, find, isPressed, make, part, pause, press, showMistake } from "../dom.js";
import { nameOf } from "../outline.js";
import { Flat } from "./flat.js";
import { listen } from "./gestures.js";
import { Globe } from "./globe.js";
import { Painter } from "./painter.js";
import { showHistogram, texelReader } from "./readout.js";
import { Stack } from "./stack.js";

/** @import { Store } from "../store.js" */
/** @import { Painting } from "./painter.js" */
/** @import { Picture, Shown } from "./picture.js" */

/** The delay between a finished picture and background work such as thumbnails, in milliseconds. */
const IDLE_DELAY = 120;

/**
 * Fills a group of buttons of which one is pressed.
 * @param {HTMLElement} group
 * @param {string[]} labels
 * @param {number} pressed
 * @param {(index: number) => void} choose
 */
function offerChoice(group, labels, pressed, choose) {
  if (labels.join() !== [...group.children].map((child) => child.textContent).join()) {
    group.replaceChildren(...labels.map((label) => make("button", {}, label)));
  }
  for (const [index, child] of [...group.querySelectorAll("button")].entries()) {
    press(child, index === pressed);
    child.onclick = () => choose(index);
  }
}

export class Viewer {
  #canvas = find("picture", HTMLCanvasElement);
  /** The channel that is shown alone, if any. @type {Shown | null} */
  #channel = null;
  /** @type {number[] | null} */
  #pointer = null;
  /**
   * The pictures to draw, bottom first: the backdrop where it is needed, and then the newest pictures.
   * @type {Picture[]}
   */
  #pictures = [];
  /**
   * An earlier picture of the whole of the same image, which fills in around the newest during a pan or zoom.
   */
  #backdrop = { content: "", pictures: /** @type {Picture[]} */ ([]) };
  /** The layout keys of the current pictures and of the wanted ones. Nothing is drawn while they differ. */
  #layouts = { drawn: "", wanted: "" };
  #frame = 0;
  /** @type {((signal: AbortSignal) => Promise<void>)[]} */
  #chores = [];
  #idle = { abort: new AbortController(), subject: "", isUnderWay: false };
  #hasMoreChores = false;

  /**
   * @param {Store} store
   * @param {api.Start} start
   */
  constructor(store, { catalogue, device }) {
    this.store = store;
    this.device = device;
    this.stack = new Stack(catalogue.faces, () => this.#update());
    const scene = () => ({
      outline: store.outline,
      screen: [this.#canvas.width, this.#canvas.height],
      image: this.stack.image,
      isRepeated: isPressed(button("repeat")),
      showsTexels: isPressed(button("texels")),
    });
    this.flat = new Flat(scene);
    this.globe = new Globe(scene, catalogue.faces);
    this.painter = new Painter(
      (painting) => this.#show(painting),
      (mistake) => this.#finish(mistake),
    );
    this.readTexel = texelReader(() => {
      const place = this.#pointer && this.#camera.texelAt(this.#pointer);
      return place && { ...place, subject: { ...this.#subject, look: "baked" } };
    });
    this.#measureWhenIdle();
    this.#listen();
  }

  /**
   * Registers background work that runs whenever the picture is complete. A change of subject aborts it.
   * @param {(signal: AbortSignal) => Promise<void>} chore
   */
  whenIdle(chore) {
    this.#chores.push(chore);
  }

  get #camera() {
    return this.store.outline.globe && isPressed(button("globe")) ? this.globe : this.flat;
  }

  get #table() {
    return this.store.isAlone ? this.store.selected : "";
  }

  get #canBeLit() {
    const { isVolume, lacksHeights, tables } = this.store.outline;
    return !isVolume && (this.#table !== "" || (!lacksHeights && tables[0].settings.map?.value === "value"));
  }

  get #subject() {
    const look = this.#canBeLit && isPressed(button("relief")) ? "shaded" : "baked";
    return { text: this.store.goodText, table: this.#table, look };
  }

  #listen() {
    /** @type {(move: () => void) => () => void} */
    const moving = (move) => () => {
      move();
      this.#move();
    };
    const fit = moving(() => this.#camera.fit());
    const actual = moving(() =>
      this.#camera.magnify(1 / this.#camera.zoom, [this.#canvas.width / 2, this.#canvas.height / 2]),
    );
    listen(this.#canvas, {
      pan: (by) => moving(() => this.#camera.pan(by))(),
      magnify: (factor, point) => moving(() => this.#camera.magnify(factor, point))(),
      point: (point) => {
        this.#pointer = point;
        void this.readTexel();
      },
      keys: { 0: fit, 1: actual, " ": () => this.stack.toggle() },
    });
    [button("fit").onclick, button("actual").onclick] = [fit, actual];
    for (const id of ["relief", "globe", "repeat", "texels"]) {
      button(id).onclick = moving(() => {
        press(button(id), !isPressed(button(id)));
        if (id === "repeat") this.flat.fit();
      });
    }

    const resize = () => {
      const { width, height } = this.#canvas.getBoundingClientRect();
      [this.#canvas.width, this.#canvas.height] = [width, height].map((side) =>
        Math.max(Math.round(side * devicePixelRatio), 1),
      );
    };
    resize();
    new ResizeObserver(() => {
      resize();
      this.#update();
      this.#draw();
    }).observe(this.#canvas);
    let size = "";
    this.store.watch(() => {
      if (size !== this.store.outline.size.join()) this.flat.fit();
      size = this.store.outline.size.join();
      this.#update();
    });
  }

  /**
   * Handles a move of the camera: requests new pictures, and redraws the old ones in the meantime. A change
   * of recipe skips the redraw, which would slow its bake.
   */
  #move() {
    this.#update();
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  #update() {
    const [{ outline }, camera] = [this.store, this.#camera];
    this.stack.update(outline, camera === this.globe);
    this.#updateSwitches();
    const subject = this.#subject;
    if (JSON.stringify(subject) !== this.#idle.subject) this.#idle.abort.abort();
    this.#layouts.wanted = JSON.stringify([outline.size, camera === this.globe && outline.globe]);
    // The views are worked out now, because the camera may have moved on when the painter gets to them.
    const views = [0, 1, 2, 3, 4].map((coarser) => camera.views(coarser));
    const job = { subject, layout: this.#layouts.wanted, content: JSON.stringify([subject, this.stack.image]), views };
    if (this.painter.want(job)) this.#canvas.ariaBusy = "true";
    void this.readTexel();
  }

  #updateSwitches() {
    const { store } = this;
    const labels = store.selected === "" ? [] : [`${nameOf(store.table)} alone`, "In the result"];
    offerChoice(part("showing"), labels, Number(!store.isAlone), (index) => store.select(store.selected, index === 0));

    const count = this.#table === "" ? store.outline.channels : 1;
    const channels = /** @type {Shown[]} */ (count > 1 ? ["r", "g", "b", "a"].slice(0, count) : []);
    if (this.#channel && !channels.includes(this.#channel)) this.#channel = null;
    const all = channels.length > 0 ? [count === 4 && !store.outline.isColour ? "RGB" : "All"] : [];
    offerChoice(
      part("channels"),
      [...all, ...channels.map((name) => name.toUpperCase())],
      this.#channel ? 1 + channels.indexOf(this.#channel) : 0,
      (index) => {
        this.#channel = channels[index - 1] ?? null;
        this.#move();
      },
    );

    button("relief").hidden = !this.#canBeLit;
    button("globe").hidden = !store.outline.globe;
    button("repeat").hidden = this.#camera === this.globe;
    const percent = 100 * this.#camera.zoom;
    part("zoom").textContent = `${percent < 10 ? percent.toPrecision(2) : Math.round(percent)}%`;
  }

  /** @param {Painting} painting */
  #show({ job, pictures, isCoarse, milliseconds }) {
    const isWhole =
      pictures.length === 1 &&
      pictures[0].view.size.every((side, axis) => side * 2 ** pictures[0].view.level >= this.store.outline.size[axis]);
    if (this.#backdrop.content !== job.content || job.layout !== this.#layouts.drawn)
      this.#backdrop = { content: job.content, pictures: [] };
    const [isFlat, older] = [this.#camera === this.flat, this.#pictures];
    this.#pictures = isFlat && !isWhole ? [...this.#backdrop.pictures, ...pictures] : pictures;
    for (const picture of older) if (!this.#pictures.includes(picture)) picture.release();
    if (isWhole && !(isCoarse && this.#backdrop.pictures.length > 0)) this.#backdrop.pictures = pictures;
    this.#layouts.drawn = job.layout;
    part("timing").textContent = isCoarse
      ? `refining on ${this.device}`
      : `${Math.round(milliseconds)} ms on ${this.device}`;
    this.#draw();
  }

  /** Draws the pictures. After a change of layout, the canvas stays as it is until new pictures arrive. */
  #draw() {
    cancelAnimationFrame(this.#frame);
    if (this.#layouts.drawn !== this.#layouts.wanted) return;
    const context = contextOf(this.#canvas);
    context.clearRect(0, 0, this.#canvas.width, this.#canvas.height);
    this.#camera.draw(context, this.#pictures, this.#channel ?? (this.store.outline.isColour ? "rgba" : "rgb"));
  }

  /** @param {api.Mistake | null} mistake */
  #finish(mistake) {
    showMistake(part("trouble"), mistake?.message);
    this.#canvas.ariaBusy = "false";
    if (mistake) return;
    this.stack.advance();
    void this.#doChores();
  }

  async #doChores() {
    if (this.#idle.isUnderWay && !this.#idle.abort.signal.aborted) {
      this.#hasMoreChores = true;
      return;
    }
    this.#hasMoreChores = false;
    const idle = { abort: new AbortController(), subject: JSON.stringify(this.#subject), isUnderWay: true };
    this.#idle = idle;
    await pause(IDLE_DELAY);
    for (const chore of this.#chores) if (!idle.abort.signal.aborted) await chore(idle.abort.signal);
    idle.isUnderWay = false;
    if (this.#hasMoreChores && idle === this.#idle && !idle.abort.signal.aborted) void this.#doChores();
  }

  #measureWhenIdle() {
    let measured = "";
    // The histogram is drawn in the theme's colours, so a change of theme redraws it.
    matchMedia("(prefers-color-scheme: dark)").onchange = () => {
      measured = "";
      void this.#doChores();
    };
    this.whenIdle(async (signal) => {
      const [subject, image] = [{ ...this.#subject, look: "baked" }, this.stack.image];
      const key = JSON.stringify([subject, this.stack.isMoving || image]);
      if (key === measured) return;
      const histogram = await api.histogram(subject, image, signal).catch(() => null);
      if (signal.aborted) return;
      measured = histogram ? key : "";
      const { outline } = this.store;
      const face = outline.stacks[0].count > 1 && outline.globe ? this.stack.faces[image[0]].name : null;
      showHistogram(histogram, { face, isRamp: outline.isColour && !outline.lacksHeights && subject.table === "" });
    });
  }
}
