//! What a program can learn about the library that it has loaded.

use libc::c_char;

/// The version of this header. `boxpairs_version` gives the version of the library.
pub const BOXPAIRS_VERSION_MAJOR: u32 = 0;
pub const BOXPAIRS_VERSION_MINOR: u32 = 3;
pub const BOXPAIRS_VERSION_PATCH: u32 = 0;
/// The same version as one number: major * 1000000 + minor * 1000 + patch. Since 0.3.0.
pub const BOXPAIRS_VERSION_NUMBER: u32 = 3000;

/// The maximum number of dimensions.
pub const BOXPAIRS_MAX_DIMS: u32 = 8;
/// The maximum number of boxes in a build or a join, both sets together.
pub const BOXPAIRS_MAX_BOXES: u32 = 500000000;

// The header needs literals, so they are checked against their sources here.
const _: () = {
    let thousands = BOXPAIRS_VERSION_MAJOR * 1000 + BOXPAIRS_VERSION_MINOR;
    assert!(BOXPAIRS_VERSION_NUMBER == thousands * 1000 + BOXPAIRS_VERSION_PATCH);
    assert!(BOXPAIRS_MAX_DIMS as usize == crate::MAX_DIMS);
    assert!(BOXPAIRS_MAX_BOXES as usize == crate::MAX_BOXES);
};

/// Returns the library's version as a static string, such as "0.3.0".
#[unsafe(no_mangle)]
pub extern "C" fn boxpairs_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Returns the library's version as a number. The library has everything that this header declares
/// if the number is at least BOXPAIRS_VERSION_NUMBER and `boxpairs_has_shapes` is true.
/// Since 0.3.0.
#[unsafe(no_mangle)]
pub extern "C" fn boxpairs_version_number() -> u32 {
    BOXPAIRS_VERSION_NUMBER
}

/// Returns true if the library was built with the `shapes` feature, as the installed library is.
/// Without it, the functions for shapes, overlaps, gaps and mending are missing. Since 0.3.0.
#[unsafe(no_mangle)]
pub extern "C" fn boxpairs_has_shapes() -> bool {
    cfg!(feature = "shapes")
}

/// Returns the memory limit, in bytes, that applies when none is set. A host that cannot survive a
/// failed allocation can compare the size of a result with it first. Since 0.2.0.
#[unsafe(no_mangle)]
pub extern "C" fn boxpairs_default_memory_limit() -> u64 {
    crate::base::default_memory_limit()
}
