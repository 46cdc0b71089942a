//! Brute force, written from the definitions in plain `f64`, and the check of an index against it.

use std::ops::ControlFlow;

use boxpairs::{Boundary, Index, Options, Pair, Set};

#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub a: &'a [f64],
    pub b: Option<&'a [f64]>,
    pub dims: usize,
    pub boundary: Boundary,
}

pub fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items
}

impl<'a> Input<'a> {
    pub fn one(a: &'a [f64], dims: usize) -> Self {
        Self {
            a,
            b: None,
            dims,
            boundary: Boundary::Closed,
        }
    }

    pub fn overlap_meets(&self, one: &[f64], other: &[f64], window: Option<&[f64]>) -> bool {
        (0..self.dims).all(|axis| {
            let top = self.dims + axis;
            let (low, high) = (one[axis].max(other[axis]), one[top].min(other[top]));
            match self.boundary {
                Boundary::Closed => {
                    low <= high && window.is_none_or(|w| low <= w[top] && w[axis] <= high)
                }
                Boundary::Open => {
                    low < high && window.is_none_or(|w| low < w[top] && w[axis] < high)
                }
            }
        })
    }

    fn boxes_in(&self, set: &'a [f64], window: Option<&[f64]>) -> Vec<(u32, &'a [f64])> {
        (0..)
            .zip(set.chunks(2 * self.dims))
            .filter(|(_, of)| self.overlap_meets(of, of, window))
            .collect()
    }

    pub fn pairs(&self, window: Option<&[f64]>) -> Vec<Pair> {
        let (others, mut pairs) = (self.boxes_in(self.b.unwrap_or(self.a), window), Vec::new());
        for (first, one) in self.boxes_in(self.a, window) {
            for &(second, other) in &others {
                if (self.b.is_some() || first < second) && self.overlap_meets(one, other, window) {
                    pairs.push(Pair { first, second });
                }
            }
        }
        pairs
    }

    pub fn build(&self, options: Options) -> Index {
        let options = options.boundary(self.boundary);
        match self.b {
            None => Index::build(self.a, self.dims, &options).unwrap(),
            Some(b) => Index::build_between(self.a, b, self.dims, &options).unwrap(),
        }
    }

    pub fn join(&self, window: Option<&[f64]>, options: Options) -> Vec<Pair> {
        let (options, mut pairs) = (options.boundary(self.boundary), Vec::new());
        let flow = match self.b {
            None => boxpairs::join(self.a, self.dims, window, &options, collect(&mut pairs)),
            Some(b) => {
                boxpairs::join_between(self.a, b, self.dims, window, &options, collect(&mut pairs))
            }
        };
        assert!(flow.unwrap().is_continue());
        pairs
    }

    /// As `check_pairs`, and checks the window's boxes too.
    pub fn check(
        &self,
        index: &Index,
        window: Option<&[f64]>,
        expected: &[Pair],
        label: &str,
    ) -> Vec<Pair> {
        let pairs = check_pairs(index, window, expected, label);
        for (set, boxes) in [Set::A, Set::B]
            .into_iter()
            .zip([self.a].into_iter().chain(self.b))
        {
            let expected: Vec<u32> = self.boxes_in(boxes, window).iter().map(|of| of.0).collect();
            assert!(
                sorted(index.query_boxes(set, window).unwrap()) == expected,
                "boxes of {set:?} in {window:?}: {label}"
            );
        }
        pairs
    }
}

/// Checks every way of taking pairs against `expected`, and that they agree on the order, which is
/// returned.
pub fn check_pairs(
    index: &Index,
    window: Option<&[f64]>,
    expected: &[Pair],
    label: &str,
) -> Vec<Pair> {
    let label = format!("{label}, {index:?}, window {window:?}");
    let pairs = index.query(window).unwrap();
    assert!(
        sorted(pairs.clone()) == expected,
        "{} pairs for {}: {label}",
        pairs.len(),
        expected.len()
    );
    assert_eq!(
        index.count(window).unwrap(),
        pairs.len() as u64,
        "count: {label}"
    );

    let mut visited = Vec::new();
    assert!(
        index
            .visit(window, collect(&mut visited))
            .unwrap()
            .is_continue()
    );
    assert!(visited == pairs, "visit: {label}");

    for capacity in [0, pairs.len() / 2, pairs.len(), pairs.len() + 20] {
        let mut buffer = vec![Pair::default(); capacity];
        let filled = index.query_into(window, &mut buffer).unwrap();
        assert_eq!(
            (filled.written, filled.more),
            (capacity.min(pairs.len()), capacity < pairs.len()),
            "{label}"
        );
        assert!(
            buffer[..filled.written] == pairs[..filled.written],
            "buffer of {capacity}: {label}"
        );
    }

    let (mut cursor, mut taken, mut buffer) = (
        index.cursor(window).unwrap(),
        Vec::new(),
        [Pair::default(); 333],
    );
    for capacity in [1, 0, 3, 16, 17, 333].into_iter().cycle() {
        let filled = cursor.fill(&mut buffer[..capacity]).unwrap();
        taken.extend_from_slice(&buffer[..filled.written]);
        assert_eq!(filled.more, taken.len() < pairs.len(), "cursor: {label}");
        if !filled.more {
            break;
        }
    }
    assert!(
        taken == pairs && cursor.fill(&mut buffer).unwrap().written == 0,
        "cursor: {label}"
    );

    pairs
}

pub fn collect(pairs: &mut Vec<Pair>) -> impl FnMut(&[Pair]) -> ControlFlow<()> {
    |found| {
        assert!(!found.is_empty());
        pairs.extend_from_slice(found);
        ControlFlow::Continue(())
    }
}
