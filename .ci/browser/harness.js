// What every page that chromium.py opens needs: its work, a way to report, and a way to run Godot.
export const log = [];

export const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

// The WebGL program that runs a fragment shader over the whole canvas, once three vertices are drawn.
export function link(gl, code) {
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
  return program;
}

// Runs the project until it has printed `count` lines that start with "result ", and resolves to the rest of each.
export function runGodot(count, userArguments = []) {
  return new Promise((resolve, reject) => {
    const results = [];
    const onPrint = (line) => {
      if (!line.startsWith("result ")) return log.push(line);
      if (results.push(line.slice("result ".length)) === count) resolve(results);
    };
    const args = ["--audio-driver", "Dummy", "--", ...userArguments.map(String)];
    const engine = new Engine({ executable: "index", mainPack: "project.zip", args, onPrint, onPrintError: onPrint });
    engine.startGame().catch(reject);
  });
}

// Has `fill` do the work and write into `report`. The report is posted with the log, even if `fill` throws.
export async function runPage(report, fill) {
  try {
    await fill(await (await fetch("work.json")).json(), report);
  } catch (error) {
    log.push(String(error));
  }
  await fetch("report", { method: "POST", body: JSON.stringify({ ...report, log }) });
}
