//! The one-shot join: every pair once, with no index kept.

use std::ops::ControlFlow;

use crate::base::{Job, Sets};
use crate::boxes::{Input, Visitor};
use crate::{Error, Options, Pair, engine};

/// Hands `visitor` every pair of `boxes` whose overlap meets the window, until it breaks. Returns
/// `Break` if it did.
///
/// This is faster than building an index for one query, and takes O(n) memory however many pairs
/// there are. The visitor runs on the calling thread, and is never given an empty slice. The rules
/// apply; the strategy and δ play no part, although a rule that needs
/// [`Strategy::Auto`](crate::Strategy::Auto) still refuses any other.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let mut pairs = Vec::new();
/// let _ = boxpairs::join(&[0.0, 2.0, 3.0, 4.0, 1.0, 2.5], 1, None, &Default::default(), |found| {
///     pairs.extend_from_slice(found);
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(pairs, [boxpairs::Pair { first: 0, second: 2 }]);
/// # Ok::<(), boxpairs::Error>(())
/// ```
///
/// # Errors
///
/// As for [`Index::build`](crate::Index::build), and on an invalid window.
pub fn join(
    boxes: &[f64],
    dims: usize,
    window: Option<&[f64]>,
    options: &Options,
    mut visitor: impl FnMut(&[Pair]) -> ControlFlow<()>,
) -> Result<ControlFlow<()>, Error> {
    join_sets(
        Sets { a: boxes, b: None },
        dims,
        window,
        options,
        &mut visitor,
    )
}

/// As [`join`], for the pairs with one box from each set.
///
/// # Errors
///
/// As for [`join`].
pub fn join_between(
    a: &[f64],
    b: &[f64],
    dims: usize,
    window: Option<&[f64]>,
    options: &Options,
    mut visitor: impl FnMut(&[Pair]) -> ControlFlow<()>,
) -> Result<ControlFlow<()>, Error> {
    join_sets(Sets { a, b: Some(b) }, dims, window, options, &mut visitor)
}

pub(crate) fn join_sets(
    input: Sets<&[f64]>,
    dims: usize,
    window: Option<&[f64]>,
    options: &Options,
    visitor: Visitor,
) -> Result<ControlFlow<()>, Error> {
    let input = Input::new(input, dims, options.boundary, options.skip_invalid)?;
    let (rules, given) = options.rules_for(&input)?;
    let window = rules.sides.window(window, dims, None)?;
    Job::run(&options.settings, input.total(), |job| {
        engine::join(job, &input, (&rules, &given), &window, visitor)
    })
}
