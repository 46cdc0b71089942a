//! What a feature's geometry has in its file beyond the x and y that the library sees.

use std::collections::HashMap;

use boxpairs_geometry::Point;

use super::wkb::{self, Axes, Token, Vertex, Writer};
use crate::kinds::{self, TYPE_NAMES};

#[derive(Default)]
pub struct Form {
    /// Its type, as a code of WKB.
    pub kind: u32,
    pub has_arcs: bool,
    pub axes: Axes,
    /// In the order of the file. Empty unless it has heights or measures.
    pub vertices: Vec<Vertex>,
}

impl Form {
    pub fn of_wkb(shape: &[u8]) -> Self {
        let mut form = Self::default();
        wkb::walk(shape, |token| match token {
            Token::Header(kind, axes) => {
                form.kind = if form.kind == 0 { kind } else { form.kind };
                form.has_arcs |= kind == kinds::CIRCULAR_STRING;
                form.axes.z |= axes.z;
                form.axes.m |= axes.m;
            }
            Token::Vertex(vertex) if form.axes != Axes::default() => form.vertices.push(vertex),
            Token::Vertex(_) | Token::Count(_) => {}
        });
        form
    }

    /// Returns None if the text is not WKT.
    pub fn of_wkt(text: &str) -> Option<Self> {
        let text = text.to_ascii_uppercase();
        let (head, body) = text.split_once('(')?;
        let head = head.rsplit(';').next()?.trim();
        let name = head.trim_end_matches([' ', 'Z', 'M']);
        let mut form = Self::named(name)?;
        form.has_arcs = text.contains(TYPE_NAMES[kinds::CIRCULAR_STRING as usize]);
        let positions = body.split(['(', ')', ',']).map(str::split_ascii_whitespace);
        form.add_positions(positions);
        if head[name.len()..].trim() == "M" {
            form.axes = Axes { z: false, m: true };
            form.vertices
                .iter_mut()
                .for_each(|vertex| vertex.swap(2, 3));
        }
        Some(form)
    }

    /// A form without vertices, by the name of its type.
    pub fn named(name: &str) -> Option<Self> {
        let kind = TYPE_NAMES
            .iter()
            .position(|known| known.eq_ignore_ascii_case(name))?;
        Some(Self {
            kind: kind as u32,
            ..Self::default()
        })
    }

    /// Adds the vertices of a text, given as runs of words. Runs that are no position are skipped.
    pub fn add_positions<'a, Words: Iterator<Item = &'a str>>(
        &mut self,
        runs: impl Iterator<Item = Words> + Clone,
    ) {
        if runs.clone().all(|mut words| words.nth(2).is_none()) {
            return;
        }
        for words in runs {
            let numbers: Vec<f64> = words.map(|word| word.parse().unwrap_or(f64::NAN)).collect();
            if numbers.len() < 2 || numbers[0].is_nan() {
                continue;
            }
            self.axes.z |= numbers.len() > 2;
            self.axes.m |= numbers.len() > 3;
            let value = |place| numbers.get(place).copied().unwrap_or(f64::NAN);
            self.vertices.push([0, 1, 2, 3].map(value));
        }
    }

    /// What it has that new vertices cannot be given without a guess.
    pub fn loss(&self) -> Option<&'static str> {
        let same_height = |a: f64, b: f64| a == b || a.is_nan() && b.is_nan();
        if self.has_arcs {
            Some("arcs")
        } else if self.vertices.iter().any(|vertex| !vertex[3].is_nan()) {
            Some("measures")
        } else if self
            .vertices
            .windows(2)
            .any(|two| !same_height(two[0][2], two[1][2]))
        {
            Some("differing heights")
        } else {
            None
        }
    }

    /// Returns a function that gives a point the height and the measure of the nearest vertex.
    pub fn lifter(&self) -> impl FnMut(Point) -> Vertex {
        let key = |x: f64, y: f64| [x.to_bits(), y.to_bits()];
        let is_level = self.loss().is_none();
        let mut places = HashMap::new();
        if !is_level {
            places.extend(
                self.vertices
                    .iter()
                    .zip(0..)
                    .map(|(v, at)| (key(v[0], v[1]), at)),
            );
        }
        // Vertices mostly come in their old order, which also tells apart two at one place.
        let mut next = 0;
        move |[x, y]| {
            let distance = |&at: &usize| (self.vertices[at][0] - x).hypot(self.vertices[at][1] - y);
            let nearest =
                || (0..self.vertices.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let at = if is_level {
                0
            } else if next < self.vertices.len() && distance(&next) == 0.0 {
                next
            } else {
                places
                    .get(&key(x, y))
                    .copied()
                    .or_else(nearest)
                    .unwrap_or(0)
            };
            next = at + 1;
            let [.., z, m] = self.vertices.get(at).copied().unwrap_or([f64::NAN; 4]);
            [x, y, z, m]
        }
    }

    /// Writes a shape of the layer as ISO WKB, with the type, heights and measures that the reader
    /// left out. A null shape has no bytes.
    pub fn restore(&self, shape: &[u8]) -> Vec<u8> {
        let mut writer = Writer::new(self.axes);
        // The multipart type of a point, a line or a polygon is three above its own.
        if kinds::of_wkb(shape).is_some_and(|kind| kind <= kinds::POLYGON && kind + 3 == self.kind)
        {
            writer.header(self.kind);
            writer.count(1);
        }
        let mut lift = self.lifter();
        wkb::walk(shape, |token| match token {
            Token::Header(kind, _) => writer.header(kind),
            Token::Count(count) => writer.count(count as usize),
            Token::Vertex([x, y, ..]) => writer.vertex(lift([x, y])),
        });
        writer.bytes
    }
}
