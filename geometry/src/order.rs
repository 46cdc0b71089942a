//! The exact order of the places where an edge meets others.
//!
//! A crossing is seldom a point of doubles, so it is never computed here. It is known by the edge
//! that crosses, and compared through orientation tests.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::Point;
use crate::exact::{Edge, turn};

/// A place on an edge.
#[derive(Clone, Copy)]
pub enum Cut {
    /// A point that lies exactly on the edge.
    Vertex(Point),
    /// The place where the line through another edge passes strictly between the edge's ends.
    Crossing(Edge),
}

/// Compares two places by how far along `edge` they are.
pub fn along(edge: Edge, a: Cut, b: Cut) -> Ordering {
    match (a, b) {
        (Cut::Vertex(a), Cut::Vertex(b)) => {
            let order = edge.progress(a).partial_cmp(&edge.progress(b));
            order.unwrap_or(Equal)
        }
        (Cut::Vertex(vertex), Cut::Crossing(other)) => vertex_to_crossing(edge, vertex, other),
        (Cut::Crossing(other), Cut::Vertex(vertex)) => {
            vertex_to_crossing(edge, vertex, other).reverse()
        }
        (Cut::Crossing(a), Cut::Crossing(b)) => crossing_to_crossing(edge, a, b),
    }
}

/// Whether a place on `edge` has a y above `level`.
pub fn is_above(edge: Edge, cut: Cut, level: f64) -> bool {
    if let Cut::Vertex([_, y]) = cut {
        return y > level;
    }
    let [_, bottom, _, top] = edge.bounds();
    if top <= level {
        return false;
    }
    if bottom >= level {
        return true;
    }
    let horizontal = Cut::Crossing(Edge {
        from: [0.0, level],
        to: [1.0, level],
    });
    let rises = edge.to[1] > level;
    along(edge, cut, horizontal) == if rises { Greater } else { Less }
}

/// A vertex comes before a crossing if it is on the same side of the other edge as the start.
fn vertex_to_crossing(edge: Edge, vertex: Point, other: Edge) -> Ordering {
    match turn(other.from, other.to, vertex) {
        Equal => Equal,
        side if side == turn(other.from, other.to, edge.from) => Less,
        _ => Greater,
    }
}

/// A line cuts the edge in the ratio of its distances from the edge's start and end. So the first
/// of two crossings is the one with the smaller ratio.
fn crossing_to_crossing(edge: Edge, a: Edge, b: Edge) -> Ordering {
    if a == b || (a.from == b.to && a.to == b.from) {
        return Equal;
    }
    let [a_least, a_most] = ratio_bounds(edge, a);
    let [b_least, b_most] = ratio_bounds(edge, b);
    if a_most < b_least {
        return Less;
    }
    if b_most < a_least {
        return Greater;
    }
    let order = compare_products(edge, a, b);
    let same_way = turn(a.from, a.to, edge.from) == turn(b.from, b.to, edge.from);
    if same_way { order.reverse() } else { order }
}

/// Bounds on the ratio in which `other` cuts `edge`.
fn ratio_bounds(edge: Edge, other: Edge) -> [f64; 2] {
    const SLACK: f64 = 8.0 * f64::EPSILON;
    /// Covers whatever underflows.
    const FLOOR: f64 = 1e-300;

    let distance = |end: Point| {
        let (offset, doubt) = other.offset(end);
        let doubt = doubt + SLACK * offset.abs() + FLOOR;
        [(offset.abs() - doubt).max(0.0), offset.abs() + doubt]
    };
    let start = distance(edge.from);
    let end = distance(edge.to);
    [start[0] / end[1], start[1] / end[0]]
}

/// Compares `a(start) · b(end)` with `b(start) · a(end)` in integers, where `a(p)` is the signed
/// distance of `p` from `a` times the length of `a`.
#[inline(never)]
fn compare_products(edge: Edge, a: Edge, b: Edge) -> Ordering {
    let points = [edge.from, edge.to, a.from, a.to, b.from, b.to];
    let scale = Scale::of(points.as_flattened());
    let offset = |line: Edge, point: Point| {
        let from_start = |end: Point, axis: usize| {
            let start = scale.integer(line.from[axis]);
            scale.integer(end[axis]).minus(&start)
        };
        let left = from_start(line.to, 0).times(&from_start(point, 1));
        let right = from_start(line.to, 1).times(&from_start(point, 0));
        left.minus(&right)
    };
    let left = offset(a, edge.from).times(&offset(b, edge.to));
    let right = offset(b, edge.from).times(&offset(a, edge.to));
    left.minus(&right).sign()
}

/// Enough for a product of four differences of any coordinates that a shape may have.
const MAX_LIMBS: usize = 64;

/// A power of two that makes some doubles integers, and the room that their products need.
struct Scale {
    lowest_exponent: i32,
    limbs: usize,
}

/// The size of a double as `mantissa · 2^exponent`.
fn split(value: f64) -> (u64, i32) {
    let bits = value.abs().to_bits();
    let mantissa = bits & ((1 << 52) - 1) | (1 << 52);
    (mantissa, (bits >> 52) as i32 - 1075)
}

impl Scale {
    fn of(values: &[f64]) -> Self {
        let nonzero = values.iter().filter(|&&value| value != 0.0);
        let exponents = nonzero.map(|&value| split(value).1);
        let lowest_exponent = exponents.clone().min().unwrap_or(0);
        let highest_exponent = exponents.max().unwrap_or(0);
        let difference_bits = (highest_exponent - lowest_exponent) as usize + 54;
        Self {
            lowest_exponent,
            limbs: (4 * difference_bits + 4).div_ceil(64).min(MAX_LIMBS),
        }
    }

    fn integer(&self, value: f64) -> Integer {
        let zero = Integer::zero(self.limbs);
        if value == 0.0 {
            return zero;
        }
        let (mantissa, exponent) = split(value);
        let shift = (exponent - self.lowest_exponent) as usize;
        let shifted = u128::from(mantissa) << (shift % 64);
        let mut size = Integer::zero(self.limbs);
        size.limbs[shift / 64] = shifted as u64;
        size.limbs[shift / 64 + 1] = (shifted >> 64) as u64;
        if value < 0.0 { zero.minus(&size) } else { size }
    }
}

/// An integer in two's complement, lowest limb first. It takes no heap memory.
struct Integer {
    limbs: [u64; MAX_LIMBS],
    /// The limbs in use.
    len: usize,
}

impl Integer {
    fn zero(len: usize) -> Self {
        Self {
            limbs: [0; MAX_LIMBS],
            len,
        }
    }

    fn minus(&self, other: &Self) -> Self {
        let mut difference = Self::zero(self.len);
        let mut borrow = 0;
        for at in 0..self.len {
            let limb = i128::from(self.limbs[at]) - i128::from(other.limbs[at]) - borrow;
            difference.limbs[at] = limb as u64;
            borrow = i128::from(limb < 0);
        }
        difference
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero(self.len);
        for ours in 0..self.len {
            let mut carry = 0;
            for theirs in 0..self.len - ours {
                let limb = &mut product.limbs[ours + theirs];
                let term = u128::from(self.limbs[ours]) * u128::from(other.limbs[theirs]);
                let sum = term + u128::from(*limb) + carry;
                *limb = sum as u64;
                carry = sum >> 64;
            }
        }
        product
    }

    fn sign(&self) -> Ordering {
        let limbs = &self.limbs[..self.len];
        if limbs.iter().all(|&limb| limb == 0) {
            Equal
        } else if limbs[self.len - 1] >> 63 == 1 {
            Less
        } else {
            Greater
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn crossing(from: Point, to: Point) -> Cut {
        Cut::Crossing(Edge { from, to })
    }

    #[test]
    fn crossings_closer_than_any_two_doubles_are_told_apart() {
        for scale in [1.0, 2_f64.powi(480), 2_f64.powi(-390)] {
            let at = |x: f64, y: f64| [x * scale, y * scale];
            let edge = Edge {
                from: at(0.0, 0.0),
                to: at(1.0, 0.0),
            };
            // Both of these cross at a third.
            let steep = crossing(at(0.0, -1.0), at(1.0, 2.0));
            let shallow = crossing(at(2.0, 5.0), at(0.0, -1.0));
            let falling = crossing(at(-1.0, 4.0), at(1.0, -2.0));
            for tied in [shallow, falling] {
                assert_eq!(along(edge, steep, tied), Equal);
            }
            let sooner = crossing(at(0.0, -1.0), at(1.0, 2_f64.next_up()));
            for later in [steep, shallow, falling] {
                assert_eq!(along(edge, sooner, later), Less);
                assert_eq!(along(edge, later, sooner), Greater);
            }
            // The double nearest a third is below it.
            let third = Cut::Vertex(at(1.0 / 3.0, 0.0));
            assert_eq!(along(edge, third, steep), Less);
        }
    }

    #[test]
    fn a_crossing_is_compared_with_a_level_before_it_is_rounded() {
        let edge = Edge {
            from: [0.0, 0.0],
            to: [0.0, 1.0],
        };
        let at_a_third = crossing([-1.0, 0.0], [2.0, 1.0]);
        assert!(is_above(edge, at_a_third, 1.0 / 3.0));
        assert!(!is_above(edge, at_a_third, (1.0_f64 / 3.0).next_up()));
    }
}
