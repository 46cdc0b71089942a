//! What the two shapes of a pair share.

use boxpairs_geometry::{Comparer, PathList, Shape, wkb};

use super::ShapeIndex;
use super::filter::task_size;
use crate::base::{Buf, Cause, Fallible, Job};
use crate::{Error, Options, Pair, Set};

/// About how many times longer a true overlap takes to build than neighbours take to tell apart.
const OVERLAY_WEIGHT: usize = 16;

/// The size of what two shapes share. All are 0 unless their polygons overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// In the square of the coordinates' unit, or in square metres if the index is
    /// [geographic](crate::ShapeRule::geographic).
    pub area: f64,
    /// Twice the area over the perimeter, for the widest connected piece. That of a sliver is its
    /// mean width. It is in the coordinates' unit, or in metres.
    pub width: f64,
    /// The area over that of the smaller shape, from 0 to 1.
    pub share: f64,
}

/// What two shapes share.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overlap {
    /// Little-endian WKB in two dimensions, of the simplest type that holds it.
    pub wkb: Vec<u8>,
    /// As [`Measures::area`].
    pub area: f64,
    /// As [`Measures::width`].
    pub width: f64,
    /// As [`Measures::share`].
    pub share: f64,
}

impl ShapeIndex {
    /// The area that each pair's shapes share. This builds no polygons, and is far quicker than
    /// [`ShapeIndex::overlaps`]. Any two ids may be given. Of the options, threads, progress and
    /// the memory limit apply.
    ///
    /// # Errors
    ///
    /// Fails on an id that the index never had, when memory is short, and when cancelled.
    pub fn areas(&self, pairs: &[Pair], options: &Options) -> Result<Vec<f64>, Error> {
        let mut areas = defaults(pairs.len())?;
        self.areas_into(pairs, options, &mut areas)?;
        Ok(areas)
    }

    pub(crate) fn areas_into(
        &self,
        pairs: &[Pair],
        options: &Options,
        areas: &mut [f64],
    ) -> Result<(), Error> {
        let ruler = self.shapes.rule.ruler;
        self.each_pair(pairs, options, areas, |_, comparer, shapes| match shapes {
            Some([a, b]) => comparer.area(&a, &b, ruler),
            None => Ok(0.0),
        })
    }

    /// The area, width and share of each pair's overlap.
    ///
    /// # Errors
    ///
    /// As for [`ShapeIndex::areas`].
    pub fn measures(&self, pairs: &[Pair], options: &Options) -> Result<Vec<Measures>, Error> {
        let ruler = self.shapes.rule.ruler;
        let mut all = defaults(pairs.len())?;
        self.each_pair(pairs, options, &mut all, |_, comparer, shapes| {
            let Some([a, b]) = shapes else {
                return Ok(Measures::default());
            };
            let found = comparer.measures(&a, &b, ruler)?;
            Ok(Measures {
                area: found.area,
                width: found.width,
                share: found.share,
            })
        })?;
        Ok(all)
    }

    /// What each pair's shapes share: all of it if touching counts, and otherwise the part of the
    /// highest dimension. It is empty only for shapes that do not meet. An overlap of polygons that
    /// is too thin to be a polygon of doubles is given as its outline.
    ///
    /// # Errors
    ///
    /// As for [`ShapeIndex::areas`].
    pub fn overlaps(&self, pairs: &[Pair], options: &Options) -> Result<Vec<Overlap>, Error> {
        let mut overlaps = defaults(pairs.len())?;
        self.each_pair(pairs, options, &mut overlaps, |job, comparer, shapes| {
            let mut bytes = job.buf();
            let found = match shapes {
                Some([a, b]) => comparer.overlap(&a, &b, &self.shapes.rule, &mut bytes)?,
                None => {
                    wkb::write_into(&PathList::new(job.work()), &[], &mut bytes)?;
                    Default::default()
                }
            };
            bytes.shrink()?;
            let wkb = bytes.into_vec();
            job.charge(wkb.len())?;
            Ok(Overlap {
                wkb,
                area: found.area,
                width: found.width,
                share: found.share,
            })
        })?;
        Ok(overlaps)
    }

    /// Sets each result to what `find` makes of its pair's shapes, on all cores.
    fn each_pair<T: Send>(
        &self,
        pairs: &[Pair],
        options: &Options,
        results: &mut [T],
        find: impl Fn(Job, &mut Comparer, Option<[Shape; 2]>) -> Fallible<T> + Sync,
    ) -> Result<(), Error> {
        self.check_ids(pairs)?;
        let size = task_size(pairs.len());
        let weight = self.shapes.weight(pairs).saturating_mul(OVERLAY_WEIGHT);
        Job::run(&options.settings, weight, |job| {
            let tasks = pairs.chunks(size).zip(results.chunks_mut(size));
            job.each(tasks, |(pairs, results), job| {
                let mut comparer = Comparer::new(job.work());
                for (&pair, result) in pairs.iter().zip(results) {
                    job.tick()?;
                    *result = find(job, &mut comparer, self.shapes.of(pair))?;
                }
                Ok(())
            })?;
            Ok(())
        })
    }

    fn check_ids(&self, pairs: &[Pair]) -> Result<(), Error> {
        let second_set = if self.index.set_count() == 2 {
            Set::B
        } else {
            Set::A
        };
        let counts = [Set::A, second_set].map(|set| self.index.box_count(set));
        for (position, pair) in pairs.iter().enumerate() {
            for (id, count) in [pair.first, pair.second].into_iter().zip(counts) {
                if id as usize >= count {
                    let cause = Cause::NoSuchShape {
                        position,
                        id,
                        count,
                    };
                    return Err(cause.invalid());
                }
            }
        }
        Ok(())
    }
}

fn defaults<T: Default>(count: usize) -> Fallible<Vec<T>> {
    let mut items = Buf::default();
    items.extend((0..count).map(|_| T::default()))?;
    Ok(items.into_vec())
}
