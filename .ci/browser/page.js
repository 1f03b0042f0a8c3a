// Runs each shader of work.json, and posts what they give. See run.py.
import { hex, log, runGodot, runPage } from "./harness.js";

async function runWgsl(device, code, points) {
  const module = device.createShaderModule({ code });
  log.push(...(await module.getCompilationInfo()).messages.map((message) => message.message));
  const pipeline = await device.createComputePipelineAsync({ layout: "auto", compute: { module } });
  const size = 16 * points;
  const buffer = device.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
  const readable = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  const entries = [{ binding: 0, resource: { buffer } }];
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(points);
  pass.end();
  encoder.copyBufferToBuffer(buffer, 0, readable, 0, size);
  device.queue.submit([encoder.finish()]);
  await readable.mapAsync(GPUMapMode.READ);
  return hex(new Uint8Array(readable.getMappedRange()));
}

// A row of pixels is a point, and a pixel is the bits of one channel.
function runGlsl(code, points) {
  const gl = new OffscreenCanvas(4, points).getContext("webgl2", { antialias: false, premultipliedAlpha: false });
  const triangle = `#version 300 es
    void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }`;
  const program = gl.createProgram();
  for (const [kind, source] of [[gl.VERTEX_SHADER, triangle], [gl.FRAGMENT_SHADER, code]]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(gl.getShaderInfoLog(shader));
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  gl.useProgram(program);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  const pixels = new Uint8Array(16 * points);
  gl.readPixels(0, 0, 4, points, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  return hex(pixels);
}

runPage({ wgsl: [], glsl: [], godot: [] }, async ({ points, shaders }, report) => {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  report.wgsl = await Promise.all(shaders.map((shader) => runWgsl(device, shader.wgsl, points)));
  report.glsl = shaders.map((shader) => runGlsl(shader.glsl, points));
  report.godot = await runGodot(shaders.length, [shaders.length, points]);
});
