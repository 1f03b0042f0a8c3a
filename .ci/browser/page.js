// Runs each shader of work.json, and posts what they give. See run.py.
import { hex, link, log, runGodot, runPage } from "./harness.js";

async function runWgsl(device, code, textures, points) {
  const module = device.createShaderModule({ code });
  log.push(...(await module.getCompilationInfo()).messages.map((message) => message.message));
  const pipeline = await device.createComputePipelineAsync({ layout: "auto", compute: { module } });
  const size = 16 * points;
  const buffer = device.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
  const readable = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  const entries = [{ binding: 0, resource: { buffer } }];
  for (const [number, { size, texels }] of textures.entries()) {
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    const texture = device.createTexture({ size, format: "r32float", usage });
    device.queue.writeTexture({ texture }, new Float32Array(texels), { bytesPerRow: 4 * size[0] }, size);
    entries.push({ binding: 2 + number, resource: texture.createView() });
  }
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
function runGlsl(code, textures, points) {
  const gl = new OffscreenCanvas(4, points).getContext("webgl2", { antialias: false, premultipliedAlpha: false });
  const program = link(gl, code);
  gl.useProgram(program);
  for (const [unit, { name, size, texels }] of textures.entries()) {
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.R32F, ...size, 0, gl.RED, gl.FLOAT, new Float32Array(texels));
    for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
    gl.uniform1i(gl.getUniformLocation(program, name), unit);
  }
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  const pixels = new Uint8Array(16 * points);
  gl.readPixels(0, 0, 4, points, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  return hex(pixels);
}

runPage({ wgsl: [], glsl: [], godot: [] }, async ({ points, shaders }, report) => {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  report.wgsl = await Promise.all(shaders.map((shader) => runWgsl(device, shader.wgsl, JSON.parse(shader.json), points)));
  report.glsl = shaders.map((shader) => runGlsl(shader.glsl, JSON.parse(shader.json), points));
  report.godot = await runGodot(shaders.length, [shaders.length, points]);
});
