//! The `boxpairs` command, run as a user runs it.

mod docs;
mod geojson;
mod indexes;
mod limits;
mod output;
mod plot;
mod queries;
mod real_files;
mod resaved;
mod support;
mod tables;
mod terminal;
