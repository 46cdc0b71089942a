//! The boxes that a command works on: one or two files, or a saved index.

use std::ops::ControlFlow;

use boxpairs::{Index, Options, Pair, Set, ShapeIndex};
use boxpairs_geometry::Envelope;

use crate::args::Args;
use crate::console::Console;
use crate::failure::Failure;
use crate::input::{Crs, Layer};
use crate::output::{Cell, Geometry};
use crate::plane;

pub enum Data {
    Layers(Layers),
    /// With its shapes under `--shapes`.
    Saved(Index, Option<ShapeIndex>),
}

pub struct Layers {
    pub a: Box<Layer>,
    pub b: Option<Box<Layer>>,
    /// Under `--shapes`, the pairs that truly overlap.
    pub shapes: Option<ShapeIndex>,
}

impl Layers {
    pub fn each(&self) -> impl Iterator<Item = &Layer> {
        std::iter::once(&*self.a).chain(self.b.as_deref())
    }

    /// With all the rules.
    pub fn options<'a>(&'a self, args: &'a Args) -> Options<'a> {
        let mut options = args.rules.apply(args.options(), self.a.dims);
        if args.file.groups.is_some() {
            options = options
                .grouping(args.rules.grouping)
                .groups(Set::A, &self.a.groups);
            options = self
                .b
                .as_ref()
                .map_or(options, |b| options.groups(Set::B, &b.groups));
        }
        options
    }
}

impl Data {
    pub fn dims(&self) -> usize {
        match self {
            Self::Layers(layers) => layers.a.dims,
            Self::Saved(index, _) => index.dims(),
        }
    }

    pub fn sets(&self) -> &'static [Set] {
        match self {
            Self::Layers(Layers { b: Some(_), .. }) => &[Set::A, Set::B],
            Self::Saved(index, _) if index.set_count() == 2 => &[Set::A, Set::B],
            _ => &[Set::A],
        }
    }

    /// The set that the second id of a pair belongs to.
    pub fn second_set(&self) -> Set {
        if self.sets().len() == 2 {
            Set::B
        } else {
            Set::A
        }
    }

    fn layer(&self, set: Set) -> Option<&Layer> {
        match (self, set) {
            (Self::Layers(layers), Set::A) => Some(&layers.a),
            (Self::Layers(layers), Set::B) => layers.b.as_deref(),
            (Self::Saved(..), _) => None,
        }
    }

    pub fn crs(&self) -> Option<&Crs> {
        self.sets()
            .iter()
            .find_map(|&set| self.layer(set)?.crs.as_ref())
    }

    pub fn shapes(&self) -> Option<&ShapeIndex> {
        match self {
            Self::Layers(layers) => layers.shapes.as_ref(),
            Self::Saved(_, shapes) => shapes.as_ref(),
        }
    }

    /// Skipped rows included.
    pub fn rows(&self, set: Set) -> usize {
        match self {
            Self::Saved(index, _) => index.box_count(set),
            Self::Layers(..) => self.layer(set).map_or(0, Layer::rows),
        }
    }

    /// Applies `look` to a box, unless its row was skipped.
    pub fn with_box<T>(&self, set: Set, id: u32, look: impl FnOnce(&[f64]) -> T) -> Option<T> {
        match self {
            Self::Saved(index, _) => index.get_box(set, id).map(|bounds| look(&bounds)),
            Self::Layers(..) => self.layer(set)?.get(id as usize).map(look),
        }
    }

    pub fn label(&self, set: Set, id: u32) -> Option<&str> {
        self.layer(set)?.label(id as usize)
    }

    pub fn name(&self, set: Set, id: u32) -> Cell<'_> {
        Cell::name(id, self.label(set, id))
    }

    /// A row's shape under `--shapes`, and otherwise its box on the first two axes.
    pub fn outline(&self, set: Set, id: u32) -> Geometry {
        if let Some(shape) = self.layer(set).and_then(|layer| layer.shape(id as usize)) {
            return Geometry::from_wkb(shape);
        }
        // Within one set, a saved shape is its overlap with itself.
        if let (Some(shapes), [_]) = (self.shapes(), self.sets())
            && let Ok(whole) = shapes.overlaps(
                &[Pair {
                    first: id,
                    second: id,
                }],
                &Options::new(),
            )
        {
            return Geometry::from_wkb(&whole[0].wkb);
        }
        let rectangle = self.with_box(set, id, footprint).map(plane::rectangle);
        rectangle.unwrap_or_default().into()
    }

    /// The overlap of a pair's boxes on the first two axes. Where a margin bridges a gap, it spans
    /// the gap.
    pub fn overlap(&self, pair: Pair) -> Option<Envelope> {
        let a = self.with_box(Set::A, pair.first, footprint)?;
        let b = self.with_box(self.second_set(), pair.second, footprint)?;
        let [left, bottom, right, top] = [
            a[0].max(b[0]),
            a[1].max(b[1]),
            a[2].min(b[2]),
            a[3].min(b[3]),
        ];
        Some([
            left.min(right),
            bottom.min(top),
            left.max(right),
            bottom.max(top),
        ])
    }

    /// The index, if there is one without building it.
    pub fn ready_index(&self) -> Option<&Index> {
        if let Self::Saved(index, _) = self {
            Some(index)
        } else {
            self.shapes().map(ShapeIndex::index)
        }
    }

    pub fn index(&self, args: &Args, console: &Console) -> Result<Index, Failure> {
        let layers = match self {
            Self::Saved(index, _) => return Ok(index.clone()),
            Self::Layers(Layers {
                shapes: Some(shapes),
                ..
            }) => return Ok(shapes.index().clone()),
            Self::Layers(layers) => layers,
        };
        let progress = console.progress("indexing");
        let report = |fraction| progress.fraction(fraction);
        let a = &layers.a;
        let options = layers.options(args).progress(&report);
        Ok(match &layers.b {
            None => Index::build(&a.boxes, a.dims, &options)?,
            Some(b) => Index::build_between(&a.boxes, &b.boxes, a.dims, &options)?,
        })
    }

    /// The pairs of `--window`. One window is not worth an index.
    pub fn visit(
        &self,
        args: &Args,
        console: &Console,
        visitor: impl FnMut(&[Pair]) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        let window = args.window.as_deref();
        let progress = console.progress("joining");
        let report = |fraction| progress.fraction(fraction);
        let _stopped_early = match self {
            Self::Saved(index, _) => index.visit(window, visitor)?,
            Self::Layers(Layers {
                shapes: Some(shapes),
                ..
            }) => shapes.index().visit(window, visitor)?,
            Self::Layers(layers @ Layers { a, b, .. }) => {
                let options = layers.options(args).progress(&report);
                match b {
                    None => boxpairs::join(&a.boxes, a.dims, window, &options, visitor)?,
                    Some(b) => boxpairs::join_between(
                        &a.boxes, &b.boxes, a.dims, window, &options, visitor,
                    )?,
                }
            }
        };
        Ok(())
    }
}

/// A box of two or more dimensions, on its first two axes.
pub fn footprint(bounds: &[f64]) -> Envelope {
    let dims = bounds.len() / 2;
    [bounds[0], bounds[1], bounds[dims], bounds[dims + 1]]
}
