//! Finds a face for a shape that the awards would leave with nothing.

use super::claims::Claims;
use super::{Label, Site};
use crate::exact::Edge;
use crate::measure::rounding_width;
use crate::overlay::Face;
use crate::support::Lists;
use crate::{Buf, Fallible, Ruler, envelope};

/// What each shape holds and could hold. A hairline counts only for a shape that is nothing else.
pub struct Stakes {
    /// For each shape, the disputed faces that count for it, with their areas, largest first.
    disputed: Lists<(Face, f64)>,
    /// For each shape, how many of the faces that count it holds.
    held: Buf<u32>,
    is_hairline: Buf<bool>,
    /// For each shape, whether it covers more than hairlines.
    is_solid: Buf<bool>,
    /// For each shape, the last needy shape whose search reached it.
    reached_by: Buf<Option<Label>>,
    search: Buf<Demand>,
}

/// In a search, a shape that needs a face because it is to give one up.
#[derive(Clone, Copy)]
struct Demand {
    label: Label,
    /// The face that it gives up, and the position in the search of the demand that takes it.
    gives: Option<(Face, usize)>,
}

impl Stakes {
    /// `holders` gives the shapes that keep a face.
    pub fn new<H: Iterator<Item = Label>>(
        site: &Site,
        claims: &Claims,
        holders: impl Fn(Face) -> H,
    ) -> Fallible<Self> {
        let work = site.work;
        let graph = &site.overlay.graph;
        let count = site.areas.len();
        let mut stakes = Self {
            disputed: Lists::new(work),
            held: work.filled(count, 0)?,
            is_hairline: work.buf(),
            is_solid: work.filled(count, false)?,
            reached_by: work.filled(count, None)?,
            search: work.buf(),
        };
        let mut areas = work.buf();
        for face in 0..graph.face_count() {
            work.tick_at(face as usize)?;
            let outline = site.overlay.borders[face]
                .iter()
                .map(|&half| graph.edge(half));
            let bounds = outline
                .clone()
                .map(Edge::bounds)
                .fold(envelope::NOTHING, envelope::union);
            let extent = Ruler::Plane.extent(outline);
            let is_hairline = extent.width() <= rounding_width(bounds);
            areas.push(extent.area)?;
            stakes.is_hairline.push(is_hairline)?;
            for label in claims.owners(site, face) {
                stakes.is_solid[label as usize] |= !is_hairline;
            }
        }

        let mut disputed = work.buf();
        for face in 0..graph.face_count() {
            work.tick_at(face as usize)?;
            for label in holders(face) {
                stakes.held[label as usize] += u32::from(stakes.counts(face, label));
            }
            let rivals = claims.rivals[face]
                .iter()
                .filter(|&&label| stakes.counts(face, label));
            disputed.push_all(rivals.map(|&label| (label, (face, areas[face as usize]))))?;
        }
        stakes.disputed = Lists::grouped(work, count, disputed.iter().copied())?;
        for label in 0..count as Label {
            let faces = &mut stakes.disputed[label];
            faces.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        }
        Ok(stakes)
    }

    fn counts(&self, face: Face, label: Label) -> bool {
        !self.is_hairline[face as usize] || !self.is_solid[label as usize]
    }

    pub fn is_needy(&self, label: Label) -> bool {
        self.held[label as usize] == 0 && !self.disputed[label].is_empty()
    }

    pub fn disputed_area(&self, label: Label) -> f64 {
        self.disputed[label].iter().map(|&(_, area)| area).sum()
    }

    /// Takes a face for a needy shape. If that is its holder's last, the holder takes another in
    /// turn: this is the search for an augmenting path in a matching of shapes to faces.
    pub fn win_a_face(&mut self, needy: Label, winners: &mut [Option<Label>]) -> Fallible<bool> {
        self.search.clear();
        self.search.push(Demand {
            label: needy,
            gives: None,
        })?;
        self.reached_by[needy as usize] = Some(needy);
        let mut position = 0;
        while let Some(&Demand { label, .. }) = self.search.get(position) {
            for &(face, _) in &self.disputed[label] {
                let holder = winners[face as usize].expect("a disputed face has a winner");
                if self.reached_by[holder as usize] == Some(needy) {
                    continue;
                }
                let loss = u32::from(self.counts(face, holder));
                if loss == 0 || self.held[holder as usize] > 1 {
                    self.held[holder as usize] -= loss;
                    self.held[needy as usize] += 1;
                    let mut handover = Some((face, position));
                    while let Some((face, taker)) = handover {
                        winners[face as usize] = Some(self.search[taker].label);
                        handover = self.search[taker].gives;
                    }
                    return Ok(true);
                }
                self.reached_by[holder as usize] = Some(needy);
                self.search.push(Demand {
                    label: holder,
                    gives: Some((face, position)),
                })?;
            }
            position += 1;
        }
        Ok(false)
    }
}
