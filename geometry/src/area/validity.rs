//! Whether polygons are valid by the rules of OGC's Simple Features.

use std::collections::BTreeMap;
use std::ops::ControlFlow::{Break, Continue};

use crate::contact::{self, Contact};
use crate::exact::{Side, by_position};
use crate::paths::{EdgeId, Paths};
use crate::{Flaw, Point, Polygon, envelope};

#[derive(Clone, Copy)]
struct Ring {
    first_edge: EdgeId,
    /// The number of its polygon's shell, which may be its own.
    shell: usize,
}

/// Rings are numbered in the order that they were given.
struct Rings<'a> {
    paths: &'a Paths,
    list: Vec<Ring>,
    /// For two rings that touch, whether the second goes around the first.
    enclosed: BTreeMap<[usize; 2], bool>,
}

/// Gives the points where one ring touches another. `paths` holds the rings of `polygons`, with the area on their left.
pub fn check(polygons: &[Polygon], paths: &Paths) -> Result<Vec<Contact>, Flaw> {
    if polygons.iter().flatten().any(|ring| ring.len() < 3) {
        return Err(c"a ring has too few points");
    }
    let mut touches = Vec::new();
    if polygons.iter().flatten().nth(1).is_none() {
        return contact::within(paths, |contact| Break(flaw_of_one_ring(contact)))
            .break_value()
            .map_or(Ok(touches), Err);
    }

    let mut starts: Vec<_> = paths
        .paths_near(paths.bounds())
        .map(|ring| ring.edges().start)
        .collect();
    starts.sort_unstable();
    let mut rings = Rings {
        paths,
        list: Vec::with_capacity(starts.len()),
        enclosed: BTreeMap::new(),
    };
    for polygon in polygons {
        let shell = rings.list.len();
        rings.list.extend(
            starts[shell..][..polygon.len()]
                .iter()
                .map(|&first_edge| Ring { first_edge, shell }),
        );
    }
    let outcome = contact::within(paths, |contact| {
        touches.push(contact);
        rings.note(contact).map_or_else(Break, Continue)
    });
    outcome.break_value().map_or(Ok(()), Err)?;
    (0..rings.list.len()).try_for_each(|ring| rings.check_nesting(ring))?;
    rings.check_connected(&touches)?;
    Ok(touches)
}

fn flaw_of_one_ring(contact: Contact) -> Flaw {
    if contact.vertex.is_some() {
        c"a ring touches itself"
    } else {
        c"a ring crosses itself"
    }
}

impl Rings<'_> {
    fn owner(&self, edge: EdgeId) -> usize {
        self.list.partition_point(|ring| ring.first_edge <= edge) - 1
    }

    fn is_shell(&self, ring: usize) -> bool {
        self.list[ring].shell == ring
    }

    /// The only contact allowed is one where two rings touch at a point and each stays on its side of the other.
    fn note(&mut self, contact: Contact) -> Result<(), Flaw> {
        const CROSS: Flaw = c"two rings cross";

        let rings = contact.edges.map(|edge| self.owner(edge));
        if rings[0] == rings[1] {
            return Err(flaw_of_one_ring(contact));
        }
        let corners = contact.corners([self.paths; 2]).ok_or(CROSS)?;
        for (one, other) in [(0, 1), (1, 0)] {
            let on_left = match corners[other].sides(corners[one]) {
                [Side::Inside, Side::Inside] => true,
                [Side::Outside, Side::Outside] => false,
                [Side::Inside | Side::Outside, Side::Inside | Side::Outside] => return Err(CROSS),
                _ => return Err(c"two rings share an edge"),
            };
            self.enclosed.insert(
                [rings[one], rings[other]],
                on_left == self.is_shell(rings[other]),
            );
        }
        Ok(())
    }

    /// Around a hole, its own polygon has the shell alone. Around any ring, other polygons have no area.
    fn check_nesting(&self, ring: usize) -> Result<(), Flaw> {
        let Ring { first_edge, shell } = self.list[ring];
        let vertex = self.paths.edge(first_edge).from;
        let (mut in_shell, mut other_parts) = (ring == shell, 0);
        for path in self.paths.paths_near(envelope::of_point(vertex)) {
            let other = self.owner(path.edges().start);
            let touching = self.enclosed.get(&[ring, other]).copied();
            if other == ring || !touching.unwrap_or_else(|| self.paths.ring_encloses(path, vertex))
            {
                continue;
            }
            match (self.list[other].shell == shell, self.is_shell(other)) {
                (true, true) => in_shell = true,
                (true, false) => return Err(c"a ring lies inside a hole of its own polygon"),
                (false, is_shell) => other_parts += if is_shell { 1 } else { -1 },
            }
        }
        match (in_shell, other_parts) {
            (false, _) => Err(c"a hole lies outside its shell"),
            (true, 0) => Ok(()),
            (true, _) => Err(c"one polygon lies inside another"),
        }
    }

    /// A polygon's interior is in pieces if its rings and the points where they touch form a cycle.
    fn check_connected(&self, touches: &[Contact]) -> Result<(), Flaw> {
        let mut meetings: Vec<(Point, usize)> = Vec::new();
        for touch in touches {
            meetings.extend(
                touch
                    .vertex
                    .into_iter()
                    .flat_map(|at| touch.edges.map(|edge| (at, self.owner(edge)))),
            );
        }
        meetings.sort_unstable_by(|a, b| by_position(&a.0, &b.0).then(a.1.cmp(&b.1)));
        meetings.dedup();

        let mut parents: Vec<_> = (0..self.list.len()).collect();
        for step in meetings.windows(2) {
            let [(here, one), (there, other)] = [step[0], step[1]];
            if here == there && self.list[one].shell == self.list[other].shell {
                let [one, other] = [one, other].map(|ring| root(&mut parents, ring));
                if one == other {
                    return Err(c"holes cut the interior apart");
                }
                parents[other] = one;
            }
        }
        Ok(())
    }
}

fn root(parents: &mut [usize], mut ring: usize) -> usize {
    while parents[ring] != ring {
        parents[ring] = parents[parents[ring]];
        ring = parents[ring];
    }
    ring
}
