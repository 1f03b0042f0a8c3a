// The picture in the middle of the page and the buttons above it. It connects the cameras, the painter and
// the readouts to the store.

import * as api from "../api.js";
import { button, contextOf, find, isPressed, make, part, pause, press, showMistake } from "../dom.js";
import { nameOf } from "../outline.js";
import { Solid } from "../solid/solid.js";
import { Flat } from "./flat.js";
import { listen } from "./gestures.js";
import { Globe } from "./globe.js";
import { Painter } from "./painter.js";
import { showHistogram, texelReader } from "./readout.js";
import { Stack } from "./stack.js";

/** @import { Shape } from "../solid/solid.js" */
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
  /** What the user has chosen to see the image on. @type {"Flat" | "Globe" | Shape} */
  #chosenForm = "Flat";
  /** The channels of the newest flat picture. Only that tells whether a layer is a number or a colour. */
  #channels = 1;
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
  #isBaking = false;
  /** The drawing that is due or under way, if any. @type {AbortController | null} */
  #drawing = null;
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
      isUpsideDown: (this.#table.texels ?? store.outline.tables[0].texels).isUpsideDown,
      isRepeated: isPressed(button("repeat")),
      showsTexels: isPressed(button("texels")),
    });
    this.flat = new Flat(scene);
    this.globe = new Globe(scene, catalogue.faces);
    this.solid = new Solid(scene, catalogue.faces, () => this.#move());
    this.painter = new Painter(
      (painting) => this.#show(painting),
      (mistake) => this.#finish(mistake),
    );
    this.readTexel = texelReader(
      () => {
        const place = this.#pointer && this.#camera.texelAt(this.#pointer);
        return place && { ...place, subject: { ...this.#subject, look: "baked", greys: "range" } };
      },
      () => `Drag to ${this.#form === "Flat" ? "pan" : "turn"}, and scroll to zoom`,
    );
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

  /** What this recipe can be seen on. @returns {("Flat" | "Globe" | Shape)[]} */
  get #forms() {
    return this.store.outline.globe ? ["Flat", "Globe", "Ball"] : ["Flat", "Ball", "Plane", "Terrain"];
  }

  get #form() {
    return this.#forms.includes(this.#chosenForm) ? this.#chosenForm : "Flat";
  }

  get #camera() {
    return this.#form === "Flat" ? this.flat : this.#form === "Globe" ? this.globe : this.solid;
  }

  /** The table that the picture shows. */
  get #table() {
    return this.store.isAlone ? this.store.table : this.store.outline.tables[0];
  }

  /** What the shown table bakes. */
  get #texels() {
    const isColour = this.#channels > 1;
    return this.#table.texels ?? { channels: this.#channels, isColour, lacksHeights: isColour };
  }

  get #canBeLit() {
    const { texels, settings } = this.#table;
    const hasHeights = !texels || (!texels.lacksHeights && settings.map?.value === "value");
    return hasHeights && !this.store.outline.isVolume && this.#camera !== this.solid;
  }

  /** @returns {api.Subject} */
  get #subject() {
    const [{ id }, look] = [this.#table, this.#canBeLit && isPressed(button("relief")) ? "shaded" : "baked"];
    const isStretched = id.startsWith("layer.") && isPressed(button("stretch"));
    const { goodText: text, revision } = this.store;
    return { text, revision, table: id, look, greys: isStretched ? "stretched" : "range" };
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
    for (const id of ["stretch", "relief", "repeat", "texels"]) {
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
      void this.#draw();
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
    this.#restartDrawing();
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  #update() {
    const [{ outline }, camera] = [this.store, this.#camera];
    this.stack.update(outline, camera !== this.flat && outline.globe !== null);
    this.#updateSwitches();
    const subject = this.#subject;
    if (JSON.stringify(subject) !== this.#idle.subject) this.#idle.abort.abort();
    this.#layouts.wanted = JSON.stringify([outline.size, camera !== this.flat && outline.globe, camera === this.solid]);
    // The views are worked out now, because the camera may have moved on when the painter gets to them.
    const views = [0, 1, 2, 3, 4].map((coarser) => camera.views(coarser));
    const [bake, content] = [
      camera === this.solid ? api.surface : api.picture,
      JSON.stringify([subject, this.stack.image]),
    ];
    this.#isBaking =
      this.painter.want({ subject, bake, layout: this.#layouts.wanted, content, views }) || this.#isBaking;
    this.#showBusy();
    void this.readTexel();
  }

  #updateSwitches() {
    const { store } = this;
    const labels = store.selected === "" ? [] : [`${nameOf(store.table)} alone`, "In the result"];
    offerChoice(part("showing"), labels, Number(!store.isAlone), (index) => store.select(store.selected, index === 0));

    const [forms, form, isSolid] = [this.#forms, this.#form, this.#camera === this.solid];
    offerChoice(part("forms"), forms, forms.indexOf(form), (index) => {
      const chosen = (this.#chosenForm = forms[index]);
      if (chosen !== "Flat" && chosen !== "Globe") this.solid.shape = chosen;
      this.#move();
    });

    const { channels: count, isColour, lacksHeights } = this.#texels;
    const channels = /** @type {Shown[]} */ (count > 1 && !isSolid ? ["r", "g", "b", "a"].slice(0, count) : []);
    if (this.#channel && !channels.includes(this.#channel)) this.#channel = null;
    const all = channels.length > 0 ? [count === 4 && !isColour ? "RGB" : "All"] : [];
    offerChoice(
      part("channels"),
      [...all, ...channels.map((name) => name.toUpperCase())],
      this.#channel ? 1 + channels.indexOf(this.#channel) : 0,
      (index) => {
        this.#channel = channels[index - 1] ?? null;
        this.#move();
      },
    );

    const { table, look } = this.#subject;
    button("stretch").hidden = !table.startsWith("layer.") || look !== "baked" || isColour || isSolid;
    button("relief").hidden = !this.#canBeLit || lacksHeights;
    button("repeat").hidden = form !== "Flat" && form !== "Plane";
    button("texels").hidden = button("actual").hidden = isSolid;
    part("lighting").hidden = !isSolid;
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
    if (job.bake === api.picture && pictures.length > 0) this.#channels = pictures[0].channels;
    this.#updateSwitches();
    part("timing").textContent = isCoarse
      ? `refining on ${this.device}`
      : `${Math.round(milliseconds)} ms on ${this.device}`;
    void this.#draw();
  }

  /** Draws the pictures. After a change of layout, the canvas stays as it is until new pictures arrive. */
  async #draw() {
    cancelAnimationFrame(this.#frame);
    const [signal, context] = [this.#restartDrawing(), contextOf(this.#canvas)];
    if (this.#layouts.drawn === this.#layouts.wanted) {
      context.clearRect(0, 0, this.#canvas.width, this.#canvas.height);
      await this.#camera.draw(
        context,
        this.#pictures,
        this.#channel ?? (this.#texels.isColour ? "rgba" : "rgb"),
        signal,
      );
    }
    if (signal.aborted) return;
    this.#drawing = null;
    this.#showBusy();
  }

  /** Aborts any drawing that is under way, and returns the signal for the next. */
  #restartDrawing() {
    this.#drawing?.abort();
    this.#drawing = new AbortController();
    this.#showBusy();
    return this.#drawing.signal;
  }

  #showBusy() {
    this.#canvas.ariaBusy = String(this.#isBaking || this.#drawing !== null);
  }

  /** @param {api.Mistake | null} mistake */
  #finish(mistake) {
    showMistake(part("trouble"), mistake?.message);
    this.#isBaking = false;
    this.#showBusy();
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
      const { isColour, lacksHeights } = this.#texels;
      showHistogram(histogram, { face, isRamp: isColour && !lacksHeights, isStretched: subject.greys === "stretched" });
    });
  }
}
