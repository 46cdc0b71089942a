//! `build`, `info`, and saved indexes as input.

use crate::support::*;

#[test]
fn a_saved_index_answers_as_its_file_does() {
    let folder = Folder::new();
    let direct = folder.run(&format!("query provinces.csv -w {ALPS}"));
    for strategy in ["auto", "guaranteed", "paper"] {
        assert_eq!(
            folder
                .run(&format!(
                    "build provinces.csv -o p.bpx --strategy {strategy}"
                ))
                .text(),
            ""
        );
        assert_eq!(
            folder.run(&format!("query p.bpx -w {ALPS}")).rows(),
            direct.rows()
        );
        assert_eq!(
            folder.run(&format!("query p.bpx -w {ALPS} -c")).text(),
            "228"
        );
        assert_eq!(folder.run("info p.bpx").fact("strategy"), strategy);
    }
    assert_eq!(
        folder
            .shell("boxpairs build provinces.csv -o - | boxpairs query - -c")
            .text(),
        "15190"
    );
    assert_eq!(
        folder.shell("boxpairs query <(cat p.bpx) -c").text(),
        "15190"
    );
    assert_eq!(
        folder.run("query p.bpx --with small.csv").rows(),
        folder.run("query provinces.csv --with small.csv").rows()
    );
}

#[test]
fn an_index_keeps_row_numbers_and_boundary() {
    let folder = Folder::new();
    folder.write("gaps.csv", SMALL.replace("a,0", "null,,,,\na,0"));
    assert_eq!(
        folder
            .run("build gaps.csv -o open.bpx --open")
            .noting("skipped 1 row")
            .text(),
        ""
    );
    assert_eq!(folder.run("query open.bpx").rows(), ["1,2"]);
    assert_eq!(folder.run("build open.bpx -o closed.bpx").text(), "");
    assert_eq!(folder.run("query closed.bpx").rows(), ["1,2", "2,3"]);
    folder
        .run("query closed.bpx --open")
        .fails(2, "built without --open");
    folder
        .run("query closed.bpx --id name")
        .fails(1, "row numbers only");
    let (saved, file) = (folder.run("info open.bpx"), folder.run("info gaps.csv -q"));
    assert_eq!(saved.fact("boundary"), "open");
    for (name, value) in [
        ("dims", "2"),
        ("box_count", "5"),
        ("skipped_count", "1"),
        ("extent", "-9,-9,4,4"),
    ] {
        assert_eq!([saved.fact(name), file.fact(name)], [value; 2]);
    }
}

#[test]
fn an_index_may_hold_two_sets() {
    let folder = Folder::new();
    assert_eq!(
        folder
            .run("build small.csv --with provinces.csv -o two.bpx")
            .text(),
        ""
    );
    assert_eq!(folder.run("info two.bpx").fact("box_count"), "4,4556");
    let features = |line| {
        sorted(
            folder
                .run(line)
                .text()
                .lines()
                .map(|row| row.trim_end_matches(',').to_owned())
                .collect(),
        )
    };
    assert_eq!(
        features("query two.bpx -f geojson"),
        features("query small.csv --with provinces.csv -f geojson")
    );
    folder
        .run("query two.bpx --with small.csv")
        .fails(1, "holds two sets");
}

#[test]
fn failures_leave_the_old_index() {
    let folder = Folder::new();
    folder.run("build small.csv -o s.bpx").text();
    folder
        .run("build provinces.csv -o s.bpx --memory-limit 1K")
        .fails(1, "limit");
    assert_eq!(folder.run("query s.bpx -c").text(), "2");
    let mut bytes = std::fs::read(folder.path("s.bpx")).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    folder.write("damaged.bpx", bytes);
    folder.run("query damaged.bpx").fails(1, "damaged.bpx");
}
