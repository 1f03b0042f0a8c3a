// The world, which the page and its worker share.

/** The width of a chunk, in texels. It has one more vertex each way, which its neighbour has too. */
export const CHUNK = 64;
/** How many texels high a value of 1 is. */
export const HEIGHT = 110;

export const RECIPE = `
version = 1
size = ${CHUNK + 1}
sampling = "vertex"
scale = 1000
formula = "height"

[layer.continents]
scale = 900
octaves = 3

[layer.hills]
scale = 130
octaves = 5

[layer.mountains]
erode = "massif"
scale = 70
octaves = 3

[layer]
massif = "2 * smax(continents + 0.05, 0, 0.15)"
height = "max(mountains + 0.15 * hills + 0.25 * continents - 0.02, 0)"

[output.height]
formula = "height"

[output.normal]
formula = "height"
map = "normal"
relief = ${HEIGHT / CHUNK}

[output.color]
formula = "ramp(height, 0, '#2f6f94', 0.004, '#d6c894', 0.03, '#5f8c45', 0.25, '#46683a', 0.42, '#7b7264', 0.62, '#8d8880', 0.72, '#f4f6f8')"
`;
