//! The gaps of a set of shapes, kept current through its edits.
//!
//! The geometry crate finds each shape's *stretches*, the parts of its edges with empty ground
//! beside them, and follows them around *rims*. This module keeps the stretches by shape and the
//! gaps by box, and works out what an edit changes.

mod catalogue;
mod locator;
mod query;
mod set;
mod update;

use boxpairs_geometry::gaps::{Address, Exposer, GapRecord, Rims, Scene, Stretches, Tracer};
use boxpairs_geometry::{Envelope, Rule, Shape, envelope};

use super::layer::Layer;
use super::records::Records;
use crate::Error;
use crate::base::{Buf, Fallible, Job};
use crate::file::stored;
use locator::Locator;
pub use query::{Gap, GapChanges};
pub(super) use set::GapSet;

/// Exposing a shape or tracing a gap takes about as long as indexing so many boxes.
const BOXES_AS_A_SHAPE: usize = 32;
/// The shapes or gaps that are worth a task of their own.
const SHORTEST_RUN: usize = 16;

stored! {
    #[derive(Clone)]
    pub(super) struct Gaps {
        locator: Locator,
        /// For each shape, its stretches.
        stretches: Records,
        /// The gaps that the rule counts.
        pub counted: GapSet,
        /// The others, which only a mend looks at.
        pub minor: GapSet,
    }
}

/// One version of the shapes, as the geometry crate sees it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    locator: &'a Locator,
    layer: &'a Layer,
    stretches: &'a Records,
}

impl Scene for View<'_> {
    fn shape(&self, id: u32) -> Option<Shape<'_>> {
        self.layer.shape(id)
    }

    fn shapes_meeting(&self, window: Envelope) -> Fallible<Buf<u32>> {
        self.locator.shapes_meeting(window)
    }

    fn stretches(&self, id: u32) -> Stretches<'_> {
        Stretches::from_record(self.stretches.get(id))
    }
}

impl Gaps {
    /// Finds the gaps among the shapes of `layer`, whose ids are below `shape_count`.
    pub fn build(job: Job, layer: &Layer, shape_count: usize, rule: &Rule) -> Result<Self, Error> {
        let locator = Locator::build(job.stage(0.0, 0.05), layer, shape_count)?;
        let unexposed = View {
            locator: &locator,
            layer,
            stretches: &Records::default(),
        };
        let (stretches, _) = Records::build(job.stage(0.05, 0.6), shape_count, |ids, run, job| {
            let mut exposer = Exposer::new(job.work(), &unexposed);
            for id in ids {
                job.tick_at(id)?;
                let none = Stretches::default();
                exposer.expose(id as u32, envelope::EVERYTHING, none, &mut run.words)?;
                run.end_record()?;
            }
            Ok(())
        })?;

        let view = View {
            stretches: &stretches,
            ..unexposed
        };
        let addresses = job.collect((0..shape_count as u32).flat_map(|shape| {
            let positions = view.stretches(shape).iter();
            positions.map(move |(position, _)| Address { shape, position })
        }))?;
        let rims = Rims::through(job.work(), &view, &addresses, u64::MAX)?;
        let outer_rims = rims.closed.iter().filter(|rim| rim.turning < 0);
        let starts = job.collect(outer_rims.map(|rim| rim.start))?;
        let traced = trace(job.stage(0.65, 0.95), &view, rule, &starts)?;
        let [counted, minor] = sort_out(job, &traced, rule)?;
        Ok(Self {
            counted: GapSet::build(job.stage(0.95, 1.0).sized(counted.len()), &counted)?,
            minor: GapSet::build(job.stage(1.0, 1.0).sized(minor.len()), &minor)?,
            locator,
            stretches,
        })
    }

    pub fn view<'a>(&'a self, layer: &'a Layer) -> View<'a> {
        View {
            locator: &self.locator,
            layer,
            stretches: &self.stretches,
        }
    }

    pub fn sets(&self) -> [&GapSet; 2] {
        [&self.counted, &self.minor]
    }
}

/// The record of the gap at each start, by the start's position.
fn trace(job: Job, view: &View, rule: &Rule, starts: &[Address]) -> Fallible<Records> {
    let job = job.sized(starts.len() * BOXES_AS_A_SHAPE);
    let traced = Records::build_in_runs(job, starts.len(), SHORTEST_RUN, |positions, run, job| {
        let mut tracer = Tracer::new(job.work(), view, rule.ruler);
        for position in positions {
            job.tick_at(position)?;
            tracer.trace(starts[position], &mut run.words)?;
            run.end_record()?;
        }
        Ok(())
    });
    Ok(traced?.0)
}

/// The records of the gaps that the rule counts, and those of the others.
fn sort_out<'a>(job: Job, traced: &'a Records, rule: &Rule) -> Fallible<[Buf<&'a [u64]>; 2]> {
    let mut counted = job.buf();
    let mut minor = job.buf();
    for record in traced.ids().map(|position| traced.get(position)) {
        let counts = GapRecord::from_record(record).is_some_and(|gap| {
            let is_rounding = rule.beyond_rounding && gap.is_hairline;
            gap.area >= rule.min_area && gap.width >= rule.min_width && !is_rounding
        });
        if counts { &mut counted } else { &mut minor }.push(record)?;
    }
    Ok([counted, minor])
}
