//! A small layer that has every kind of shape and of fault, and every call that can be made on it.

use boxpairs::{Error, Measure, Mend, Options, Set, ShapeIndex, ShapeRule};
use boxpairs_geometry::{Parts, Point, wkb};

fn closed(ring: &[Point]) -> Vec<Point> {
    [ring, &ring[..1]].concat()
}

pub fn polygons(polygons: &[&[&[Point]]]) -> Parts {
    let rings = |rings: &&[&[Point]]| rings.iter().map(|ring| closed(ring)).collect();
    Parts {
        polygons: polygons.iter().map(rings).collect(),
        ..Parts::default()
    }
}

pub fn square(x: f64, y: f64, side: f64) -> [Point; 4] {
    [[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
}

/// A disc, as a curve polygon.
fn disc(x: f64, y: f64, radius: f64) -> Vec<u8> {
    let mut bytes = vec![1, 10, 0, 0, 0, 1, 0, 0, 0, 1, 8, 0, 0, 0, 3, 0, 0, 0];
    let points = [x - radius, y, x + radius, y, x - radius, y];
    bytes.extend(points.iter().flat_map(|value| value.to_le_bytes()));
    bytes
}

/// Nine tiles with a gap and an overlap, and then one shape of each other kind. Only the last, the
/// disc, is large.
pub fn layer() -> Vec<Vec<u8>> {
    let tile = |at: u8| {
        let shift = if at == 4 { 0.25 } else { 0.0 };
        square(
            f64::from(at % 3) * 4.0 + shift,
            f64::from(at / 3) * 4.0,
            4.0,
        )
    };
    let mut all: Vec<_> = (0..9).map(|at| polygons(&[&[&tile(at)]])).collect();
    let zigzag: Vec<_> = (0..20)
        .map(|at| [f64::from(at), f64::from(at % 2) + 11.5])
        .collect();
    let touching_hole = [[21.0, 0.0], [22.0, 1.0], [20.5, 1.0]];
    all.extend([
        polygons(&[&[&[[1.0, 1.0], [3.0, 5.0], [3.0, 1.0], [1.0, 5.0]]]]),
        polygons(&[&[
            &square(20.0, 0.0, 4.0),
            &touching_hole,
            &square(22.0, 2.0, 1.0),
        ]]),
        polygons(&[&[&square(23.5, 1.0, 1.0)], &[&square(60.0, 60.0, 1.0)]]),
        polygons(&[&[&[&zigzag[..], &[[9.0, 15.0]]].concat()]]),
        Parts {
            lines: vec![zigzag.clone(), vec![[2.0, 14.0], [3.0, 9.0]]],
            points: square(1.5, 11.0, 1.0).to_vec(),
            ..Parts::default()
        },
        Parts {
            lines: vec![vec![[0.0, 12.0], [5.0, 12.0]]],
            ..Parts::default()
        },
        Parts::default(),
    ]);
    let collection = polygons(&[&[&square(9.0, 1.0, 2.0)], &[&square(10.0, 2.0, 3.0)]]);
    let others = [
        wkb::write_collection(&collection),
        vec![],
        vec![1, 2],
        disc(26.0, 4.0, 3.0),
    ];
    all.iter().map(wkb::write).chain(others).collect()
}

/// The ways to index the layer, by number.
pub const KINDS: usize = 4;

pub fn build(kind: usize, layer: &[Vec<u8>], options: &Options) -> Result<ShapeIndex, Error> {
    let rule = ShapeRule::new();
    let options = options.skip_invalid(true);
    match kind {
        0 => ShapeIndex::build(layer, rule.gaps(true), &options),
        1 => ShapeIndex::build(layer, rule.touching(true), &options),
        2 => ShapeIndex::build_between(layer, &layer[8..], rule.min_width(0.3), &options),
        _ => {
            let options = options.min_overlap(Measure::Iou, 0.01);
            ShapeIndex::build(layer, rule.geographic(true), &options)
        }
    }
}

/// Moves a tile over its neighbours, adds a bow tie, and removes a tile.
pub fn edit(index: &ShapeIndex, layer: &[Vec<u8>], options: &Options) -> Result<ShapeIndex, Error> {
    let ids = [7, index.index().box_count(Set::A) as u32];
    index.update(Set::A, &ids, &[&layer[4], &layer[9]], &[2], options)
}

/// Makes every call that reads the shapes, and returns a digest of the answers. It allocates
/// nothing itself.
pub fn ask_everything(index: &ShapeIndex, options: &Options) -> Result<f64, Error> {
    let pairs = index.index().query(None)?;
    let mut digest = index.areas(&pairs, options)?.iter().sum::<f64>();
    digest += index
        .measures(&pairs, options)?
        .iter()
        .map(|of| of.width)
        .sum::<f64>();
    let mut sizes = index
        .overlaps(&pairs, options)?
        .iter()
        .map(|of| of.wkb.len())
        .sum::<usize>();
    sizes += index.invalid(Set::A).count();
    digest += index.empty_count(Set::A) as f64;
    digest += index.flaw_place(Set::A, 9).map_or(0.0, |place| place[1]);
    if index.has_gaps() {
        sizes += index
            .gaps(None, options)?
            .iter()
            .map(|gap| gap.wkb.len())
            .sum::<usize>();
        sizes += index
            .mend(&Mend::new(1.0), options)?
            .shapes
            .iter()
            .map(Vec::len)
            .sum::<usize>();
    }
    Ok(digest + sizes as f64)
}
