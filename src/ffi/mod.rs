//! The C interface.
//!
//! The doc comments here become `include/boxpairs.h`. Its preamble, in `cbindgen.toml`, states the
//! *calling rules* once. Those rules are the safety contract of every exported function.

#![allow(non_camel_case_types, clippy::missing_safety_doc)]

// The header follows the order of these modules. The blank lines keep rustfmt from sorting them.

#[allow(dead_code, reason = "some constants are for the header alone")]
mod library;

mod status;

mod pair;

mod callbacks;

mod options;

mod settings;

mod rules;

mod index;

mod update;

mod versions;

mod query;

mod summaries;

mod many;

mod join;

mod file;

mod facts;

#[cfg(feature = "shapes")]
mod shapes;

#[cfg(feature = "shapes")]
mod overlaps;

#[cfg(feature = "shapes")]
mod shape_files;

#[cfg(feature = "shapes")]
mod gaps;

#[cfg(feature = "shapes")]
mod mend;

mod pointers;
