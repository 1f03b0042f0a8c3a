// Returns to the event loop in the middle of long work. The engine's Rust imports `sleep`, `wake` and `giveWay`, which `Host`
// in `src/platform/browser.rs` describes.

/** The longest that the engine works before it lets the event loop run, in milliseconds. */
const LONGEST_WORK = 20;

/**
 * WebAssembly's JavaScript Promise Integration (JSPI), which TypeScript does not know and some browsers lack.
 * @type {typeof WebAssembly & { Suspending?: new (wait: () => unknown) => Function,
 *   promising?: (work: () => void) => () => Promise<void> }}
 */
const { Suspending, promising } = WebAssembly;

/** Whether the engine can wait, which WebGPU needs. */
export const canSuspend = Suspending !== undefined;

/** Wraps an export of the engine so that its imports may suspend it. @param {() => void} work */
export const suspendable = (work) => promising?.(work) ?? work;

/** @param {() => unknown} wait */
const suspending = (wait) => (Suspending ? new Suspending(wait) : () => {});

/** Lets the event loop take its waiting messages. A timer would be slowed down in a hidden tab. @returns {Promise<void>} */
export function nextTurn() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

let lastTurn = 0;

/** Like `nextTurn`, but only if the event loop has had none from here for some time. */
export async function letEventsIn() {
  if (performance.now() - lastTurn < LONGEST_WORK) return;
  await nextTurn();
  lastTurn = performance.now();
}

let endSleep = () => {};

export const sleep = suspending(() => new Promise((resolve) => (endSleep = () => resolve(null))));
export const wake = () => endSleep();
export const giveWay = suspending(letEventsIn);
