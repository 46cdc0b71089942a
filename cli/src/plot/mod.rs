//! `--plot`: gathers the boxes or shapes, the window and the overlaps on the first two axes. `svg`
//! draws them.

mod faults;
mod outline;
mod rectangles;
mod svg;
mod view;

use boxpairs::{Options, Pair, Set};
use boxpairs_geometry::wkb;

use crate::coverage::{Faults, Names};
use crate::data::{Data, footprint};
use crate::failure::Failure;
use crate::plane;
use faults::FaultMarks;
use outline::Outline;
use rectangles::Rectangles;
use view::{Rect, View};

pub struct Plot<'a> {
    data: &'a Data,
    view: View,
    window: Option<Rect>,
    /// One for each set.
    layers: Vec<Layer>,
    overlaps: Rectangles,
    /// Under `--shapes`, one for each of the overlaps, while those are few enough to be drawn one
    /// by one.
    true_overlaps: Vec<Outline>,
    options: Options<'a>,
    pair_count: u64,
    /// Only for `check`.
    faults: Option<FaultMarks<'a>>,
}

struct Layer {
    set: Set,
    boxes: Rectangles,
    box_count: u64,
    is_paired: Vec<bool>,
}

impl<'a> Plot<'a> {
    pub fn new(data: &'a Data, window: Option<&[f64]>, options: Options<'a>) -> Self {
        let view = View::new(finite_extent(data), window.map(footprint));
        let dims = data.dims();
        // A box that misses the window on an axis that is not drawn would seem to lie in it.
        let is_in_slab = |bounds: &[f64]| {
            window.is_none_or(|window| {
                (2..dims).all(|axis| {
                    bounds[axis] <= window[dims + axis] && bounds[dims + axis] >= window[axis]
                })
            })
        };
        let layer = |&set: &Set| {
            let mut layer = Layer {
                set,
                boxes: Rectangles::new(view.size),
                box_count: 0,
                is_paired: vec![false; data.rows(set)],
            };
            for row in 0..data.rows(set) as u32 {
                data.with_box(set, row, |bounds| {
                    layer.box_count += 1;
                    if let Some(rect) = view.place(footprint(bounds)).filter(|_| is_in_slab(bounds))
                    {
                        layer.boxes.add(rect, row);
                    }
                });
            }
            layer
        };
        let layers = data.sets().iter().map(layer).collect();
        let window = window.and_then(|window| view.place(footprint(window)));
        Self {
            data,
            window,
            layers,
            overlaps: Rectangles::new(view.size),
            true_overlaps: Vec::new(),
            options,
            view,
            pair_count: 0,
            faults: None,
        }
    }

    /// Makes it the plot of a check. The overlaps are added as pairs.
    pub fn add_faults(&mut self, faults: &Faults, names: &'a Names) {
        self.faults = Some(FaultMarks::new(faults, names, &self.view));
        // The whole layer is the subject, so no shape fades into the background.
        self.layers[0].is_paired.fill(true);
    }

    /// The text by which the picture names a row, if there is any.
    fn label(&self, set: Set, row: u32) -> Option<&str> {
        let name = self.faults.as_ref().map(|faults| faults.names.name(row));
        self.data
            .label(set, row)
            .or(name.filter(|name| !name.is_empty()))
    }

    pub fn add(&mut self, pairs: &[Pair]) -> Result<(), Failure> {
        let second = self.layers.len() - 1;
        self.pair_count += pairs.len() as u64;
        let shared = self
            .data
            .shapes()
            .map(|shapes| shapes.overlaps(pairs, &self.options))
            .transpose()?;
        for (at, &pair) in pairs.iter().enumerate() {
            self.layers[0].is_paired[pair.first as usize] = true;
            self.layers[second].is_paired[pair.second as usize] = true;
            let parts = shared
                .as_ref()
                .map(|shared| wkb::read(&shared[at].wkb).unwrap_or_default());
            let bounds = parts
                .as_ref()
                .map_or_else(|| self.data.overlap(pair), plane::envelope);
            if let Some(rect) = bounds.and_then(|bounds| self.view.place(bounds)) {
                self.overlaps.add(rect, pair.first);
                let drawn = parts.filter(|_| self.overlaps.outlines().is_some());
                self.true_overlaps
                    .extend(drawn.map(|parts| Outline::new(&parts, &self.view)));
            }
        }
        Ok(())
    }
}

fn finite_extent(data: &Data) -> Rect {
    let mut extent = [
        f64::INFINITY,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::NEG_INFINITY,
    ];
    for &set in data.sets() {
        for rect in (0..data.rows(set) as u32).filter_map(|row| data.with_box(set, row, footprint))
        {
            for (at, value) in rect
                .into_iter()
                .enumerate()
                .filter(|(_, value)| value.is_finite())
            {
                extent[at % 2] = extent[at % 2].min(value);
                extent[at % 2 + 2] = extent[at % 2 + 2].max(value);
            }
        }
    }
    extent.map(|value| if value.is_finite() { value } else { 0.0 })
}
