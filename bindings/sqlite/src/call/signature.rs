//! The functions and their columns. To SQLite a function is a table, and an argument is a hidden
//! column of it.

#[derive(Clone, Copy, PartialEq)]
pub enum Yields {
    BoxPairs,
    ShapePairs,
    Gaps,
    InvalidRows,
}

#[derive(Clone, Copy)]
pub struct Signature {
    pub name: &'static str,
    pub yields: Yields,
    pub tables: usize,
}

pub const FUNCTIONS: [Signature; 6] = [
    function("boxpairs", Yields::BoxPairs, 1),
    function("boxpairs_between", Yields::BoxPairs, 2),
    function("boxpairs_shapes", Yields::ShapePairs, 1),
    function("boxpairs_shapes_between", Yields::ShapePairs, 2),
    function("boxpairs_gaps", Yields::Gaps, 1),
    function("boxpairs_invalid", Yields::InvalidRows, 1),
];

const fn function(name: &'static str, yields: Yields, tables: usize) -> Signature {
    Signature {
        name,
        yields,
        tables,
    }
}

/// The columns of results, and from `TableA` on the arguments.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Column {
    IdA,
    IdB,
    Xmin,
    Ymin,
    Xmax,
    Ymax,
    Area,
    Width,
    Shapes,
    Geom,
    Id,
    Reason,
    OverlapWidth,
    OverlapShare,
    FlawX,
    FlawY,
    TableA,
    TableB,
    WindowXmin,
    WindowYmin,
    WindowXmax,
    WindowYmax,
    Boundary,
    Margin,
    MarginX,
    MarginY,
    SameGroup,
    DifferentGroup,
    MinIou,
    MinOfSmaller,
    MinArea,
    MinWidth,
    Geographic,
    Anchor,
    SameCrs,
}

use Column::*;

pub const COLUMN_COUNT: usize = SameCrs as usize + 1;
pub const WINDOW: [Column; 4] = [WindowXmin, WindowYmin, WindowXmax, WindowYmax];
const BOX_RULES: [Column; 8] = [
    Margin,
    MarginX,
    MarginY,
    SameGroup,
    DifferentGroup,
    MinIou,
    MinOfSmaller,
    Anchor,
];
const SHAPE_RULES: [Column; 7] = [
    MinArea,
    SameGroup,
    DifferentGroup,
    MinWidth,
    MinIou,
    MinOfSmaller,
    Geographic,
];

impl Column {
    /// A hidden column's name hides a like-named column of an outer query, so none is as plain a
    /// word as `margin`.
    pub fn name(self) -> &'static str {
        match self {
            IdA => "id_a",
            IdB => "id_b",
            Xmin => "xmin",
            Ymin => "ymin",
            Xmax => "xmax",
            Ymax => "ymax",
            Area => "area",
            Width => "width",
            Shapes => "shapes",
            Geom => "geom",
            Id => "id",
            Reason => "reason",
            OverlapWidth => "overlap_width",
            OverlapShare => "overlap_share",
            FlawX => "flaw_x",
            FlawY => "flaw_y",
            TableA => "table_a",
            TableB => "table_b",
            WindowXmin => "window_xmin",
            WindowYmin => "window_ymin",
            WindowXmax => "window_xmax",
            WindowYmax => "window_ymax",
            Boundary => "boundary",
            Margin => "box_margin",
            MarginX => "box_margin_x",
            MarginY => "box_margin_y",
            SameGroup => "same_group",
            DifferentGroup => "different_group",
            MinIou => "min_iou",
            MinOfSmaller => "min_of_smaller",
            MinArea => "min_area",
            MinWidth => "min_width",
            Geographic => "geographic",
            Anchor => "box_anchor",
            SameCrs => "same_crs",
        }
    }

    /// SQLite may compare an argument's column with the value given, and must then find the two
    /// equal.
    fn declared_type(self) -> &'static str {
        match self {
            IdA | IdB | Id => "INTEGER",
            Xmin | Ymin | Xmax | Ymax | Area | Width => "REAL",
            // Hidden, so that `SELECT *` has the columns that it has always had.
            OverlapWidth | OverlapShare | FlawX | FlawY => "REAL HIDDEN",
            Geom => "GEOMETRY",
            Reason | Shapes => "TEXT",
            TableA | TableB | SameGroup | DifferentGroup => "TEXT HIDDEN",
            // SQLite stores the collation after the type. It then cuts HIDDEN out of the type, and
            // takes the bytes that this leaves behind for the collation. So the type ends in one.
            Boundary | Anchor => "HIDDEN NOCASE COLLATE NOCASE",
            _ => "HIDDEN",
        }
    }

    pub fn is_argument(self) -> bool {
        self >= TableA
    }

    /// Whether it is an argument that a statement can have no reason to mention but to give it.
    pub fn is_rule(self) -> bool {
        self > Boundary
    }
}

impl Signature {
    /// In the order of the declaration, which is also that of the arguments in brackets.
    pub fn columns(&self) -> Vec<Column> {
        let tables = &[TableA, TableB][..self.tables];
        let (results, rules): (&[Column], &[Column]) = match self.yields {
            Yields::InvalidRows => return vec![Id, Reason, TableA, FlawX, FlawY],
            Yields::BoxPairs => (&[IdA, IdB, Xmin, Ymin, Xmax, Ymax], &BOX_RULES),
            Yields::ShapePairs => (&[IdA, IdB, Area, Geom], &SHAPE_RULES),
            Yields::Gaps => (&[Area, Width, Shapes, Geom], &SHAPE_RULES),
        };
        let mut columns = [results, tables, &WINDOW, &[Boundary], rules].concat();
        columns.extend((self.tables == 2).then_some(SameCrs));
        if self.yields == Yields::ShapePairs {
            columns.extend([OverlapWidth, OverlapShare]);
        }
        columns
    }

    pub fn schema(&self) -> String {
        let declare = |column: &Column| format!("{} {}", column.name(), column.declared_type());
        let columns: Vec<String> = self.columns().iter().map(declare).collect();
        format!("CREATE TABLE x({})", columns.join(", "))
    }
}
