//! The ways to take the pairs of one window. Each is a small consumer of the same traversal.

use std::fmt;
use std::ops::ControlFlow;

use crate::base::{Buf, Cause, Context, Fallible};
use crate::boxes::{Visitor, Window};
use crate::engine::Walk;
use crate::{Error, Index, Pair, Set};

/// What a call put in a buffer. The entries past `written` may have been overwritten too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Filled {
    /// How many pairs are at the front of the buffer.
    pub written: usize,
    /// Whether the buffer is full and pairs remain.
    pub more: bool,
}

/// Every query fails on a window that is not `2 * dims` numbers, or has a NaN or a minimum above
/// its maximum, and when its scratch memory, which is O(n), cannot be had.
impl Index {
    #[inline(always)]
    pub(crate) fn window(
        &self,
        window: Option<&[f64]>,
        position: Option<usize>,
    ) -> Result<Window, Error> {
        let sides = &self.version.frozen.rules.sides;
        match self.dims() {
            // The plane gets a copy of the code in which `dims` is a constant.
            2 => sides.window(window, 2, position),
            dims => sides.window(window, dims, position),
        }
    }

    /// Continues a walk, and writes its next pairs to a buffer.
    pub(crate) fn fill(
        &self,
        window: &Window,
        walk: &mut Walk,
        out: &mut [Pair],
    ) -> Fallible<Filled> {
        let (written, finished) = self
            .version
            .fill(&Context::new(self.simd), window, walk, out)?;
        Ok(Filled {
            written,
            more: !finished,
        })
    }

    pub(crate) fn set_number(&self, set: Set) -> Result<usize, Error> {
        if (set as usize) < self.set_count() {
            Ok(set as usize)
        } else {
            Err(Cause::NoSecondSet.invalid())
        }
    }

    /// All the pairs whose overlap meets the window.
    pub fn query(&self, window: Option<&[f64]>) -> Result<Vec<Pair>, Error> {
        let mut pairs = Buf::default();
        let add = |found: &[Pair]| {
            pairs
                .extend_from_slice(found)
                .map_or(ControlFlow::Break(()), ControlFlow::Continue)
        };
        if self.visit(window, add)?.is_break() {
            Err(Error::OutOfMemory)
        } else {
            Ok(pairs.into_vec())
        }
    }

    /// Writes as many pairs as fit. With an empty buffer, `more` tells whether there is any pair.
    pub fn query_into(&self, window: Option<&[f64]>, pairs: &mut [Pair]) -> Result<Filled, Error> {
        // The window is borrowed where it was made: a copy would wait for its keys to be stored.
        let filled = match self.window(window, None) {
            Ok(ref window) => self
                .version
                .fill_once(&Context::new(self.simd), window, pairs),
            Err(error) => return Err(error),
        };
        let (written, finished) = filled?;
        Ok(Filled {
            written,
            more: !finished,
        })
    }

    /// Hands the pairs to `visitor` in slices, none of them empty, until it breaks. Returns `Break`
    /// if it did.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let index = boxpairs::Index::build(&[0.0, 1.0].repeat(1000), 1, &Default::default())?;
    /// let mut seen = 0;
    /// let flow = index.visit(None, |pairs| {
    ///     seen += pairs.len();
    ///     if seen < 100 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// })?;
    /// assert!(flow.is_break() && seen < 499_500);
    /// # Ok::<(), boxpairs::Error>(())
    /// ```
    pub fn visit(
        &self,
        window: Option<&[f64]>,
        mut visitor: impl FnMut(&[Pair]) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Error> {
        self.visit_with(window, &mut visitor)
    }

    fn visit_with(
        &self,
        window: Option<&[f64]>,
        visitor: Visitor,
    ) -> Result<ControlFlow<()>, Error> {
        let window = self.window(window, None)?;
        Ok(self
            .version
            .visit(&Context::new(self.simd), &window, visitor)?)
    }

    /// How many pairs there are, without listing them.
    pub fn count(&self, window: Option<&[f64]>) -> Result<u64, Error> {
        let window = self.window(window, None)?;
        Ok(self.count_in(&Context::new(self.simd), &window)?)
    }

    pub(crate) fn count_in(&self, context: &Context, window: &Window) -> Fallible<u64> {
        self.version.count(context, window)
    }

    /// Starts a query whose pairs can be taken a buffer at a time.
    pub fn cursor(&self, window: Option<&[f64]>) -> Result<Cursor, Error> {
        Ok(Cursor {
            window: self.window(window, None)?,
            walk: Some(Walk::new()),
            index: self.clone(),
        })
    }

    /// The ids of a set's boxes that meet the window, in a repeatable order. With the open
    /// boundary, a box's interior must meet the window. With a margin, the box may lie that far
    /// from the window.
    pub fn query_boxes(&self, set: Set, window: Option<&[f64]>) -> Result<Vec<u32>, Error> {
        let set = self.set_number(set)?;
        let window = self.window(window, None)?;
        let ids = self
            .version
            .search(&Context::new(self.simd), set, &window)?;
        Ok(ids.into_vec())
    }

    /// The ids of a set's boxes that meet a window in the plane. An inverted window meets none.
    #[cfg(feature = "shapes")]
    pub(crate) fn boxes_meeting(&self, set: Set, window: [f64; 4]) -> Fallible<Buf<u32>> {
        match self.window(Some(&window), None) {
            Ok(window) => self
                .version
                .search(&Context::new(self.simd), set as usize, &window),
            Err(_) => Ok(Buf::default()),
        }
    }

    /// The ids of the boxes that pair with one box, in a repeatable order. With two sets, they are
    /// of the other set. A box that was skipped or removed has none, and an id that was never given
    /// is an error.
    pub fn partners(&self, set: Set, id: u32) -> Result<Vec<u32>, Error> {
        let number = self.set_number(set)?;
        let count = self.box_count(set);
        if id as usize >= count {
            return Err(Cause::NoSuchBox { id, count }.invalid());
        }
        let ids = self
            .version
            .partners(&Context::new(self.simd), number, id)?;
        Ok(ids.into_vec())
    }
}

#[cfg(feature = "internals")]
#[doc(hidden)]
impl Index {
    /// The steps that finding every run of the answer takes. Writing out a run's pairs is not
    /// counted.
    pub fn work(&self, window: Option<&[f64]>) -> Result<u64, Error> {
        self.work_of(window, |context, window| {
            self.version.find_runs(context, window)
        })
    }

    /// The steps that filling a buffer takes.
    pub fn work_to_fill(&self, window: Option<&[f64]>, out: &mut [Pair]) -> Result<u64, Error> {
        self.work_of(window, |context, window| {
            self.version
                .fill(context, window, &mut Walk::new(), out)
                .map(drop)
        })
    }

    /// The steps that `count` takes.
    pub fn work_to_count(&self, window: Option<&[f64]>) -> Result<u64, Error> {
        self.work_of(window, |context, window| {
            self.count_in(context, window).map(drop)
        })
    }

    fn work_of(
        &self,
        window: Option<&[f64]>,
        ask: impl FnOnce(&Context, &Window) -> Fallible,
    ) -> Result<u64, Error> {
        let context = Context::new(self.simd);
        ask(&context, &self.window(window, None)?)?;
        Ok(context.steps.get())
    }

    pub fn parts(&self) -> crate::engine::Parts {
        self.version.parts()
    }

    pub fn link_bytes(&self) -> usize {
        self.parts().link_bytes
    }
}

/// A query in progress. It keeps its index alive.
///
/// ```
/// use boxpairs::{Index, Options, Pair};
///
/// let mut cursor = Index::build(&[0.0, 1.0].repeat(10), 1, &Options::new())?.cursor(None)?;
/// let mut buffer = [Pair::default(); 16];
/// let mut total = 0;
/// loop {
///     let filled = cursor.fill(&mut buffer)?;
///     total += filled.written;
///     if !filled.more {
///         break;
///     }
/// }
/// assert_eq!(total, 45);
/// # Ok::<(), boxpairs::Error>(())
/// ```
pub struct Cursor {
    index: Index,
    window: Window,
    /// None once memory has run out, since going on could lose or repeat pairs.
    walk: Option<Walk>,
}

impl Cursor {
    /// Writes the next pairs. After the last it writes none.
    ///
    /// # Errors
    ///
    /// Fails when scratch memory cannot be had, and then every later call fails too.
    pub fn fill(&mut self, pairs: &mut [Pair]) -> Result<Filled, Error> {
        let walk = self.walk.as_mut().ok_or(Error::OutOfMemory)?;
        self.index
            .fill(&self.window, walk, pairs)
            .map_err(|failure| {
                self.walk = None;
                failure.into()
            })
    }
}

impl fmt::Debug for Cursor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Cursor")
            .field("index", &self.index)
            .finish_non_exhaustive()
    }
}
