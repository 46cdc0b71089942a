//! WKB and GeoPackage blobs.

use boxpairs_geometry::{Error, Parts, Point, geopackage, wkb};

const RING: [Point; 4] = [[1.5, 2.0], [3.0, 2.0], [3.0, 4.5], [1.5, 2.0]];

/// WKB in the making. `extra` axes follow each x and y.
#[derive(Clone, Copy)]
struct Style {
    big_endian: bool,
    flags: u32,
    extra: usize,
}

const PLAIN: Style = Style {
    big_endian: false,
    flags: 0,
    extra: 0,
};

impl Style {
    fn number(self, value: u32) -> Vec<u8> {
        (if self.big_endian {
            value.to_be_bytes()
        } else {
            value.to_le_bytes()
        })
        .to_vec()
    }

    fn path(self, points: &[Point]) -> Vec<u8> {
        let values = points.iter().flat_map(|point| {
            point
                .iter()
                .copied()
                .chain([f64::NAN; 2])
                .take(2 + self.extra)
        });
        let bytes = values.flat_map(|value| {
            if self.big_endian {
                value.to_be_bytes()
            } else {
                value.to_le_bytes()
            }
        });
        self.number(points.len() as u32)
            .into_iter()
            .chain(bytes)
            .collect()
    }

    fn header(self, kind: u32) -> Vec<u8> {
        let srid = if self.flags & 1 << 29 == 0 {
            vec![]
        } else {
            self.number(4326)
        };
        [
            vec![u8::from(!self.big_endian)],
            self.number(self.flags + kind),
            srid,
        ]
        .concat()
    }

    fn point(self, point: Point) -> Vec<u8> {
        [&self.header(1), &self.path(&[point])[4..]].concat()
    }

    fn curve(self, kind: u32, points: &[Point]) -> Vec<u8> {
        [self.header(kind), self.path(points)].concat()
    }

    fn of(self, kind: u32, members: &[Vec<u8>]) -> Vec<u8> {
        [
            self.header(kind),
            self.number(members.len() as u32),
            members.concat(),
        ]
        .concat()
    }

    fn mixture(self) -> Vec<u8> {
        let polygon = self.of(3, &[self.path(&RING), self.path(&[]), self.path(&RING)]);
        let points = self.of(4, &[self.point([f64::NAN; 2]), PLAIN.point([9.0, -1.0])]);
        self.of(
            7,
            &[
                self.of(6, &[polygon, self.of(3, &[])]),
                points,
                self.curve(2, &RING[..2]),
                self.curve(2, &[]),
            ],
        )
    }
}

fn mixture() -> Parts {
    Parts {
        points: vec![[9.0, -1.0]],
        lines: vec![RING[..2].to_vec()],
        polygons: vec![vec![RING.to_vec(); 2]],
    }
}

#[test]
fn every_dialect_reads_alike() {
    let axes = [
        (0, 0),
        (1000, 1),
        (2000, 1),
        (3000, 2),
        (1 << 31, 1),
        (1 << 30, 1),
        (3 << 30, 2),
        (1 << 29, 0),
        (7 << 29, 2),
    ];
    for (flags, extra) in axes {
        for big_endian in [false, true] {
            let bytes = Style {
                big_endian,
                flags,
                extra,
            }
            .mixture();
            assert_eq!(wkb::read(&bytes), Ok(mixture()));
            assert_eq!(wkb::envelope(&bytes), Ok(Some([1.5, -1.0, 9.0, 4.5])));
            assert_eq!(wkb::srid(&bytes), (flags & 1 << 29 != 0).then_some(4326));
            for length in 0..bytes.len() {
                assert_eq!(wkb::read(&bytes[..length]), Err(Error::CutShort));
            }
        }
    }
}

#[test]
fn depth_and_counts_cost_nothing() {
    let deep = [
        PLAIN.of(7, &[vec![]]).repeat(1_000_000),
        PLAIN.point([1.0, 2.0]),
    ]
    .concat();
    assert_eq!(wkb::read(&deep).unwrap().points, [[1.0, 2.0]]);
    for kind in (2..=12).chain(15..=17) {
        assert_eq!(
            wkb::read(&[PLAIN.header(kind), vec![255; 4]].concat()),
            Err(Error::CutShort)
        );
        assert_eq!(wkb::envelope(&PLAIN.of(kind, &[])), Ok(None));
    }
}

#[test]
fn faults_are_named() {
    for (bytes, error) in [
        (vec![2; 30], Error::ByteOrder(2)),
        ([PLAIN.point([1.0, 2.0]), vec![0]].concat(), Error::LeftOver),
        // MySQL puts a reference system's number first.
        (
            [vec![0; 4], PLAIN.point([1.0, 2.0])].concat(),
            Error::LeftOver,
        ),
        (PLAIN.of(13, &[]), Error::UnknownType(13)),
        (PLAIN.of(4002, &[]), Error::UnknownType(4002)),
        (PLAIN.of(9, &[PLAIN.of(9, &[])]), Error::NotACurve(9)),
        (PLAIN.of(10, &[PLAIN.point([0.0; 2])]), Error::NotACurve(1)),
        (PLAIN.point([f64::NAN, 0.0]), Error::Nan),
        (
            PLAIN.curve(8, &[[0.0; 2], [1.0; 2], [f64::NAN; 2]]),
            Error::Nan,
        ),
    ] {
        assert_eq!(
            (wkb::read(&bytes), wkb::envelope(&bytes)),
            (Err(error), Err(error))
        );
    }
}

#[test]
fn arcs_bulge_and_are_the_same_from_either_end() {
    for (mut points, envelope, degrees) in [
        (
            [[-4.0, 3.0], [3.0, 4.0], [4.0, 3.0]],
            [-4.0, 3.0, 4.0, 5.0],
            107,
        ),
        (
            [[-4.0, 3.0], [3.0, -4.0], [4.0, 3.0]],
            [-5.0, -5.0, 5.0, 3.0],
            253,
        ),
        (
            [[-5.0, 0.0], [5.0, 0.0], [-5.0, 0.0]],
            [-5.0, -5.0, 5.0, 5.0],
            358,
        ),
    ] {
        assert_eq!(wkb::envelope(&PLAIN.curve(8, &points)), Ok(Some(envelope)));
        let line = wkb::read(&PLAIN.curve(8, &points)).unwrap().lines.remove(0);
        assert_eq!(
            (line.len(), line[0], line[line.len() - 1]),
            (degrees + 3, points[0], points[2])
        );
        assert!(line.iter().all(|[x, y]| (x.hypot(*y) - 5.0).abs() < 1e-14));
        assert!(
            line.windows(2)
                .all(|step| (step[0][0] - step[1][0]).hypot(step[0][1] - step[1][1]) < 0.088)
        );
        if points[0] != points[2] {
            points.reverse();
            assert!(
                wkb::read(&PLAIN.curve(8, &points)).unwrap().lines[0]
                    .iter()
                    .rev()
                    .eq(&line)
            );
        }
    }
    for straight in [
        [[0.0, 0.0], [1.0, 1.0], [3.0, 3.0]],
        [[-1.0, 0.0], [0.0, 1e-17], [1.0, 0.0]],
    ] {
        assert_eq!(
            wkb::read(&PLAIN.curve(8, &straight)).unwrap().lines,
            [straight]
        );
    }
}

#[test]
fn a_curved_polygon_joins_its_members_into_rings() {
    let arc = PLAIN.curve(8, &[[5.0, 0.0], [0.0, 5.0], [-5.0, 0.0]]);
    let shell = PLAIN.of(9, &[arc, PLAIN.curve(2, &[[-5.0, 0.0], [5.0, 0.0]])]);
    let parts = wkb::read(&PLAIN.of(12, &[PLAIN.of(10, &[shell, PLAIN.curve(2, &RING)])])).unwrap();
    assert_eq!(
        parts
            .polygons
            .concat()
            .iter()
            .map(Vec::len)
            .collect::<Vec<_>>(),
        [181 + 2, 4]
    );
}

#[test]
fn what_is_written_is_read_back_in_the_simplest_type() {
    let Parts {
        points,
        lines,
        polygons,
    } = mixture();
    for (parts, kind) in [
        (
            Parts {
                points: points.clone(),
                ..Parts::default()
            },
            1,
        ),
        (
            Parts {
                lines: lines.clone(),
                ..Parts::default()
            },
            2,
        ),
        (
            Parts {
                polygons: polygons.clone(),
                ..Parts::default()
            },
            3,
        ),
        (
            Parts {
                points: points.repeat(2),
                ..Parts::default()
            },
            4,
        ),
        (
            Parts {
                lines: [lines.clone(), lines].concat(),
                ..Parts::default()
            },
            5,
        ),
        (
            Parts {
                polygons: [polygons.clone(), polygons].concat(),
                ..Parts::default()
            },
            6,
        ),
        (mixture(), 7),
        (Parts::default(), 7),
    ] {
        for (bytes, kind) in [
            (wkb::write(&parts), kind),
            (wkb::write_collection(&parts), 7),
        ] {
            assert_eq!(
                (&bytes[..5], wkb::read(&bytes).as_ref()),
                (&PLAIN.header(kind)[..], Ok(&parts))
            );
        }
    }
}

#[test]
fn a_geopackage_blob_carries_its_envelope() {
    let body = PLAIN.mixture();
    let bytes = geopackage::write(-1, &body).unwrap();
    assert_eq!(bytes[..8], *b"GP\0\x03\xff\xff\xff\xff");
    assert_eq!(bytes[8..40], PLAIN.path(&[[1.5, 9.0], [-1.0, 4.5]])[4..]);
    let blob = geopackage::read(&bytes).unwrap();
    assert_eq!(
        (blob.srs_id, blob.wkb(), blob.envelope()),
        (-1, Ok(&body[..]), Ok(Some([1.5, -1.0, 9.0, 4.5])))
    );

    let bytes = geopackage::write(4326, &PLAIN.of(7, &[])).unwrap();
    let blob = geopackage::read(&bytes).unwrap();
    assert_eq!(
        (bytes[3], blob.wkb(), blob.envelope()),
        (0x11, Ok(&[][..]), Ok(None))
    );

    let blob = geopackage::read(b"GP\0\x20\0\0\x10\xe6ACME").unwrap();
    assert_eq!(
        (blob.srs_id, blob.wkb(), blob.envelope()),
        (4326, Err(Error::Extension), Err(Error::NoEnvelope))
    );
    assert_eq!(geopackage::read(&body).err(), Some(Error::NotGeoPackage));
    assert_eq!(geopackage::read(b"GP\x01\0").err(), Some(Error::Version(1)));
    assert_eq!(
        geopackage::read(b"GP\0\x0a\0\0\0\0").err(),
        Some(Error::EnvelopeCode(5))
    );
}
