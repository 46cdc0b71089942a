//! The `boxpairs` command, run as a user runs it.

mod bundles;
mod cells;
mod check;
mod columns;
mod converted;
mod damage;
mod docs;
mod formats;
mod geojson;
mod indexes;
mod limits;
mod mend;
mod notes;
mod output;
mod plot;
mod queries;
mod ranges_guide;
mod real_files;
mod resaved;
mod rules;
mod shapes;
mod sidecars;
mod support;
mod systems;
mod tables;
mod terminal;
