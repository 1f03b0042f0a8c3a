// Compiles and draws the shaders of work.json in WebGL 2, and posts their times. See speed.py.
import { link, runPage } from "./harness.js";

// Draws a square of this side, and returns its pixels once they are there.
function draw(gl, program, side) {
  const pixels = new Uint8Array(4 * side * side);
  gl.useProgram(program);
  gl.viewport(0, 0, side, side);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  gl.readPixels(0, 0, side, side, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  return pixels;
}

function milliseconds(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

runPage({}, ({ side, turns, permutation, drawn, compiled }, report) => {
  const gl = new OffscreenCanvas(side, side).getContext("webgl2", { antialias: false });
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.R8UI, 512, 1, 0, gl.RED_INTEGER, gl.UNSIGNED_BYTE, new Uint8Array(permutation));
  for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);

  const programs = Object.entries(drawn).map(([name, code]) => [name, link(gl, code)]);
  const [first, ...others] = programs.map(([, program]) => draw(gl, program, side));
  if (others.some((pixels) => pixels.some((level, at) => Math.abs(level - first[at]) > 1))) throw new Error("the pictures differ");
  for (let turn = 0; turn < turns; turn += 1) {
    for (const [name, program] of programs) (report[name] ??= []).push(milliseconds(() => draw(gl, program, side)));
    // A new number in each turn keeps the driver from using what it has compiled before.
    for (const [name, code] of Object.entries(compiled)) {
      (report[name] ??= []).push(milliseconds(() => draw(gl, link(gl, code.replace("THIS_TURN", `${turn}.5`)), 2)));
    }
  }
});
