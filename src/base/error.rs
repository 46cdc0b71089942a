//! What can go wrong. No error but `Io` allocates, so one can be reported when memory has run out.

use std::path::PathBuf;
use std::{fmt, io};

use super::{Failure, Fallible, MAX_BOXES, Set};
use crate::simd::MAX_DIMS;

/// Why a call failed. Its `Display` is a full message that names the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument or option is out of range.
    #[error("{0}")]
    InvalidArgument(Detail),
    /// A box has a NaN, or a minimum above its maximum.
    #[error("box {id}{} {fault} on axis {axis}", set_name(*.set))]
    InvalidBox {
        /// The set that holds the box, when there are two.
        set: Option<Set>,
        /// The box's position in its set.
        id: u32,
        /// The first axis at fault, from 0.
        axis: usize,
        /// What is wrong there.
        fault: Fault,
    },
    /// A shape's bytes cannot be read as WKB.
    #[cfg(feature = "shapes")]
    #[error("shape {id}{} cannot be read: {detail}", set_name(*.set))]
    #[non_exhaustive]
    InvalidShape {
        /// The set that holds the shape, when there are two.
        set: Option<Set>,
        /// The shape's id in its set.
        id: u32,
        /// What is wrong with it.
        detail: Detail,
    },
    /// A window has a NaN, or a minimum above its maximum.
    #[error("{} {fault} on axis {axis}", WindowName(*.position))]
    InvalidWindow {
        /// The window's position, in a call that takes many.
        position: Option<usize>,
        /// The first axis at fault, from 0.
        axis: usize,
        /// What is wrong there.
        fault: Fault,
    },
    /// The input is past a stated limit, or the work would pass the memory limit.
    #[error("{0}")]
    TooLarge(Detail),
    /// The system refused memory.
    #[error("out of memory")]
    OutOfMemory,
    /// A file could not be read or written.
    #[error("cannot {action} the file ({source}): {}", .path.display())]
    #[non_exhaustive]
    Io {
        /// What was being done, as a verb.
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The bytes are not a whole index of a version that this release reads.
    #[error("{0}")]
    BadFile(Detail),
    /// The progress callback or the filter asked to stop.
    #[error("cancelled by the progress callback or the filter")]
    Cancelled,
}

/// What is wrong with one axis of a box or window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A coordinate is NaN.
    #[error("has a NaN")]
    Nan,
    /// The minimum is above the maximum.
    #[error("has its minimum above its maximum")]
    Inverted,
}

/// The particulars of an [`Error`], for display.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct Detail(Cause);

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("dims is {0}, but must be from 1 to {MAX_DIMS}")]
    Dims(usize),
    #[error("{what} holds {len} numbers, which is not a multiple of 2 * dims = {}", 2 * .dims)]
    Ragged {
        what: &'static str,
        len: usize,
        dims: usize,
    },
    #[error("the window holds {len} numbers, but must hold 2 * dims = {}", 2 * .dims)]
    WindowLength { len: usize, dims: usize },
    #[error("delta is {delta}, but must be at least 1/{dims} and below 1")]
    Delta { delta: f64, dims: usize },
    #[error("the index has one set, so there is no set b")]
    NoSecondSet,
    #[error("the margin on axis {axis} is {margin}, but must be finite and 0 or more")]
    Margin { axis: usize, margin: f64 },
    #[error("the margin has {len} values, but must have one for each of the {dims} axes")]
    MarginLength { len: usize, dims: usize },
    #[error("the least overlap is {0}, but must be above 0 and at most 1")]
    LeastOverlap(f64),
    #[error("a margin cannot be combined with a least overlap")]
    MarginWithOverlap,
    #[error("{0} can be used only with the auto strategy")]
    OnlyAuto(&'static str),
    #[error("there are {groups} groups for {boxes} boxes{}, but there must be one for each", set_name(*.set))]
    GroupCount {
        set: Option<Set>,
        groups: usize,
        boxes: usize,
    },
    #[error("groups are given for set b, but there is one set")]
    GroupsOfNoSet,
    #[error(
        "the filter gave the pair {first},{second} a place that has a NaN, is inverted or misses their overlap"
    )]
    BadPlace { first: u32, second: u32 },
    #[error("the index was built with {0}, so an update that gives boxes needs {0} too")]
    UpdateNeeds(&'static str),
    #[error("the index was built without {0}, so an update cannot be given {0}")]
    UpdateCannotTake(&'static str),
    #[error("there are {ids} ids for {boxes} boxes, but there must be one for each")]
    IdCount { ids: usize, boxes: usize },
    #[error("the indexes cannot be compared: their numbers of {what} are {before} and {after}")]
    NotComparable {
        what: &'static str,
        before: usize,
        after: usize,
    },
    #[error("id {id} is twice among the {list}")]
    IdTwice { id: u32, list: &'static str },
    #[error("id {id} would leave a gap: the next new id is {next}")]
    IdGap { id: u32, next: usize },
    #[error("id {0} cannot be removed, since it has no box")]
    NothingToRemove(u32),
    #[error("id {id} is out of range: the set has {count} boxes")]
    NoSuchBox { id: u32, count: usize },
    #[cfg(feature = "capi")]
    #[error("the buffer holds {capacity} numbers, but there are {boxes} boxes")]
    FewerThanBoxes { capacity: usize, boxes: usize },
    #[cfg(feature = "shapes")]
    #[error(transparent)]
    Unreadable(boxpairs_geometry::Error),
    #[cfg(feature = "shapes")]
    #[error("the least area is {0}, but must be finite and 0 or more")]
    MinArea(f64),
    #[cfg(feature = "shapes")]
    #[error("the minimum width is {0}, but must be finite and 0 or more")]
    MinWidth(f64),
    #[cfg(feature = "shapes")]
    #[error("gaps cannot be kept with {0}")]
    GapsWith(&'static str),
    #[cfg(feature = "shapes")]
    #[error("the index keeps no gaps; build it with the option for gaps")]
    NoGaps,
    #[cfg(feature = "shapes")]
    #[error("the index has no gap with the id {0}")]
    NoSuchGap(u32),
    #[cfg(feature = "shapes")]
    #[error("the gap width is {0}, but must be 0 or more")]
    GapWidth(f64),
    #[cfg(feature = "shapes")]
    #[error("there are {given} priorities for {count} shapes")]
    PriorityCount { given: usize, count: usize },
    #[cfg(feature = "shapes")]
    #[error("the priority of shape {0} is NaN")]
    PriorityIsNan(u32),
    #[cfg(feature = "shapes")]
    #[error("the file holds an index without shapes; open it as an ordinary index")]
    NoShapes,
    #[cfg(feature = "shapes")]
    #[error("{0} can be used only with boxes, not with shapes")]
    OnlyBoxes(&'static str),
    #[cfg(feature = "shapes")]
    #[error("there are {ids} ids for {shapes} shapes, but there must be one for each")]
    ShapeCount { ids: usize, shapes: usize },
    #[cfg(feature = "shapes")]
    #[error("pair {position} has the id {id}, but its set has {count} shapes")]
    NoSuchShape {
        position: usize,
        id: u32,
        count: usize,
    },
    #[cfg(all(feature = "shapes", feature = "capi"))]
    #[error("{name} must never fall, but does after position {position}")]
    OffsetsFall { name: &'static str, position: usize },
    #[cfg(feature = "capi")]
    #[error("{0} is NULL")]
    Null(&'static str),
    #[cfg(feature = "capi")]
    #[error("{0} is not aligned for its type")]
    Misaligned(&'static str),
    #[cfg(feature = "capi")]
    #[error("the size of {0} is more than any memory holds")]
    Impossible(&'static str),
    #[cfg(feature = "capi")]
    #[error("{0} is out of range")]
    Unknown(&'static str),
    #[cfg(all(feature = "capi", not(unix)))]
    #[error("the path is not UTF-8; convert it from the code page or from UTF-16 first")]
    PathEncoding,
    #[cfg(feature = "capi")]
    #[error("the buffer holds {capacity} bytes, but the saved index takes {needed}")]
    ShortBuffer { capacity: usize, needed: usize },

    #[error("there are {0} boxes, over the limit of {MAX_BOXES}")]
    TooManyBoxes(u128),
    #[error("one of the structure's tables would pass 2^32 entries; split the input")]
    TableOverflow,
    #[error("the work needs more than the memory limit of {}; raise the limit or split the input", Bytes(*.0))]
    OverLimit(u64),
    #[error(
        "the guaranteed structure needs more than the memory limit of {}; {DEFAULT_WILL_SERVE}, or \
         raise the limit",
        Bytes(*.0)
    )]
    PaperOverLimit(u64),
    #[error(
        "the guaranteed structure would take about {}, over the memory limit of {}; \
         {DEFAULT_WILL_SERVE}, {}or raise the limit",
        Bytes(*.needed), Bytes(*.limit), if *.lower_delta { "lower delta, " } else { "" }
    )]
    GridTooLarge {
        needed: u64,
        limit: u64,
        lower_delta: bool,
    },

    #[error("not a boxpairs index: it does not start with the .bpx signature")]
    Foreign,
    #[error("the index is truncated: it has {found} bytes, and at least {expected} were expected")]
    Truncated { found: u64, expected: u64 },
    #[error("the index is damaged: it has {found} bytes, but its header says {expected}")]
    Overlong { found: u64, expected: u64 },
    #[error(
        "the index has format version {found}, newer than the {known} that this release reads; upgrade boxpairs"
    )]
    Newer { found: u32, known: u32 },
    #[error("the index is damaged: its checksum is {found:08x}, but {expected:08x} was expected")]
    Checksum { found: u32, expected: u32 },
    #[error("the index is damaged: {0}")]
    Damaged(&'static str),
}

impl Cause {
    pub fn invalid(self) -> Error {
        Error::InvalidArgument(Detail(self))
    }

    #[cfg(feature = "shapes")]
    pub fn of_shape(self, set: Option<Set>, id: u32) -> Error {
        Error::InvalidShape {
            set,
            id,
            detail: Detail(self),
        }
    }

    pub fn too_large(self) -> Error {
        Error::TooLarge(Detail(self))
    }

    pub fn bad_file(self) -> Error {
        Error::BadFile(Detail(self))
    }
}

/// Stands for the memory limit until the job, which knows it, puts it in.
const LIMIT_UNKNOWN: u64 = u64::MAX;
/// The advice for a build that has no room for the paper's structures.
const DEFAULT_WILL_SERVE: &str =
    "use the default strategy, auto, which gives the same pairs in far less memory";

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::OutOfMemory => Self::OutOfMemory,
            Failure::OverLimit => Cause::OverLimit(LIMIT_UNKNOWN).too_large(),
            Failure::TableOverflow => Cause::TableOverflow.too_large(),
            Failure::Cancelled => Self::Cancelled,
        }
    }
}

impl Error {
    /// If this error is about passing the memory limit, makes it say that the paper's structures
    /// did.
    pub(crate) fn blaming_paper(self, limit: impl FnOnce() -> u64) -> Self {
        match self {
            Self::TooLarge(Detail(Cause::OverLimit(_))) => {
                Cause::PaperOverLimit(limit()).too_large()
            }
            other => other,
        }
    }

    /// Names the memory limit, if this error is about passing it.
    pub(super) fn with_limit(self, limit: impl FnOnce() -> u64) -> Self {
        match self {
            Self::TooLarge(Detail(Cause::OverLimit(LIMIT_UNKNOWN))) => {
                Cause::OverLimit(limit()).too_large()
            }
            other => other,
        }
    }
}

/// A position in one of a structure's tables, as it is stored. `u32::MAX` stays free to mean
/// "none".
pub(crate) fn position(at: usize) -> Fallible<u32> {
    u32::try_from(at)
        .ok()
        .filter(|&at| at != u32::MAX)
        .ok_or(Failure::TableOverflow)
}

fn set_name(set: Option<Set>) -> &'static str {
    match set {
        None => "",
        Some(Set::A) => " of set a",
        Some(Set::B) => " of set b",
    }
}

struct WindowName(Option<usize>);

impl fmt::Display for WindowName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(position) => write!(formatter, "window {position}"),
            None => formatter.write_str("the window"),
        }
    }
}

struct Bytes(u64);

impl fmt::Display for Bytes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.max(1).ilog2() / 10) as usize {
            0 => write!(formatter, "{} bytes", self.0),
            power => {
                let unit = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][power - 1];
                write!(
                    formatter,
                    "{:.1} {unit}",
                    self.0 as f64 / (1u64 << (10 * power)) as f64
                )
            }
        }
    }
}
