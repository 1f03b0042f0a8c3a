// The recipe's text, what the server made of it, and its history. Every change goes through here, in order.

import * as api from "./api.js";

const MOST_UNDOS = 200;
/** Changes by one control that lie closer together than this, in milliseconds, are undone together. */
const GESTURE = 1000;
const RETRY = 1000;

export class Store extends EventTarget {
  /** Why `text` is no recipe, if it is not. @type {api.Mistake | null} */
  mistake = null;
  /** The id of the table whose settings are open, and whether the picture shows that table alone. */
  selected = "";
  isAlone = true;
  /** @type {string[]} */
  past = [];
  /** @type {string[]} */
  future = [];
  /** It goes up when the text changes other than through a control. */
  generation = 0;

  /** What can hold entries that are not in the text yet. @type {{ flush(): Promise<void>, hasDraft: boolean }[]} */
  controls = [];

  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #gesture = { name: "", time: 0 };

  /**
   * @param {string} text
   * @param {api.Outline} outline
   * @param {api.Start} start
   */
  constructor(text, outline, { name, path }) {
    super();
    /** What downloads are called. */
    this.name = name;
    this.hasFile = path !== null;
    this.text = text;
    /** The last text without a mistake. It is what `outline` and the picture are of. */
    this.goodText = text;
    this.outline = outline;
  }

  /** Calls `listener` now and after each change. @param {() => void} listener */
  watch(listener) {
    this.addEventListener("change", listener);
    listener();
  }

  get table() {
    return this.outline.tables.find((table) => table.id === this.selected) ?? this.outline.tables[0];
  }

  /** A recipe that has a file keeps the name of that. @param {string} name */
  rename(name) {
    if (!this.hasFile && name) this.name = name;
  }

  /** Whether a control holds something that the text does not. */
  get hasDrafts() {
    return this.controls.some((control) => control.hasDraft);
  }

  /** Waits until all that has been entered is in the text, or is refused. */
  async settled() {
    await Promise.all(this.controls.map((control) => control.flush()));
    await this.#queue;
  }

  /**
   * @param {string} id
   * @param {boolean} [isAlone]
   */
  select(id, isAlone = this.isAlone) {
    [this.selected, this.isAlone] = [id, isAlone];
    this.announce();
  }

  /**
   * Has the server make a change to the text. One that it refuses changes nothing.
   * @param {api.Change} change
   * @param {string} [gesture] Names the control that is being dragged or typed in.
   * @returns {Promise<api.Mistake | null>}
   */
  change(change, gesture = "") {
    return this.#enqueue(async () => {
      const generation = this.generation;
      try {
        const { text, outline } = await api.edit(this.text, change);
        if (generation !== this.generation) return null;
        this.#remember(text, gesture);
        this.#accept(text, outline);
        return null;
      } catch (error) {
        return api.mistakeOf(error);
      }
    });
  }

  /**
   * Replaces the text, even with one that has a mistake.
   * @param {string} text
   * @param {string} [gesture]
   */
  replace(text, gesture = "") {
    this.#remember(text, gesture);
    return this.#load(text);
  }

  /** The next change is one of its own in the history. */
  endGesture() {
    return this.#enqueue(async () => (this.#gesture.name = ""));
  }

  undo() {
    return this.#travel(this.past, this.future);
  }

  redo() {
    return this.#travel(this.future, this.past);
  }

  /** @type {(from: string[], to: string[]) => Promise<void>} */
  async #travel(from, to) {
    await this.settled();
    await this.endGesture();
    // What was refused is the first thing to take back.
    if (this.hasDrafts && from === this.past) return this.#load(this.text);
    const text = from.pop();
    if (text === undefined) return;
    to.push(this.text);
    await this.#load(text);
  }

  /** @param {string} text */
  #load(text) {
    this.text = text;
    const generation = ++this.generation;
    this.announce();
    return this.#enqueue(async () => {
      if (generation !== this.generation) return;
      const answer = await api.edit(text).catch(api.mistakeOf);
      if (generation !== this.generation) return;
      if ("outline" in answer) return this.#accept(text, answer.outline);
      this.mistake = answer;
      if (answer === api.NO_ANSWER) setTimeout(() => generation === this.generation && this.#load(text), RETRY);
      this.announce();
    });
  }

  /** @type {(text: string, outline: api.Outline) => void} */
  #accept(text, outline) {
    [this.text, this.goodText, this.outline, this.mistake] = [text, text, outline, null];
    this.selected = this.table.id;
    this.announce();
  }

  /** @type {(next: string, name: string) => void} */
  #remember(next, name) {
    if (next === this.text) return;
    const time = performance.now();
    const goesOn = name !== "" && name === this.#gesture.name && time - this.#gesture.time < GESTURE;
    this.#gesture = { name, time };
    if (!goesOn) this.past.push(this.text);
    this.past.splice(0, this.past.length - MOST_UNDOS);
    this.future.length = 0;
  }

  /** @type {<T>(work: () => Promise<T>) => Promise<T>} */
  #enqueue(work) {
    const done = this.#queue.then(work);
    this.#queue = done.catch(reportError);
    return done;
  }

  /** Tells the watchers. */
  announce() {
    this.dispatchEvent(new Event("change"));
  }
}

/** What a table is called in the page. @param {api.Table} table */
export function nameOf(table) {
  if (table.kind === "result") return "Result";
  return table.kind === "channel" ? table.id.replace(".", " ") : table.id.replace("layer.", "");
}

/**
 * The line on which a layer begins in a text, and the comment right above it.
 * @param {string} text
 * @param {api.Table} table
 */
export function placeOf(text, { id }) {
  const lines = text.split("\n").map((line) => line.trim());
  const starts = (/** @type {string} */ start) =>
    lines.findLastIndex((line) => line.toLowerCase().replaceAll(" ", "").startsWith(start));
  const line =
    id === "" ? -1 : ([starts(`[${id}]`), starts(`${id.replace("layer.", "")}=`)].find((line) => line >= 0) ?? -1);
  const above = lines.slice(0, Math.max(line, 0));
  const comment = above.slice(above.findLastIndex((line) => !line.startsWith("#")) + 1);
  return { line, comment: comment.map((line) => line.slice(1).trim()).join(" ") };
}

/** A recipe's size, with its slices, faces and frames. @param {api.Outline} outline */
export function extentOf({ size, stacks }) {
  const more = stacks
    .filter(({ count }) => count > 1)
    .map(({ name, count }) => (name === "slice" ? ` × ${count}` : `, ${count} ${name}s`));
  return size.join(" × ") + more.join("");
}
