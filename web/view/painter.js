// Asks the baker for what is in sight: coarsely first if that is slow, and never for what is stale.

import * as api from "../api.js";
import { inTurn } from "../dom.js";
import { Picture } from "./picture.js";

/**
 * @typedef {object} Job
 * @property {api.Subject} subject
 * @property {string} content It differs whenever the image does, and not when only the place in it does.
 * @property {string} layout It differs whenever an older picture could not be drawn in this one's place.
 * @property {api.View[][]} views What is in sight: as fine as the screen, and then a level coarser each time.
 *
 * @typedef {{ job: Job, pictures: Picture[], isCoarse: boolean, milliseconds: number }} Painting
 */

/** All times are in milliseconds. A picture that would take longer than this gets a coarse one first. */
const QUICK = 110;
const COARSE = 40;
/** A picture that was expected to be quick is given up after this, as is any stale one. */
const OVERDUE = 250;

/** @param {api.View[]} views */
const pixelsIn = (views) => views.reduce((sum, { size }) => sum + size[0] * size[1], 0);

export class Painter {
  /** @type {Job | null} */
  #job = null;
  #key = "";
  /** The time of a pixel, as last measured. The first picture is taken for slow. */
  #pace = 3e-4;
  /** The request under way, and when it may be cancelled for a newer job. */
  #flight = { abort: new AbortController(), expendable: 0 };

  /**
   * @param {(painting: Painting) => void} show
   * @param {(mistake: api.Mistake | null) => void} finish It is called when the newest job is over.
   */
  constructor(show, finish) {
    this.show = show;
    this.finish = finish;
  }

  /**
   * @param {Job} job
   * @returns {boolean} Whether that is anything new.
   */
  want(job) {
    const key = JSON.stringify([job.content, job.layout, job.views[0]]);
    if (key === this.#key) return false;
    [this.#job, this.#key] = [job, key];
    // A quick request is left to finish, or a slider that keeps moving would never show a picture.
    const { abort, expendable } = this.#flight;
    setTimeout(() => abort.abort(), expendable - performance.now());
    void this.#paint();
    return true;
  }

  #paint = inTurn(async () => {
    const job = this.#job;
    if (!job) return;
    try {
      const pixels = pixelsIn(job.views[0]);
      if (pixels * this.#pace > QUICK || !(await this.#fetch(job, 0, "quick"))) {
        if (job !== this.#job) return;
        const coarser = Math.ceil(Math.log2((pixels * this.#pace) / COARSE) / 2);
        await this.#fetch(job, Math.min(Math.max(coarser, 1), job.views.length - 1), "coarse");
        if (job === this.#job) await this.#fetch(job, 0, "slow");
      }
      if (job === this.#job) this.finish(null);
    } catch (error) {
      if (job !== this.#job) return;
      this.#key = "";
      this.finish(api.mistakeOf(error));
    }
  });

  /**
   * @param {Job} job
   * @param {number} coarser
   * @param {"quick" | "coarse" | "slow"} kind
   * @returns {Promise<boolean>} Whether it was shown.
   */
  async #fetch(job, coarser, kind) {
    const [views, start, abort] = [job.views[coarser], performance.now(), new AbortController()];
    this.#flight = { abort, expendable: start + (kind === "slow" ? 0 : OVERDUE) };
    const watchdog = kind === "quick" ? setTimeout(() => abort.abort(), OVERDUE) : 0;
    const bake = async (/** @type {api.View} */ view) =>
      new Picture(view, await api.picture(job.subject, view, abort.signal));
    const pictures = await Promise.all(views.map(bake)).catch((error) => {
      if (!abort.signal.aborted) throw error;
    });
    clearTimeout(watchdog);
    const milliseconds = performance.now() - start;
    const pace = milliseconds / Math.max(pixelsIn(views), 1);
    // A coarse picture is mostly fixed costs, so it counts only if it is slow even so.
    if (pictures && kind !== "coarse") this.#pace = pace;
    else if (kind !== "coarse" || milliseconds > QUICK)
      this.#pace = Math.max(this.#pace, kind === "quick" ? 2 * pace : pace);
    if (pictures) this.show({ job, pictures, isCoarse: kind === "coarse", milliseconds });
    return Boolean(pictures);
  }
}
