//! The shapes that a mend works on. A mend compares the shapes itself, so a tiling has no index of
//! their pairs.

use boxpairs_geometry::Rule;

use crate::api::shapes::gaps::Gaps;
use crate::api::shapes::layer::{Layer, Source};
use crate::api::shapes::{ShapeIndex, Wkb};
use crate::base::Job;
use crate::{Error, Options};

/// The share of a change's time that goes into reading the new shapes.
const READING: f32 = 0.3;

/// One version of the shapes of a set, with their gaps.
#[derive(Clone)]
pub struct Tiling {
    pub layer: Layer,
    pub gaps: Gaps,
    pub rule: Rule,
}

impl Tiling {
    /// Fails if the index keeps no gaps.
    pub fn of(shapes: &ShapeIndex) -> Result<Self, Error> {
        Ok(Self {
            layer: shapes.shapes.layers[0].clone(),
            gaps: shapes.kept_gaps()?.clone(),
            rule: shapes.shapes.rule,
        })
    }

    /// The version in which shape `ids[i]` has become the ith of `values`.
    pub fn with_shapes(&self, job: Job, ids: &[u32], values: &dyn Wkb) -> Result<Self, Error> {
        let rule = self.rule;
        let source = Source {
            values,
            ids: Some(ids),
            set: None,
            ruler: rule.ruler,
            skip_unreadable: false,
        };
        let mut layer = self.layer.clone();
        layer.replace(job.stage(0.0, READING).sized(values.weight()), source)?;

        let job = job.stage(READING, 1.0);
        let layers = [&self.layer, &layer];
        let edited = ids.iter().copied();
        let gaps = self
            .gaps
            .update(job, layers, edited, &rule, &Options::new())?;
        Ok(Self { layer, gaps, rule })
    }
}
