//! Redraws the shapes at some faults, so that they tile the ground there.
//!
//! The shapes are laid over each other in one overlay, so all of them get the same rounded
//! crossings. `claims` says which of its faces are disputed or empty, and `award` gives each of
//! those to one shape. `split` first shares out a long gap. A shape's new outline is its old one,
//! plus the outlines of the faces that it won, less those of the faces that it lost.
//!
//! An edge takes only those of the overlay's vertices that the mended faults need. So other faults
//! stay exactly as they were, and a shape that is there only as a neighbour does not change.
//!
//! Rounding can leave a hairline, so the caller tests the result exactly and calls again.

mod award;
mod claims;
mod split;
mod stakes;

use crate::exact::Edge;
use crate::gaps::{Anchor, Scene};
use crate::overlay::{self, HalfEdge, Overlay, twin};
use crate::paths::Paths;
use crate::support::{BoxTree, Lists};
use crate::{Buf, Envelope, Fallible, Role, Ruler, Shape, Work, wkb};
use award::Awards;
use claims::Claims;

/// The faults to mend. Every list is sorted.
pub struct Plan<'a> {
    /// The shapes that may change: those of the faults, and their neighbours there.
    pub shapes: &'a [u32],
    /// Shapes that overlap, or where a vertex of one lies on an edge of the other. The lower id is
    /// first.
    pub pairs: &'a [[u32; 2]],
    /// The gaps to fill.
    pub gaps: &'a [Anchor],
    /// The shapes to write anew even if their rings stay the same, since those are not as given.
    pub rewrite: &'a [u32],
    /// Boxes around faults that have outlasted a mend. An edge that comes there takes all of its
    /// vertices from the overlay, since a hairline can hang on those of a third shape.
    pub stubborn: &'a [Envelope],
    /// One for each id, or none.
    pub priorities: &'a [f64],
    /// A shape that outranks all others, and takes a long gap whole.
    pub favourite: Option<u32>,
    /// Measures borders, and the areas gained and lost.
    pub ruler: Ruler,
    /// 1 rounds crossings as finely as doubles allow.
    pub coarseness: f64,
}

/// A shape that must change.
#[derive(Clone, Copy)]
pub struct Change {
    /// Its id.
    pub id: u32,
    /// The area that it takes from gaps.
    pub gained: f64,
    /// The area that it gives up to other shapes.
    pub lost: f64,
}

/// Why a shape keeps an overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    /// Another shape covers exactly the same ground.
    Equal,
    /// It could only keep ground by leaving another shape with none.
    Crowded,
}

/// The outcome of a plan.
pub struct Redrawn {
    /// In the order of their ids.
    pub changes: Buf<Change>,
    /// The new outline of each change.
    outlines: Lists<Edge>,
    /// The shapes whose overlaps cannot all be mended, in order.
    pub excused: Buf<(u32, Excuse)>,
}

/// A shape's position in the plan's list. It labels the shape's edges in the overlay.
type Label = u32;

/// The plan's shapes in one overlay.
struct Site<'a> {
    work: Work<'a>,
    scene: &'a dyn Scene,
    plan: &'a Plan<'a>,
    overlay: Overlay,
    areas: Buf<Paths<'a>>,
    /// For each label, what to add to an edge's id to get its position in the overlay's input.
    offsets: Buf<u32>,
}

/// Works out the new outlines of the shapes that a plan changes.
pub fn redraw(work: Work, scene: &dyn Scene, plan: &Plan) -> Fallible<Redrawn> {
    let site = Site::new(work, scene, plan)?;
    let claims = Claims::new(&site)?;
    let awards = Awards::new(&site, &claims)?;
    let needed = site.needed_vertices(&claims)?;

    let mut redrawn = Redrawn {
        changes: work.buf(),
        outlines: Lists::new(work),
        excused: work.buf(),
    };
    let mut outline = work.buf();
    for (label, &id) in (0..).zip(plan.shapes) {
        work.tick()?;
        let leader = claims.leader(label);
        if claims.has_equal(label) {
            redrawn.excused.push((id, Excuse::Equal))?;
        } else if awards.is_crowded(label) {
            redrawn.excused.push((id, Excuse::Crowded))?;
        }

        outline.clear();
        site.add_own_edges(label, &needed, &mut outline)?;
        let has_new_vertex = outline.len() > site.areas[label as usize].edge_count();
        let [gains, losses] = awards.transfers(leader);
        let is_rewritten = plan.rewrite.binary_search(&id).is_ok();
        if !has_new_vertex && !is_rewritten && gains.is_empty() && losses.is_empty() {
            continue;
        }
        outline.extend_from_slice(gains)?;
        outline.extend(losses.iter().map(|edge| edge.reversed()))?;
        redrawn.outlines.push_list(&outline)?;
        redrawn.changes.push(Change {
            id,
            gained: plan.ruler.extent(gains.iter().copied()).area,
            lost: plan.ruler.extent(losses.iter().copied()).area,
        })?;
    }
    Ok(redrawn)
}

impl Redrawn {
    /// Appends the WKB of one change, with any lines and points that its `old` shape had. Appends
    /// nothing if the new outline is too thin to be a polygon.
    pub fn write(&self, work: Work, change: usize, old: Shape, out: &mut Buf<u8>) -> Fallible {
        let mut paths = overlay::area_within(work, &self.outlines[change as u32])?;
        if paths.is_empty() {
            return Ok(());
        }
        let extras = old.extras().unwrap_or_default();
        let mut points = work.collect(extras.points.0.iter().copied())?;
        for line in 0..extras.lines.path_count() {
            // The last edge of a line has no length.
            match extras.lines.vertices(extras.lines.edges_of(line)) {
                &[point, _] => points.push(point)?,
                vertices => paths.push_path(Role::Line, &vertices[..vertices.len() - 1])?,
            }
        }
        wkb::write_into(&paths, &points, out)
    }
}

impl<'a> Site<'a> {
    fn new(work: Work<'a>, scene: &'a dyn Scene, plan: &'a Plan<'a>) -> Fallible<Self> {
        let area = |&id: &u32| {
            scene
                .shape(id)
                .map(|shape| shape.area())
                .unwrap_or_default()
        };
        let areas = work.collect(plan.shapes.iter().map(area))?;
        let edge_count = areas.iter().map(Paths::edge_id_limit).sum();
        let mut edges = work.with_capacity(edge_count)?;
        let mut labels = work.with_capacity(edge_count)?;
        let mut offsets = work.with_capacity(areas.len())?;
        for (label, area) in (0..).zip(areas.iter()) {
            work.tick()?;
            let offset = edges.len();
            offsets.push(offset as u32)?;
            for (id, edge) in area.all_edges() {
                // An edge of no length fills each place that is not an edge's id.
                let to = edge.from;
                edges.resize(offset + id as usize, Edge { to, ..edge })?;
                edges.push(edge)?;
            }
            if let Some(&Edge { to, .. }) = edges.last() {
                edges.resize(offset + area.edge_id_limit(), Edge { from: to, to })?;
            }
            labels.resize(edges.len(), label)?;
        }
        Ok(Self {
            work,
            scene,
            plan,
            overlay: Overlay::new(work, &edges, labels.iter().copied(), plan.coarseness)?,
            areas,
            offsets,
        })
    }

    fn label(&self, id: u32) -> Option<Label> {
        let found = self.plan.shapes.binary_search(&id);
        found.ok().map(|label| label as Label)
    }

    /// The half-edges that an edge of a shape became.
    fn pieces(&self, label: Label, edge: u32) -> &[HalfEdge] {
        self.overlay
            .graph
            .pieces(self.offsets[label as usize] + edge)
    }

    /// The pieces of each edge of each shape.
    fn all_pieces(&self) -> impl Iterator<Item = (Label, &[HalfEdge])> {
        (0..).zip(self.areas.iter()).flat_map(move |(label, area)| {
            let edges = area.all_edges();
            edges.map(move |(edge, _)| (label, self.pieces(label, edge)))
        })
    }

    /// Marks the vertices that edges must be led through: those of the claimed faces, and those
    /// where the two shapes of a fault meet.
    fn needed_vertices(&self, claims: &Claims) -> Fallible<Buf<bool>> {
        let work = self.work;
        let graph = &self.overlay.graph;
        let mut is_node = work.filled(graph.vertex_count(), false)?;
        for (_, pieces) in self.all_pieces() {
            for &half in pieces.iter().skip(1) {
                is_node[graph.start(half) as usize] = true;
            }
        }
        work.tick()?;
        let mut visits = work.buf();
        for (label, pieces) in self.all_pieces() {
            let vertices = pieces.iter().map(|&half| graph.start(half));
            let nodes = vertices.filter(|&vertex| is_node[vertex as usize]);
            visits.push_all(nodes.map(|vertex| (vertex, claims.leader(label))))?;
        }
        visits.sort_unstable();
        visits.dedup();

        let mut needed = work.filled(graph.vertex_count(), false)?;
        for (step, here) in visits.chunk_by(|a, b| a.0 == b.0).enumerate() {
            work.tick_at(step)?;
            let labels = here.iter().map(|&(_, label)| label);
            let has_fault = labels
                .clone()
                .any(|label| claims.has_rival(label, labels.clone()));
            needed[here[0].0 as usize] = has_fault;
        }
        for half in graph.half_edges() {
            if claims.is_claimed(graph.face(half)) {
                needed[graph.start(half) as usize] = true;
            }
        }
        self.need_all_at_stubborn_faults(&mut needed)?;
        Ok(needed)
    }

    fn need_all_at_stubborn_faults(&self, needed: &mut [bool]) -> Fallible {
        let places = self.plan.stubborn;
        let tree = BoxTree::of(self.work, places.iter().copied())?;
        for (label, area) in (0..).zip(self.areas.iter()) {
            self.work.tick()?;
            tree.search(area.bounds(), &mut |place, _| {
                area.each_edge_near(places[place as usize], &mut |edge, _| {
                    for &half in self.pieces(label, edge).iter().skip(1) {
                        needed[self.overlay.graph.start(half) as usize] = true;
                    }
                    Fallible::Ok(())
                })
            })?;
        }
        Ok(())
    }

    /// Appends a shape's edges, each led through the needed vertices on it.
    fn add_own_edges(&self, label: Label, needed: &[bool], outline: &mut Buf<Edge>) -> Fallible {
        let graph = &self.overlay.graph;
        for (id, edge) in self.areas[label as usize].all_edges() {
            let mut from = edge.from;
            for &half in self.pieces(label, id) {
                let end = graph.start(twin(half));
                let to = graph.point(end);
                if needed[end as usize] && to != edge.to {
                    outline.push(Edge { from, to })?;
                    from = to;
                }
            }
            outline.push(Edge { from, ..edge })?;
        }
        Ok(())
    }
}
