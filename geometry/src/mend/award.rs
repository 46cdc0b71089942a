//! Gives each claimed face to one shape.
//!
//! A face goes to the shape with the highest priority, and among equals to the one whose own ground
//! has the longest border with it. Faces under few shapes go first, so that those under many have
//! settled neighbours. A shape that would be left with nothing is then given a face back. Gaps go
//! last, since they are added to whatever lies beside them in the end.

use super::claims::Claims;
use super::{Label, Site, split};
use crate::exact::Edge;
use crate::measure::rounding_width;
use crate::overlay::{Face, HalfEdge, twin};
use crate::support::Lists;
use crate::{Buf, Fallible, Ruler, envelope};

/// A gap is shared out if the shape that would get it has less than this share of its border.
const LEAST_SHARE_OF_BORDER: f64 = 1.0 / 3.0;

/// The ground that changes hands.
pub struct Awards {
    /// For each shape, the outline of what it gains, and then of what it loses.
    transfers: Lists<Edge>,
    /// For each shape, whether it could not be given ground of its own. It then gives up nothing.
    is_crowded: Buf<bool>,
}

/// The state of the awarding.
struct Judge<'a> {
    site: &'a Site<'a>,
    claims: &'a Claims,
    /// For each shape, whether it is the favourite, and its priority.
    ranks: Buf<(bool, f64)>,
    /// For each disputed face, the rival that keeps it.
    winners: Buf<Option<Label>>,
    /// The lengths of border that shapes have on the ground in hand.
    borders: Buf<(Label, f64)>,
}

impl Awards {
    pub fn new(site: &Site, claims: &Claims) -> Fallible<Self> {
        let work = site.work;
        let graph = &site.overlay.graph;
        let mut judge = Judge::new(site, claims)?;
        judge.settle_disputes()?;
        let is_crowded = judge.rescue()?;

        let mut transfers = work.buf();
        for face in 0..graph.face_count() {
            work.tick_at(face as usize)?;
            let outline = site.overlay.borders[face]
                .iter()
                .map(|&half| graph.edge(half));
            for &label in &claims.rivals[face] {
                if judge.winners[face as usize] != Some(label) && !is_crowded[label as usize] {
                    transfers.extend(outline.clone().map(|edge| (2 * label + 1, edge)))?;
                }
            }
            if claims.is_gap[face as usize] {
                judge.fill(face, &mut |label, edge| transfers.push((2 * label, edge)))?;
            }
        }
        Ok(Self {
            transfers: Lists::grouped(work, 2 * is_crowded.len(), transfers.iter().copied())?,
            is_crowded,
        })
    }

    /// The outlines of the ground that a shape gains, and of the ground that it loses.
    pub fn transfers(&self, label: Label) -> [&[Edge]; 2] {
        [&self.transfers[2 * label], &self.transfers[2 * label + 1]]
    }

    pub fn is_crowded(&self, label: Label) -> bool {
        self.is_crowded[label as usize]
    }
}

impl<'a> Judge<'a> {
    fn new(site: &'a Site<'a>, claims: &'a Claims) -> Fallible<Self> {
        let work = site.work;
        let plan = site.plan;
        let mut ranks = work.filled(plan.shapes.len(), (false, f64::NEG_INFINITY))?;
        for (label, &id) in (0..).zip(plan.shapes) {
            let priority = plan.priorities.get(id as usize).copied().unwrap_or(0.0);
            let rank = &mut ranks[claims.leader(label) as usize];
            rank.0 |= plan.favourite == Some(id);
            rank.1 = rank.1.max(priority);
        }
        Ok(Self {
            site,
            claims,
            ranks,
            winners: work.filled(site.overlay.graph.face_count() as usize, None)?,
            borders: work.buf(),
        })
    }

    /// The shapes that keep a face, as far as that is settled.
    fn holders(&self, face: Face) -> impl Iterator<Item = Label> + use<'a> {
        let rivals = &self.claims.rivals[face];
        let winner = self.winners[face as usize];
        let keeps =
            move |label: &Label| winner == Some(*label) || rivals.binary_search(label).is_err();
        self.claims.owners(self.site, face).filter(keeps)
    }

    /// The shapes that keep the ground on the far side of a half-edge.
    fn holders_beyond(&self, half: HalfEdge) -> impl Iterator<Item = Label> + use<'a> {
        self.holders(self.site.overlay.graph.face(twin(half)))
    }

    fn length(&self, half: HalfEdge) -> f64 {
        self.site
            .plan
            .ruler
            .length(self.site.overlay.graph.edge(half))
    }

    /// The shape that should have the ground within `border`, and the length of its border. If
    /// there are `rivals` it is one of them, and otherwise any shape beside the ground.
    fn choose(&mut self, border: &[HalfEdge], rivals: &[Label]) -> Fallible<Option<(Label, f64)>> {
        self.borders.clear();
        self.borders
            .extend(rivals.iter().map(|&label| (label, 0.0)))?;
        for &half in border {
            let length = self.length(half);
            for label in self.holders_beyond(half) {
                if rivals.is_empty() || rivals.binary_search(&label).is_ok() {
                    self.borders.push((label, length))?;
                }
            }
        }
        self.borders.sort_unstable_by_key(|&(label, _)| label);

        let mut best: Option<(Label, f64)> = None;
        for same in self.borders.chunk_by(|a, b| a.0 == b.0) {
            let claim = (same[0].0, same.iter().map(|&(_, length)| length).sum());
            let strength = |(label, length): (Label, f64)| (self.ranks[label as usize], length);
            if best.is_none_or(|best| strength(claim) > strength(best)) {
                best = Some(claim);
            }
        }
        Ok(best)
    }

    fn settle_disputes(&mut self) -> Fallible {
        let site = self.site;
        let rivals = &self.claims.rivals;
        let faces = 0..site.overlay.graph.face_count();
        let mut disputed = site
            .work
            .collect(faces.filter(|&face| !rivals[face].is_empty()))?;
        disputed.sort_unstable_by_key(|&face| (rivals[face].len(), face));
        for (step, &face) in disputed.iter().enumerate() {
            site.work.tick_at(step)?;
            let winner = self.choose(&site.overlay.borders[face], &rivals[face])?;
            self.winners[face as usize] = winner.map(|(label, _)| label);
        }
        Ok(())
    }

    /// Gives the shapes that hold nothing a face each, the smallest shapes first. Returns for each
    /// shape whether that failed.
    fn rescue(&mut self) -> Fallible<Buf<bool>> {
        let work = self.site.work;
        let mut stakes = Stakes::new(self)?;
        let labels = 0..self.ranks.len() as Label;
        let mut is_crowded = work.filled(labels.len(), false)?;
        let mut needy = work.collect(labels.filter(|&label| stakes.is_needy(label)))?;
        needy.sort_unstable_by(|&a, &b| {
            let by_area = stakes.disputed_area(a).total_cmp(&stakes.disputed_area(b));
            by_area.then(a.cmp(&b))
        });
        for &label in needy.iter() {
            work.tick()?;
            is_crowded[label as usize] = !stakes.win_a_face(label, &mut self.winners)?;
        }
        Ok(is_crowded)
    }

    /// Hands out the outline of a gap's face, whole or in pieces.
    fn fill(&mut self, face: Face, give: &mut impl FnMut(Label, Edge) -> Fallible) -> Fallible {
        let work = self.site.work;
        let graph = &self.site.overlay.graph;
        let border = &self.site.overlay.borders[face];
        let Some((winner, length)) = self.choose(border, &[])? else {
            return Ok(());
        };
        let perimeter: f64 = border.iter().map(|&half| self.length(half)).sum();
        let is_favourite = self.ranks[winner as usize].0;
        let stays_whole = is_favourite
            || length >= LEAST_SHARE_OF_BORDER * perimeter
            || graph.cycle(border[0]).count() < border.len();
        if stays_whole {
            return border
                .iter()
                .try_for_each(|&half| give(winner, graph.edge(half)));
        }

        let ring = work.collect(graph.cycle(border[0]))?;
        let edges = work.collect(ring.iter().map(|&half| graph.edge(half)))?;
        let neighbours = work.collect(ring.iter().map(|&half| self.holders_beyond(half).next()))?;
        let pieces = split::split(work, &edges, &neighbours)?;
        let keyed = pieces.piece_of.iter().copied().zip(ring.iter().copied());
        let borders = Lists::grouped(work, pieces.chords.len() + 1, keyed)?;

        let mut winners: Buf<Label> = work.buf();
        for piece in 0..borders.count() {
            // A piece that has only chords for sides goes with the piece that it was cut from.
            let chord = piece
                .checked_sub(1)
                .map(|chord| pieces.chords[chord as usize]);
            let outer_winner = chord.map_or(winner, |chord| winners[chord.outer_piece as usize]);
            let chosen = self.choose(&borders[piece], &[])?;
            let piece_winner = chosen.map_or(outer_winner, |(label, _)| label);
            winners.push(piece_winner)?;
            for &half in &borders[piece] {
                give(piece_winner, graph.edge(half))?;
            }
            if let Some(chord) = chord {
                give(outer_winner, chord.edge)?;
                give(piece_winner, chord.edge.reversed())?;
            }
        }
        Ok(())
    }
}

/// What each shape holds and could hold. A hairline counts only for a shape that is nothing else.
struct Stakes {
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
    fn new(judge: &Judge) -> Fallible<Self> {
        let Judge { site, claims, .. } = *judge;
        let work = site.work;
        let graph = &site.overlay.graph;
        let count = judge.ranks.len();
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
            for label in judge.holders(face) {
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

    fn is_needy(&self, label: Label) -> bool {
        self.held[label as usize] == 0 && !self.disputed[label].is_empty()
    }

    fn disputed_area(&self, label: Label) -> f64 {
        self.disputed[label].iter().map(|&(_, area)| area).sum()
    }

    /// Takes a face for a needy shape. If that is its holder's last, the holder takes another in
    /// turn: this is the search for an augmenting path in a matching of shapes to faces.
    fn win_a_face(&mut self, needy: Label, winners: &mut [Option<Label>]) -> Fallible<bool> {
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
