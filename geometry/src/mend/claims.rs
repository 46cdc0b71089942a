//! The faces that a plan must give to some shape.

use super::{Label, Site};
use crate::exact::Edge;
use crate::gaps::{Step, walk_rim};
use crate::measure::rounding_width;
use crate::overlay::{Face, OUTSIDE, twin};
use crate::support::Lists;
use crate::{Buf, Fallible, Ruler, envelope};

/// Which faces are disputed or empty, and who has a claim to them.
///
/// Equal shapes cannot be told apart, so the first of them, their *leader*, stands for all. Every
/// label in here is a leader's.
pub struct Claims {
    leaders: Buf<Label>,
    /// For each leader, whether it stands for others too.
    has_followers: Buf<bool>,
    /// The plan's pairs, each with the lower label first, in order.
    pairs: Buf<[Label; 2]>,
    /// For each face, the shapes that cover it and are in a fault with another that does.
    pub rivals: Lists<Label>,
    /// For each face, whether it is part of a gap to fill.
    pub is_gap: Buf<bool>,
}

impl Claims {
    pub fn new(site: &Site) -> Fallible<Self> {
        let work = site.work;
        let leaders = find_leaders(site)?;
        let mut has_followers = work.filled(leaders.len(), false)?;
        for (label, &leader) in (0..).zip(leaders.iter()) {
            has_followers[leader as usize] |= leader != label;
        }
        let mut pairs = work.collect(site.plan.pairs.iter().filter_map(|&[a, b]| {
            let a = leaders[site.label(a)? as usize];
            let b = leaders[site.label(b)? as usize];
            (a != b).then_some([a.min(b), a.max(b)])
        }))?;
        pairs.sort_unstable();

        let mut claims = Self {
            leaders,
            has_followers,
            pairs,
            rivals: Lists::new(work),
            is_gap: find_gap_faces(site)?,
        };
        let mut rivals = Lists::new(work);
        for face in 0..site.overlay.graph.face_count() {
            work.tick_at(face as usize)?;
            let owners = claims.owners(site, face);
            for label in owners.clone() {
                if claims.has_rival(label, owners.clone()) {
                    rivals.push(label)?;
                }
            }
            rivals.end_list()?;
        }
        claims.rivals = rivals;
        Ok(claims)
    }

    pub fn leader(&self, label: Label) -> Label {
        self.leaders[label as usize]
    }

    pub fn has_equal(&self, label: Label) -> bool {
        self.has_followers[self.leader(label) as usize]
    }

    /// The shapes that cover a face, in order.
    pub fn owners(&self, site: &Site, face: Face) -> impl Iterator<Item = Label> + Clone {
        let owners = site.overlay.covers.owners(face);
        owners.filter(|&label| self.leader(label) == label)
    }

    /// Whether the plan has a fault between a shape and one of `others`.
    pub fn has_rival(&self, label: Label, mut others: impl Iterator<Item = Label>) -> bool {
        others.any(|other| {
            let pair = [label.min(other), label.max(other)];
            other != label && self.pairs.binary_search(&pair).is_ok()
        })
    }

    pub fn is_claimed(&self, face: Face) -> bool {
        self.is_gap[face as usize] || !self.rivals[face].is_empty()
    }
}

/// For each shape, the first one that covers the same faces.
fn find_leaders(site: &Site) -> Fallible<Buf<Label>> {
    let overlay = &site.overlay;
    let count = site.areas.len();
    let faces = 0..overlay.graph.face_count();
    let keyed = faces.flat_map(|face| overlay.covers.owners(face).map(move |label| (label, face)));
    let faces_of = Lists::grouped(site.work, count, keyed)?;

    let mut labels = site.work.collect(0..count as Label)?;
    let mut leaders = site.work.collect(0..count as Label)?;
    labels.sort_unstable_by_key(|&label| (&faces_of[label], label));
    for equal in labels.chunk_by(|&a, &b| faces_of[a] == faces_of[b] && !faces_of[a].is_empty()) {
        for &label in equal {
            leaders[label as usize] = equal[0];
        }
    }
    Ok(leaders)
}

/// Marks the faces that the plan's gaps became.
///
/// A face that none of the plan's shapes covers need not be a gap, since other shapes may lie in
/// it. So a face is marked only if it lies beside a stretch of a gap's rim.
fn find_gap_faces(site: &Site) -> Fallible<Buf<bool>> {
    let work = site.work;
    let overlay = &site.overlay;
    let mut is_gap = work.filled(overlay.graph.face_count() as usize, false)?;
    let mut steps = work.buf();
    for (count, anchor) in site.plan.gaps.iter().enumerate() {
        work.tick_at(count)?;
        steps.clear();
        if let Some(start) = anchor.address(site.scene) {
            walk_rim(work, site.scene, start, &mut steps)?;
        }
        for step in steps.iter() {
            let Some(label) = site.label(step.address.shape) else {
                continue;
            };
            for &half in site.pieces(label, step.stretch.edge) {
                let face = overlay.graph.face(twin(half));
                let is_empty = face != OUTSIDE && overlay.covers.owners(face).next().is_none();
                if is_empty && !is_gap[face as usize] {
                    is_gap[face as usize] = is_beside(site, step, overlay.graph.edge(half), face);
                }
            }
        }
    }
    Ok(is_gap)
}

/// Whether a piece of a stretch's edge, with `face` on its right, is a piece of the stretch.
fn is_beside(site: &Site, step: &Step, piece: Edge, face: Face) -> bool {
    let slack = site.plan.coarseness * rounding_width(step.edge.bounds());
    let stretch = Edge {
        from: step.stretch.from,
        to: step.to,
    };
    if !envelope::holds(envelope::grown(stretch.bounds(), slack), piece.bounds()) {
        return false;
    }
    // A piece as short as the slack may lie just past the stretch's end. Its face is taken only if
    // that is a mere hairline, whatever it belongs to.
    piece.length() > 4.0 * slack || {
        let border = site.overlay.borders[face].iter();
        let extent = Ruler::Plane.extent(border.map(|&half| site.overlay.graph.edge(half)));
        extent.width() <= 4.0 * slack
    }
}
