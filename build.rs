//! Link flags for the shared library.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let system = std::env::var("CARGO_CFG_TARGET_OS").unwrap_or_default();
    if matches!(system.as_str(), "linux" | "android" | "freebsd") {
        // Rust's standard library leaves a thread-exit destructor on any thread that starts others.
        // Were `dlclose` to unmap the library first, that thread would end by calling into nothing.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
