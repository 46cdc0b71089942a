//! Pairs as rows.

use std::io;

use boxpairs::{Pair, Set};
use boxpairs_geometry::{Parts, wkb};

use super::Query;
use crate::failure::Failure;
use crate::output::{Cell, Format, Rows, Sink};
use crate::plane;

impl Query<'_> {
    /// Which of a window's name, the two ids and the area a row has.
    fn cells(&self) -> std::ops::Range<usize> {
        let has_area = self.args.area || self.args.rules.shapes && self.format == Format::GeoJson;
        usize::from(self.args.windows.is_none())..3 + usize::from(has_area)
    }

    pub(super) fn begin_pairs<'s>(&self, sink: &'s mut Sink) -> io::Result<Rows<'s>> {
        Rows::begin(
            sink,
            self.format,
            ["window", "first", "second", "area"][self.cells()].to_vec(),
            self.data.crs(),
        )
    }

    /// `window` is written only if there is a file of windows.
    pub(super) fn write_pairs(
        &self,
        rows: &mut Rows,
        window: Cell,
        pairs: &[Pair],
    ) -> Result<(), Failure> {
        let (data, second_set, used) = (self.data, self.data.second_set(), self.cells());
        let cells = |pair: Pair, area| {
            [
                window,
                data.name(Set::A, pair.first),
                data.name(second_set, pair.second),
                Cell::Real(area),
            ]
        };
        match data.shapes() {
            Some(shapes) if self.format == Format::GeoJson => {
                for (&pair, overlap) in pairs
                    .iter()
                    .zip(shapes.overlaps(pairs, &self.args.options())?)
                {
                    rows.write(&cells(pair, overlap.area)[used.clone()], || {
                        wkb::read(&overlap.wkb).unwrap_or_default()
                    })?;
                }
            }
            Some(shapes) if self.args.area => {
                for (&pair, area) in pairs.iter().zip(shapes.areas(pairs, &self.args.options())?) {
                    rows.write(&cells(pair, area)[used.clone()], Parts::default)?;
                }
            }
            _ => {
                for &pair in pairs {
                    let overlap = || data.overlap(pair).map(plane::rectangle).unwrap_or_default();
                    rows.write(&cells(pair, 0.0)[used.clone()], overlap)?;
                }
            }
        }
        Ok(())
    }
}
