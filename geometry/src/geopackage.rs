//! The header that GeoPackage puts before a geometry's WKB.

use crate::{Envelope, Error, Reader, wkb};

const LITTLE_ENDIAN: u8 = 1;
const XY_ENVELOPE: u8 = 1 << 1;
const EMPTY: u8 = 1 << 4;
const EXTENDED: u8 = 1 << 5;

/// A GeoPackage geometry whose header has been read.
#[derive(Clone, Copy, Debug)]
pub struct Blob<'a> {
    /// The row of `gpkg_spatial_ref_sys` that it names.
    pub srs_id: i32,
    /// The envelope in the header, unchecked.
    pub stated: Option<Envelope>,
    /// Whether it is flagged as empty.
    pub empty: bool,
    /// Whether the body is an extension's own type, and not WKB.
    pub extended: bool,
    /// What follows the header.
    pub body: &'a [u8],
}

impl<'a> Blob<'a> {
    /// Its WKB, which has no bytes if it is flagged as empty.
    pub fn wkb(&self) -> Result<&'a [u8], Error> {
        match self {
            Self { empty: true, .. } => Ok(&[]),
            Self { extended: true, .. } => Err(Error::Extension),
            _ => Ok(self.body),
        }
    }

    /// The stated envelope, or else the measured one. `None` if it is empty.
    pub fn envelope(&self) -> Result<Option<Envelope>, Error> {
        match self {
            Self { empty: true, .. } => Ok(None),
            Self { extended: true, .. } => self.stated.ok_or(Error::NoEnvelope).map(Some),
            // Walking the body even when the header has an envelope finds damage, and empty
            // geometries without the flag.
            _ => Ok(wkb::envelope(self.body)?.map(|measured| self.stated.unwrap_or(measured))),
        }
    }
}

/// Reads a blob's header.
pub fn read(blob: &[u8]) -> Result<Blob<'_>, Error> {
    let mut reader = Reader::new(blob.strip_prefix(b"GP").ok_or(Error::NotGeoPackage)?);
    let version = reader.byte()?;
    let flags = reader.byte()?;
    if version != 0 {
        return Err(Error::Version(version));
    }
    let mut reader = reader.little_endian(flags & LITTLE_ENDIAN != 0);
    let srs_id = reader.u32()?.cast_signed();
    let extra_axes = match (flags >> 1) & 7 {
        0 => None,
        1 => Some(0),
        2 | 3 => Some(1),
        4 => Some(2),
        code => return Err(Error::EnvelopeCode(code)),
    };
    let mut stated = None;
    if let Some(extra_axes) = extra_axes {
        let [xmin, xmax] = reader.two_f64()?;
        let [ymin, ymax] = reader.two_f64()?;
        reader.skip(16 * extra_axes)?;
        stated = Some([xmin, ymin, xmax, ymax])
            .filter(|envelope| !envelope.iter().all(|side| side.is_nan()));
    }
    Ok(Blob {
        srs_id,
        stated,
        empty: flags & EMPTY != 0,
        extended: flags & EXTENDED != 0,
        body: reader.rest(),
    })
}

/// A blob of `wkb`, with its envelope in the header.
pub fn write(srs_id: i32, wkb: &[u8]) -> Result<Vec<u8>, Error> {
    let envelope = wkb::envelope(wkb)?;
    let contents = if envelope.is_some() {
        XY_ENVELOPE
    } else {
        EMPTY
    };
    let mut blob = vec![b'G', b'P', 0, LITTLE_ENDIAN | contents];
    blob.extend(srs_id.to_le_bytes());
    if let Some([xmin, ymin, xmax, ymax]) = envelope {
        blob.extend(
            [xmin, xmax, ymin, ymax]
                .into_iter()
                .flat_map(f64::to_le_bytes),
        );
    }
    blob.extend_from_slice(wkb);
    Ok(blob)
}
