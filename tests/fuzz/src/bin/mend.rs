//! Makes a layer of polygons on a small lattice, with some vertices moved by a few doubles, and
//! checks the laws of gaps and mending on it.
#![no_main]

use boxpairs::{Mend, Options, Pair, Set, ShapeIndex, ShapeRule};

const GAP_WIDTH: f64 = 0.5;
const MAX_SHAPES: usize = 12;

/// Each byte is a coordinate: three bits say where, and two how many doubles it is moved by.
fn polygon(bytes: &[u8], origin: f64) -> Vec<u8> {
    let coordinate = |byte: &u8| {
        let on_lattice = origin + f64::from(byte & 7);
        on_lattice * (1.0 + f64::from(byte >> 6) * f64::EPSILON)
    };
    let mut wkb = vec![1, 3, 0, 0, 0, 1, 0, 0, 0];
    wkb.extend((bytes.len() as u32 / 2 + 1).to_le_bytes());
    let closed = bytes.iter().chain(&bytes[..2]);
    wkb.extend(closed.map(coordinate).flat_map(f64::to_le_bytes));
    wkb
}

fn exact(shapes: &[Vec<u8>]) -> ShapeIndex {
    let rule = ShapeRule::new().min_area(0.0).gaps(true);
    ShapeIndex::build(shapes, rule, &Options::new()).unwrap()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else {
        return;
    };
    let options = Options::new().threads(1);
    let origin = [-3.0, 0.1, 5_200_000.1][usize::from(choice % 3)];
    let rings = bytes.chunks_exact(8).take(MAX_SHAPES);
    let mut layer = Vec::from_iter(rings.map(|ring| polygon(ring, origin)));
    // A polygon that encloses nothing is compared as lines, which a mend leaves alone.
    let area = |index: &ShapeIndex, id: u32| {
        let own = Pair {
            first: id,
            second: id,
        };
        index.areas(&[own], &options).unwrap()[0]
    };
    layer.retain(|shape| area(&exact(std::slice::from_ref(shape)), 0) > 0.01);

    let before = exact(&layer);
    let request = Mend::new(GAP_WIDTH);
    let mended = before.mend(&request, &options).unwrap();
    let after = before.update(Set::A, &mended.ids, &mended.shapes, &[], &options);
    let after = after.unwrap();
    for (&id, shape) in mended.ids.iter().zip(&mended.shapes) {
        assert_eq!(after.reason(Set::A, id), None);
        assert!(area(&after, id) > 0.0);
        layer[id as usize] = shape.clone();
    }
    assert_eq!(
        before.index().changes(after.index(), None).unwrap().begun,
        []
    );
    for Pair { first, second } in after.index().query(None).unwrap() {
        assert!(
            mended
                .left
                .iter()
                .any(|fault| fault.shapes == [first, second])
        );
    }
    let changes = after.gap_changes(&exact(&layer), None, &options).unwrap();
    assert!(changes.begun.is_empty() && changes.ended.is_empty());
    if mended.left.is_empty() {
        let gaps = after.gaps(None, &options).unwrap();
        assert!(gaps.iter().all(|gap| gap.width > GAP_WIDTH));
        assert_eq!(after.mend(&request, &options).unwrap().ids, []);
    }
});
