//! Why a shape is invalid, and where.

use std::ffi::CStr;

use crate::Point;

/// The first fault found in a shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flaw {
    /// What is wrong.
    pub reason: Reason,
    /// Where. Bytes that cannot be read have no place.
    pub place: Option<Point>,
}

/// What is wrong with a shape. The numbers are saved in files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the texts say it")]
pub enum Reason {
    Unreadable = 1,
    LineOfOnePoint,
    RingNotClosed,
    TooFewPoints,
    RingTouchesItself,
    RingCrossesItself,
    RingsCross,
    RingsShareAnEdge,
    RingInsideHole,
    HoleOutsideShell,
    NestedPolygons,
    InteriorCutApart,
}

/// In the order of their numbers.
const TEXTS: [(Reason, &CStr); 12] = [
    (Reason::Unreadable, c"unreadable WKB"),
    (
        Reason::LineOfOnePoint,
        c"a line has only one distinct point",
    ),
    (Reason::RingNotClosed, c"a ring is not closed"),
    (Reason::TooFewPoints, c"a ring has too few points"),
    (Reason::RingTouchesItself, c"a ring touches itself"),
    (Reason::RingCrossesItself, c"a ring crosses itself"),
    (Reason::RingsCross, c"two rings cross"),
    (Reason::RingsShareAnEdge, c"two rings share an edge"),
    (
        Reason::RingInsideHole,
        c"a ring lies inside a hole of its own polygon",
    ),
    (Reason::HoleOutsideShell, c"a hole lies outside its shell"),
    (Reason::NestedPolygons, c"one polygon lies inside another"),
    (Reason::InteriorCutApart, c"holes cut the interior apart"),
];

impl Reason {
    /// The reason in English, in a form that C can be given too.
    pub fn text(self) -> &'static CStr {
        TEXTS[self as usize - 1].1
    }

    pub(crate) fn at(self, place: Point) -> Flaw {
        Flaw {
            reason: self,
            place: Some(place),
        }
    }
}

impl Flaw {
    /// The flaw of bytes that are not a geometry.
    pub const UNREADABLE: Self = Self {
        reason: Reason::Unreadable,
        place: None,
    };

    /// The flaw as it is stored: the reason's number, and the bits of x and y.
    pub fn to_words(self) -> [u64; 3] {
        let [x, y] = self.place.unwrap_or_default();
        [self.reason as u64, x.to_bits(), y.to_bits()]
    }

    /// Reverses `to_words`. Any other words give `None`.
    pub fn from_words(words: &[u64]) -> Option<Self> {
        let &[number, x, y] = words else {
            return None;
        };
        match TEXTS.get(usize::try_from(number.checked_sub(1)?).ok()?)?.0 {
            Reason::Unreadable => Some(Self::UNREADABLE),
            reason => Some(reason.at([x, y].map(f64::from_bits))),
        }
    }
}
