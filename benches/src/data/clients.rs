//! The paper's opening example: clients who each accept a range of every trait.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::set::Data;

/// How the traits are measured.
#[derive(Clone, Copy)]
pub enum Units {
    Plain,
    /// In whole numbers, so that most sides tie.
    Whole,
    /// Each trait in units a million times the last one's.
    Mixed,
}

impl Units {
    fn coordinate(self, value: f64, axis: usize) -> f64 {
        match self {
            Self::Plain => value,
            Self::Whole => value.round(),
            Self::Mixed => value * 1e-6_f64.powi(axis as i32),
        }
    }
}

/// A kind of client, and of window. The values of each trait lie near 50, with a spread of 17.
#[derive(Clone, Copy)]
pub struct Clients {
    pub traits: usize,
    /// The mean length of a client's range.
    pub range: f64,
    /// The length of a window's range.
    pub window: f64,
    /// How many of the traits a window bounds.
    pub bounded: usize,
    pub units: Units,
}

impl Clients {
    pub const fn new(traits: usize, range: f64, window: f64) -> Self {
        Self {
            traits,
            range,
            window,
            bounded: traits,
            units: Units::Plain,
        }
    }

    pub fn name(&self) -> String {
        let mut name = format!("clients-{}-{}-{}", self.traits, self.range, self.window);
        name += match self.units {
            Units::Plain => "",
            Units::Whole => "-whole",
            Units::Mixed => "-mixed",
        };
        if self.bounded < self.traits {
            name += &format!("-on{}", self.bounded);
        }
        name
    }

    pub fn boxes(&self, count: usize) -> Data {
        let mut rng = Rng::with_seed(1);
        let mut boxes = vec![0.0; count * 2 * self.traits];
        for sides in boxes.chunks_mut(2 * self.traits) {
            for axis in 0..self.traits {
                let normal = (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos();
                let length = self.range * (0.5 + rng.f64());
                self.set_range(sides, axis, 50.0 + 17.0 * normal, length);
            }
        }
        Data::flat(self.traits, boxes).named(&self.name())
    }

    /// Windows whose middles lie between 40 and 60.
    pub fn windows(&self, count: usize) -> Vec<Vec<f64>> {
        let mut rng = Rng::with_seed(2);
        let window = |_| {
            let mut sides = vec![0.0; 2 * self.traits];
            for axis in 0..self.traits {
                let length = if axis < self.bounded {
                    self.window
                } else {
                    f64::INFINITY
                };
                self.set_range(&mut sides, axis, 40.0 + 20.0 * rng.f64(), length);
            }
            sides
        };
        (0..count).map(window).collect()
    }

    fn set_range(&self, sides: &mut [f64], axis: usize, middle: f64, length: f64) {
        sides[axis] = self.units.coordinate(middle - length / 2.0, axis);
        sides[self.traits + axis] = self.units.coordinate(middle + length / 2.0, axis);
    }
}
