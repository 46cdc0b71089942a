//! The options handle: what it holds, how a setter changes it, and how a call reads it.
//!
//! The setters themselves are in `settings` and `rules`.

use libc::c_char;

use super::callbacks::{Callback, boxpairs_filter, boxpairs_progress};
use super::pointers::{borrow, borrow_mut, free_handle, guard_status, into_handle};
use super::status::{BOXPAIRS_OK, boxpairs_error, boxpairs_status};
use crate::base::Buf;
use crate::os::Host;
use crate::{Error, MAX_DIMS, Options};

/// Options for the calls that do long work. A call only reads them, and only until it returns.
///
/// This table shows which options each call reads (x) and which it refuses with INVALID_ARGUMENT
/// (!). A call ignores the rest. In particular, an update always keeps the rules of its index.
///
/// | option            | build | join | update | shapes_build | shapes_update | others |
/// | ----------------- | ----- | ---- | ------ | ------------ | ------------- | ------ |
/// | threads, progress | x     | x    | x      | x            | x             | x      |
/// | memory_limit      | x     | x    | x      | x            | x             | x      |
/// | skip_invalid      | x     | x    | x      | x            | x             |        |
/// | background_merge  |       |      | x      |              | x             |        |
/// | groups            | x     | x    | (1)    | x            | (1)           |        |
/// | filter            | x     | x    | (1)    | !            |               |        |
/// | grouping          | x     | x    |        | x            |               |        |
/// | boundary, margin  | x     | x    |        | !            |               |        |
/// | min_overlap       | x     | x    |        | x            |               |        |
/// | min_width         |       |      |        | x            |               |        |
/// | geographic        |       |      |        | x            |               |        |
/// | gaps              |       |      |        | x            |               |        |
/// | strategy          | x     |      |        | !            |               |        |
/// | delta             | x     |      |        |              |               |        |
///
/// The `_between` calls read what their one-set forms read.
///
/// (1) An update that gives boxes or shapes needs the option if the index was built with it, and
/// refuses it otherwise. Its groups are those of the given ids alone, so set them again before you
/// reuse the options of a build.
pub struct boxpairs_options {
    /// The options that borrow nothing. The next four fields own what the others borrow.
    pub(super) plain: Options<'static>,
    pub(super) margin: Option<Margin>,
    /// The groups of set A and of set B.
    pub(super) groups: [Option<Buf<u32>>; 2],
    pub(super) filter: Callback<boxpairs_filter>,
    pub(super) progress: Callback<boxpairs_progress>,
    /// The options that only a build of shapes reads.
    #[cfg(feature = "shapes")]
    pub(super) shape_rule: crate::ShapeRule,
    /// Why a setter last failed.
    refusal: boxpairs_error,
}

pub(super) struct Margin {
    /// One value for each of the first `dims` axes.
    pub values: [f64; MAX_DIMS],
    pub dims: usize,
}

/// Calls `body` with the options behind a pointer, or with the defaults if it is null.
pub(super) unsafe fn with_options<R>(
    host: Host,
    options: *const boxpairs_options,
    body: impl FnOnce(&Options) -> Result<R, Error>,
) -> Result<R, Error> {
    if options.is_null() {
        return body(&Options::new());
    }
    // SAFETY: the caller passes live options.
    let owner = unsafe { borrow(options, "options") }?;
    // SAFETY: the caller vouches for the callback and its context.
    let progress = unsafe { owner.progress.closure(host) };
    // SAFETY: the caller vouches for the filter and its context.
    let filter = unsafe { owner.filter.closure(host) };

    let mut options: Options = owner.plain;
    options.rules.groups = owner.groups.each_ref().map(|groups| groups.as_deref());
    if let Some(margin) = &owner.margin {
        options.rules.margin = Some(&margin.values[..margin.dims]);
    }
    if let Some(progress) = &progress {
        options = options.progress(progress);
    }
    if let Some(filter) = &filter {
        options = options.filter(filter);
    }
    body(&options)
}

/// The shape rule of the options behind a pointer, or the default if it is null.
#[cfg(feature = "shapes")]
pub(super) unsafe fn shape_rule_of(
    options: *const boxpairs_options,
) -> Result<crate::ShapeRule, Error> {
    if options.is_null() {
        return Ok(crate::ShapeRule::new());
    }
    // SAFETY: the caller passes live options.
    Ok(unsafe { borrow(options, "options") }?.shape_rule)
}

/// The whole of a setter. If `change` fails, it must have changed nothing.
pub(super) unsafe fn set(
    options: *mut boxpairs_options,
    change: impl FnOnce(&mut boxpairs_options) -> Result<(), Error>,
) -> boxpairs_status {
    guard_status(|| {
        // SAFETY: the caller passes live options.
        let options = unsafe { borrow_mut(options, "options") }?;
        change(options).inspect_err(|failure| options.refusal = boxpairs_error::of(failure))?;
        Ok(BOXPAIRS_OK)
    })
}

/// `set`, for an option that borrows nothing.
pub(super) unsafe fn set_plain(
    options: *mut boxpairs_options,
    change: impl FnOnce(Options<'static>) -> Result<Options<'static>, Error>,
) -> boxpairs_status {
    // SAFETY: the caller passes live options.
    unsafe {
        set(options, |options| {
            options.plain = change(options.plain)?;
            Ok(())
        })
    }
}

/// Creates options with default values. Returns NULL if there is not enough memory.
#[unsafe(no_mangle)]
pub extern "C" fn boxpairs_options_new() -> *mut boxpairs_options {
    let options = boxpairs_options {
        plain: Options::new(),
        margin: None,
        groups: [None, None],
        filter: Callback::default(),
        progress: Callback::default(),
        #[cfg(feature = "shapes")]
        shape_rule: crate::ShapeRule::new(),
        refusal: boxpairs_error::NONE,
    };
    into_handle(options).unwrap_or(std::ptr::null_mut())
}

/// Frees options. Indexes that were built with them are not affected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_free(options: *mut boxpairs_options) {
    // SAFETY: the calling rules.
    unsafe { free_handle(options) }
}

/// Returns why a `boxpairs_options_set_*` call on these options last failed, or "" if none has.
/// A setter that fails leaves the options as they were. The string is never NULL, and is valid
/// until the options are set again or freed. Since 0.3.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_options_refusal(
    options: *const boxpairs_options,
) -> *const c_char {
    // SAFETY: the calling rules.
    match unsafe { borrow(options, "options") } {
        Ok(options) => options.refusal.message.as_ptr(),
        Err(_) => c"options is NULL or not aligned for its type".as_ptr(),
    }
}
