// Undo and redo, as lists of whole states.

const MOST_UNDOS = 200;
/** Changes by one control that are less than this many milliseconds apart form one undo step. */
const GESTURE = 1000;

/** @template State */
export class UndoHistory {
  /** @type {State[]} */
  past = [];
  /** @type {State[]} */
  future = [];
  #gesture = { name: "", time: 0 };

  /**
   * Records the state before a change as an undo step, unless the change continues the previous gesture.
   * @param {State} state
   * @param {string} gesture Names the control that is being dragged or typed in, or is empty.
   * @param {boolean} [isUnfinished] Whether the gesture continues regardless of how long the pause was.
   */
  remember(state, gesture, isUnfinished = false) {
    const time = performance.now();
    const isRecent = isUnfinished || time - this.#gesture.time < GESTURE;
    if (gesture === "" || gesture !== this.#gesture.name || !isRecent) this.past.push(state);
    this.#gesture = { name: gesture, time };
    this.past.splice(0, this.past.length - MOST_UNDOS);
    this.future.length = 0;
  }

  /** Ends the current gesture, so that the next change is an undo step of its own. */
  endGesture() {
    this.#gesture.name = "";
  }

  /**
   * Undoes or redoes: returns the nearest state in `direction` that differs from `present`, if there is one.
   * @param {"past" | "future"} direction
   * @param {State} present
   * @param {(state: State) => boolean} isSame
   */
  travel(direction, present, isSame) {
    const [from, to] = direction === "past" ? [this.past, this.future] : [this.future, this.past];
    this.endGesture();
    let state = from.pop();
    while (state !== undefined && isSame(state)) state = from.pop();
    if (state !== undefined) to.push(present);
    return state;
  }
}
