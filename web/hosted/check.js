// The dialog "Check this GPU". The check has a worker of its own, so that stopping it is ending that worker.

import { button, find, offer, part } from "../dom.js";

/**
 * @typedef {{ device: string, cases: [passed: number, done: number, all: number], workloads: [done: number, all: number],
 *   faults: string[], speeds: string }} Status How far a check has come, as `js/src/engine/check.rs` reports it.
 * @typedef {{ status: Status } | { results: string } | { failure: string }} News
 */

/** The benchmark's share of the progress bar. */
const BENCHMARK_SHARE = 0.3;
const FILE = "webgpu.json";

/** @param {Status} status */
function show({ device, cases: [passed, done, all], workloads: [timed, workloads], faults, speeds }) {
  part("check-device").textContent = `Adapter: ${device}`;
  const verdict = passed === all ? `PASS: all ${all} cases pass` : `FAIL: ${all - passed} of ${all} cases fail`;
  part("check-verdict").textContent = done === all ? verdict : "";
  part("check-faults").textContent = faults.join("\n");
  part("check-speeds").textContent = speeds;
  part("check-advice").textContent = device.endsWith("software]")
    ? "This adapter runs the shaders on the CPU. Its speed says nothing about a GPU's."
    : "";
  part("check-status").textContent =
    done < all ? `Checking case ${done + 1} of ${all}` : `Timing workload ${timed + 1} of ${workloads}`;
  find("check-progress", HTMLProgressElement).value =
    ((1 - BENCHMARK_SHARE) * done) / all + (BENCHMARK_SHARE * timed) / workloads;
}

export function offerCheck() {
  const dialog = find("check-dialog", HTMLDialogElement);
  /** @type {Worker | null} */
  let worker = null;
  /** The text of the file with the results, once a check has ended. */
  let results = "";

  /** @param {string} status */
  function showButtons(status) {
    part("check-status").textContent = status;
    part("check-progress").hidden = button("check-stop").hidden = !worker;
    button("check-start").hidden = Boolean(worker);
    button("check-save").disabled = !results;
  }

  /** @param {string} status */
  function stop(status) {
    worker?.terminate();
    worker = null;
    showButtons(status);
  }

  /** @param {string} reason */
  function fail(reason) {
    part("check-faults").textContent = `The GPU cannot be checked: ${reason}.`;
    stop("");
  }

  function start() {
    for (const id of ["device", "verdict", "faults", "speeds", "advice"]) part(`check-${id}`).textContent = "";
    find("check-progress", HTMLProgressElement).value = 0;
    results = "";
    worker = new Worker(new URL("check-worker.js", import.meta.url), { type: "module", name: location.search });
    worker.onerror = () => fail("its worker has not started; reload the page");
    worker.onmessage = (/** @type {MessageEvent<News>} */ { data }) => {
      if ("status" in data) return show(data.status);
      if ("failure" in data) return fail(data.failure);
      results = data.results;
      stop(`To rank the saved file with others: noisebake bench --compare ${FILE} other.json`);
    };
    showButtons("Starting");
  }

  button("check").hidden = false;
  button("check").onclick = () => {
    dialog.showModal();
    if (!results) start();
  };
  button("check-start").onclick = start;
  button("check-stop").onclick = () => stop("Stopped");
  button("check-save").onclick = () => offer(new Blob([results]), FILE);
  // The page's own bakes would spoil the timing.
  dialog.onclose = () => worker && stop("");
}
