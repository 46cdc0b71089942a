//! Ways to find the boxes that meet a window.

use std::ops::ControlFlow;

use packed_spatial_index::{
    Box2D, Box3D, Index2DBuilder, Index3DBuilder, SearchWorkspace, SimdIndex2D, SimdIndex3D,
};

use crate::geometry::{Item, Rect, meet};

pub trait Tree<'a, const D: usize> {
    fn pack(boxes: &'a [Rect<D>]) -> Self;
    /// The boxes that meet `window`, which the caller may reorder or change.
    fn search(&mut self, window: &Rect<D>) -> &mut [Item<D>];
}

/// The SIMD Hilbert R-tree of the `packed_spatial_index` crate, in two or three dimensions.
pub struct Hilbert<const D: usize> {
    index: Packed,
    workspace: SearchWorkspace,
}

enum Packed {
    Plane(SimdIndex2D),
    Space(SimdIndex3D),
}

fn plane<const D: usize>([low, high]: &Rect<D>) -> Box2D {
    Box2D::new(low[0], low[1], high[0], high[1])
}

fn space<const D: usize>([low, high]: &Rect<D>) -> Box3D {
    Box3D::new(low[0], low[1], low[D - 1], high[0], high[1], high[D - 1])
}

impl<const D: usize> Hilbert<D> {
    pub fn pack(boxes: impl ExactSizeIterator<Item = Rect<D>>) -> Self {
        const { assert!(D == 2 || D == 3) };
        let index = if D == 2 {
            let mut builder = Index2DBuilder::new(boxes.len());
            boxes.for_each(|rect| builder.add(plane(&rect)));
            builder.finish_simd().map(Packed::Plane)
        } else {
            let mut builder = Index3DBuilder::new(boxes.len());
            boxes.for_each(|rect| builder.add(space(&rect)));
            builder.finish_simd().map(Packed::Space)
        };
        Self {
            index: index.expect("data sets hold valid boxes"),
            workspace: SearchWorkspace::new(),
        }
    }

    pub fn ids(&mut self, window: &Rect<D>) -> &[usize] {
        match &self.index {
            Packed::Plane(index) => index.search_with(plane(window), &mut self.workspace),
            Packed::Space(index) => index.search_with(space(window), &mut self.workspace),
        }
    }

    pub fn visit(
        &self,
        window: &Rect<D>,
        visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match &self.index {
            Packed::Plane(index) => index.visit(plane(window), visit),
            Packed::Space(index) => index.visit(space(window), visit),
        }
    }

    pub fn count(&self, window: &Rect<D>) -> usize {
        match &self.index {
            Packed::Plane(index) => index.count(plane(window)),
            Packed::Space(index) => index.count(space(window)),
        }
    }
}

/// The crate's tree gives ids only, so the boxes are fetched from the input.
pub struct CrateTree<'a, const D: usize> {
    tree: Hilbert<D>,
    boxes: &'a [Rect<D>],
    hits: Vec<Item<D>>,
}

impl<'a, const D: usize> Tree<'a, D> for CrateTree<'a, D> {
    fn pack(boxes: &'a [Rect<D>]) -> Self {
        Self {
            tree: Hilbert::pack(boxes.iter().copied()),
            boxes,
            hits: Vec::new(),
        }
    }

    fn search(&mut self, window: &Rect<D>) -> &mut [Item<D>] {
        self.hits.clear();
        self.hits.extend(
            self.tree
                .ids(window)
                .iter()
                .map(|&id| Item::new(self.boxes[id], id)),
        );
        &mut self.hits
    }
}

/// No index: every box is tested.
pub struct Scan<'a, const D: usize> {
    boxes: &'a [Rect<D>],
    hits: Vec<Item<D>>,
}

impl<'a, const D: usize> Tree<'a, D> for Scan<'a, D> {
    fn pack(boxes: &'a [Rect<D>]) -> Self {
        Self {
            boxes,
            hits: Vec::new(),
        }
    }

    fn search(&mut self, window: &Rect<D>) -> &mut [Item<D>] {
        self.hits.clear();
        let found = self
            .boxes
            .iter()
            .enumerate()
            .filter(|(_, rect)| meet(rect, window));
        self.hits
            .extend(found.map(|(id, &rect)| Item::new(rect, id)));
        &mut self.hits
    }
}
