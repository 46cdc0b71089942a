//! Races boxpairs against other ways to find the pairs in a window.
//! `docs/maintainers/benchmarks.md` says how to run it.
//!
//! A [section](sections) picks [data] and [loads], has the [contenders] [race] over them, and adds
//! tables, plots and targets to the [report]. A module uses only those after it: sections, report
//! or course, race, settings, kind or loads, printed, contenders, data or measure, geometry.

mod allocator;
pub mod contenders;
pub mod course;
pub mod data;
pub mod geometry;
pub mod kind;
pub mod loads;
pub mod measure;
pub mod printed;
pub mod race;
pub mod report;
pub mod sections;
pub mod settings;
