//! What the two shapes of a pair share.

use boxpairs_geometry::{Comparer, Parts, Shape, wkb};

use super::{ShapeIndex, task_size};
use crate::base::{Cause, Job};
use crate::{Error, Options, Pair, Set};

/// About how many times longer a true overlap takes to build than neighbours take to tell apart.
const OVERLAY_WEIGHT: usize = 16;

/// What two shapes share.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overlap {
    /// Little-endian WKB in two dimensions, of the simplest type that holds it.
    pub wkb: Vec<u8>,
    /// In the square of the coordinates' unit.
    pub area: f64,
}

impl ShapeIndex {
    /// The area that each pair's shapes share. This builds no polygons, and is far quicker than
    /// [`ShapeIndex::overlaps`]. Any two ids may be given. Of the options, threads and progress apply.
    ///
    /// # Errors
    ///
    /// Fails on an id that the index never had, when memory is short, and when cancelled.
    pub fn areas(&self, pairs: &[Pair], options: &Options) -> Result<Vec<f64>, Error> {
        let mut areas = defaults(pairs.len())?;
        self.areas_into(pairs, options, &mut areas).map(|()| areas)
    }

    pub(crate) fn areas_into(
        &self,
        pairs: &[Pair],
        options: &Options,
        areas: &mut [f64],
    ) -> Result<(), Error> {
        self.each_pair(pairs, options, areas, |comparer, shapes| {
            shapes.map_or(0.0, |[a, b]| comparer.area(a, b))
        })
    }

    /// What each pair's shapes share: all of it if touching counts, and else its highest dimension. It is empty only
    /// for shapes that do not meet. An overlap of polygons too thin to be a polygon of doubles is given as its outline.
    ///
    /// # Errors
    ///
    /// As for [`ShapeIndex::areas`].
    pub fn overlaps(&self, pairs: &[Pair], options: &Options) -> Result<Vec<Overlap>, Error> {
        let mut overlaps = defaults(pairs.len())?;
        self.each_pair(pairs, options, &mut overlaps, |comparer, shapes| {
            let (parts, area) = shapes.map_or((Parts::default(), 0.0), |[a, b]| {
                comparer.overlap(a, b, self.shapes.rule)
            });
            Overlap {
                wkb: wkb::write(&parts),
                area,
            }
        })?;
        Ok(overlaps)
    }

    fn each_pair<T: Send>(
        &self,
        pairs: &[Pair],
        options: &Options,
        results: &mut [T],
        find: impl Fn(&mut Comparer, Option<[&Shape; 2]>) -> T + Sync,
    ) -> Result<(), Error> {
        let counts = [Set::A, [Set::A, Set::B][self.index.set_count() - 1]]
            .map(|set| self.index.box_count(set));
        for (position, pair) in pairs.iter().enumerate() {
            for (id, count) in [pair.first, pair.second].into_iter().zip(counts) {
                if id as usize >= count {
                    return Err(Cause::NoSuchShape {
                        position,
                        id,
                        count,
                    }
                    .invalid());
                }
            }
        }
        let size = task_size(pairs.len());
        Job::run(
            &options.settings,
            self.shapes.weight(pairs).saturating_mul(OVERLAY_WEIGHT),
            |job| {
                job.each(
                    pairs.chunks(size).zip(results.chunks_mut(size)),
                    |(pairs, results), _| {
                        let mut comparer = Comparer::default();
                        for (&pair, result) in pairs.iter().zip(results) {
                            *result = find(&mut comparer, self.shapes.of(pair));
                        }
                        Ok(())
                    },
                )
                .map_err(|failure| job.error(failure))
            },
        )
    }
}

fn defaults<T: Clone + Default>(count: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    items
        .try_reserve_exact(count)
        .map_err(|_| Error::OutOfMemory)?;
    items.resize(count, T::default());
    Ok(items)
}
