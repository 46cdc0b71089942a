//! Windows, second sets, limits and usage.

use crate::support::*;

#[test]
fn windows_match_brute_force() {
    let (folder, (_, boxes)) = (Folder::new(), provinces());
    for window in [
        ALPS,
        "-75.5,-20,-60,-1e1",
        "-inf,47,inf,47",
        "-30,-50,-29,-49",
    ] {
        for (flag, open) in [("", false), ("--open", true)] {
            let expected = brute_force(&boxes, None, Some(&numbers(window)), open);
            let line = format!("query provinces.csv --window {window} {flag}");
            assert_eq!(folder.run(&line).rows(), expected, "{line}");
            assert_eq!(
                folder.run(&format!("{line} --count")).text(),
                expected.len().to_string()
            );
        }
    }
    assert_eq!(
        folder.run("query provinces.csv").rows(),
        brute_force(&boxes, None, None, false)
    );
}

#[test]
fn a_window_may_be_spelled_in_several_ways() {
    let folder = Folder::new();
    for window in [
        "-w -1,-1,1,1",
        "-w-1,-1,1,1",
        "--window=-1,-1,1,1",
        "-w '[-1, -1, 1, 1]'",
        "-w '-1 -1 1 1'",
    ] {
        assert_eq!(
            folder
                .shell(&format!("boxpairs query {window} small.csv"))
                .text(),
            "first,second\n0,1"
        );
    }
}

#[test]
fn open_drops_boxes_that_only_touch() {
    assert_eq!(pipe("query - --id name", SMALL).rows(), ["a,b", "b,c"]);
    assert_eq!(pipe("query - --id name --open", SMALL).rows(), ["a,b"]);
}

#[test]
fn two_files_pair_with_each_other() {
    let (folder, (_, boxes)) = (Folder::new(), provinces());
    let small: Vec<_> = SMALL
        .lines()
        .skip(1)
        .map(|row| numbers(&row[2..]))
        .collect();
    assert_eq!(
        folder.run("query provinces.csv --with small.csv").rows(),
        brute_force(&boxes, Some(&small), None, false)
    );
    folder.write(
        "pin.json",
        r#"{"type":"Feature","properties":{"name":"pin","code":7},"geometry":{"type":"Point","coordinates":[3,3]}}"#,
    );
    assert_eq!(
        folder
            .run("query small.csv --with pin.json --id name")
            .rows(),
        ["b,pin", "c,pin"]
    );
    assert_eq!(
        folder
            .run("query small.csv --with pin.json --with-id code")
            .rows(),
        ["1,7", "2,7"]
    );
    folder.write("odd.csv", "p,q,r,s\n0,0,0,0\n");
    assert_eq!(
        folder
            .run("query small.csv --with odd.csv --with-columns p,q,r,s")
            .rows(),
        ["0,0"]
    );
    folder
        .run("query small.csv --with odd.csv --with-columns p,q")
        .fails(1, "odd.csv is 1-dimensional");
}

#[test]
fn limit_keeps_the_first_pairs() {
    let folder = Folder::new();
    let all = folder.run("query provinces.csv");
    for limit in [0, 1, 5000, 15_189, 15_190, 1_000_000] {
        let expected: Vec<_> = all.text().lines().take(limit + 1).collect();
        let run = |options: &str| {
            let outcome = folder.run(&format!("query provinces.csv {options} {limit}"));
            if limit < 15_190 {
                outcome.noting(&format!("more pairs than --limit {limit}"))
            } else {
                outcome
            }
        };
        assert_eq!(run("--limit").text(), expected.join("\n"));
        assert_eq!(run("-c -n").text(), (expected.len() - 1).to_string());
    }
}

#[test]
fn a_crowd_is_counted_without_being_listed() {
    // Listing them would take minutes.
    let crowd = |boxes| {
        format!(
            "xmin,ymin,xmax,ymax\n{}5,5,6,6\n",
            "0,0,1,1\n".repeat(boxes)
        )
    };
    assert_eq!(pipe("query - -c", crowd(300_000)).text(), "44999850000");
    assert_eq!(
        pipe("query - -c -n 1000000", crowd(2000))
            .noting("more pairs")
            .text(),
        "1000000"
    );
    assert_eq!(pipe("query - -c -w 2,2,9,9", crowd(2000)).text(), "0");
}

#[test]
fn a_file_of_windows_gives_one_query_each() {
    let folder = Folder::new();
    folder.write(
        "named.csv",
        "tile,west,south,east,north\nall,-9,-9,9,9\nvoid,,,,\nfar,7,7,8,8\ncorner,3,3,3,3\n",
    );
    let run = |options: &str| {
        folder
            .run(&format!("query small.csv --windows named.csv {options}"))
            .noting("skipped 1 row")
    };
    assert!(run("").text().starts_with("window,first,second\n"));
    assert_eq!(run("").rows(), ["0,0,1", "0,1,2", "3,1,2"]);
    assert_eq!(
        run("--id name --windows-id tile").rows(),
        ["all,a,b", "all,b,c", "corner,b,c"]
    );
    assert_eq!(run("--count").text(), "window,count\n0,2\n2,0\n3,1");
    assert_eq!(
        run("--count --limit 1")
            .noting("more pairs in 1 window")
            .text(),
        "window,count\n0,1\n2,0\n3,1"
    );
    assert_eq!(
        run("--limit 1")
            .noting("more pairs in 1 window")
            .rows()
            .len(),
        2
    );
    folder.write("bare.txt", "-9,-9,9,9\n3,3,3,3\n");
    assert_eq!(
        folder.run("query small.csv --windows bare.txt -c").text(),
        "window,count\n0,2\n1,1"
    );
    folder.write("solid.csv", "xmin,ymin,zmin,xmax,ymax,zmax\n0,0,0,1,1,1\n");
    folder
        .run("query small.csv --windows solid.csv")
        .fails(1, "solid.csv is 3-dimensional");
}

#[test]
fn bad_usage_exits_with_2() {
    let folder = Folder::new();
    for (line, words) in [
        ("", "start with a command"),
        ("small.csv", "is not a command"),
        ("query", "name a file"),
        ("query small.csv small.csv", "goes after --with"),
        ("query small.csv --windoe 1", "no option --windoe"),
        ("info small.csv --count", "no option --count"),
        ("query small.csv --window", "missing argument"),
        (
            "query small.csv --window 1,2,3",
            "the minima and then the maxima",
        ),
        (
            "query small.csv --window 1,2,nan,4",
            "\"nan\" is not a number",
        ),
        ("query small.csv --window 170,0,-170,1", "antimeridian"),
        (
            "query small.csv --window 0,0,0,1,1,1",
            "needs 4 numbers, not 6",
        ),
        ("query small.csv -w 0,0,1,1 -w 0,0,2,2", "given twice"),
        (
            "query small.csv -w 0,0,1,1 --windows small.csv",
            "cannot be used together",
        ),
        ("query small.csv --limit -1", "a whole number"),
        ("query small.csv --plot --count", "takes a file name"),
        (
            "query small.csv --columns a,b,c",
            "the minima and then the maxima",
        ),
        ("query small.csv --encoding klingon", "such as windows-1252"),
        ("query small.csv --with-id name", "need --with FILE"),
        ("query - --with -", "only one file"),
        ("build small.csv", "needs -o"),
    ] {
        folder.run(line).fails(2, words);
    }
}

#[test]
fn unreadable_files_exit_with_1() {
    let folder = Folder::new();
    folder
        .run("query absent.csv")
        .fails(1, "absent.csv: No such file");
    folder.run("query .").fails(1, "there are 2 layers");
    pipe("query -", "").fails(1, "standard input: there is no header and no data");
    pipe("query -", "<?xml version=\"1.0\"?><kml/>").fails(1, "ogr2ogr");
    pipe("query -", b"SQLite format 3\0").fails(1, "SQLite extension");
    pipe("query -", b"\x1f\x8b\x08\0").fails(1, "gzip -dc");
    pipe("query -", [0; 1000]).fails(1, "a binary file");
}

#[test]
fn help_and_version_succeed() {
    assert!(pipe("--help", "").text().contains("boxpairs query FILE"));
    assert_eq!(pipe("query -h", "").text(), pipe("--help", "").text());
    assert_eq!(
        pipe("--version", "").text(),
        concat!("boxpairs ", env!("CARGO_PKG_VERSION"))
    );
}
