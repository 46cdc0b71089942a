//! Valid polygons in place of invalid ones.
//!
//! A ring is taken to fill all that it winds around. It gets its role from its depth: the number of
//! rings of the same polygon that it lies wholly inside. A ring at an odd depth is a hole. So is
//! one that was given as a hole and lies partly in the shell. The polygons are then united.

use boxpairs_memory::{Buf, Fallible};

use crate::Work;
use crate::exact::Edge;
use crate::overlay::{Face, Overlay};
use crate::path_list::{PathList, Role};

/// What is known of a ring. Rings are numbered in the order of the input.
#[derive(Clone, Copy, Default)]
struct Ring {
    /// The number of its polygon's first ring.
    shell: u32,
    /// How many faces it fills.
    face_count: u32,
    /// Whether the shell fills one of those too.
    meets_shell: bool,
    /// Its run of `Nesting::around`.
    around: [usize; 2],
}

struct Nesting {
    rings: Buf<Ring>,
    /// For each ring, the rings of its polygon that fill every face that it fills.
    around: Buf<u32>,
}

pub fn repair(work: Work, polygons: &PathList) -> Fallible<PathList> {
    let mut edges = work.buf();
    let mut labels = work.buf();
    let mut rings = work.buf();
    let mut shell = 0;
    for (number, (role, points)) in (0..).zip(polygons.iter()) {
        if role == Role::Shell {
            shell = number;
        }
        rings.push(Ring {
            shell,
            ..Ring::default()
        })?;
        edges.push_all(Edge::around(points))?;
        labels.resize(edges.len(), number)?;
    }
    let overlay = Overlay::new(work, &edges, labels.iter().copied(), 1.0)?;

    let mut nesting = Nesting {
        rings,
        around: work.buf(),
    };
    let shells = work.collect(nesting.rings.iter().map(|ring| ring.shell))?;
    // The rings that fill a face, one polygon at a time.
    let fillers = |face: Face| {
        let windings = overlay.covers.of(face);
        let polygons =
            windings.chunk_by(|a, b| shells[a.label as usize] == shells[b.label as usize]);
        polygons.map(|windings| windings.iter().map(|winding| winding.label))
    };
    for face in 0..overlay.graph.face_count() {
        work.tick_at(face as usize)?;
        for together in fillers(face) {
            nesting.note(together)?;
        }
    }

    let depths = work.collect((0..shells.len() as u32).map(|ring| nesting.depth(ring)))?;
    overlay.polygons(work, |face| {
        fillers(face).any(|together| {
            let deepest = together.map(|ring| depths[ring as usize]).max();
            deepest.is_some_and(|depth| depth % 2 == 0)
        })
    })
}

impl Nesting {
    /// Takes in that just these rings of one polygon, which are in order, fill some face.
    fn note(&mut self, together: impl Iterator<Item = u32> + Clone) -> Fallible {
        let first = together.clone().next();
        for number in together.clone() {
            let ring = &mut self.rings[number as usize];
            ring.face_count += 1;
            ring.meets_shell |= first == Some(ring.shell);
            if ring.face_count == 1 {
                let start = self.around.len();
                self.around.push_all(together.clone())?;
                ring.around = [start, self.around.len()];
                continue;
            }
            let [start, end] = ring.around;
            let mut kept = start;
            let mut here = together.clone().peekable();
            for at in start..end {
                let candidate = self.around[at];
                while here.next_if(|&ring| ring < candidate).is_some() {}
                if here.peek() == Some(&candidate) {
                    self.around[kept] = candidate;
                    kept += 1;
                }
            }
            ring.around[1] = kept;
        }
        Ok(())
    }

    fn around(&self, ring: u32) -> &[u32] {
        let [start, end] = self.rings[ring as usize].around;
        &self.around[start..end]
    }

    fn lies_inside(&self, inner: u32, outer: u32) -> bool {
        let size = |ring: u32| self.rings[ring as usize].face_count;
        size(inner) < size(outer) && self.around(inner).binary_search(&outer).is_ok()
    }

    fn depth(&self, number: u32) -> usize {
        let ring = self.rings[number as usize];
        let around = self.around(number).iter();
        let depth = around.filter(|&&outer| self.lies_inside(number, outer));
        let cuts_shell =
            number != ring.shell && ring.meets_shell && !self.lies_inside(ring.shell, number);
        depth.count().max(usize::from(cuts_shell))
    }
}
