//! Builds an index from arbitrary boxes and options, and compares every way of querying it with
//! brute force.
#![no_main]

use std::ops::ControlFlow;

use arbitrary::{Result, Unstructured};
use boxpairs::internals::Tuning;
use boxpairs::{Boundary, Index, Options, Pair, Set, Strategy};

const WINDOWS: usize = 3;

/// Values at which rounding to `f32`, signed zeros and overflow go wrong.
const AWKWARD: [f64; 9] = [
    0.0,
    5e-324,
    1e-46,
    f32::MIN_POSITIVE as f64,
    1.0,
    16_777_217.0,
    f32::MAX as f64,
    f64::MAX,
    f64::INFINITY,
];

/// How a byte becomes a coordinate.
#[derive(Clone, Copy, Debug)]
enum Scale {
    Whole(u8),
    /// Neighbours that are one `f32`.
    Close,
    Awkward,
}

impl Scale {
    fn coordinate(self, byte: u8) -> f64 {
        match self {
            Self::Whole(mask) => f64::from(byte & mask),
            Self::Close => 1.0 + f64::from(byte) * f64::from(f32::EPSILON) / 16.0,
            Self::Awkward => {
                let value = AWKWARD[usize::from(byte / 8) % AWKWARD.len()];
                [value, value, value.next_up(), value.next_down()][usize::from(byte % 4)]
                    * [1.0, -1.0][usize::from(byte / 4 % 2)]
            }
        }
    }
}

struct Case {
    dims: usize,
    boundary: Boundary,
    options: Options<'static>,
    page_size: usize,
    windows: Vec<f64>,
    sets: Vec<Vec<f64>>,
}

/// Reads a box whose sides are at most `longest` steps long. Two bytes of 255 make a NaN, if
/// `valid` is not set.
fn read_box(
    input: &mut Unstructured,
    dims: usize,
    scale: Scale,
    longest: u8,
    valid: bool,
) -> Result<Vec<f64>> {
    let mut sides = vec![0.0; 2 * dims];
    for axis in 0..dims {
        let [start, length]: [u8; 2] = input.arbitrary()?;
        let [a, b] =
            [start, start.wrapping_add(length & longest)].map(|byte| scale.coordinate(byte));
        (sides[axis], sides[dims + axis]) = if a <= b { (a, b) } else { (b, a) };
        if !valid && [start, length] == [255; 2] {
            sides[axis] = f64::NAN;
        }
    }
    Ok(sides)
}

impl Case {
    fn read(input: &mut Unstructured) -> Result<Self> {
        let dims = *input.choose(&[2, 2, 2, 2, 2, 3, 3, 3, 3, 1, 4, 4, 5, 6, 7, 8])?;
        let boundary = *input.choose(&[Boundary::Closed, Boundary::Open])?;
        let tuning = Tuning {
            portable: input.arbitrary()?,
            light_cap: *input.choose(&[None, Some(0), Some(1), Some(4), Some(16)])?,
            scan_size: *input.choose(&[None, Some(1), Some(2), Some(8)])?,
            always_threads: input.int_in_range(0..=7)? == 7,
            first_credit: *input.choose(&[None, Some(0), Some(15), Some(40)])?,
            join_by_trees: input.arbitrary()?,
            ..Tuning::default()
        };
        let strategy = *input.choose(&[Strategy::Auto, Strategy::Guaranteed, Strategy::Paper])?;
        let mut options = Options::new()
            .strategy(strategy)
            .boundary(boundary)
            .skip_invalid(true)
            .tuning(tuning);
        if let Some(delta) = *input.choose(&[None, Some(0.5), Some(0.7)])?
            && (3..=4).contains(&dims)
        {
            options = options.delta(delta);
        }
        let page_size = input.int_in_range(1..=200)?;
        let scale = *input.choose(&[
            Scale::Whole(3),
            Scale::Whole(15),
            Scale::Whole(255),
            Scale::Close,
            Scale::Awkward,
        ])?;
        let longest = *input.choose(&[3, 31, 255])?;

        let mut windows = Vec::new();
        for _ in 0..WINDOWS {
            windows.extend(read_box(input, dims, scale, 255, true)?);
        }
        let mut sets = vec![Vec::new(); input.int_in_range(1..=2)?];
        // The grid's size grows as a power of the number of boxes, and the power with dims.
        let most = match (strategy, dims) {
            (Strategy::Guaranteed | Strategy::Paper, 3) => 40,
            (Strategy::Guaranteed | Strategy::Paper, 4) => 16,
            (Strategy::Guaranteed | Strategy::Paper, 5..) => 8,
            _ => 250,
        };
        for _ in 0..most {
            if input.is_empty() {
                break;
            }
            let flags: u8 = input.arbitrary()?;
            let set = usize::from(flags) % sets.len();
            sets[set].extend(read_box(
                input,
                dims,
                scale,
                if flags >= 224 { 255 } else { longest },
                false,
            )?);
        }
        Ok(Self {
            dims,
            boundary,
            options: options.threads(2),
            page_size,
            windows,
            sets,
        })
    }

    fn valid_boxes(&self, set: usize) -> Vec<(u32, &[f64])> {
        (0..)
            .zip(self.sets[set].chunks(2 * self.dims))
            .filter(|(_, sides)| !sides.iter().any(|x| x.is_nan()))
            .collect()
    }

    fn overlap_meets(&self, a: &[f64], b: &[f64], window: &[f64]) -> bool {
        (0..self.dims)
            .map(|axis| (axis, self.dims + axis))
            .all(|(low, high)| {
                let (from, to) = (a[low].max(b[low]), a[high].min(b[high]));
                match self.boundary {
                    Boundary::Closed => from <= to && from <= window[high] && window[low] <= to,
                    Boundary::Open => from < to && from < window[high] && window[low] < to,
                }
            })
    }

    fn brute_force(&self, window: &[f64]) -> Vec<Pair> {
        let seconds = self.valid_boxes(self.sets.len() - 1);
        let mut pairs = Vec::new();
        for (first, a) in self.valid_boxes(0) {
            for &(second, b) in &seconds {
                if (self.sets.len() == 2 || first < second) && self.overlap_meets(a, b, window) {
                    pairs.push(Pair { first, second });
                }
            }
        }
        pairs
    }

    fn join(&self, window: &[f64]) -> Vec<Pair> {
        let mut pairs = Vec::new();
        let flow = match &self.sets[..] {
            [a, b] => boxpairs::join_between(
                a,
                b,
                self.dims,
                Some(window),
                &self.options,
                collector(&mut pairs),
            ),
            sets => boxpairs::join(
                &sets[0],
                self.dims,
                Some(window),
                &self.options,
                collector(&mut pairs),
            ),
        };
        assert!(flow.unwrap().is_continue());
        pairs
    }

    /// Returns the window's pairs in the index's order.
    fn check_window(&self, index: &Index, window: &[f64]) -> Vec<Pair> {
        let (listed, expected) = (index.query(Some(window)).unwrap(), self.brute_force(window));
        assert_eq!(sorted(listed.clone()), expected);
        assert_eq!(sorted(self.join(window)), expected);
        assert_eq!(index.count(Some(window)).unwrap(), expected.len() as u64);

        let mut visited = Vec::new();
        assert!(
            index
                .visit(Some(window), collector(&mut visited))
                .unwrap()
                .is_continue()
        );
        assert_eq!(visited, listed);

        let mut page = vec![Pair::default(); self.page_size];
        let filled = index.query_into(Some(window), &mut page).unwrap();
        assert_eq!(
            page[..filled.written],
            listed[..listed.len().min(page.len())]
        );
        assert_eq!(filled.more, listed.len() > page.len());
        let mut cursor = index.cursor(Some(window)).unwrap();
        for (number, part) in listed.chunks(page.len()).enumerate() {
            let filled = cursor.fill(&mut page).unwrap();
            assert_eq!(
                (&page[..filled.written], filled.more),
                (part, (number + 1) * page.len() < listed.len())
            );
        }
        assert_eq!(cursor.fill(&mut page).unwrap().written, 0);

        for (number, set) in [Set::A, Set::B]
            .into_iter()
            .enumerate()
            .take(self.sets.len())
        {
            let meeting = self
                .valid_boxes(number)
                .into_iter()
                .filter(|(_, b)| self.overlap_meets(b, b, window));
            let ids = sorted(index.query_boxes(set, Some(window)).unwrap());
            assert_eq!(ids, meeting.map(|(id, _)| id).collect::<Vec<_>>());
        }
        listed
    }

    fn check(&self) {
        let built = match &self.sets[..] {
            [a, b] => Index::build_between(a, b, self.dims, &self.options),
            sets => Index::build(&sets[0], self.dims, &self.options),
        };
        let index = built.unwrap();
        let everywhere = [
            vec![f64::NEG_INFINITY; self.dims],
            vec![f64::INFINITY; self.dims],
        ]
        .concat();
        assert_eq!(
            self.check_window(&index, &everywhere),
            index.query(None).unwrap()
        );
        let answers: Vec<_> = self
            .windows
            .chunks(2 * self.dims)
            .map(|w| self.check_window(&index, w))
            .collect();

        let opened = Index::from_bytes(&index.to_bytes().unwrap()).unwrap();
        assert_eq!(
            opened
                .query_many(&self.windows, &self.options)
                .unwrap()
                .pairs,
            answers.concat()
        );
        let counts = opened.count_many(&self.windows, &self.options).unwrap();
        assert!(
            counts
                .into_iter()
                .eq(answers.iter().map(|pairs| pairs.len() as u64))
        );
    }
}

fn collector(all: &mut Vec<Pair>) -> impl FnMut(&[Pair]) -> ControlFlow<()> {
    |pairs| {
        all.extend_from_slice(pairs);
        ControlFlow::Continue(())
    }
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Case::read(&mut Unstructured::new(bytes))
        .expect("reading gives defaults when the bytes run out")
        .check();
});
