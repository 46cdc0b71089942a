//! The functions and their columns. To SQLite a function is a table, and an argument is a hidden column of it.

#[derive(Clone, Copy, PartialEq)]
pub enum Yields {
    BoxPairs,
    ShapePairs,
    InvalidRows,
}

#[derive(Clone, Copy)]
pub struct Signature {
    pub name: &'static str,
    pub yields: Yields,
    pub tables: usize,
}

pub const FUNCTIONS: [Signature; 5] = [
    Signature {
        name: "boxpairs",
        yields: Yields::BoxPairs,
        tables: 1,
    },
    Signature {
        name: "boxpairs_between",
        yields: Yields::BoxPairs,
        tables: 2,
    },
    Signature {
        name: "boxpairs_shapes",
        yields: Yields::ShapePairs,
        tables: 1,
    },
    Signature {
        name: "boxpairs_shapes_between",
        yields: Yields::ShapePairs,
        tables: 2,
    },
    Signature {
        name: "boxpairs_invalid",
        yields: Yields::InvalidRows,
        tables: 1,
    },
];

/// The visible columns, and from `TableA` on the arguments.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Column {
    IdA,
    IdB,
    Xmin,
    Ymin,
    Xmax,
    Ymax,
    Area,
    Geom,
    Id,
    Reason,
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
    Anchor,
}

use Column::*;

pub const COLUMN_COUNT: usize = Anchor as usize + 1;
pub const WINDOW: [Column; 4] = [WindowXmin, WindowYmin, WindowXmax, WindowYmax];

impl Column {
    /// An argument's name hides a like-named column of an outer query, so none is as plain a word as `margin`.
    pub fn name(self) -> &'static str {
        match self {
            IdA => "id_a",
            IdB => "id_b",
            Xmin => "xmin",
            Ymin => "ymin",
            Xmax => "xmax",
            Ymax => "ymax",
            Area => "area",
            Geom => "geom",
            Id => "id",
            Reason => "reason",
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
            Anchor => "box_anchor",
        }
    }

    /// SQLite may compare an argument's column with the value given, and must then find the two equal.
    fn declared_type(self) -> &'static str {
        match self {
            IdA | IdB | Id => "INTEGER",
            Xmin | Ymin | Xmax | Ymax | Area => "REAL",
            Geom => "GEOMETRY",
            Reason => "TEXT",
            TableA | TableB | SameGroup | DifferentGroup => "TEXT HIDDEN",
            Boundary | Anchor => "HIDDEN COLLATE NOCASE",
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
    pub fn columns(&self) -> Vec<Column> {
        let tables = &[TableA, TableB][..self.tables];
        match self.yields {
            Yields::BoxPairs => {
                let rules = [
                    Margin,
                    MarginX,
                    MarginY,
                    SameGroup,
                    DifferentGroup,
                    MinIou,
                    MinOfSmaller,
                    Anchor,
                ];
                [
                    &[IdA, IdB, Xmin, Ymin, Xmax, Ymax],
                    tables,
                    &WINDOW,
                    &[Boundary],
                    &rules,
                ]
                .concat()
            }
            Yields::ShapePairs => [
                &[IdA, IdB, Area, Geom],
                tables,
                &WINDOW,
                &[Boundary, MinArea, SameGroup, DifferentGroup],
            ]
            .concat(),
            Yields::InvalidRows => [&[Id, Reason], tables].concat(),
        }
    }

    pub fn schema(&self) -> String {
        let declare = |column: Column| format!("{} {}", column.name(), column.declared_type());
        format!(
            "CREATE TABLE x({})",
            self.columns()
                .into_iter()
                .map(declare)
                .collect::<Vec<_>>()
                .join(", ")
        )
    }
}
