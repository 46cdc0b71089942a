//! Gives each claimed face to one shape.
//!
//! A face goes to the shape with the highest priority, and among equals to the one whose own ground
//! has the longest border with it. Faces under few shapes go first, so that those under many have
//! settled neighbours. A shape that would be left with nothing is then given a face back. Gaps go
//! last, since they are added to whatever lies beside them in the end.

use super::claims::Claims;
use super::stakes::Stakes;
use super::{Label, Site, split};
use crate::exact::Edge;
use crate::overlay::{Face, HalfEdge, twin};
use crate::support::Lists;
use crate::{Buf, Fallible};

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
        let mut stakes = Stakes::new(self.site, self.claims, |face| self.holders(face))?;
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
