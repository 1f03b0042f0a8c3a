import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import * as noisebake from "noisebake";
import { casesIn, check } from "./hashes.js";

const stored = readFileSync(
  process.env.NOISEBAKE_BITS ?? new URL("../../core/tests/bits.txt", import.meta.url),
  "utf8",
);

test("every recipe gives the bits that Rust has stored", async () => {
  const { count, wrong } = await check(noisebake, stored);
  assert.ok(count > 100);
  assert.deepEqual(wrong, []);
});

test("an inexact sampler differs from an exact one only by rounding", async () => {
  for (const { line, recipe, options } of (await casesIn(stored, noisebake)).slice(0, 32)) {
    const samplers = [true, false].map((exact) => noisebake.Sampler.create(recipe, { ...options, exact }));
    const [exact, inexact] = (await Promise.all(samplers)).map((sampler) => sampler.fill(sampler.origin));
    assert.ok(
      exact.every((value, index) => Math.abs(value - inexact[index]) < 1e-4),
      line,
    );
  }
});

test("a bake in bands has the bits of one chunk", async () => {
  const large = { recipe: "version = 1\nsize = [700, 900]\nrows = 'up'\norigin = [5, -9]", line: "many bands" };
  for (const { line, recipe, options } of [large, ...(await casesIn(stored, noisebake))]) {
    const sampler = await noisebake.Sampler.create(recipe, options);
    assert.deepEqual(await noisebake.bake(recipe, options), sampler.fill(sampler.origin), line);
  }
});
