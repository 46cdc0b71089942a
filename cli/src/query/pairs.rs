//! Pairs as rows.

use boxpairs::{Pair, Set};

use super::Query;
use crate::failure::Failure;
use crate::output::{Cell, Format, Geometry, REAL, Rows, Schema, Sink};
use crate::plane;

impl Query<'_> {
    /// Which of the window, the two ids, the area, the width and the share a row has.
    fn cells(&self) -> std::ops::Range<usize> {
        let measures = match (self.args.rules.shapes, self.format) {
            _ if self.args.measures => 3,
            (true, Format::GeoPackage) => 3,
            (true, Format::GeoJson) => 1,
            _ => usize::from(self.args.area),
        };
        usize::from(self.args.windows.is_none())..3 + measures
    }

    pub(super) fn begin_pairs<'s>(&self, sink: &'s mut Sink) -> Result<Rows<'s>, Failure> {
        let columns = [
            ("window", self.window_type),
            ("first", self.id_type(&[Set::A])),
            ("second", self.id_type(&[self.data.second_set()])),
            ("area", REAL),
            ("width", REAL),
            ("share", REAL),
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
        let cells = |pair: Pair, [area, width, share]: [f64; 3]| {
            [
                window,
                data.name(Set::A, pair.first),
                data.name(second_set, pair.second),
                Cell::Real(area),
                Cell::Real(width),
                Cell::Real(share),
            ]
        };
        match data.shapes() {
            Some(shapes) if self.format.has_geometry() => {
                let overlaps = shapes.overlaps(pairs, &self.args.options())?;
                for (&pair, overlap) in pairs.iter().zip(overlaps) {
                    let shape = || Geometry::from_wkb(&overlap.wkb);
                    let measures = [overlap.area, overlap.width, overlap.share];
                    rows.write(&cells(pair, measures)[used.clone()], shape)?;
                }
            }
            Some(shapes) if self.args.measures => {
                let all = shapes.measures(pairs, &self.args.options())?;
                for (&pair, measures) in pairs.iter().zip(all) {
                    let measures = [measures.area, measures.width, measures.share];
                    rows.write(&cells(pair, measures)[used.clone()], Geometry::default)?;
                }
            }
            Some(shapes) if self.args.area => {
                let areas = shapes.areas(pairs, &self.args.options())?;
                for (&pair, area) in pairs.iter().zip(areas) {
                    rows.write(
                        &cells(pair, [area, 0.0, 0.0])[used.clone()],
                        Geometry::default,
                    )?;
                }
            }
            _ => {
                for &pair in pairs {
                    let rectangle = || data.overlap(pair).map(plane::rectangle);
                    let shape = || rectangle().unwrap_or_default().into();
                    rows.write(&cells(pair, [0.0; 3])[used.clone()], shape)?;
                }
            }
        }
        Ok(())
    }
}
