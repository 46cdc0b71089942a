//! What must hold of any two values, whatever their bytes. The fuzz target checks it too.

use boxpairs_geometry::{Comparer, Envelope, Parts, Rule, Shape, geopackage, wkb};

fn holds(outer: Envelope, inner: Envelope) -> bool {
    (0..2).all(|axis| outer[axis] <= inner[axis] && inner[axis + 2] <= outer[axis + 2])
}

fn read(bytes: &[u8]) -> Option<Shape> {
    let _ = geopackage::read(bytes).and_then(|blob| blob.envelope());
    assert_eq!(wkb::envelope(bytes).err(), wkb::read(bytes).err());
    Shape::read(bytes).ok()?
}

/// Says whether the two are shapes that meet.
pub fn check(a: &[u8], b: &[u8]) -> bool {
    let (Some(a), Some(b)) = (read(a), read(b)) else {
        return false;
    };
    let mut comparer = Comparer::default();
    let [touching, interiors, wide] =
        [Rule::Touching, Rule::Interiors, Rule::BeyondRounding].map(|rule| {
            let place = comparer.place(&a, &b, rule);
            if let Some(place) = place {
                assert!(place[0] <= place[2] && place[1] <= place[3]);
                assert!(holds(a.envelope(), place) && holds(b.envelope(), place));
                assert_ne!(comparer.overlap(&a, &b, rule).0, Parts::default());
            }
            place.is_some()
        });
    assert!(touching >= interiors && interiors >= wide);
    assert_eq!(comparer.place(&b, &a, Rule::Touching).is_some(), touching);
    assert_eq!(comparer.place(&b, &a, Rule::Interiors).is_some(), interiors);
    assert!(comparer.place(&a, &a, Rule::Interiors).is_some());

    let (overlap, area) = comparer.overlap(&a, &b, Rule::Touching);
    assert_eq!(overlap != Parts::default(), touching);
    assert!(area >= 0.0 && (interiors || area == 0.0));

    // The overlay and the outline reach the area by different ways.
    let size = [a.envelope(), b.envelope()]
        .as_flattened()
        .iter()
        .fold(0.0, |size: f64, side| size.max(side.abs()));
    let polygons = Shape::read(&wkb::write(&Parts {
        polygons: overlap.polygons,
        ..Parts::default()
    }))
    .unwrap();
    let built = polygons
        .as_ref()
        .map_or(0.0, |polygons| comparer.area(polygons, polygons));
    assert!(
        (built - area).abs() <= 1e-13 * size * size,
        "the overlap's polygons cover {built}, not {area}"
    );
    assert_eq!(polygons.and_then(|polygons| polygons.flaw()), None);
    touching
}
