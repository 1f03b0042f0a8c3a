import assert from "node:assert/strict";
import test from "node:test";
import { NoisebakeError, Sampler, bake, preset, presetNames } from "noisebake";

const HILLS = "version = 1\nsize = [16, 8]\nscale = 40\n";
const FLOOD = `${HILLS}formula = "max(noise, sea)"\n[param]\nsea = { value = -0.1, min = -1, max = 3 }\n`;
const MASK = "version = 1\nsize = 2\nformula = 'mask'\n[layer.mask]\nimage = 'mask.png'\nrange = [0, 10]\n";

const about = (pattern) => (error) => {
  assert.ok(error instanceof NoisebakeError && error.kind === "input", error);
  assert.match(error.message, pattern);
  return true;
};

test("chunks join, and are parts of one bake", async () => {
  const world = await Sampler.create(HILLS);
  const whole = await bake(HILLS, { settings: { size: [32, 8], origin: [-16, 1e15] } });
  assert.deepEqual(whole.shape, { width: 32, height: 8, depth: 1, frames: 1, channels: 1, length: 256 });
  assert.equal(whole.device, "cpu");
  const right = new Float32Array(128);
  assert.equal(world.fill([0, 1e15], right), right);
  const lastRow = [...world.fill([-16, 1e15]).subarray(-16), ...right.subarray(-16)];
  assert.deepEqual([...whole.subarray(-32)], lastRow);
});

test("points match texels, and one point has the bits of many", async () => {
  const world = await Sampler.create(HILLS, { settings: { size: "4x4x4" } });
  const values = world.sample([1, 2, 3, 0.5, -7.25, 9], 3);
  assert.ok(Math.abs(values[0] - world.fill([0])[57]) < 1e-6);
  assert.equal(world.at([0.5, -7.25, 9]), values[1]);
  assert.equal(world.sample([]).length, 0);
});

test("parameters are listed, and change without a new recipe", async () => {
  const world = await Sampler.create(FLOOD, { parameters: { sea: 0.25 } });
  assert.deepEqual(world.parameters, { sea: { kind: "number", value: 0.25, min: -1, max: 3 } });
  const flooded = world.with({ sea: 2 });
  world.dispose();
  assert.deepEqual([flooded.at([5, 7]), flooded.parameters.sea.value], [2, 2]);
  assert.throws(() => flooded.with({ see: 1 }), about(/see/));
  assert.throws(() => flooded.with({ sea: 4 }), about(/sea/));
  assert.throws(() => world.at([5, 7]), about(/disposed/));
});

test("a colour is a parameter too", async () => {
  const paint = await Sampler.create("version = 1\nsize = 1\nformula = 'tint'\n[param]\ntint = '#ff0000'");
  assert.deepEqual(paint.parameters, { tint: { kind: "color", value: "#ff0000" } });
  assert.deepEqual([...paint.with({ tint: "#00ff00" }).fill([0])].map(Math.round), [0, 1, 0]);
});

test("images come from memory, in any of their types", async () => {
  const samples = [
    new Uint8ClampedArray([0, 255, 51, 0]),
    new Uint8Array([9, 0, 255, 51, 0]).subarray(1),
    new Uint16Array([0, 65535, 13107, 0]),
  ];
  for (const data of samples) {
    const values = await bake(MASK, { images: { mask: { width: 2, height: 2, data } } });
    assert.deepEqual([...values].map(Math.round), [0, 10, 2, 0]);
  }
  await assert.rejects(bake(MASK), about(/give its samples/));
  await assert.rejects(
    bake(MASK, { images: { mask: { width: 2, height: 2, data: [0, 1, 2, 3] } } }),
    about(/Uint8Array/),
  );
  await assert.rejects(bake(MASK, { images: { mask: { width: 3, height: 2, data: samples[0] } } }), about(/3x2/));
});

test("the outputs of a level share their rivers, and the work can be watched and cancelled", async () => {
  const [recipe, settings] = [await preset("archipelago"), { size: 65, "land.resolution": 97, raster: 65 }];
  const stop = new AbortController();
  const cancelled = Sampler.create(recipe, { settings, signal: stop.signal, onProgress: () => stop.abort("enough") });
  await assert.rejects(cancelled, (reason) => reason === "enough");

  const shares = [[], []];
  const create = (output, seen) =>
    Sampler.create(recipe, { settings, output, onProgress: (share) => seen.push(share) });
  const [height, water] = [await create("height", shares[0]), await create("water", shares[1])];
  assert.ok(height.at([0, 0]) < 0 && water.at([0, 0]) === 1);
  assert.ok(shares[0].every((share) => 0 <= share && share <= 1) && shares[1].length < shares[0].length / 2);
});

test("presets and their outputs are listed, and settings go to the chosen output", async () => {
  assert.ok((await presetNames()).includes("bricks"));
  await assert.rejects(preset("briks"), about(/bricks/));
  const bricks = await preset("bricks");
  assert.ok((await Sampler.create(bricks, { settings: { raster: 16 } })).outputs.includes("normal"));
  const normals = (settings) => bake(bricks, { output: "normal", settings: { size: 32, ...settings } });
  assert.deepEqual(await normals({ relief: 0.2 }), await normals({ "normal.relief": 0.2 }));
  assert.notDeepEqual(await normals({ relief: 0.2 }), await normals({}));
});

test("a bake on the CPU shows its progress, and lets other code cancel it", async () => {
  const shares = [];
  await bake(HILLS, { settings: { size: 1024 }, onProgress: (share) => shares.push(share) });
  assert.ok(shares.length > 2 && shares.at(-1) === 1);
  assert.deepEqual(
    shares,
    shares.toSorted((a, b) => a - b),
  );
  const stop = new AbortController();
  const onProgress = () => setTimeout(() => stop.abort("enough"));
  const cancelled = bake(HILLS, { settings: { size: 8192, warp: 1 }, signal: stop.signal, onProgress });
  await assert.rejects(cancelled, (reason) => reason === "enough");
});

test("scattered points keep their distance across chunks", async () => {
  const density = await Sampler.create("version = 1\nsize = 64\nformula = '1'");
  const all = [...density.scatter([0, 0], 9), ...density.scatter([64, 0], 9)];
  const points = Array.from({ length: all.length / 2 }, (_, index) => all.slice(2 * index, 2 * index + 2));
  assert.ok(points.length > 40);
  assert.ok(points.every((a) => points.every((b) => a === b || Math.hypot(a[0] - b[0], a[1] - b[1]) >= 9)));
  assert.notDeepEqual(density.scatter([0, 0], 9, 1), density.scatter([0, 0], 9));
});

test("bad input gets an error that names its cause, and the sampler goes on working", async () => {
  await assert.rejects(
    Sampler.create("version = 1\noctaves = 99"),
    (error) => about(/octaves/)(error) && error.line === 2,
  );
  for (const [options, pattern] of [
    [{ size: 64 }, /no option 'size'/],
    [{ settings: { octavs: 3 } }, /octaves/],
    [{ settings: new Map([["octaves", 3]]) }, /give an object/],
    [{ exact: "false" }, /true or false/],
    [{ signal: new AbortController() }, /signal/],
    [{ output: "nothing" }, /nothing/],
    [{ device: "vulkan" }, /auto, gpu and cpu/],
    [{ settings: { size: 65536 } }, /2 GiB/],
  ])
    await assert.rejects(bake(HILLS, options), about(pattern));
  await assert.rejects(bake("island"), about(/preset/));
  await assert.rejects(bake(Buffer.from(HILLS)), about(/string/));
  await assert.rejects(bake(HILLS, { device: "gpu" }), { kind: "device", message: /no WebGPU/ });

  const world = await Sampler.create(HILLS);
  const before = world.fill([3, 4]);
  for (const origin of [[0.5, 0], [Number.NaN], [], 7, undefined, ["1"], [1e300], [0, 0, 1]])
    assert.throws(() => world.fill(origin), about(/origin/));
  assert.throws(() => world.fill([0], new Float32Array(127)), about(/128/));
  assert.throws(() => world.fill([0], new Float64Array(128)), about(/Float32Array/));
  assert.throws(() => world.sample([1, 2, 3]), about(/3 numbers/));
  assert.throws(() => world.sample([[1, 2]]), about(/flat/));
  for (const point of [[Infinity, 0], [1, null], "12"]) assert.throws(() => world.at(point), about(/point/));
  assert.throws(() => world.scatter([0, 0], 0), about(/spacing/));
  assert.throws(() => new Sampler(HILLS), about(/create/));
  assert.deepEqual(world.fill([3, 4]), before);
});
