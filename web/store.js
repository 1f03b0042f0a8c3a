// The page's state: the recipe's text, the drafts in its controls, the server's outline of it, and the undo
// history. Every change goes through the store, which applies them in order.

import * as api from "./api.js";
import { UndoHistory } from "./history.js";

/** How long to wait before asking again when the server does not answer, in milliseconds. */
const RETRY_DELAY = 1000;
/** What a parameter's draft has in place of a table's id. Its key is the parameter's name. */
export const PARAMETERS = "param";

/**
 * A draft is a value that has been entered in a control but is not in the text. It is `typing` until the
 * control submits it, and then `waiting` for the server. A draft that the server refuses stays, and is tried
 * again whenever the text changes.
 * @typedef {{ table: string, key: string, value: string, stage: "typing" | "waiting" | "refused",
 *   mistake: api.Mistake | null }} Draft
 *
 * @typedef {object} State Everything that Undo restores.
 * @property {string} text
 * @property {Draft[]} drafts
 * @property {string} name
 * @property {string | null} origin
 */

export class Store extends EventTarget {
  /** The error in `text`, or null if it is a valid recipe. @type {api.Mistake | null} */
  mistake = null;
  /** Whether the picture shows the selected table alone, rather than the result. */
  isAlone = true;
  /**
   * The drafts. The list and its entries are treated as immutable, so that undo states can share them.
   * @type {Draft[]}
   */
  drafts = [];
  /**
   * A description of the preset or other file that has replaced the whole text since the last save, if any.
   * @type {string | null}
   */
  origin = null;
  /** @type {UndoHistory<State>} */
  history = new UndoHistory();
  /** Whether the text is being set by Undo or Redo, which move the cursor to the change. */
  isTravelling = false;

  /**
   * Counts the changes of the text that did not come from a control, so that stale answers can be ignored.
   */
  #generation = 0;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /**
   * @param {api.Edited} edited
   * @param {api.Start} start
   */
  constructor({ text, outline, images }, { name, path, selected, revision }) {
    super();
    /** The id of the table whose settings are open. */
    this.selected = outline.tables.find(({ id }) => id.toLowerCase() === selected.toLowerCase())?.id ?? "";
    /** The default name of a download, without an extension. */
    this.name = name;
    this.hasFile = path !== null;
    this.text = text;
    /** The last valid text, which `outline` describes and the picture shows. */
    this.goodText = text;
    this.outline = outline;
    this.images = images;
    /** The revision of the images that the outline and the pictures are made with. */
    this.revision = revision;
  }

  /** Calls `listener` now and after each change. @param {() => void} listener */
  watch(listener) {
    this.addEventListener("change", listener);
    listener();
  }

  get table() {
    return this.#find(this.selected) ?? this.outline.tables[0];
  }

  /** Whether a control shows something that the text does not hold. */
  get hasDrafts() {
    return this.drafts.some((draft) => this.#applies(draft));
  }

  /** The drafts that the server has refused, except those whose setting no longer applies. */
  get refused() {
    return this.drafts.filter((draft) => draft.mistake && this.#applies(draft));
  }

  /** @type {(table: string, key: string) => Draft | undefined} */
  draftOf(table, key) {
    return this.drafts.find((draft) => draft.table === table && draft.key === key);
  }

  /**
   * @param {string} id
   * @param {boolean} [isAlone]
   */
  select(id, isAlone = this.isAlone) {
    [this.selected, this.isAlone] = [id, isAlone];
    this.#announce();
  }

  /**
   * Records a value that was entered in a control, as a draft. `settled` submits it.
   * @param {string} key
   * @param {string} value If it is empty, the setting goes back to its default.
   * @param {string} [table] The selected table's id, or `PARAMETERS`.
   */
  enter(key, value, table = this.table.id) {
    const earlier = this.draftOf(table, key);
    this.history.remember(this.#state, `${table} ${key}`, earlier?.stage === "typing");
    const others = this.drafts.filter((draft) => draft !== earlier);
    this.drafts = [...others, { table, key, value, stage: "typing", mistake: earlier?.mistake ?? null }];
    this.#announce();
  }

  /** Submits every draft that is being typed, and waits until each is in the text or has been refused. */
  async settled() {
    this.#restage("typing");
    await this.#enqueue(() => this.#sendDrafts());
  }

  /**
   * Asks the server to add or remove a table. If it refuses, nothing changes and the mistake is returned.
   * @param {api.Change} change
   * @returns {Promise<api.Mistake | null>}
   */
  change(change) {
    return this.#enqueue(async () => {
      const answer = await this.#ask(change);
      if (!answer) return { message: "The text has changed meanwhile. Try again." };
      if (!("outline" in answer)) return answer;
      this.history.remember(this.#state, "");
      if (change.action === "remove") this.drafts = this.drafts.filter((draft) => draft.table !== change.table);
      this.#accept(answer);
      await this.#sendDrafts();
      return null;
    });
  }

  /**
   * Sets the text to what the user has typed, even if it is invalid. The drafts are kept.
   * @param {string} text
   */
  type(text) {
    this.history.remember(this.#state, "text");
    return this.#load({ ...this.#state, text }, true);
  }

  /**
   * Replaces the whole text, and drops the drafts.
   * @param {string} text
   * @param {{ origin: string, name: string }} [source] Where the text is from. Omit it for the recipe's file.
   */
  replace(text, source) {
    this.history.remember(this.#state, "");
    // A recipe that has a file keeps that file's name.
    const name = (!this.hasFile && source?.name) || this.name;
    return this.#load({ text, drafts: [], name, origin: source?.origin ?? null });
  }

  /**
   * Has the text and the refused drafts checked again if an image has changed. That is no step to undo.
   * @param {number} revision
   */
  takeImages(revision) {
    return this.#enqueue(async () => {
      if (revision === this.revision) return;
      const answer = await this.#ask();
      if (answer === api.NO_ANSWER) return;
      this.revision = revision;
      this.#restage("refused");
      if (answer && "outline" in answer) {
        this.#accept(answer);
        return this.#sendDrafts();
      }
      this.mistake = answer ?? this.mistake;
      this.#announce();
    });
  }

  /** Undoes ("past") or redoes ("future") one step. @param {"past" | "future"} direction */
  async travel(direction) {
    await this.#enqueue(() => this.#sendDrafts());
    const present = this.#state;
    const state = this.history.travel(direction, present, (state) => signature(state) === signature(present));
    if (!state) return this.#announce();
    // Select the table whose draft changes, or a step that changes nothing else would be invisible.
    const changed = [...present.drafts, ...state.drafts].find(
      (draft) => !(present.drafts.some(isLike(draft)) && state.drafts.some(isLike(draft))),
    );
    if (changed && this.#find(changed.table)) this.selected = changed.table;
    this.isTravelling = true;
    const loaded = this.#load(state);
    this.isTravelling = false;
    await Promise.all([loaded, this.settled()]);
  }

  /** @returns {State} */
  get #state() {
    return { text: this.text, drafts: this.drafts, name: this.name, origin: this.origin };
  }

  /** @param {string} id */
  #find(id) {
    return this.outline.tables.find((table) => table.id === id);
  }

  /**
   * Whether the draft's table and setting are in the outline. If not, the draft lies dormant until they
   * return.
   * @param {Draft} draft
   */
  #applies({ table, key }) {
    return Boolean(settingIn(this.outline, table, key));
  }

  /** Moves every draft that is at `stage` to `waiting`, so that it is sent. @param {Draft["stage"]} stage */
  #restage(stage) {
    this.drafts = this.drafts.map((draft) => (draft.stage === stage ? { ...draft, stage: "waiting" } : draft));
  }

  /**
   * Sends the waiting drafts one by one. Values that a drag produces during a request replace each other, so
   * only the newest is sent next.
   */
  async #sendDrafts() {
    for (;;) {
      const draft = this.drafts.find((draft) => draft.stage === "waiting" && this.#applies(draft));
      if (!draft || this.text !== this.goodText) return;
      const answer = await this.#ask(this.#changeOf(draft));
      if (!answer) return;
      if ("outline" in answer) {
        this.drafts = this.drafts.filter((other) => other !== draft);
        this.#accept(answer);
      } else {
        this.drafts = this.drafts.map((other) =>
          other === draft ? { ...draft, stage: "refused", mistake: answer } : other,
        );
        this.#announce();
      }
    }
  }

  /** @type {(draft: Draft) => api.Change} */
  #changeOf({ table, key, value }) {
    if (table === PARAMETERS) return { action: "parameter", name: key, value };
    const isReset = value.trim() === "" && !defines(this.#find(table), key);
    return isReset ? { action: "reset", table, key } : { action: "set", table, key, value };
  }

  /**
   * Sends the text, with any change, to the server. Returns the answer, or null if the text has been replaced
   * meanwhile.
   * @param {api.Change} [change]
   */
  async #ask(change) {
    const generation = this.#generation;
    const answer = await api.edit(this.text, change).catch(api.mistakeOf);
    return generation === this.#generation ? answer : null;
  }

  /**
   * Makes `state` the current one at once, and then has the server check its text.
   * @param {State} state
   * @param {boolean} [isTyped] Whether the text has been typed, and not restored or replaced.
   */
  #load({ text, drafts, name, origin }, isTyped = false) {
    [this.text, this.drafts, this.name, this.origin] = [text, drafts, name, origin];
    const generation = ++this.#generation;
    this.#announce();
    return this.#enqueue(async () => {
      const answer = generation === this.#generation && (await this.#ask());
      if (!answer) return;
      if ("outline" in answer) {
        if (isTyped) this.#dropOvertakenDrafts(answer.outline);
        this.#accept(answer);
        return this.#sendDrafts();
      }
      this.mistake = answer;
      const retry = () => generation === this.#generation && this.#load(this.#state, isTyped);
      if (answer === api.NO_ANSWER) setTimeout(retry, RETRY_DELAY);
      this.#announce();
    });
  }

  /**
   * Drops the drafts of settings that the user has just given a new value in the text.
   * @param {api.Outline} typed
   */
  #dropOvertakenDrafts(typed) {
    this.drafts = this.drafts.filter(({ table, key }) => {
      const [before, after] = [this.outline, typed].map((outline) => settingIn(outline, table, key));
      const isDormant = table !== PARAMETERS && !this.#find(table);
      return isDormant || !after?.isGiven || before?.value === after.value;
    });
  }

  /** @param {api.Edited} edited */
  #accept({ text, outline, images }) {
    if (text !== this.goodText) this.#restage("refused");
    [this.text, this.goodText, this.outline, this.mistake] = [text, text, outline, null];
    this.images = images;
    this.selected = this.table.id;
    this.#announce();
  }

  /** @type {<T>(work: () => Promise<T>) => Promise<T>} */
  #enqueue(work) {
    const done = this.#queue.then(work);
    this.#queue = done.catch(reportError);
    return done;
  }

  #announce() {
    this.dispatchEvent(new Event("change"));
  }
}

/** @type {(outline: api.Outline, table: string, key: string) => api.Setting | undefined} */
function settingIn({ tables, parameters }, table, key) {
  if (table !== PARAMETERS) return tables.find(({ id }) => id === table)?.settings[key];
  const parameter = parameters.find(({ name }) => name === key);
  return parameter && { value: parameter.value, isGiven: true };
}

/**
 * Whether the table would be another kind of layer without this setting.
 * @param {api.Table | undefined} table
 * @param {string} key
 */
export function defines(table, key) {
  return (table?.kind === "formula" && key === "formula") || ["erode", "rivers", "image"].includes(key);
}

/** @type {(draft: Draft) => (other: Draft) => boolean} */
const isLike = (draft) => (other) =>
  other.table === draft.table && other.key === draft.key && other.value === draft.value;

/**
 * A key for comparing states. Two states with the same key look the same to the user.
 * @param {State} state
 */
const signature = ({ text, drafts, name }) =>
  JSON.stringify([text, name, drafts.map(({ table, key, value }) => [table, key, value])]);
