//! Geometry blobs in the three encodings that SQLite files have.

use std::borrow::Cow;
use std::fmt::Display;

use boxpairs_geometry::{Envelope, geopackage, wkb};

use super::spatialite;
use crate::error::{Checked, Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    GeoPackage,
    SpatiaLite,
    Wkb,
}

/// What is known of a column's blobs before they are read.
#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    /// It is registered as GeoPackage or SpatiaLite geometry, which starts with a header.
    Headed,
    /// It is registered as plain WKB, which GDAL's SQLite driver writes unless it is asked for
    /// SpatiaLite.
    Wkb,
    /// It is a view's column that shows a registered one.
    Inherited,
    Any,
}

impl Holds {
    pub fn is_registered(self) -> bool {
        self != Self::Any
    }
}

/// A blob whose header has been read.
pub enum Geometry<'a> {
    GeoPackage(geopackage::Blob<'a>),
    SpatiaLite(spatialite::Blob<'a>),
    Wkb(&'a [u8]),
}

fn bad(cause: impl Display) -> String {
    format!("bad geometry blob: {cause}")
}

impl<'a> Geometry<'a> {
    pub fn open(blob: &'a [u8], holds: Holds) -> Checked<Self> {
        if holds == Holds::Wkb {
            return Ok(Self::Wkb(blob));
        }
        if blob.starts_with(b"GP") {
            return geopackage::read(blob).map(Self::GeoPackage).map_err(bad);
        }
        // Big-endian WKB starts as SpatiaLite does, but does not go on to make a whole header.
        match (spatialite::read(blob), blob) {
            (Ok(blob), _) => Ok(Self::SpatiaLite(blob)),
            (Err(_), [1, ..] | [0, 0 | 0x20 | 0x40 | 0x60 | 0x80 | 0xA0 | 0xC0 | 0xE0, ..])
                if holds != Holds::Headed =>
            {
                Ok(Self::Wkb(blob))
            }
            (Err(cause), _) => Err(bad(cause)),
        }
    }

    pub fn encoding(&self) -> Encoding {
        match self {
            Self::GeoPackage(_) => Encoding::GeoPackage,
            Self::SpatiaLite(_) => Encoding::SpatiaLite,
            Self::Wkb(_) => Encoding::Wkb,
        }
    }

    pub fn srs_id(&self) -> i32 {
        match self {
            Self::GeoPackage(blob) => blob.srs_id,
            Self::SpatiaLite(blob) => blob.srs_id,
            Self::Wkb(bytes) => wkb::srid(bytes).unwrap_or(0),
        }
    }

    /// `None` if it is empty.
    pub fn envelope(&self) -> Checked<Option<Envelope>> {
        match self {
            Self::GeoPackage(blob) => blob.envelope().map_err(bad),
            Self::SpatiaLite(blob) => Ok(blob.envelope),
            Self::Wkb(bytes) => wkb::envelope(bytes).map_err(bad),
        }
    }

    /// Its WKB, after the envelope that was measured from it.
    pub fn shape(&self) -> Checked<(Option<Envelope>, Cow<'a, [u8]>)> {
        let bytes: Cow<'a, [u8]> = match self {
            Self::GeoPackage(blob) if blob.empty => return Ok((None, Cow::default())),
            Self::GeoPackage(blob) => blob.wkb().map_err(bad)?.into(),
            Self::SpatiaLite(blob) => blob.wkb().map_err(bad)?.into(),
            Self::Wkb(bytes) => (*bytes).into(),
        };
        Ok((wkb::envelope(&bytes).map_err(bad)?, bytes))
    }
}

/// The first bytes of a blob, as far as they tell its encoding and its reference system.
#[derive(Clone, Copy)]
pub struct Prefix {
    bytes: u128,
    mask: u128,
}

impl Prefix {
    /// `geometry` is the blob, opened.
    pub fn of(blob: &[u8], geometry: &Geometry<'_>) -> Option<Self> {
        let length = match geometry {
            Geometry::GeoPackage(_) => 8,
            Geometry::SpatiaLite(_) => 6,
            Geometry::Wkb(_) => 5 + wkb::srid(blob).map_or(0, |srid| size_of_val(&srid)),
        };
        Some(Self {
            bytes: u128::from_le_bytes(*blob.first_chunk()?),
            mask: (1 << (8 * length)) - 1,
        })
    }

    #[inline]
    pub fn starts(self, blob: &[u8]) -> bool {
        blob.first_chunk()
            .is_some_and(|&bytes| (u128::from_le_bytes(bytes) ^ self.bytes) & self.mask == 0)
    }
}

/// How overlaps are written.
#[derive(Clone, Copy, PartialEq)]
pub struct Format {
    encoding: Encoding,
    srs_id: i32,
}

impl Format {
    /// Like a table's own blobs. For GDAL's plain WKB it is SpatiaLite's, in which GDAL finds the
    /// reference system.
    pub fn like(encoding: Option<Encoding>, is_registered: bool, srs_id: i32) -> Self {
        let encoding = match encoding.unwrap_or(Encoding::Wkb) {
            Encoding::Wkb if is_registered => Encoding::SpatiaLite,
            own => own,
        };
        Self { encoding, srs_id }
    }

    /// `simplest` is an overlap or a gap as the library gives it.
    pub fn write(self, simplest: Vec<u8>) -> Result<Vec<u8>> {
        let bytes = as_multi(simplest);
        match self.encoding {
            Encoding::GeoPackage => geopackage::write(self.srs_id, &bytes),
            Encoding::SpatiaLite => spatialite::write(self.srs_id, &bytes),
            Encoding::Wkb => Ok(bytes),
        }
        .map_err(|cause| Error::new(format!("a geometry cannot be written: {cause}")))
    }
}

/// GDAL gives a layer the type of its first row, so overlaps of one part and of several must have
/// the same.
fn as_multi(bytes: Vec<u8>) -> Vec<u8> {
    match bytes[..] {
        [1, single @ 1..=3, 0, 0, 0, ..] => {
            [&[1, single + 3, 0, 0, 0][..], &1_u32.to_le_bytes(), &bytes].concat()
        }
        _ => bytes,
    }
}
