// The recipe's file: reloads it when it changes on disk, and saves to it.

import * as api from "../api.js";
import { button, find, offer, part, pause, toast } from "../dom.js";
import { adviceOnDrops } from "./images.js";

/** @import { Store } from "../store.js" */

/** How often the file is polled, in milliseconds. */
const POLL = 300;

/**
 * @param {Store} store
 * @param {api.Start} start
 */
export function keepFile(store, { path, saved, text }) {
  /**
   * The file as the user last loaded or saved it. A save asks before it overwrites anything else.
   * @type {api.Snapshot}
   */
  let known = saved ?? { text, stamp: "" };
  /** The file as the server last reported it. */
  let latest = known;
  /**
   * Incremented before and after each save, so it is odd during one. A poll that overlaps a save is ignored,
   * so that the save is not mistaken for an outside change.
   */
  let saves = 0;
  const isChanged = () => store.text !== known.text || store.hasDrafts || latest.text === null;

  function show() {
    const name = path?.split(/[\\/]/).pop() ?? store.name;
    part("file-name").textContent = isChanged() ? `${name} (not saved)` : name;
    part("file-name").title = path ?? "";
    document.title = `${isChanged() ? "• " : ""}${name} - noisebake`;
  }

  /** Takes `snapshot` as the version of the file that the user knows. @param {api.Snapshot} snapshot */
  function agree(snapshot) {
    known = latest = snapshot;
    part("outside").hidden = true;
    show();
  }

  function load() {
    agree(latest);
    if (latest.text !== null) void store.replace(latest.text);
  }

  async function follow() {
    for (;;) {
      await pause(POLL);
      const before = saves;
      const news = await api.follow(latest.stamp).catch(() => undefined);
      part("silent").hidden = news !== undefined;
      if (!news || saves !== before || saves % 2 === 1) continue;
      // Unlike `isChanged`, this does not count a missing file, because some editors remove or empty the file
      // before they write it.
      const wasChanged = store.text !== known.text || store.hasDrafts;
      latest = news;
      if (news.text === null) show();
      else if (news.text === known.text || news.text === store.text) agree(news);
      else if (wasChanged) part("outside").hidden = false;
      else load();
    }
  }

  /** @param {string} stamp */
  async function save(stamp) {
    await store.settled();
    const text = store.text;
    const advice = adviceOnDrops(store);
    const download = () => {
      offer(new Blob([text]), `${store.name}.toml`);
      if (advice.length > 0) toast(advice.join(". "));
    };
    if (!part("silent").hidden) return download();
    if (store.mistake) return toast("The recipe has a mistake, so it was not saved.");
    if (!path) {
      download();
      return agree({ text, stamp });
    }
    if (store.origin !== null) return askBeforeReplacing(() => save(stamp), download);
    if (saves % 2 === 1) return;
    saves += 1;
    const answer = await api.save(text, stamp).catch(api.mistakeOf);
    saves += 1;
    if ("message" in answer) return toast(answer.message);
    if ("stamp" in answer) {
      agree({ text, stamp: answer.stamp });
      const saved = store.hasDrafts ? `Saved ${path}, without the values that were refused` : `Saved ${path}`;
      return toast([saved, ...advice].join(". "));
    }
    const dialog = find("conflict-dialog", HTMLDialogElement);
    [latest, dialog.returnValue] = [answer.conflict, ""];
    part("conflict-changed").hidden = button("conflict-load").hidden = latest.text === null;
    part("conflict-gone").hidden = latest.text !== null;
    dialog.onclose = () => {
      if (dialog.returnValue === "overwrite") void save(answer.conflict.stamp);
      if (dialog.returnValue === "load") load();
    };
    dialog.showModal();
  }

  /**
   * Asks before saving a text that came from a preset or another file, since the save would leave nothing of
   * the user's own recipe.
   * @type {(replace: () => void, download: () => void) => void}
   */
  function askBeforeReplacing(replace, download) {
    const dialog = find("replace-dialog", HTMLDialogElement);
    part("replace-what").textContent = `This is ${store.origin}. Saving it would overwrite your recipe in ${path}.`;
    dialog.returnValue = "";
    dialog.onclose = () => {
      if (dialog.returnValue === "download") download();
      if (dialog.returnValue !== "replace") return;
      store.origin = null;
      replace();
    };
    dialog.showModal();
  }

  store.watch(show);
  button("save").onclick = () => save(known.stamp);
  button("outside-load").onclick = load;
  button("outside-keep").onclick = () => (part("outside").hidden = true);
  addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "s") return;
    event.preventDefault();
    void save(known.stamp);
  });
  addEventListener("beforeunload", (event) => {
    if (isChanged() && (store.history.past.length > 0 || store.hasDrafts || latest.text === null))
      event.preventDefault();
  });
  void follow();
}
