// Small helpers for the document. Text always goes in as text, and never as markup.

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

/** @param {string} id */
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
 * Shows a message, or nothing. Its later lines are an excerpt with carets.
 * @param {HTMLElement} element
 * @param {string} [message]
 */
export function showMistake(element, message = "") {
  const [first, ...excerpt] = message.split("\n");
  const code = excerpt.length > 0 ? [make("code", {}, excerpt.map((line) => line.slice(4)).join("\n"))] : [];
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
 * Hands the browser a file to keep.
 * @param {string | Blob} source An address, or the contents.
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
 * Wraps work that must not overlap itself. Calls during a run lead to one more run after it.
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
