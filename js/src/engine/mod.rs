//! The whole library, with WebGPU: bakes for the package, and the back end of the page that has no server.

mod bake;
mod check;
mod page;
#[path = "../../../src/cli/preview/routes.rs"]
mod routes;
mod task;
