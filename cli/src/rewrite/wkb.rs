//! WKB with heights and measures, which the library passes over.

use crate::kinds::{CIRCULAR_STRING, LINE_STRING, POINT, POLYGON, TRIANGLE};

/// x, y, height and measure. The last two are NaN where there is none.
pub type Vertex = [f64; 4];

/// Which axes a geometry has beside x and y.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Axes {
    pub z: bool,
    pub m: bool,
}

impl Axes {
    /// The places in a `Vertex` that are in use.
    pub fn places(self) -> impl Iterator<Item = usize> {
        (0..4).filter(move |&place| [true, true, self.z, self.m][place])
    }
}

/// WKB is a sequence of these.
#[derive(Clone, Copy)]
pub enum Token {
    /// The start of a geometry, or of a member of one, with its type.
    Header(u32, Axes),
    /// The number of the members, rings or vertices that follow.
    Count(u32),
    Vertex(Vertex),
}

/// Hands over the tokens of ISO or extended WKB. Returns None if the bytes end too early.
pub fn walk(shape: &[u8], mut visit: impl FnMut(Token)) -> Option<()> {
    let mut reader = Reader {
        rest: shape,
        is_little_endian: true,
    };
    let mut pending = 1_u64;
    while pending > 0 {
        pending -= 1;
        let (kind, axes) = reader.header()?;
        visit(Token::Header(kind, axes));
        if kind == POINT {
            visit(Token::Vertex(reader.vertex(axes)?));
            continue;
        }
        let mut paths = 1;
        if kind != LINE_STRING && kind != CIRCULAR_STRING {
            paths = reader.number()?;
            visit(Token::Count(paths));
            if kind != POLYGON && kind != TRIANGLE {
                pending += u64::from(paths);
                continue;
            }
        }
        for _ in 0..paths {
            let count = reader.number()?;
            visit(Token::Count(count));
            for _ in 0..count {
                visit(Token::Vertex(reader.vertex(axes)?));
            }
        }
    }
    Some(())
}

struct Reader<'a> {
    rest: &'a [u8],
    is_little_endian: bool,
}

impl Reader<'_> {
    /// The next bytes, in little-endian order.
    fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk::<N>()?;
        self.rest = rest;
        if !self.is_little_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    fn number(&mut self) -> Option<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// ISO WKB marks the axes in the thousands of the type, and extended WKB in its high bits.
    fn header(&mut self) -> Option<(u32, Axes)> {
        self.is_little_endian = self.bytes()? == [1];
        let code = self.number()?;
        let [has_z, has_m, has_srid] = [31, 30, 29].map(|bit| code >> bit & 1 == 1);
        if has_srid {
            self.number()?;
        }
        let plain = code & 0xffff;
        let axes = Axes {
            z: has_z || matches!(plain / 1000, 1 | 3),
            m: has_m || matches!(plain / 1000, 2 | 3),
        };
        Some((plain % 1000, axes))
    }

    fn vertex(&mut self, axes: Axes) -> Option<Vertex> {
        let mut vertex = [f64::NAN; 4];
        for place in axes.places() {
            vertex[place] = f64::from_le_bytes(self.bytes()?);
        }
        Some(vertex)
    }
}

/// Writes little-endian ISO WKB, with the same axes throughout.
pub struct Writer {
    pub bytes: Vec<u8>,
    axes: Axes,
}

impl Writer {
    pub fn new(axes: Axes) -> Self {
        let bytes = Vec::new();
        Self { bytes, axes }
    }

    pub fn header(&mut self, kind: u32) {
        let code = kind + 1000 * u32::from(self.axes.z) + 2000 * u32::from(self.axes.m);
        self.bytes.push(1);
        self.bytes.extend(code.to_le_bytes());
    }

    pub fn count(&mut self, count: usize) {
        self.bytes.extend((count as u32).to_le_bytes());
    }

    pub fn vertex(&mut self, vertex: Vertex) {
        for place in self.axes.places() {
            self.bytes.extend(vertex[place].to_le_bytes());
        }
    }
}
