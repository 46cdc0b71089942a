//! SpatiaLite's geometry blobs.
//!
//! A blob is a zero, its byte order, an `srs_id`, an envelope, a mark, a class, a body and a last
//! mark. Classes and bodies are those of WKB, but a collection's members start with a mark in place
//! of a byte order, and lines and rings may be compressed. A "tiny point" has no envelope, and one
//! byte for its class.

use boxpairs_geometry::{Envelope, Error, Parts, Point, Reader, wkb};

use crate::error::Checked;

const END_OF_ENVELOPE: u8 = 0x7C;
const MEMBER: u8 = 0x69;
const END: u8 = 0xFE;

const POINT: u32 = 1;
const LINE: u32 = 2;
const POLYGON: u32 = 3;
const COLLECTION: u32 = 7;
/// Added to the class of a compressed line or polygon.
const COMPRESSED: u32 = 1_000_000;

pub struct Blob<'a> {
    pub srs_id: i32,
    /// `None` for an empty geometry.
    pub envelope: Option<Envelope>,
    class: u32,
    body: &'a [u8],
    little_endian: bool,
}

pub fn read(blob: &[u8]) -> Checked<Blob<'_>> {
    let &[0, order @ (0 | 1 | 0x80 | 0x81), ref rest @ .., END] = blob else {
        return Err("it is neither a GeoPackage nor a whole SpatiaLite geometry".into());
    };
    let is_tiny = order >= 0x80;
    let little_endian = order & 1 == 1;
    let mut reader = Reader::new(rest).little_endian(little_endian);
    let cut = |error: Error| error.to_string();
    let srs_id = reader.u32().map_err(cut)?.cast_signed();
    let (stated, class) = if is_tiny {
        let axes = reader.byte().map_err(cut)?;
        if !matches!((axes, reader.rest().len()), (1, 16) | (2 | 3, 24) | (4, 32)) {
            return Err("its SpatiaLite point has the wrong length".into());
        }
        (None, POINT + 1000 * u32::from(axes - 1))
    } else {
        let [xmin, ymin] = reader.two_f64().map_err(cut)?;
        let [xmax, ymax] = reader.two_f64().map_err(cut)?;
        if reader.byte().map_err(cut)? != END_OF_ENVELOPE {
            return Err("its SpatiaLite header lacks the mark after the envelope".into());
        }
        (Some([xmin, ymin, xmax, ymax]), reader.u32().map_err(cut)?)
    };
    let body = reader.rest();
    // The stated envelope of an empty geometry is arbitrary. Every class but the point starts with
    // a count of its parts.
    let envelope = match class % 1000 {
        POINT => match reader.two_f64().map_err(cut)? {
            [x, y] if x.is_nan() && y.is_nan() => None,
            [x, y] => stated.or(Some([x, y, x, y])),
        },
        LINE..=COLLECTION => (reader.u32().map_err(cut)? > 0).then_some(stated).flatten(),
        _ => return Err(unknown(class)),
    };
    Ok(Blob {
        srs_id,
        envelope,
        class,
        body,
        little_endian,
    })
}

fn unknown(class: u32) -> String {
    format!("its SpatiaLite class {class} is unknown")
}

impl Blob<'_> {
    pub fn wkb(&self) -> Checked<Vec<u8>> {
        let mut body = Body {
            reader: Reader::new(self.body).little_endian(self.little_endian),
            parts: Parts::default(),
        };
        let read = if self.class % 1000 <= POLYGON {
            body.single(self.class)
        } else {
            body.members()
        };
        read.map_err(|error| {
            if let Error::UnknownType(class) = error {
                unknown(class)
            } else {
                error.to_string()
            }
        })?;
        Ok(if self.class % 1000 == COLLECTION {
            wkb::write_collection(&body.parts)
        } else {
            wkb::write(&body.parts)
        })
    }
}

struct Body<'a> {
    reader: Reader<'a>,
    parts: Parts,
}

impl Body<'_> {
    fn members(&mut self) -> Result<(), Error> {
        for _ in 0..self.reader.u32()? {
            self.reader.skip(size_of_val(&MEMBER))?;
            let class = self.reader.u32()?;
            self.single(class)?;
        }
        Ok(())
    }

    fn single(&mut self, class: u32) -> Result<(), Error> {
        let (has_z, has_m) = match class % COMPRESSED / 1000 {
            axes @ 0..=3 if class < 2 * COMPRESSED => (axes & 1 == 1, axes & 2 == 2),
            _ => return Err(Error::UnknownType(class)),
        };
        let form = Form {
            is_compressed: class >= COMPRESSED,
            z: has_z.into(),
            m: has_m.into(),
        };
        match class % 1000 {
            POINT => {
                let point = form.whole_point(&mut self.reader)?;
                self.parts
                    .points
                    .extend((!point.iter().all(|value| value.is_nan())).then_some(point));
            }
            LINE => self
                .parts
                .lines
                .extend(Some(form.path(&mut self.reader)?).filter(|line| !line.is_empty())),
            POLYGON => {
                let rings = (0..self.reader.u32()?).map(|_| form.path(&mut self.reader));
                let mut rings = rings.collect::<Result<Vec<_>, _>>()?;
                rings.retain(|ring| !ring.is_empty());
                self.parts
                    .polygons
                    .extend((!rings.is_empty()).then_some(rings));
            }
            _ => return Err(Error::UnknownType(class)),
        }
        Ok(())
    }
}

/// How a class writes its points. `z` and `m` are 1 where it has that axis.
#[derive(Clone, Copy)]
struct Form {
    is_compressed: bool,
    z: usize,
    m: usize,
}

impl Form {
    fn whole_point(self, reader: &mut Reader<'_>) -> Result<Point, Error> {
        let point = reader.two_f64()?;
        reader.skip(8 * (self.z + self.m))?;
        Ok(point)
    }

    /// Between its ends, a compressed path has steps from the point before, as floats; but m stays
    /// a double.
    fn path(self, reader: &mut Reader<'_>) -> Result<Vec<Point>, Error> {
        let count = reader.u32()?;
        let mut path = Vec::<Point>::new();
        for position in 1..=count {
            let point = match path.last() {
                Some(&[x, y]) if self.is_compressed && position < count => {
                    let [dx, dy] =
                        [reader.u32()?, reader.u32()?].map(|bits| f64::from(f32::from_bits(bits)));
                    reader.skip(4 * self.z + 8 * self.m)?;
                    [x + dx, y + dy]
                }
                _ => self.whole_point(reader)?,
            };
            path.push(point);
        }
        Ok(path)
    }
}

/// `collection` is little-endian WKB of a multi-geometry or a collection.
pub fn write(srs_id: i32, collection: &[u8]) -> Result<Vec<u8>, Error> {
    let Parts {
        points,
        lines,
        polygons,
    } = wkb::read(collection)?;
    let mut blob = vec![0, 1];
    blob.extend(srs_id.to_le_bytes());
    blob.extend(
        wkb::envelope(collection)?
            .unwrap_or_default()
            .into_iter()
            .flat_map(f64::to_le_bytes),
    );
    blob.push(END_OF_ENVELOPE);
    blob.extend(&collection[1..5]);
    blob.extend(((points.len() + lines.len() + polygons.len()) as u32).to_le_bytes());

    let members = (points.into_iter().map(|point| Parts {
        points: vec![point],
        ..Parts::default()
    }))
    .chain(lines.into_iter().map(|line| Parts {
        lines: vec![line],
        ..Parts::default()
    }))
    .chain(polygons.into_iter().map(|polygon| Parts {
        polygons: vec![polygon],
        ..Parts::default()
    }));
    for member in members {
        blob.push(MEMBER);
        blob.extend(&wkb::write(&member)[1..]);
    }
    blob.push(END);
    Ok(blob)
}
