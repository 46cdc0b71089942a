//! The C++ peers, wrapped in `peers/`.

use std::ffi::{CStr, c_char, c_void};
use std::marker::PhantomData;
use std::ptr::{null, null_mut};

use boxpairs::Pair;

use super::contender::Contender;
use super::filter::Join;
use super::stored::overlaps;
use super::trees::Tree;
use crate::data::Data;
use crate::geometry::{Item, Rect};

type Query = unsafe extern "C" fn(*mut c_void, *const f64, *mut Pair, usize) -> usize;

unsafe extern "C" {
    safe fn peer_boost_version() -> *const c_char;
    fn peer_boost_pack(
        boxes: *const f64,
        tags: *const Pair,
        count: usize,
        dims: usize,
    ) -> *mut c_void;
    fn peer_boost_pack_rstar(boxes: *const f64, count: usize) -> *mut c_void;
    fn peer_boost_move(tree: *mut c_void, id: u32, from: *const f64, to: *const f64);
    fn peer_boost_items(tree: *mut c_void, window: *const f64, found: *mut *mut c_void) -> usize;
    fn peer_boost_tags(
        tree: *mut c_void,
        window: *const f64,
        pairs: *mut Pair,
        capacity: usize,
    ) -> usize;
    fn peer_boost_free(tree: *mut c_void);

    safe fn peer_cgal_version() -> *const c_char;
    fn peer_cgal_join(
        a: *mut c_void,
        a_count: usize,
        b: *mut c_void,
        b_count: usize,
        dims: usize,
        cutoff: usize,
        pairs: *mut Pair,
        capacity: usize,
    ) -> usize;

    safe fn peer_geos_version() -> *const c_char;
    fn peer_geos_pack(boxes: *const f64, count: usize) -> *mut c_void;
    fn peer_geos_query(
        tree: *mut c_void,
        window: *const f64,
        pairs: *mut Pair,
        capacity: usize,
    ) -> usize;
    fn peer_geos_free(tree: *mut c_void);

    safe fn peer_spatialindex_version() -> *const c_char;
    fn peer_spatialindex_pack(boxes: *const f64, count: usize, dims: usize) -> *mut c_void;
    fn peer_spatialindex_query(
        tree: *mut c_void,
        window: *const f64,
        pairs: *mut Pair,
        capacity: usize,
    ) -> usize;
    fn peer_spatialindex_free(tree: *mut c_void);
}

pub fn versions() -> String {
    let peers = [
        ("Boost", peer_boost_version()),
        ("CGAL", peer_cgal_version()),
        ("GEOS", peer_geos_version()),
        ("libspatialindex", peer_spatialindex_version()),
    ];
    // SAFETY: each version is a string literal.
    let text = |version| {
        unsafe { CStr::from_ptr(version) }
            .to_string_lossy()
            .replace('_', ".")
    };
    peers
        .map(|(name, version)| format!("{name} {}", text(version)))
        .join(", ")
}

/// Owns a C++ object.
struct Handle {
    object: *mut c_void,
    free: unsafe extern "C" fn(*mut c_void),
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: `free` belongs to the function that made `object`.
        unsafe { (self.free)(self.object) }
    }
}

/// A Boost tree whose values carry `tags`, or else their ids.
fn pack_boost<const D: usize>(boxes: &[Rect<D>], tags: Option<&[Pair]>) -> Handle {
    assert!((D == 2 || D == 3) && tags.is_none_or(|tags| tags.len() == boxes.len()));
    // SAFETY: the lengths were checked, and the tree copies what it reads.
    let object = unsafe {
        peer_boost_pack(
            boxes.as_ptr().cast(),
            tags.map_or(null(), <[_]>::as_ptr),
            boxes.len(),
            D,
        )
    };
    Handle {
        object,
        free: peer_boost_free,
    }
}

pub struct BoostTree<const D: usize>(Handle);

impl BoostTree<2> {
    /// Packed in the same way, but edited by the rules of the R*-tree and not by linear splits.
    pub fn pack_rstar(boxes: &[Rect<2>]) -> Self {
        // SAFETY: the pointer comes with its slice's length, and the tree copies what it reads.
        let object = unsafe { peer_boost_pack_rstar(boxes.as_ptr().cast(), boxes.len()) };
        Self(Handle {
            object,
            free: peer_boost_free,
        })
    }

    /// Removes a box and inserts it elsewhere.
    pub fn shift(&mut self, id: u32, from: &Rect<2>, to: &Rect<2>) {
        // SAFETY: the tree and both boxes are planar.
        unsafe { peer_boost_move(self.0.object, id, from.as_ptr().cast(), to.as_ptr().cast()) }
    }
}

impl<const D: usize> Tree<'_, D> for BoostTree<D> {
    fn pack(boxes: &[Rect<D>]) -> Self {
        Self(pack_boost(boxes, None))
    }

    fn search(&mut self, window: &Rect<D>) -> &mut [Item<D>] {
        let mut found = null_mut();
        // SAFETY: the tree has D dimensions, and keeps the items found until its next search.
        unsafe {
            match peer_boost_items(self.0.object, window.as_ptr().cast(), &mut found) {
                0 => &mut [],
                count => std::slice::from_raw_parts_mut(found.cast(), count),
            }
        }
    }
}

#[derive(Default)]
pub struct Cgal;

impl Cgal {
    fn join<const D: usize>(
        a: &mut [Item<D>],
        b: Option<&mut [Item<D>]>,
        out: &mut [Pair],
    ) -> usize {
        const { assert!(D == 2 || D == 3) };
        let (b, b_count) = b.map_or((null_mut(), 0), |b| (b.as_mut_ptr().cast(), b.len()));
        // The size below which CGAL scans. Its default of 10 takes up to three times as long on the
        // real sets.
        let cutoff = ((a.len() + b_count) / 128).clamp(40, 1000);
        // SAFETY: each pointer comes with its slice's length.
        unsafe {
            peer_cgal_join(
                a.as_mut_ptr().cast(),
                a.len(),
                b,
                b_count,
                D,
                cutoff,
                out.as_mut_ptr(),
                out.len(),
            )
        }
    }
}

impl<const D: usize> Join<D> for Cgal {
    fn within(&mut self, items: &mut [Item<D>], _: &Rect<D>, out: &mut [Pair]) -> usize {
        Self::join(items, None, out)
    }

    fn between(
        &mut self,
        a: &mut [Item<D>],
        b: &mut [Item<D>],
        _: &Rect<D>,
        out: &mut [Pair],
    ) -> usize {
        Self::join(a, Some(b), out)
    }
}

/// A peer that answers a whole query in one call. It may borrow the data.
pub struct Peer<'a> {
    handle: Handle,
    query: Query,
    dims: usize,
    data: PhantomData<&'a Data>,
}

impl<'a> Peer<'a> {
    fn new(handle: Handle, query: Query, dims: usize) -> Self {
        Self {
            handle,
            query,
            dims,
            data: PhantomData,
        }
    }

    pub fn stored_in_boost<const D: usize>(data: &Data) -> Self {
        let (boxes, pairs) = overlaps::<D>(data);
        Self::new(pack_boost(&boxes, Some(&pairs)), peer_boost_tags, D)
    }

    pub fn geos(boxes: &'a [Rect<2>]) -> Self {
        // SAFETY: the boxes outlive the tree, which points into them.
        let object = unsafe { peer_geos_pack(boxes.as_ptr().cast(), boxes.len()) };
        Self::new(
            Handle {
                object,
                free: peer_geos_free,
            },
            peer_geos_query,
            2,
        )
    }

    pub fn spatialindex<const D: usize>(boxes: &[Rect<D>]) -> Self {
        // SAFETY: the pointer comes with its slice's length, and the tree copies what it reads.
        let object = unsafe { peer_spatialindex_pack(boxes.as_ptr().cast(), boxes.len(), D) };
        Self::new(
            Handle {
                object,
                free: peer_spatialindex_free,
            },
            peer_spatialindex_query,
            D,
        )
    }
}

impl Contender for Peer<'_> {
    fn query(&mut self, window: &[f64], out: &mut [Pair]) -> usize {
        assert_eq!(window.len(), 2 * self.dims);
        // SAFETY: `query` belongs to the handle's type, and the window has its dimension.
        unsafe {
            (self.query)(
                self.handle.object,
                window.as_ptr(),
                out.as_mut_ptr(),
                out.len(),
            )
        }
    }
}
