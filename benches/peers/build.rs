//! Compiles the wrappers around the C++ peers, tuned for the machine that builds them.

fn main() {
    println!("cargo::rerun-if-changed=peers");
    #[cfg(feature = "peers")]
    {
        cc::Build::new()
            .cpp(true)
            .std("c++17")
            .flag("-march=native")
            // GCC 12 sees faults in the R*-tree of Boost that are not there.
            .flags(["-Wno-array-bounds", "-Wno-maybe-uninitialized"])
            .define("NDEBUG", None)
            .files(
                ["boost", "cgal", "geos", "spatialindex"].map(|peer| format!("peers/{peer}.cpp")),
            )
            .compile("peers");
        println!("cargo::rustc-link-lib=geos_c");
        println!("cargo::rustc-link-lib=spatialindex");
    }
}
