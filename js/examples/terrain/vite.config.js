export default {
  // The worker loads noisebake's modules when it needs them.
  worker: { format: "es" },
  // This example links the package from outside its own folder.
  server: { fs: { allow: ["../.."] } },
};
