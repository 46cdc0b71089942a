//! The harness itself: it notices wrong answers, refuses bad input, and rewrites only its own parts
//! of a page.

use std::fs;
use std::process::Command;

use boxpairs::Pair;
use boxpairs_bench::contenders::Contender;
use boxpairs_bench::data::hard;
use boxpairs_bench::kind::Kind;
use boxpairs_bench::loads::Load;
use boxpairs_bench::race::Race;
use boxpairs_bench::report::table::figure;
use boxpairs_bench::report::targets::{Goal, Targets};
use boxpairs_bench::settings::Settings;
use pico_args::Arguments;

/// What the program printed, or its complaint.
fn race(arguments: &[&str]) -> Result<String, String> {
    let output = Command::new(env!("CARGO_BIN_EXE_race"))
        .args(arguments)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() {
        Ok(text(output.stdout))
    } else {
        Err(text(output.stderr))
    }
}

fn bytes(values: &[f64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

/// Gives the right number of pairs, one of them wrong.
struct Faulty<'a>(Box<dyn Contender + 'a>);

impl Contender for Faulty<'_> {
    fn query(&mut self, window: &[f64], out: &mut [Pair]) -> usize {
        let written = self.0.query(window, out);
        out[0].second += 1;
        written
    }
}

#[test]
fn one_wrong_pair_stops_the_race() {
    let data = hard::tiles(400, 1);
    let settings = Settings::parse(Arguments::from_vec(Vec::new())).unwrap();
    let mut race = Race::new(&data, &[Kind::Auto, Kind::CrateSweep], &settings)
        .unwrap()
        .unwrap();
    race.entrants[1].contender = Box::new(Faulty(
        Kind::CrateSweep
            .build(&data, &settings.options())
            .unwrap()
            .unwrap(),
    ));
    let complaint = race.run(Load::Hit(200)).err().unwrap().to_string();
    assert!(
        complaint.starts_with("crate+sweep and auto disagree"),
        "{complaint}"
    );
}

#[test]
fn a_folder_of_ones_own_sets_is_raced() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("own.3d.f64"),
        bytes(&[0.0, 0.0, 0.0, 1.0, 1.0, 1.0].repeat(4)),
    )
    .unwrap();
    let printed = race(&[
        "query",
        "--data",
        folder.path().to_str().unwrap(),
        "--set",
        "own.3d",
        "--rounds",
        "1",
    ]);
    let printed = printed.unwrap();
    assert!(
        printed.contains("| own.3d | strip | 4.00 | 6.00 |"),
        "{printed}"
    );
}

#[test]
fn bad_files_are_refused_with_their_name_and_fault() {
    let files = [
        ("empty.f64", Vec::new(), "it is empty"),
        ("short.f64", vec![0; 40], "not a whole number of 2D boxes"),
        (
            "nan.f64",
            bytes(&[0.0, 0.0, 1.0, 1.0, 0.0, f64::NAN, 1.0, 1.0]),
            "box 1",
        ),
        ("inverted.f64", bytes(&[2.0, 0.0, 1.0, 1.0]), "box 0"),
        ("damaged.f64.xz", vec![0; 32], "xz"),
    ];
    for (name, contents, fault) in files {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), contents).unwrap();
        let complaint = race(&["query", "--data", folder.path().to_str().unwrap()]).unwrap_err();
        assert!(
            complaint
                .split_once(name)
                .is_some_and(|(_, cause)| cause.contains(fault)),
            "{complaint}"
        );
    }
}

#[test]
fn mistyped_choices_are_refused() {
    let cases: [(&[&str], &str); 7] = [
        (&["qurey"], "unknown section"),
        (&["--load", "hit:0"], "unknown load"),
        (&["--contender", "cgl"], "unknown contender"),
        (&["--set", "nowhere"], "nothing was measured"),
        (&["--rounds", "0"], "at least 1"),
        (&["--page", "page.md", "--set", "chip"], "whole tables"),
        (
            &["--page", "page.md", "--baseline", "old.so"],
            "no earlier release",
        ),
    ];
    for (arguments, fault) in cases {
        let complaint = race(arguments).unwrap_err();
        assert!(complaint.contains(fault), "{complaint}");
    }
}

#[test]
fn a_run_rewrites_only_what_stands_between_its_markers() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("ne_admin1.f64"),
        bytes(&hard::tiles(9, 1).a),
    )
    .unwrap();
    let page = folder.path().join("page.md");
    let rest = "<!-- /join -->\nafter\n<!-- machine -->\nkept\n<!-- /machine -->\n";
    fs::write(&page, format!("before\n<!-- join -->\nstale\n{rest}")).unwrap();
    race(&[
        "join",
        "--data",
        folder.path().to_str().unwrap(),
        "--page",
        page.to_str().unwrap(),
    ])
    .unwrap();
    let text = fs::read_to_string(page).unwrap();
    assert!(
        text.starts_with("before\n<!-- join -->\nMilliseconds") && text.ends_with(rest),
        "{text}"
    );
    assert!(
        text.contains("| ne_admin1 |   9 |    20 |") && !text.contains("stale"),
        "{text}"
    );
}

#[test]
fn a_target_is_missed_if_any_set_misses_it() {
    let mut targets = Targets::default();
    targets.add_both("speed", Goal::AtLeast(4.0), "one", [Some(4.0), Some(3.5)]);
    targets.add_both("speed", Goal::AtLeast(4.0), "two", [Some(9.0), Some(5.0)]);
    targets.add("size", Goal::AtMost(96.0), "one", 97.0);
    let table = targets.table().to_string();
    let rows: Vec<Vec<_>> = table
        .lines()
        .skip(4)
        .map(|line| line.split('|').map(str::trim).collect())
        .collect();
    assert_eq!(
        rows[0][1..7],
        [
            "speed",
            "≥ 4",
            "4.00 to 9.00",
            "yes",
            "3.50 to 5.00",
            "no: one 3.50"
        ]
    );
    assert_eq!(
        rows[1][1..7],
        ["size", "≤ 96", "97.0", "no: one 97.0", "", ""]
    );

    targets.add("ease", Goal::AtLeast(1.0), "one", 1.0);
    let missed = targets.missed();
    assert!(
        missed.starts_with("1 of 3 targets are met") && !missed.contains("ease"),
        "{missed}"
    );
    assert!(missed.contains("| 3.50 to 5.00 | one 3.50 "), "{missed}");
}

#[test]
fn figures_have_three_digits_or_more() {
    let values = [0.0, 0.01234, 1.0, 9.999, 99.96, 1_234_567.4];
    assert_eq!(
        values.map(figure),
        ["0", "0.0123", "1.00", "10.0", "100", "1,234,567"]
    );
}
