//! The boxes that a command works on: one or two files, or a saved index.

use boxpairs::{Boundary, Index, Set};

use crate::args::Args;
use crate::console::Console;
use crate::failure::Failure;
use crate::input::{self, Input, Layer, Source};

pub enum Data {
    Layers(Box<Layer>, Option<Box<Layer>>),
    Saved(Index),
}

impl Data {
    pub fn load(args: &Args, console: &Console) -> Result<Self, Failure> {
        let name = args.file.name();
        let first = input::read(&args.file, &args.dialect, console)?;
        let Some(with) = &args.with else {
            return match first {
                Input::Layer(layer) => Ok(Self::Layers(layer, None)),
                Input::Saved(index) if args.open && index.boundary() == Boundary::Closed => {
                    Err(Failure::usage(format!("{name} was built without --open: build it again with it")))
                }
                Input::Saved(index) => Ok(Self::Saved(index)),
            };
        };
        let a = first.into_layer(&args.file)?;
        let with = Source { id: with.id.clone().or_else(|| args.file.id.clone()), ..with.clone() };
        let b = input::read(&with, &args.dialect, console)?.into_layer(&with)?;
        if a.dims != b.dims {
            let (other, ours, theirs) = (with.name(), a.dims, b.dims);
            return Err(Failure::Run(format!(
                "{name} is {ours}-dimensional but {other} is {theirs}-dimensional: choose the axes with --columns \
                 and --with-columns"
            )));
        }
        Ok(Self::Layers(a, Some(b)))
    }

    pub fn dims(&self) -> usize {
        match self {
            Self::Layers(a, _) => a.dims,
            Self::Saved(index) => index.dims(),
        }
    }

    pub fn sets(&self) -> &'static [Set] {
        match self {
            Self::Layers(_, Some(_)) => &[Set::A, Set::B],
            Self::Saved(index) if index.set_count() == 2 => &[Set::A, Set::B],
            _ => &[Set::A],
        }
    }

    /// The set that the second id of a pair belongs to.
    pub fn second_set(&self) -> Set {
        if self.sets().len() == 2 { Set::B } else { Set::A }
    }

    fn layer(&self, set: Set) -> Option<&Layer> {
        match (self, set) {
            (Self::Layers(a, _), Set::A) => Some(a),
            (Self::Layers(_, b), Set::B) => b.as_deref(),
            (Self::Saved(_), _) => None,
        }
    }

    /// Skipped rows included.
    pub fn rows(&self, set: Set) -> usize {
        match self {
            Self::Saved(index) => index.box_count(set),
            Self::Layers(..) => self.layer(set).map_or(0, Layer::rows),
        }
    }

    /// Applies `look` to a box, unless its row was skipped.
    pub fn with_box<T>(&self, set: Set, id: u32, look: impl FnOnce(&[f64]) -> T) -> Option<T> {
        match self {
            Self::Saved(index) => index.get_box(set, id).map(|bounds| look(&bounds)),
            Self::Layers(..) => self.layer(set)?.get(id as usize).map(look),
        }
    }

    pub fn label(&self, set: Set, id: u32) -> Option<&str> {
        self.layer(set)?.label(id as usize)
    }

    /// The overlap of a pair on the first two axes.
    pub fn overlap(&self, pair: boxpairs::Pair) -> Option<[f64; 4]> {
        let a = self.with_box(Set::A, pair.first, footprint)?;
        let b = self.with_box(self.second_set(), pair.second, footprint)?;
        Some([a[0].max(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].min(b[3])])
    }

    pub fn index(&self, args: &Args, console: &Console) -> Result<Index, Failure> {
        let progress = console.progress("indexing");
        let report = |fraction| progress.fraction(fraction);
        let options = args.options().progress(&report);
        Ok(match self {
            Self::Layers(a, None) => Index::build(&a.boxes, a.dims, &options)?,
            Self::Layers(a, Some(b)) => Index::build_between(&a.boxes, &b.boxes, a.dims, &options)?,
            Self::Saved(index) => index.clone(),
        })
    }
}

/// A box of two or more dimensions, on its first two axes.
pub fn footprint(bounds: &[f64]) -> [f64; 4] {
    let dims = bounds.len() / 2;
    [bounds[0], bounds[1], bounds[dims], bounds[dims + 1]]
}
