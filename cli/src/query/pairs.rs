//! Pairs as rows.

use boxpairs::{Pair, Set};

use super::Query;
use crate::failure::Failure;
use crate::output::{Cell, Geometry, REAL, Rows, Schema, Sink};
use crate::plane;

impl Query<'_> {
    /// Which of a window's name, the two ids and the area a row has.
    fn cells(&self) -> std::ops::Range<usize> {
        let has_area = self.args.area || self.args.rules.shapes && self.format.has_geometry();
        usize::from(self.args.windows.is_none())..3 + usize::from(has_area)
    }

    pub(super) fn begin_pairs<'s>(&self, sink: &'s mut Sink) -> Result<Rows<'s>, Failure> {
        let columns = [
            ("window", self.window_type),
            ("first", self.id_type(&[Set::A])),
            ("second", self.id_type(&[self.data.second_set()])),
            ("area", REAL),
        ];
        let schema = Schema::flat("pairs", "GEOMETRY", columns[self.cells()].to_vec());
        Rows::begin(sink, self.format, &schema, self.data.crs())
    }

    /// `window` is written only if there is a file of windows.
    pub(super) fn write_pairs(
        &self,
        rows: &mut Rows,
        window: Cell,
        pairs: &[Pair],
    ) -> Result<(), Failure> {
        let data = self.data;
        let second_set = data.second_set();
        let used = self.cells();
        let cells = |pair: Pair, area| {
            [
                window,
                data.name(Set::A, pair.first),
                data.name(second_set, pair.second),
                Cell::Real(area),
            ]
        };
        match data.shapes() {
            Some(shapes) if self.format.has_geometry() => {
                let overlaps = shapes.overlaps(pairs, &self.args.options())?;
                for (&pair, overlap) in pairs.iter().zip(overlaps) {
                    let shape = || Geometry::from_wkb(&overlap.wkb);
                    rows.write(&cells(pair, overlap.area)[used.clone()], shape)?;
                }
            }
            Some(shapes) if self.args.area => {
                let areas = shapes.areas(pairs, &self.args.options())?;
                for (&pair, area) in pairs.iter().zip(areas) {
                    rows.write(&cells(pair, area)[used.clone()], Geometry::default)?;
                }
            }
            _ => {
                for &pair in pairs {
                    let rectangle = || data.overlap(pair).map(plane::rectangle);
                    let shape = || rectangle().unwrap_or_default().into();
                    rows.write(&cells(pair, 0.0)[used.clone()], shape)?;
                }
            }
        }
        Ok(())
    }
}
