//! An earlier build of the library, loaded through its C interface. It shows what a change has
//! gained or lost.

use std::ffi::{c_int, c_void};
use std::path::Path;
use std::ptr::{null, null_mut};
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use boxpairs::Pair;
use libloading::Library;

use super::contender::Contender;
use crate::data::Data;

type Object = *mut c_void;
type Boxes = *const f64;
type Visitor = extern "C" fn(*const Pair, usize, Object) -> c_int;

/// The functions of `include/boxpairs.h` that a race calls.
struct Functions {
    options_new: unsafe extern "C" fn() -> Object,
    options_set_threads: unsafe extern "C" fn(Object, u32) -> i32,
    options_free: unsafe extern "C" fn(Object),
    build: unsafe extern "C" fn(Boxes, usize, u32, Object, *mut Object, Object) -> i32,
    build_between:
        unsafe extern "C" fn(Boxes, usize, Boxes, usize, u32, Object, *mut Object, Object) -> i32,
    query: unsafe extern "C" fn(Object, Boxes, *mut Pair, usize, *mut usize) -> i32,
    visit: unsafe extern "C" fn(Object, Boxes, Visitor, Object) -> i32,
    free: unsafe extern "C" fn(Object),
    join: unsafe extern "C" fn(Boxes, usize, u32, Boxes, Object, Visitor, Object, Object) -> i32,
    join_between: unsafe extern "C" fn(
        Boxes,
        usize,
        Boxes,
        usize,
        u32,
        Boxes,
        Object,
        Visitor,
        Object,
        Object,
    ) -> i32,
    _library: Library,
}

static LOADED: OnceLock<Functions> = OnceLock::new();

pub fn load(path: &Path) -> Result<()> {
    // SAFETY: the user names a build of this library, whose functions never change their
    // signatures.
    let open = || unsafe {
        let library = Library::new(path.canonicalize()?)?;
        anyhow::Ok(Functions {
            options_new: *library.get(b"boxpairs_options_new")?,
            options_set_threads: *library.get(b"boxpairs_options_set_threads")?,
            options_free: *library.get(b"boxpairs_options_free")?,
            build: *library.get(b"boxpairs_build")?,
            build_between: *library.get(b"boxpairs_build_between")?,
            query: *library.get(b"boxpairs_query")?,
            visit: *library.get(b"boxpairs_visit")?,
            free: *library.get(b"boxpairs_free")?,
            join: *library.get(b"boxpairs_join")?,
            join_between: *library.get(b"boxpairs_join_between")?,
            _library: library,
        })
    };
    let functions =
        open().with_context(|| format!("cannot use {} as the baseline", path.display()))?;
    ensure!(
        LOADED.set(functions).is_ok(),
        "a baseline is loaded already"
    );
    Ok(())
}

impl Functions {
    /// Makes a call with the options for one thread.
    fn call(&self, call: impl FnOnce(Object) -> i32) -> Result<()> {
        // SAFETY: the options are freed once, after their last use.
        let status = unsafe {
            let options = (self.options_new)();
            (self.options_set_threads)(options, 1);
            let status = call(options);
            (self.options_free)(options);
            status
        };
        ensure!(status == 0, "the baseline ended with status {status}");
        Ok(())
    }
}

fn count(set: &[f64], data: &Data) -> usize {
    set.len() / (2 * data.dims)
}

pub struct BaselineIndex {
    functions: &'static Functions,
    index: Object,
    dims: usize,
}

/// Its default index, or `None` if no baseline is loaded.
pub fn index(data: &Data) -> Result<Option<BaselineIndex>> {
    let Some(functions) = LOADED.get() else {
        return Ok(None);
    };
    let (a, a_count, dims, mut index) = (
        data.a.as_ptr(),
        count(&data.a, data),
        data.dims as u32,
        null_mut(),
    );
    // SAFETY: each set comes with its number of boxes.
    functions.call(|options| unsafe {
        match &data.b {
            None => (functions.build)(a, a_count, dims, options, &mut index, null_mut()),
            Some(b) => (functions.build_between)(
                a,
                a_count,
                b.as_ptr(),
                count(b, data),
                dims,
                options,
                &mut index,
                null_mut(),
            ),
        }
    })?;
    Ok(Some(BaselineIndex {
        functions,
        index,
        dims: data.dims,
    }))
}

/// A visitor whose context is a function of type `F`.
extern "C" fn visit<F: FnMut(&[Pair])>(pairs: *const Pair, count: usize, keep: Object) -> c_int {
    // SAFETY: the library passes a batch with its length, and the context that it was given.
    unsafe { (*keep.cast::<F>())(std::slice::from_raw_parts(pairs, count)) };
    0
}

impl BaselineIndex {
    /// Hands the window's pairs to `keep`.
    pub fn visit<F: FnMut(&[Pair])>(&self, window: &[f64], mut keep: F) {
        assert_eq!(window.len(), 2 * self.dims);
        let keep = (&raw mut keep).cast();
        // SAFETY: the window has the index's dimension, and `keep` outlives the call.
        unsafe { (self.functions.visit)(self.index, window.as_ptr(), visit::<F>, keep) };
    }
}

impl Contender for BaselineIndex {
    fn query(&mut self, window: &[f64], out: &mut [Pair]) -> usize {
        assert_eq!(window.len(), 2 * self.dims);
        let mut written = 0;
        // SAFETY: the window has the index's dimension, and the buffer comes with its length.
        unsafe {
            (self.functions.query)(
                self.index,
                window.as_ptr(),
                out.as_mut_ptr(),
                out.len(),
                &mut written,
            )
        };
        written
    }
}

impl Drop for BaselineIndex {
    fn drop(&mut self) {
        // SAFETY: the index came from this library, and is not used again.
        unsafe { (self.functions.free)(self.index) }
    }
}

/// Its one-shot join, which hands the window's pairs to `keep`. False if no baseline is loaded.
pub fn join<F: FnMut(&[Pair])>(data: &Data, window: Option<&[f64]>, mut keep: F) -> Result<bool> {
    assert!(window.is_none_or(|window| window.len() == 2 * data.dims));
    let window = window.map_or(null(), <[f64]>::as_ptr);
    let Some(functions) = LOADED.get() else {
        return Ok(false);
    };
    let (a, a_count, dims, keep) = (
        data.a.as_ptr(),
        count(&data.a, data),
        data.dims as u32,
        (&raw mut keep).cast(),
    );
    // SAFETY: each set comes with its number of boxes, and `keep` outlives the call.
    functions.call(|options| unsafe {
        match data.b.as_ref().map(|b| (b.as_ptr(), count(b, data))) {
            None => (functions.join)(
                a,
                a_count,
                dims,
                window,
                options,
                visit::<F>,
                keep,
                null_mut(),
            ),
            Some((b, b_count)) => (functions.join_between)(
                a,
                a_count,
                b,
                b_count,
                dims,
                window,
                options,
                visit::<F>,
                keep,
                null_mut(),
            ),
        }
    })?;
    Ok(true)
}
