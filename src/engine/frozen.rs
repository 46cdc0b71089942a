//! A set of boxes that does not change, under one engine. A build makes one, and so does a merge of
//! all levels.

use std::io;

use super::auto::Auto;
use super::candidates::{self, Given};
use super::guaranteed::Guaranteed;
use super::listed::{Listed, StoredPairs};
use super::paper::Paper;
use super::{Engine, Method, Rules, Strategy};
use crate::base::{Error, Job};
use crate::boxes::{Boxes, Input};
use crate::file::{Reader, Stored, Writer, damaged};

/// Rough fractions of a build's time, for progress: reading the input, and if the rules have
/// predicates then finding the pairs.
const READING_TIME: f32 = 0.04;
const LISTING_TIME: f32 = 0.7;

pub(crate) struct Frozen {
    pub boxes: Boxes,
    /// The grid's δ, which later merges use again.
    pub delta: f64,
    pub(super) engine: Engine,
    pub rules: Rules,
}

impl Frozen {
    pub fn build(
        job: Job,
        input: &Input,
        (rules, given): (Rules, &Given),
        strategy: Strategy,
        delta: f64,
    ) -> Result<Self, Error> {
        let (boxes, members) =
            candidates::read(job.stage(0.0, READING_TIME), input, &rules, given)?;
        let job = job.stage(READING_TIME, 1.0);
        let engine = if rules.have_predicates() {
            let pairs =
                candidates::list(job.stage(0.0, LISTING_TIME), &boxes, &rules, given.filter)?;
            let listed = Listed::build(
                job.stage(LISTING_TIME, 1.0),
                &boxes,
                members.members(),
                &rules,
                pairs,
            );
            Engine::Listed(listed?)
        } else {
            Engine::build(job, &boxes, members, strategy, delta)?
        };
        Ok(Self {
            boxes,
            delta,
            engine,
            rules,
        })
    }

    pub fn strategy(&self) -> Strategy {
        self.engine.strategy()
    }

    /// All the pairs, if the rules have predicates.
    pub(super) fn listed_pairs(&self) -> Option<&StoredPairs> {
        if let Engine::Listed(listed) = &self.engine {
            Some(&listed.pairs)
        } else {
            None
        }
    }

    /// Whether boxes from a file are of the kind that the rules make.
    pub(super) fn could_hold(&self, boxes: &Boxes) -> bool {
        (boxes.dims, boxes.open) == (self.boxes.dims, self.boxes.open)
            && boxes.has_columns(
                self.rules.sides.hide_maxima(),
                self.rules.grouping.is_some(),
            )
    }
}

/// Version 1 has no tag: an engine with trees is `Auto`, and one without is the paper's structure,
/// as `Guaranteed`.
fn load_first_engine(reader: &mut Reader) -> Result<Engine, Error> {
    if bool::load(reader)? {
        return Auto::load(reader).map(Engine::Auto);
    }
    match <[bool; 2]>::load(reader)? {
        [false, true] => Paper::load(reader)
            .map(Guaranteed::without_table)
            .map(Engine::Guaranteed),
        _ => damaged("its directory names an unknown kind of part"),
    }
}

impl Stored for Frozen {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.boxes.save(writer)?;
        self.delta.save(writer)?;
        self.engine.save(writer)?;
        self.rules.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let boxes = Boxes::load(reader)?;
        let delta = f64::load(reader)?;
        let engine = if reader.version == 1 {
            load_first_engine(reader)?
        } else {
            Engine::load(reader)?
        };
        let mut rules: Rules = reader.since(2)?;
        rules.sides.open = boxes.open;
        let frozen = Self {
            boxes,
            delta,
            engine,
            rules,
        };
        let sound = frozen.could_hold(&frozen.boxes)
            && rules.have_predicates() == frozen.listed_pairs().is_some()
            && (1.0 / frozen.boxes.dims.max(2) as f64..1.0).contains(&delta);
        if sound {
            Ok(frozen)
        } else {
            damaged("its rules do not agree with its parts")
        }
    }
}
