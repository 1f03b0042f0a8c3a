// Small helpers for the DOM and for asynchronous work. Text is always inserted as text, never as markup.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(id, kind) {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${kind.name} #${id}`);
}

/** The element with this id. @param {string} id */
export const part = (id) => find(id, HTMLElement);
/** @param {string} id */
export const button = (id) => find(id, HTMLButtonElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser has no 2D canvas");
  return context;
}

/** @param {HTMLElement} element */
export const isPressed = (element) => element.getAttribute("aria-pressed") === "true";
/** @type {(element: HTMLElement, pressed: boolean) => void} */
export const press = (element, pressed) => element.setAttribute("aria-pressed", String(pressed));

/**
 * Sets a text box's value. Only the part that differs is replaced, so that the box keeps its scroll position.
 * @param {HTMLInputElement | HTMLTextAreaElement} box
 * @param {string} text
 * @param {"end" | "preserve"} cursor Whether the cursor goes to the end of that part, or stays where it is.
 */
export function setText(box, text, cursor) {
  const old = box.value;
  if (old === text) return;
  const shorter = Math.min(old.length, text.length);
  let [before, after] = [0, 0];
  while (before < shorter && old[before] === text[before]) before += 1;
  while (before + after < shorter && old.at(-1 - after) === text.at(-1 - after)) after += 1;
  box.setRangeText(text.slice(before, text.length - after), before, old.length - after, cursor);
}

/** How many columns of a quoted line fit in front of its first caret, in the narrowest panel. */
const COLUMNS_BEFORE_CARET = 24;

/**
 * Trims the left of an error's quoted line, and of the carets below it, until the carets are in view.
 * @param {string[]} excerpt
 */
function fitted(excerpt) {
  const lines = excerpt.map((line) => line.slice(4));
  const cut = (lines.at(-1) ?? "").indexOf("^") - COLUMNS_BEFORE_CARET;
  return cut > 0 ? lines.map((line, index) => (index === 0 ? "..." : "   ") + line.slice(cut + 3)) : lines;
}

/**
 * Shows an error message in `element`, or clears it. Any lines after the first are a quoted line of source
 * with carets below it, and are shown as code.
 * @param {HTMLElement} element
 * @param {string} [message]
 */
export function showMistake(element, message = "") {
  const [first, ...excerpt] = message.split("\n");
  const code = excerpt.length > 0 ? [make("code", {}, fitted(excerpt).join("\n"))] : [];
  if (element.dataset.message === message) return;
  element.dataset.message = message;
  element.replaceChildren(...(message ? [first, ...code] : []));
}

let toastTimer = 0;

/** @param {string} message */
export function toast(message) {
  part("toast").textContent = message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => part("toast").replaceChildren(), 2500 + 30 * Math.min(message.length, 200));
}

/**
 * Makes the browser download a file under this name.
 * @param {string | Blob} source The file's URL, or its contents.
 * @param {string} name
 */
export function offer(source, name) {
  const href = source instanceof Blob ? URL.createObjectURL(source) : source;
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @type {(milliseconds: number) => Promise<void>} */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * Wraps asynchronous work that must not overlap itself. All calls during a run are coalesced into one more
 * run after it.
 * @param {() => Promise<void>} work
 */
export function inTurn(work) {
  let [isRunning, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await work();
      }
    } finally {
      isRunning = false;
    }
  };
}
