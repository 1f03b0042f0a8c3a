// Requests the pictures of what is visible. A slow picture is preceded by a coarse one, and stale requests
// are cancelled.

import * as api from "../api.js";
import { inTurn } from "../dom.js";
import { Picture } from "./picture.js";

/**
 * @typedef {object} Job
 * @property {api.Subject} subject
 * @property {typeof api.picture} bake The request that bakes one view.
 * @property {string} content A key that changes with the image, but not with panning or zooming.
 * @property {string} layout A key that changes whenever an older picture could not stand in for this one.
 * @property {api.View[][]} views The visible views, indexed by the levels coarser than the screen.
 *
 * @typedef {{ job: Job, pictures: Picture[], isCoarse: boolean, milliseconds: number }} Painting
 */

/** A picture that is expected to take longer than this many milliseconds gets a coarse one first. */
const QUICK = 110;
/** The time that a coarse picture should take, in milliseconds. */
const COARSE = 40;
/**
 * A request that was expected to be quick is aborted after this many milliseconds. A stale coarse request
 * gets the same time, and a stale slow one is aborted at once.
 */
const OVERDUE = 250;

/** @param {api.View[]} views */
const pixelsIn = (views) => views.reduce((sum, { size }) => sum + size[0] * size[1], 0);

export class Painter {
  /** @type {Job | null} */
  #job = null;
  #key = "";
  /** The estimated milliseconds per pixel. It starts high, so that the first picture is treated as slow. */
  #pace = 3e-4;
  /** The request in flight, and the time from which a newer job may cancel it. */
  #flight = { abort: new AbortController(), expendable: 0 };

  /**
   * @param {(painting: Painting) => void} show
   * @param {(mistake: api.Mistake | null) => void} finish Called when the newest job has finished or failed.
   */
  constructor(show, finish) {
    this.show = show;
    this.finish = finish;
  }

  /**
   * Makes `job` the one to paint, in place of any earlier job.
   * @param {Job} job
   * @returns {boolean} Whether the job differs from the previous one.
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
   * @returns {Promise<boolean>} Whether the pictures were shown, which is false if the request was aborted.
   */
  async #fetch(job, coarser, kind) {
    const [views, start, abort] = [job.views[coarser], performance.now(), new AbortController()];
    this.#flight = { abort, expendable: start + (kind === "slow" ? 0 : OVERDUE) };
    const watchdog = kind === "quick" ? setTimeout(() => abort.abort(), OVERDUE) : 0;
    const subject = { ...job.subject, isStandIn: kind === "coarse" };
    const bake = async (/** @type {api.View} */ view) => new Picture(view, await job.bake(subject, view, abort.signal));
    const pictures = await Promise.all(views.map(bake)).catch((error) => {
      if (!abort.signal.aborted) throw error;
    });
    clearTimeout(watchdog);
    const milliseconds = performance.now() - start;
    const pace = milliseconds / Math.max(pixelsIn(views), 1);
    // A coarse picture's time is mostly fixed overhead, so it affects the estimate only if it was slow
    // anyway.
    if (pictures && kind !== "coarse") this.#pace = pace;
    else if (kind !== "coarse" || milliseconds > QUICK)
      this.#pace = Math.max(this.#pace, kind === "quick" ? 2 * pace : pace);
    if (pictures) this.show({ job, pictures, isCoarse: kind === "coarse", milliseconds });
    return Boolean(pictures);
  }
}
