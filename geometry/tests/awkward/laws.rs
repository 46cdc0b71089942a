//! What must hold of any two values, whatever their bytes. The fuzz target checks it too.

use boxpairs_geometry::{
    Buf, Comparer, Envelope, Parts, Rule, Ruler, Shape, ShapeReader, Work, geopackage, wkb,
};

fn holds(outer: Envelope, inner: Envelope) -> bool {
    (0..2).all(|axis| outer[axis] <= inner[axis] && inner[axis + 2] <= outer[axis + 2])
}

/// The record of a value. It is empty if there is no shape.
pub fn record(bytes: &[u8]) -> Buf<u64> {
    let _ = geopackage::read(bytes).and_then(|blob| blob.envelope());
    assert_eq!(wkb::envelope(bytes).err(), wkb::read(bytes).err());
    let mut record = Buf::default();
    let _ = ShapeReader::new(Work::unlimited(), Ruler::Plane).read(bytes, &mut record);
    assert!(record.is_empty() || Shape::is_sound(&record));
    record
}

/// What two shapes share, and its area.
fn overlap(a: &Shape, b: &Shape, rule: &Rule) -> (Parts, f64) {
    let mut bytes = Buf::default();
    let measures = Comparer::new(Work::unlimited()).overlap(a, b, rule, &mut bytes);
    (wkb::read(&bytes).unwrap(), measures.unwrap().area)
}

/// Says whether the two are shapes that meet.
pub fn check(a: &[u8], b: &[u8]) -> bool {
    let records = [record(a), record(b)];
    let [Some(a), Some(b)] = records.each_ref().map(|words| Shape::from_record(words)) else {
        return false;
    };
    let exact = Rule::default();
    let any_contact = Rule {
        touching: true,
        ..exact
    };
    let beyond_rounding = Rule {
        beyond_rounding: true,
        ..exact
    };
    let mut comparer = Comparer::new(Work::unlimited());
    let mut place = |a, b, rule| comparer.place(a, b, rule).unwrap();
    let [touching, interiors, wide] = [&any_contact, &exact, &beyond_rounding].map(|rule| {
        let place = place(&a, &b, rule);
        if let Some(place) = place {
            assert!(place[0] <= place[2] && place[1] <= place[3]);
            assert!(holds(a.envelope(), place) && holds(b.envelope(), place));
            assert_ne!(overlap(&a, &b, rule).0, Parts::default());
        }
        place.is_some()
    });
    assert!(touching >= interiors && interiors >= wide);
    assert_eq!(place(&b, &a, &any_contact).is_some(), touching);
    assert_eq!(place(&b, &a, &exact).is_some(), interiors);
    assert!(place(&a, &a, &exact).is_some());

    let (overlap, area) = overlap(&a, &b, &any_contact);
    assert_eq!(overlap != Parts::default(), touching);
    assert!(area >= 0.0 && (interiors || area == 0.0));

    // The overlay and the outline reach the area by different ways.
    let size = [a.envelope(), b.envelope()]
        .as_flattened()
        .iter()
        .fold(0.0, |size: f64, side| size.max(side.abs()));
    let polygons = record(&wkb::write(&Parts {
        polygons: overlap.polygons,
        ..Parts::default()
    }));
    let polygons = Shape::from_record(&polygons);
    let built = polygons.map_or(0.0, |polygons| polygons.area_size(Ruler::Plane));
    assert!(
        (built - area).abs() <= 1e-13 * size * size,
        "the overlap's polygons cover {built}, not {area}"
    );
    assert_eq!(polygons.and_then(|polygons| polygons.flaw()), None);
    touching
}
