// The package's one kind of error, which its Rust throws too.

export class NoisebakeError extends Error {
  name = "NoisebakeError";

  /**
   * @param {"input" | "device"} kind
   * @param {string} message
   * @param {number} [line]
   */
  constructor(kind, message, line) {
    super(message);
    /** Whether the recipe or an argument is at fault, or else the GPU or the JavaScript engine. */
    this.kind = kind;
    /** The line of the recipe's text that is at fault, counted from 1, if there is one. */
    this.line = line;
  }
}

/**
 * Throws an error about the caller's input, unless `isGood`.
 * @param {unknown} isGood
 * @param {string} message
 * @returns {asserts isGood}
 */
export function expect(isGood, message) {
  if (!isGood) throw new NoisebakeError("input", message);
}

/**
 * Explains a trap, which is how Rust ends when an allocation fails. Any other error is returned as it is.
 * @param {unknown} error
 */
export function explained(error) {
  if (!(error instanceof WebAssembly.RuntimeError)) return error;
  const message = `the work has stopped (${error.message}), probably for lack of memory; use smaller images and rasters`;
  return Object.assign(new NoisebakeError("device", message), { cause: error });
}
