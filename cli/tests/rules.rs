//! Margins, the half-open boundary, groups, least overlaps, counts for each box, and clusters.

use crate::support::*;

/// Boxes on a small lattice, some of them flat, each with one of three groups.
fn lattice(seed: u64) -> (Vec<([f64; 4], usize)>, String) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut next = || {
        let [x, y, width, height] = [14, 14, 5, 5].map(|end| f64::from(random.u8(..end)));
        ([x, y, x + width, y + height], random.usize(..3))
    };
    let boxes: Vec<_> = (0..70).map(|_| next()).collect();
    let rows = boxes
        .iter()
        .map(|([a, b, c, d], group)| format!("{a},{b},{c},{d},net {group}\n"));
    let table = format!("xmin,ymin,xmax,ymax,net\n{}", rows.collect::<String>());
    (boxes, table)
}

type Item = ([f64; 4], usize);

fn gap((a, _): &Item, (b, _): &Item, axis: usize) -> f64 {
    a[axis].max(b[axis]) - a[axis + 2].min(b[axis + 2])
}

fn within(a: &Item, b: &Item, margin: [f64; 2]) -> bool {
    (0..2).all(|axis| gap(a, b, axis) <= margin[axis])
}

fn shared(a: &Item, b: &Item) -> f64 {
    gap(a, b, 0).min(0.0) * gap(a, b, 1).min(0.0)
}

fn half_open(a: &Item, b: &Item) -> bool {
    let holds =
        |bounds: &[f64; 4], axis: usize, at: f64| at == bounds[axis] || at < bounds[axis + 2];
    (0..2).all(|axis| {
        [a.0, b.0]
            .iter()
            .all(|bounds| holds(bounds, axis, a.0[axis].max(b.0[axis])))
    })
}

#[test]
fn every_rule_matches_brute_force() {
    type Rule = fn(&Item, &Item) -> bool;
    let rules: [(&str, Rule); 9] = [
        ("--margin 1", |a, b| within(a, b, [1.0, 1.0])),
        ("--margin 2,0", |a, b| within(a, b, [2.0, 0.0])),
        ("--margin 2 --open", |a, b| within(a, b, [1.0, 1.0])),
        ("--half-open", half_open),
        ("--same-group net", |a, b| {
            within(a, b, [0.0; 2]) && a.1 == b.1
        }),
        ("--different-group net --margin 1", |a, b| {
            within(a, b, [1.0; 2]) && a.1 != b.1
        }),
        ("--min-iou 0.25", |a, b| {
            shared(a, b) > 0.0 && 5.0 * shared(a, b) >= shared(a, a) + shared(b, b)
        }),
        ("--min-of-smaller 1", |a, b| {
            shared(a, b) > 0.0 && shared(a, b) == shared(a, a).min(shared(b, b))
        }),
        ("--same-group 5 --half-open", |a, b| {
            half_open(a, b) && a.1 == b.1
        }),
    ];
    let (folder, (a, first), (b, second)) = (Folder::new(), lattice(1), lattice(2));
    folder.write("a.csv", first);
    folder.write("b.csv", second);
    for (options, rule) in rules {
        for (with, others) in [("", &a), ("--with b.csv", &b)] {
            let all = (0..a.len()).flat_map(|i| (0..others.len()).map(move |j| (i, j)));
            let pairs =
                all.filter(|&(i, j)| (i < j || !with.is_empty()) && rule(&a[i], &others[j]));
            let expected = sorted(pairs.map(|(i, j)| format!("{i},{j}")).collect());
            assert!(!expected.is_empty());
            let line = format!("a.csv -q {with} {options}");
            assert_eq!(
                folder.run(&format!("query {line}")).rows(),
                expected,
                "{line}"
            );
            assert_eq!(
                folder.run(&format!("query {line} -c")).text(),
                expected.len().to_string()
            );
            folder.run(&format!("build {line} -o saved.bpx")).text();
            assert_eq!(folder.run("query saved.bpx").rows(), expected, "{line}");
        }
    }
}

#[test]
fn a_margin_is_added_without_rounding_and_its_overlap_is_the_gap() {
    // In doubles, 0.1 + 0.2 rounds up to this, and their exact sum is below it.
    assert!(
        pipe(
            "query - -q --margin 0.1",
            "xmin,xmax\n0,0.2\n0.30000000000000004,1\n"
        )
        .rows()
        .is_empty()
    );
    let gap = pipe(
        "query - --margin 2 -f geojson",
        "xmin,ymin,xmax,ymax\n0,0,1,5\n3,2,4,9\n",
    );
    assert_eq!(pipe("info -", gap.text()).fact("extent"), "1,2,3,5");
}

#[test]
fn groups_come_from_every_format_and_agree_between_files() {
    let folder = Folder::with_town();
    for file in LOTS {
        let pairs = folder.run(&format!("query {file} -q --id name --same-group zone"));
        assert_eq!(pairs.rows(), ["Zürich,court", "next,wedge"], "{file}");
    }
    let point = r#""geometry":{"type":"Point","coordinates":[500010,5000001]}"#;
    folder.write(
        "pin.json",
        format!(r#"{{"type":"Feature","properties":{{"area":2.0,"name":"pin"}},{point}}}"#),
    );
    let line = "query lots.shp --with pin.json --id name --same-group zone";
    assert_eq!(
        folder.run(&format!("{line} -q --with-group area")).rows(),
        ["next,pin"]
    );
    folder
        .run(&format!("{line} --with-group name"))
        .noting("no group in common");
    folder
        .run(line)
        .fails(1, "no feature has a property \"zone\" to take groups from");
    let blanks = "xmin,ymin,xmax,ymax,net\n0,0,1,1,\n0,0,1,1,\n0,0,1,1,a\n";
    assert_eq!(
        pipe("query - --same-group net", blanks)
            .noting("took 2 rows with no group as one")
            .rows(),
        ["0,1"]
    );
}

#[test]
fn a_crowd_in_groups_is_counted_within_a_memory_limit() {
    let rows = (0..3000).map(|row| format!("0,0,1,1,{}\n", row % 2));
    let table = format!("xmin,ymin,xmax,ymax,net\n{}", rows.collect::<String>());
    assert_eq!(
        pipe(
            "query - -c --different-group net --threads 1 --memory-limit 4M",
            table
        )
        .text(),
        "2250000"
    );
}

#[test]
fn each_box_gets_its_count_or_its_cluster() {
    let folder = Folder::new();
    let run = |options: &str| folder.run(&format!("query small.csv {options}"));
    assert_eq!(
        run("--per-box --id name").text(),
        "id,count\na,1\nb,2\nc,1\nd,0"
    );
    assert_eq!(
        run("--per-box -w 3,3,9,9").text(),
        "id,count\n0,0\n1,1\n2,1\n3,0"
    );
    assert_eq!(
        run("--clusters --id name").text(),
        "id,cluster\na,0\nb,0\nc,0\nd,3"
    );
    assert_eq!(
        run("--clusters --open -f tsv").text(),
        "id\tcluster\n0\t0\n1\t0\n2\t2\n3\t3"
    );
    assert_eq!(
        pipe("info -", run("--clusters -f geojson").text()).fact("extent"),
        "-9,-9,4,4"
    );
    folder.write("pins.csv", "POINT EMPTY\nPOINT (3 3)\n");
    let rows = |first: [u8; 4], second: [u8; 2]| {
        let first = first
            .iter()
            .enumerate()
            .map(|(id, value)| format!("first,{id},{value}"));
        first
            .chain(
                second
                    .iter()
                    .enumerate()
                    .map(|(id, value)| format!("second,{id},{value}")),
            )
            .collect::<Vec<_>>()
    };
    assert_eq!(
        run("--with pins.csv -q --per-box").rows(),
        rows([0, 1, 1, 0], [0, 2])
    );
    assert_eq!(
        run("--with pins.csv -q --clusters").rows(),
        rows([0, 1, 1, 3], [4, 1])
    );
}

#[test]
fn a_saved_index_keeps_its_rules() {
    let folder = Folder::new();
    folder
        .run("build small.csv -o rules.bpx --half-open --margin 1,0.5 --different-group name")
        .text();
    let info = folder.run("info rules.bpx");
    assert_eq!(
        ["boundary", "margin", "groups"].map(|name| info.fact(name)),
        ["half-open", "1,0.5", "yes"]
    );
    assert_eq!(
        folder
            .run("query rules.bpx --half-open --margin 1,0.5 -c")
            .text(),
        "2"
    );
    folder
        .run("query rules.bpx --margin 1")
        .fails(2, "built without this --margin");
    folder
        .run("query rules.bpx --open")
        .fails(2, "built without --open");
    folder
        .run("query rules.bpx --min-iou 0.5")
        .fails(2, "give the least overlap to build");
    folder
        .run("query rules.bpx --with small.csv")
        .noting("only the boxes of this index are used")
        .text();
}

#[test]
fn bad_values_and_combinations_are_named() {
    let folder = Folder::new();
    for (options, words) in [
        ("--margin -1", "--margin takes a distance of 0 or more"),
        ("--margin inf", "--margin takes"),
        ("--margin 1,2,3", "2-dimensional: --margin needs"),
        ("--min-iou 50", "above 0 and at most 1"),
        ("--min-of-smaller 0", "above 0 and at most 1"),
        ("--margin 1 --min-iou 0.5", "--margin and --min-iou cannot"),
        ("--open --half-open", "--open and --half-open cannot"),
        (
            "--same-group name --different-group name",
            "cannot be used together",
        ),
        (
            "--with small.csv --with-group name",
            "needs --same-group or --different-group",
        ),
        ("--clusters --count", "cannot be used together"),
        ("--per-box --limit 1", "cannot be used together"),
        ("--shapes --margin 1", "--shapes and --margin cannot"),
        ("--min-area 1", "--min-area needs --shapes"),
        ("--shapes --min-area -1", "an area of 0 or more"),
    ] {
        folder
            .run(&format!("query small.csv {options}"))
            .fails(2, words);
    }
    folder
        .run("build small.csv -o x.bpx --strategy paper --same-group name")
        .fails(2, "strategy");
}
