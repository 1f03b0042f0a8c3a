// Computes the hashes that `core/tests/bits.txt` stores, in Node and in a browser. That file says how they are made.

const picture = { width: 23, height: 14, data: Uint8Array.from({ length: 23 * 14 * 3 }, (_, i) => (i * i) % 251) };
const points = Array.from({ length: 37 }, (_, n) => [n * 7.3 - 100, n * n * 0.37]).flat();

/** The hash, the recipe and the options of each stored line. */
export async function casesIn(stored, { preset }) {
  const lines = stored.split("\n").filter((line) => line && !line.startsWith("#"));
  const cases = lines.map(async (line) => {
    const [hash, ...pairs] = line.split(" ");
    const { preset: name, ...settings } = Object.fromEntries(pairs.map((pair) => pair.split(/=(.*)/, 2)));
    const hasPicture = line.includes("picture");
    const recipe = name
      ? await preset(name)
      : `version = 1\n${hasPicture ? "[layer.picture]\nimage = 'picture.png'" : ""}`;
    return { line, hash, recipe, options: { settings, images: hasPicture ? { picture } : {} } };
  });
  return Promise.all(cases);
}

export function hashOf(sampler) {
  let hash = 0x811c9dc5;
  for (const values of [sampler.fill([0]), sampler.sample(points)])
    for (const byte of new Uint8Array(values.buffer)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}

/** How many lines there are, and those whose hash differs. */
export async function check(noisebake, stored) {
  const [cases, wrong] = [await casesIn(stored, noisebake), []];
  for (const { line, hash, recipe, options } of cases)
    if (hashOf(await noisebake.Sampler.create(recipe, options)) !== hash) wrong.push(line);
  return { count: cases.length, wrong };
}
