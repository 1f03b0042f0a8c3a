// Runs main.gd, and reports what it prints for each file.
import { runGodot, runPage } from "./harness.js";

runPage({ results: [] }, async (jobs, report) => {
  report.results = await runGodot(jobs.length);
});
