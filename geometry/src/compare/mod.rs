//! Whether two shapes pair, where, and what they share.

mod areas;
mod found;
mod lines;
mod misfit;
mod rounding;
mod rule;
mod walk;

use std::f64::consts::PI;

pub use misfit::Misfit;
pub(crate) use rounding::Disc;
pub use rule::{Measures, Rule, Whole};

use crate::contact::Contacts;
use crate::exact::Edge;
use crate::measure::Extent;
use crate::paths::EdgeId;
use crate::{Buf, Envelope, Fallible, PathList, Role, Ruler, Shape, Work, envelope, overlay, wkb};
use found::Found;

/// Compares shapes. It holds only scratch space, so keep one for many pairs.
pub struct Comparer<'w> {
    work: Work<'w>,
    contacts: Contacts<'w>,
    passages: Buf<walk::Passage>,
    /// The overlap of the two shapes' areas, apart from touches. Its edges have the overlap on
    /// their left, and are in no order.
    overlap: Found,
    /// For each edge of the overlap, the shape (0 or 1) and the edge that it is part of.
    sources: Buf<(u8, EdgeId)>,
    /// All else that the two share.
    rest: Found,
}

impl<'w> Comparer<'w> {
    /// It allocates nothing yet.
    pub fn new(work: Work<'w>) -> Self {
        Self {
            work,
            contacts: Contacts::new(work),
            passages: work.buf(),
            overlap: Found::new(work),
            sources: work.buf(),
            rest: Found::new(work),
        }
    }

    /// If the two pair, a box around their overlap and within both envelopes. Rounding only ever
    /// makes it larger.
    pub fn place(&mut self, a: &Shape, b: &Shape, rule: &Rule) -> Fallible<Option<Envelope>> {
        self.clear();
        self.compare_areas(&a.area, &b.area, rule.touching)?;
        if rule.admits_lines_and_points() {
            self.compare_lines_and_points(a, b, rule)?;
        }
        let mut place = envelope::NOTHING;
        if self.overlap.interiors && self.overlap_counts(a, b, rule)? {
            place = self.overlap.bounds();
        }
        if self.rest.interiors || rule.touching {
            place = envelope::union(place, self.rest.bounds());
        }
        Ok((place != envelope::NOTHING).then_some(place))
    }

    /// The area that the two share.
    pub fn area(&mut self, a: &Shape, b: &Shape, ruler: Ruler) -> Fallible<f64> {
        self.clear();
        self.compare_areas(&a.area, &b.area, false)?;
        Ok(self.extent(ruler).area)
    }

    /// The size of what the two share.
    pub fn measures(&mut self, a: &Shape, b: &Shape, ruler: Ruler) -> Fallible<Measures> {
        self.clear();
        self.compare_areas(&a.area, &b.area, false)?;
        self.measure(a, b, ruler, None)
    }

    /// Appends what the two share to `out` as WKB, and returns its size. Unless touching counts,
    /// that is only the part of the highest dimension.
    pub fn overlap(
        &mut self,
        a: &Shape,
        b: &Shape,
        rule: &Rule,
        out: &mut Buf<u8>,
    ) -> Fallible<Measures> {
        self.clear();
        self.compare_areas(&a.area, &b.area, true)?;
        self.compare_lines_and_points(a, b, rule)?;
        let mut paths = self.polygons()?;
        let measures = self.measure(a, b, rule.ruler, Some(&paths))?;

        let mut points = self.work.buf();
        if self.overlap.interiors && paths.is_empty() {
            // It is too thin for a polygon of doubles, so its outline stands for it.
            self.overlap.add_lines_to(&mut paths)?;
            self.overlap
                .add_loose_points_to(self.work, &[], &mut points)?;
        }
        if rule.touching || (paths.is_empty() && points.is_empty()) {
            self.rest.add_lines_to(&mut paths)?;
            self.rest
                .add_loose_points_to(self.work, &self.overlap.edges, &mut points)?;
        }
        if !rule.touching && !paths.is_empty() {
            points.clear();
        }
        wkb::write_into(&paths, &points, out)?;
        Ok(measures)
    }

    #[inline]
    fn clear(&mut self) {
        self.overlap.clear();
        self.sources.clear();
        self.rest.clear();
    }

    /// Whether the overlap of the areas passes the rule. The cheapest tests come first.
    fn overlap_counts(&self, a: &Shape, b: &Shape, rule: &Rule) -> Fallible<bool> {
        if rule.min_area > 0.0 || rule.min_width > 0.0 || rule.min_share.is_some() {
            let extent = self.extent(rule.ruler);
            let has_share = |(whole, least): (Whole, f64)| {
                let sizes = [a, b].map(|shape| shape.area_size(rule.ruler));
                whole.share(extent.area, sizes) >= least
            };
            if extent.area < rule.min_area
                || !rule.min_share.is_none_or(has_share)
                || !self.is_wide_enough(a, b, rule, extent)?
            {
                return Ok(false);
            }
        }
        Ok(!rule.beyond_rounding || self.is_beyond_rounding(a, b)?)
    }

    fn is_wide_enough(&self, a: &Shape, b: &Shape, rule: &Rule, whole: Extent) -> Fallible<bool> {
        // The widest piece is at least as wide as all together. In the plane it is at most as wide
        // as a disc of their area, and on the ground nearly so unless it is of a continent's size.
        if whole.width() >= rule.min_width {
            return Ok(true);
        }
        if 2.0 * whole.area < PI * rule.min_width.powi(2) && rule.min_width < 1e6 {
            return Ok(false);
        }
        Ok(self.width(a, b, rule.ruler, None)? >= rule.min_width)
    }

    fn extent(&self, ruler: Ruler) -> Extent {
        ruler.extent(self.overlap.edges.iter().copied())
    }

    /// `polygons` are those of the overlap, if they have been made.
    fn measure(
        &self,
        a: &Shape,
        b: &Shape,
        ruler: Ruler,
        polygons: Option<&PathList>,
    ) -> Fallible<Measures> {
        if !self.overlap.interiors {
            return Ok(Measures::default());
        }
        let area = self.extent(ruler).area;
        Ok(Measures {
            area,
            width: self.width(a, b, ruler, polygons)?,
            share: Whole::Smaller.share(area, [a, b].map(|shape| shape.area_size(ruler))),
        })
    }

    /// The width of the overlap's widest piece.
    fn width(
        &self,
        a: &Shape,
        b: &Shape,
        ruler: Ruler,
        polygons: Option<&PathList>,
    ) -> Fallible<f64> {
        let of_all = self.extent(ruler).width();
        // Two simple rings need more than two contacts to share more than one piece.
        if a.area.path_count() == 1 && b.area.path_count() == 1 && self.overlap.points.len() <= 2 {
            return Ok(of_all);
        }
        let widest = match polygons {
            Some(polygons) => widest(polygons, ruler),
            None => widest(&self.polygons()?, ruler),
        };
        Ok(widest.max(of_all))
    }

    /// The polygons of the overlap, without those too thin to be polygons of doubles.
    fn polygons(&self) -> Fallible<PathList> {
        if !self.overlap.interiors {
            return Ok(PathList::new(self.work));
        }
        overlay::area_within(self.work, &self.overlap.edges)
    }
}

/// The width of the widest of some polygons, whose rings have the area on their left.
fn widest(polygons: &PathList, ruler: Ruler) -> f64 {
    let edges_of = |ring: usize| Edge::around(polygons.path(ring));
    let is_hole = |&ring: &usize| polygons.role(ring) == Role::Hole;
    let width_of = |shell: usize| {
        let holes = (shell + 1..polygons.len()).take_while(is_hole);
        let rings = [shell].into_iter().chain(holes);
        ruler.extent(rings.flat_map(edges_of)).width()
    };
    let shells = (0..polygons.len()).filter(|ring| !is_hole(ring));
    shells.map(width_of).fold(0.0, f64::max)
}
