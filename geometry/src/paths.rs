//! A shape's rings or lines, under a tree of boxes that finds the edges near a place.
//!
//! The top of the tree splits the paths by position. Below each path it halves the run of edges, which needs no
//! sorting, since edges that follow each other lie together.

use std::cmp::Ordering::Greater;
use std::ops::{ControlFlow, Deref, Range};

use crate::exact::{Corner, Edge, turn};
use crate::{Envelope, Point, envelope};

/// The most edges in a leaf.
pub const LEAF_EDGES: usize = 12;

/// The position of an edge's first vertex among the points.
pub type EdgeId = u32;

/// A box around some paths, one path, or a run of one path's edges.
#[derive(Clone, Copy)]
pub struct Node {
    pub bounds: Envelope,
    /// Its edges. A node over several paths has none.
    edges: [EdgeId; 2],
    /// The positions of its subtree, which starts with itself and goes on with its two halves.
    subtree: [u32; 2],
}

impl Node {
    #[inline(always)]
    pub fn edges(&self) -> Range<EdgeId> {
        self.edges[0]..self.edges[1]
    }

    #[inline(always)]
    fn size(&self) -> u32 {
        self.subtree[1] - self.subtree[0]
    }

    #[inline(always)]
    fn is_leaf(&self) -> bool {
        self.size() == 1
    }
}

/// A tree's nodes, each before those below it.
enum Nodes {
    /// Most parcels and buildings are one leaf, which is not worth an allocation.
    Leaf([Node; 1]),
    Any(Box<[Node]>),
}

impl Deref for Nodes {
    type Target = [Node];

    #[inline(always)]
    fn deref(&self) -> &[Node] {
        match self {
            Self::Leaf(nodes) => nodes,
            Self::Any(nodes) => nodes,
        }
    }
}

/// Every vertex starts an edge, and has a point before it and after it. A ring repeats a vertex at each end for that.
/// A line repeats its own ends, so its last edge has no length, and a lone point is a line with only that edge.
pub struct Paths {
    points: Box<[Point]>,
    nodes: Nodes,
}

impl Paths {
    /// Each ring is given without its closing point. No path is empty or has the same point twice in a row.
    pub fn new<'a>(paths: impl Iterator<Item = &'a [Point]> + Clone, closed: bool) -> Self {
        let mut points = Vec::with_capacity(paths.clone().map(|path| path.len() + 2).sum());
        let mut tops = Vec::new();
        for path in paths {
            let (first, last, start) = (path[0], path[path.len() - 1], points.len() as u32 + 1);
            points.push(if closed { last } else { first });
            points.extend_from_slice(path);
            points.push(if closed { first } else { last });
            tops.push((envelope::of_points(path), start..start + path.len() as u32));
        }
        // A leaf that comes of halving is at least half full.
        let most = 2 * tops
            .iter()
            .map(|(_, edges)| (2 * edges.len() / LEAF_EDGES).max(1))
            .sum::<usize>();
        let mut tree = Builder {
            points: &points,
            nodes: Vec::with_capacity(most),
        };
        if !tops.is_empty() {
            tree.group(&mut tops);
        }
        let nodes = if let [leaf] = tree.nodes[..] {
            Nodes::Leaf([leaf])
        } else {
            Nodes::Any(tree.nodes[..].into())
        };
        Self {
            nodes,
            points: points.into(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    #[inline]
    pub fn bounds(&self) -> Envelope {
        self.nodes
            .first()
            .map_or(envelope::NOTHING, |root| root.bounds)
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.points)
            + if let Nodes::Any(nodes) = &self.nodes {
                size_of_val(&**nodes)
            } else {
                0
            }
    }

    #[inline(always)]
    pub fn edge(&self, edge: EdgeId) -> Edge {
        Edge {
            from: self.points[edge as usize],
            to: self.points[edge as usize + 1],
        }
    }

    #[inline(always)]
    pub fn edges(&self, node: &Node) -> impl Iterator<Item = (EdgeId, Edge)> + Clone {
        let points = &self.points[node.edges[0] as usize..=node.edges[1] as usize];
        node.edges().zip(points.windows(2).map(|ends| Edge {
            from: ends[0],
            to: ends[1],
        }))
    }

    /// The path around `at`, a point of `edge` other than its far end.
    #[inline]
    pub fn corner(&self, edge: EdgeId, at: Point) -> Corner {
        let Edge { from, to } = self.edge(edge);
        Corner {
            back: if at == from {
                self.points[edge as usize - 1]
            } else {
                from
            },
            at,
            out: to,
        }
    }

    /// In order, the highest nodes of a subtree that either miss `window` or are `wanted`.
    fn frontier(
        &self,
        [mut at, end]: [u32; 2],
        window: Envelope,
        wanted: impl Fn(&Node) -> bool,
    ) -> impl Iterator<Item = (&Node, bool)> {
        std::iter::from_fn(move || {
            while at < end {
                let node = &self.nodes[at as usize];
                let meets = envelope::meet(node.bounds, window);
                if !meets || wanted(node) {
                    at = node.subtree[1];
                    return Some((node, meets));
                }
                at += 1;
            }
            None
        })
    }

    /// The whole paths whose boxes meet `window`.
    pub fn paths_near(&self, window: Envelope) -> impl Iterator<Item = &Node> {
        let found = self.frontier([0, self.nodes.len() as u32], window, |node| {
            !node.edges().is_empty()
        });
        found.filter_map(|(node, meets)| meets.then_some(node))
    }

    /// The edges of `path` that meet `window`, and some that are close.
    pub fn edges_near(&self, path: &Node, window: Envelope) -> impl Iterator<Item = Edge> {
        let leaves = self
            .frontier(path.subtree, window, Node::is_leaf)
            .filter(|&(_, meets)| meets);
        leaves
            .flat_map(|(leaf, _)| self.edges(leaf))
            .map(|(_, edge)| edge)
    }

    /// The vertices of a ring that encloses the same part of `window` as `ring`. A run of edges whose box misses the
    /// window becomes its chord, which stays in that box.
    pub fn shortened(&self, ring: &Node, window: Envelope) -> impl Iterator<Item = Point> {
        let runs = self.frontier(ring.subtree, window, Node::is_leaf);
        runs.flat_map(|(run, meets)| self.edges(run).take(if meets { usize::MAX } else { 1 }))
            .map(|(_, edge)| edge.from)
    }

    /// Whether `ring` goes around a point that is not on it.
    pub fn ring_encloses(&self, ring: &Node, point @ [x, y]: Point) -> bool {
        let cuts_ray = |&Edge { from, to }: &Edge| {
            (from[1] > y) != (to[1] > y) && (turn(from, to, point) == Greater) == (to[1] > y)
        };
        self.edges_near(ring, [x, y, f64::INFINITY, y])
            .filter(cuts_ray)
            .count()
            % 2
            == 1
    }

    /// Whether a point that is on no ring is in the area that the rings bound.
    pub fn encloses(&self, point: Point) -> bool {
        self.paths_near(envelope::of_point(point))
            .filter(|ring| self.ring_encloses(ring, point))
            .count()
            % 2
            == 1
    }

    fn halves(&self, node: &Node) -> [&Node; 2] {
        let first = &self.nodes[node.subtree[0] as usize + 1];
        [first, &self.nodes[first.subtree[1] as usize]]
    }

    /// Visits the pairs of leaves, one from each tree, whose boxes meet.
    pub fn join<B>(
        &self,
        other: &Self,
        visit: &mut impl FnMut(&Node, &Node) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        match (self.nodes.first(), other.nodes.first()) {
            (Some(ours), Some(theirs)) => self.join_under(ours, other, theirs, visit),
            _ => ControlFlow::Continue(()),
        }
    }

    /// Visits each leaf with itself, and each pair of leaves whose boxes meet.
    pub fn join_itself<B>(
        &self,
        visit: &mut impl FnMut(&Node, &Node) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.nodes.iter().try_for_each(|node| {
            if node.is_leaf() {
                return visit(node, node);
            }
            let [first, second] = self.halves(node);
            self.join_under(first, self, second, visit)
        })
    }

    fn join_under<B>(
        &self,
        ours: &Node,
        other: &Self,
        theirs: &Node,
        visit: &mut impl FnMut(&Node, &Node) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if !envelope::meet(ours.bounds, theirs.bounds) {
            return ControlFlow::Continue(());
        }
        let reach = |Node { bounds, .. }: &Node| (bounds[2] - bounds[0]) + (bounds[3] - bounds[1]);
        if !ours.is_leaf() && (theirs.is_leaf() || reach(ours) >= reach(theirs)) {
            self.halves(ours)
                .into_iter()
                .try_for_each(|half| self.join_under(half, other, theirs, visit))
        } else if !theirs.is_leaf() {
            other
                .halves(theirs)
                .into_iter()
                .try_for_each(|half| self.join_under(ours, other, half, visit))
        } else {
            visit(ours, theirs)
        }
    }
}

struct Builder<'a> {
    points: &'a [Point],
    nodes: Vec<Node>,
}

impl Builder<'_> {
    /// Adds a node, and after it what `below` adds. `below` gives the node's box.
    fn node(
        &mut self,
        edges: Range<EdgeId>,
        below: impl FnOnce(&mut Self) -> Envelope,
    ) -> Envelope {
        let at = self.nodes.len();
        self.nodes.push(Node {
            bounds: envelope::NOTHING,
            edges: [edges.start, edges.end],
            subtree: [0; 2],
        });
        let bounds = below(self);
        self.nodes[at] = Node {
            bounds,
            subtree: [at as u32, self.nodes.len() as u32],
            ..self.nodes[at]
        };
        bounds
    }

    fn group(&mut self, paths: &mut [(Envelope, Range<EdgeId>)]) -> Envelope {
        if let [(_, edges)] = paths {
            return self.run(edges.clone());
        }
        let centre = |bounds: Envelope| [bounds[0] + bounds[2], bounds[1] + bounds[3]];
        let centres = paths.iter().map(|path| envelope::of_point(centre(path.0)));
        let spread = centres.fold(envelope::NOTHING, envelope::union);
        let (axis, half) = (
            usize::from(spread[3] - spread[1] > spread[2] - spread[0]),
            paths.len() / 2,
        );
        paths.select_nth_unstable_by(half, |a, b| centre(a.0)[axis].total_cmp(&centre(b.0)[axis]));
        let (low, high) = paths.split_at_mut(half);
        self.node(0..0, |tree| {
            envelope::union(tree.group(low), tree.group(high))
        })
    }

    fn run(&mut self, Range { start, end }: Range<EdgeId>) -> Envelope {
        self.node(start..end, |tree| {
            if (end - start) as usize <= LEAF_EDGES {
                return envelope::of_points(&tree.points[start as usize..=end as usize]);
            }
            let middle = start.midpoint(end);
            envelope::union(tree.run(start..middle), tree.run(middle..end))
        })
    }
}
