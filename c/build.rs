//! Names the shared library, so that a program finds it wherever it is installed.

fn main() {
    let flag = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => return,
        Ok("macos" | "ios") => "-Wl,-install_name,@rpath/libnoisebake_c.dylib",
        _ => "-Wl,-soname,libnoisebake_c.so",
    };
    println!("cargo::rustc-cdylib-link-arg={flag}");
    println!("cargo::rerun-if-changed=build.rs");
}
