//! What a call asks of its tables.

use boxpairs_columns::Anchor;

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Boxes,
    Shapes,
}

#[derive(Clone, PartialEq)]
pub struct Reading {
    pub wanted: Wanted,
    pub group_column: Option<String>,
    pub anchor: Option<Anchor>,
    /// The user says that two tables are in one reference system, whatever they state.
    pub same_crs: bool,
}
