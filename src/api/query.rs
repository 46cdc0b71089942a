//! The ways to take the pairs of one window. Each is a small consumer of the same traversal.

use std::fmt;
use std::ops::ControlFlow;

use crate::base::{Buf, Cause, Context, Failure, Fallible};
use crate::boxes::{Fill, Sink, Visit, Visitor, Window};
use crate::engine::Traversal;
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

/// Every query fails on a window that is not `2 * dims` numbers, or has a NaN or a minimum above its maximum, and when
/// its scratch memory, which is O(n), cannot be had.
impl Index {
    #[inline(always)]
    pub(crate) fn window(&self, window: Option<&[f64]>, position: Option<usize>) -> Result<Window, Error> {
        let boxes = &self.contents.boxes;
        match boxes.dims {
            2 => Window::new(window, 2, boxes.open, position),
            dims => Window::new(window, dims, boxes.open, position),
        }
    }

    #[inline(always)]
    fn offer(&self, window: &Window, traversal: &mut Traversal, sink: &mut impl Sink) -> Fallible<bool> {
        traversal.offer(&Context::new(self.simd), &self.contents.engine, &self.contents.boxes, window, sink)
    }

    /// Goes on with a traversal into a buffer. `skip` carries how much of a run the previous buffer took.
    pub(crate) fn fill(
        &self,
        window: &Window,
        traversal: &mut Traversal,
        skip: &mut usize,
        out: &mut [Pair],
    ) -> Fallible<Filled> {
        let mut fill = Fill { out, written: 0, skip: *skip };
        let finished = self.offer(window, traversal, &mut fill)?;
        *skip = fill.skip;
        Ok(Filled { written: fill.written, more: !finished })
    }

    /// All the pairs whose overlap meets the window.
    pub fn query(&self, window: Option<&[f64]>) -> Result<Vec<Pair>, Error> {
        let mut pairs = Buf::default();
        let add = |found: &[Pair]| pairs.extend_from_slice(found).map_or(ControlFlow::Break(()), ControlFlow::Continue);
        if self.visit(window, add)?.is_break() { Err(Error::OutOfMemory) } else { Ok(pairs.into_vec()) }
    }

    /// Writes as many pairs as fit. With an empty buffer, `more` tells whether there is any pair.
    pub fn query_into(&self, window: Option<&[f64]>, pairs: &mut [Pair]) -> Result<Filled, Error> {
        self.fill(&self.window(window, None)?, &mut Traversal::new(), &mut 0, pairs).map_err(Failure::unlimited)
    }

    /// Hands the pairs to `visitor` in slices, none of them empty, until it breaks. Says whether it did.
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

    fn visit_with(&self, window: Option<&[f64]>, visitor: Visitor) -> Result<ControlFlow<()>, Error> {
        let batch = Fill { out: &mut [Pair::default(); Visit::BATCH], written: 0, skip: 0 };
        let mut visit = Visit { batch, visitor };
        let finished =
            self.offer(&self.window(window, None)?, &mut Traversal::new(), &mut visit).map_err(Failure::unlimited)?;
        Ok(if finished && visit.flush() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    }

    /// How many pairs there are, without listing them.
    pub fn count(&self, window: Option<&[f64]>) -> Result<u64, Error> {
        self.count_in(&Context::new(self.simd), &self.window(window, None)?).map_err(Failure::unlimited)
    }

    pub(crate) fn count_in(&self, context: &Context, window: &Window) -> Fallible<u64> {
        Traversal::new().count(context, &self.contents.engine, &self.contents.boxes, window)
    }

    /// Starts a query whose pairs can be taken a buffer at a time.
    pub fn cursor(&self, window: Option<&[f64]>) -> Result<Cursor, Error> {
        Ok(Cursor {
            window: self.window(window, None)?,
            traversal: Some(Traversal::new()),
            index: self.clone(),
            skip: 0,
        })
    }

    /// The ids of a set's boxes that meet the window, in a repeatable order. With the open boundary, it is a box's
    /// interior that must meet it.
    pub fn query_boxes(&self, set: Set, window: Option<&[f64]>) -> Result<Vec<u32>, Error> {
        let (boxes, set) = (&self.contents.boxes, set as usize);
        if set >= self.set_count() {
            return Err(Cause::NoSecondSet.invalid());
        }
        let window = self.window(window, None)?;
        let mut ids =
            self.contents.engine.search(&Context::new(self.simd), boxes, set, &window).map_err(Failure::unlimited)?;
        ids.iter_mut().for_each(|id| *id = id.wrapping_sub(boxes.ids(set).start));
        Ok(ids.into_vec())
    }
}

#[cfg(feature = "internals")]
#[doc(hidden)]
impl Index {
    /// The steps that finding every run of the answer takes. Writing out a run's pairs is not counted.
    pub fn work(&self, window: Option<&[f64]>) -> Result<u64, Error> {
        self.work_of(window, &mut crate::boxes::Count(0))
    }

    /// The steps that filling a buffer takes.
    pub fn work_to_fill(&self, window: Option<&[f64]>, out: &mut [Pair]) -> Result<u64, Error> {
        self.work_of(window, &mut Fill { out, written: 0, skip: 0 })
    }

    fn work_of(&self, window: Option<&[f64]>, sink: &mut impl Sink) -> Result<u64, Error> {
        let (context, window) = (Context::new(self.simd), &self.window(window, None)?);
        Traversal::new()
            .offer(&context, &self.contents.engine, &self.contents.boxes, window, sink)
            .map_err(Failure::unlimited)?;
        Ok(context.steps.get())
    }

    /// The steps that `count` takes.
    pub fn work_to_count(&self, window: Option<&[f64]>) -> Result<u64, Error> {
        let context = Context::new(self.simd);
        self.count_in(&context, &self.window(window, None)?).map_err(Failure::unlimited)?;
        Ok(context.steps.get())
    }

    pub fn parts(&self) -> crate::engine::Parts {
        self.contents.engine.parts()
    }

    pub fn link_bytes(&self) -> usize {
        self.contents.engine.link_bytes()
    }
}

/// A query in progress. It keeps its index alive.
///
/// ```
/// use boxpairs::{Index, Options, Pair};
///
/// let mut cursor = Index::build(&[0.0, 1.0].repeat(10), 1, &Options::new())?.cursor(None)?;
/// let (mut buffer, mut total) = ([Pair::default(); 16], 0);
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
    traversal: Option<Traversal>,
    skip: usize,
}

impl Cursor {
    /// Writes the next pairs. After the last it writes none.
    ///
    /// # Errors
    ///
    /// Fails when scratch memory cannot be had, and then every later call fails too.
    pub fn fill(&mut self, pairs: &mut [Pair]) -> Result<Filled, Error> {
        let traversal = self.traversal.as_mut().ok_or_else(|| Failure::OutOfMemory.unlimited())?;
        self.index.fill(&self.window, traversal, &mut self.skip, pairs).map_err(|failure| {
            self.traversal = None;
            failure.unlimited()
        })
    }
}

impl fmt::Debug for Cursor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Cursor").field("index", &self.index).finish_non_exhaustive()
    }
}
