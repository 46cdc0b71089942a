//! The C interface. Its doc comments become `include/boxpairs.h`, whose preamble in `cbindgen.toml` states the calling
//! rules once. Those rules are the safety contract of every function here.

// The modules stand apart, so that rustfmt keeps them in the order that the header is to be read in.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

#[allow(dead_code, reason = "some constants are for the header alone")]
mod status;

mod options;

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

mod pointers;
