//! The library's index of boxes or of shapes, built and updated from rows.

use boxpairs::{Index, Options, Set, ShapeIndex};

use super::ledger::Changes;
use super::rules::Rules;
use crate::error::{Error, Result, row_fault};
use crate::host::Host;
use crate::table::{Source, Wanted};

pub const SETS: [Set; 2] = [Set::A, Set::B];

#[derive(Clone)]
pub enum Engine {
    Boxes(Index),
    Shapes(Box<ShapeIndex>),
}

impl Engine {
    fn of_shapes(shapes: ShapeIndex) -> Self {
        Self::Shapes(Box::new(shapes))
    }

    pub fn index(&self) -> &Index {
        match self {
            Self::Boxes(index) => index,
            Self::Shapes(shapes) => shapes.index(),
        }
    }

    /// Each of `tables` holds all of a table's rows.
    pub fn build(
        host: &Host,
        sources: &[Source],
        rules: &Rules,
        tables: &[Changes],
    ) -> Result<Self> {
        let interrupt_check = host.interrupt_check()?;
        let mut options = rules.with_min_overlap(Options::new().progress(&interrupt_check));
        if let Some(grouping) = rules.grouping {
            options = options.grouping(grouping);
            for (set, table) in SETS.into_iter().zip(tables) {
                options = options.groups(set, &table.contents.groups);
            }
        }
        let a = &tables[0].contents;
        let b = tables.get(1).map(|table| &table.contents);
        let built = match (sources[0].wanted, b) {
            (Wanted::Boxes, None) => {
                Index::build(a.boxes(), 2, &rules.meeting(options)).map(Self::Boxes)
            }
            (Wanted::Boxes, Some(b)) => {
                Index::build_between(a.boxes(), b.boxes(), 2, &rules.meeting(options))
                    .map(Self::Boxes)
            }
            (Wanted::Shapes, None) => {
                ShapeIndex::build(&a.shapes()?, rules.for_shapes(), &options).map(Self::of_shapes)
            }
            (Wanted::Shapes, Some(b)) => {
                ShapeIndex::build_between(&a.shapes()?, &b.shapes()?, rules.for_shapes(), &options)
                    .map(Self::of_shapes)
            }
        };
        built.map_err(|error| name_the_row(error, sources, tables))
    }

    pub fn update(
        &self,
        host: &Host,
        sources: &[Source],
        rules: &Rules,
        tables: &[Changes],
    ) -> Result<Self> {
        let interrupt_check = host.interrupt_check()?;
        let mut engine = self.clone();
        for (set, changes) in SETS
            .into_iter()
            .zip(tables)
            .filter(|(_, changes)| !changes.is_empty())
        {
            let Changes {
                slots,
                contents,
                removed,
                ..
            } = changes;
            let options = Options::new().progress(&interrupt_check);
            let options = if rules.grouping.is_some() {
                options.groups(set, &contents.groups)
            } else {
                options
            };
            let updated = match &engine {
                Self::Boxes(index) => index
                    .update(set, slots, contents.boxes(), removed, &options)
                    .map(Self::Boxes),
                Self::Shapes(shapes) => shapes
                    .update(set, slots, &contents.shapes()?, removed, &options)
                    .map(Self::of_shapes),
            };
            engine = updated.map_err(|error| name_the_row(error, sources, tables))?;
        }
        Ok(engine)
    }
}

/// The library knows a shape by its slot, which would mean nothing to the user.
fn name_the_row(error: boxpairs::Error, sources: &[Source], tables: &[Changes]) -> Error {
    if let boxpairs::Error::InvalidShape {
        set, id, detail, ..
    } = &error
    {
        let at = usize::from(*set == Some(Set::B));
        if let Some(row) = tables[at].row_id(*id) {
            return row_fault(
                &sources[at].name,
                row,
                &format!("bad geometry blob: {detail}"),
            );
        }
    }
    error.into()
}
