//! Saved shapes: the round trip, damage and forgery.

use boxpairs::{Error, Index, Options, ShapeIndex};

use crate::shape_forgery::open_and_use;
use crate::shape_kinds::{KINDS, ask_everything, build, edit, layer};

/// Each kind as it is built, and edited. The layer is without its large shape.
fn versions() -> impl Iterator<Item = ShapeIndex> {
    (0..KINDS).flat_map(|kind| {
        let layer = layer();
        let built = build(kind, &layer[..layer.len() - 1], &Options::new()).unwrap();
        [edit(&built, &layer, &Options::new()).unwrap(), built]
    })
}

#[test]
fn opened_shapes_answer_and_update_as_before() {
    let options = Options::new();
    let answers = |index: &ShapeIndex| ask_everything(index, &options).unwrap();
    for index in versions() {
        let bytes = index.to_bytes().unwrap();
        let opened = ShapeIndex::from_bytes(&bytes).unwrap();
        assert_eq!(answers(&opened), answers(&index));
        assert!(opened.to_bytes().unwrap() == bytes);
        let pairs = Index::from_bytes(&bytes).unwrap().query(None).unwrap();
        assert_eq!(pairs, index.index().query(None).unwrap());

        let remove = |of: &ShapeIndex| of.update(boxpairs::Set::A, &[], &[[]; 0], &[4], &options);
        assert_eq!(
            answers(&remove(&opened).unwrap()),
            answers(&remove(&index).unwrap())
        );
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let copies = layer().into_iter().cycle().take(200).collect::<Vec<_>>();
    let padded = [copies, vec![Vec::new(); 10_000]].concat();
    let saved = |threads| build(1, &padded, &Options::new().threads(threads))?.to_bytes();
    assert!(saved(1).unwrap() == saved(3).unwrap());
}

#[test]
fn damage_is_refused() {
    let mut bytes = versions().next().unwrap().to_bytes().unwrap();
    for at in 0..bytes.len() {
        assert!(matches!(
            ShapeIndex::from_bytes(&bytes[..at]),
            Err(Error::BadFile(_))
        ));
        bytes[at] ^= 0x10;
        assert!(
            matches!(ShapeIndex::from_bytes(&bytes), Err(Error::BadFile(_))),
            "byte {at}"
        );
        bytes[at] ^= 0x10;
    }
}

#[test]
fn a_forged_file_does_no_harm() {
    let rounds = std::env::var("BOXPAIRS_FORGERIES").map_or(500, |text| text.parse().unwrap());
    for (number, index) in versions().enumerate() {
        let bytes = index.to_bytes().unwrap();
        let words: Vec<u64> = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&of| u64::from_le_bytes(of))
            .collect();
        let opens = |&seed: &u64| {
            let forged = forge(words.clone(), &mut fastrand::Rng::with_seed(seed));
            std::panic::catch_unwind(|| open_and_use(&forged))
                .unwrap_or_else(|_| panic!("version {number}, seed {seed}"))
        };
        assert!((0..rounds).filter(opens).count() as u64 > rounds / 3);
    }
}

/// Changes a few words, as counts, as positions or as coordinates.
fn forge(mut words: Vec<u64>, random: &mut fastrand::Rng) -> Vec<u8> {
    for _ in 0..1 << random.u8(..4) {
        let word = words[random.usize(4..words.len())];
        let at = random.usize(4..words.len());
        let coordinate = f64::from_bits(words[at]);
        words[at] = match random.u8(..7) {
            0 => words[at].wrapping_add_signed(random.i64(-3..=3)),
            1 => words[at].wrapping_add_signed(random.i64(-3..=3) << 32),
            2 => words[at] ^ 1 << random.u8(..64),
            3 => word,
            4 => [f64::NAN, -0.0, 1e150, 1e-300, f64::INFINITY][random.usize(..5)].to_bits(),
            _ if coordinate.abs() > 1e-3 => (coordinate + f64::from(random.i8(-6..=6))).to_bits(),
            _ => 0,
        };
    }
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}
