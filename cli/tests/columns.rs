//! The cases of column names that Python and SQL are tested with too, and the command's own ways to
//! name columns.

use serde_json::Value;

use crate::support::*;

fn cases(kind: &str) -> Vec<Value> {
    let all: Value = serde_json::from_str(include_str!("../../tests/columns/cases.json")).unwrap();
    let cases = all[kind].as_array().unwrap().clone();
    assert!(!cases.is_empty());
    cases
}

fn line(cells: &Value) -> String {
    let text = |cell: &Value| {
        cell.as_str()
            .map_or_else(|| cell.to_string(), str::to_owned)
    };
    cells
        .as_array()
        .unwrap()
        .iter()
        .map(text)
        .collect::<Vec<_>>()
        .join(",")
}

fn rows(rows: &Value) -> Vec<String> {
    rows.as_array().unwrap().iter().map(line).collect()
}

fn csv(table: &Value) -> String {
    format!(
        "{}\n{}\n",
        line(&table["header"]),
        rows(&table["rows"]).join("\n")
    )
}

#[test]
fn every_table_gives_its_boxes_or_its_error() {
    let folder = Folder::new();
    for case in cases("tables") {
        folder.write("case.csv", csv(&case));
        let anchor = case["anchor"]
            .as_str()
            .map(|anchor| format!("--anchor {anchor}"))
            .unwrap_or_default();
        let mut info = folder.run(&format!("info case.csv {anchor}"));
        if let Some(words) = case["error"].as_str() {
            info.fails(
                1,
                if words == "unnamed" {
                    "no box columns"
                } else {
                    words
                },
            );
            continue;
        }
        if case["note"] == true {
            info = info.noting("the boxes are");
        }
        assert_eq!(info.fact("axes"), line(&case["axes"]), "{case}");
        assert_eq!(
            folder
                .run(&format!("build case.csv -q -o case.bpx {anchor}"))
                .text(),
            ""
        );
        let index = boxpairs::Index::from_bytes(&folder.bytes("case.bpx")).unwrap();
        for (id, bounds) in (0..).zip(rows(&case["boxes"])) {
            assert_eq!(
                index.get_box(boxpairs::Set::A, id).unwrap().to_vec(),
                numbers(&bounds),
                "{case}"
            );
        }
    }
}

#[test]
fn two_tables_are_matched_by_their_axes() {
    let folder = Folder::new();
    for case in cases("joins") {
        folder.write("first.csv", csv(&case["first"]));
        folder.write("second.csv", csv(&case["second"]));
        // With each box twice, a window holds a pair just where it meets a box.
        folder.write(
            "twice.csv",
            csv(&case["first"]) + &rows(&case["first"]["rows"]).join("\n"),
        );
        let with = folder.run("query first.csv --with second.csv -q");
        let windows = folder.run("query twice.csv --windows second.csv -q");
        if let Some(words) = case["error"].as_str() {
            [with, windows]
                .iter()
                .for_each(|outcome| outcome.fails(1, words));
            continue;
        }
        assert_eq!(with.rows(), rows(&case["pairs"]), "{case}");
        let met: Vec<String> = case["pairs"]
            .as_array()
            .unwrap()
            .iter()
            .map(|pair| pair[1].to_string())
            .collect();
        assert_eq!(
            windows
                .rows()
                .iter()
                .map(|row| row.split(',').next().unwrap())
                .collect::<Vec<_>>(),
            met,
            "{case}"
        );
    }
    folder.write("first.csv", "a_min,a_max\n0,1\n");
    folder.write("second.csv", "b_min,b_max\n0,1\n");
    folder
        .run("query first.csv --with second.csv")
        .noting("has the axes b, which were matched in that order");
}

#[test]
fn chosen_columns_may_be_sizes() {
    let table = "x,y,w,h\n10,10,50,50\n55,55,60,60\n";
    pipe("query - --columns x,y,w,h", table).fails(1, "--anchor corner or --anchor centre");
    assert_eq!(
        pipe("query - --columns x,y,w,h --anchor corner", table).rows(),
        ["0,1"]
    );
    assert_eq!(
        pipe(
            "query - --columns left,top,w,h",
            table.replace("x,y", "left,top")
        )
        .rows(),
        ["0,1"]
    );
    assert_eq!(
        pipe("info - --columns 1,2,3,4 --anchor center", &table[8..]).fact("extent"),
        "-15,-15,85,85"
    );
    pipe("query - --anchor corner", table.replace("50,50", "-5,50"))
        .fails(1, "column w: a box cannot have the size -5");
    pipe(
        "query - --columns xmin,xmax,ymin,ymax",
        "xmin,xmax,ymin,ymax\n0,1,5,6\n",
    )
    .noting("the names suggest otherwise");
}

#[test]
fn the_header_of_pandas_is_no_box() {
    let table = ",0,1,2,3\n0,10,10,20,20\n1,15,15,30,30\n";
    assert_eq!(
        pipe("query - --columns 2,3,4,5", table)
            .noting("pandas' header")
            .rows(),
        ["0,1"]
    );
    assert_eq!(pipe("query - --columns 0,1,2,3", table).rows(), ["0,1"]);
    let without_index = "0,1,2,3\n10,10,20,20\n15,15,30,30\n";
    assert_eq!(
        pipe("query - --columns 1,2,3,4", without_index)
            .noting("numbers of the columns")
            .rows(),
        ["1,2"]
    );
}

#[test]
fn the_limit_on_columns_is_named() {
    for name in ["c", "a_long_name_of_a_column_"] {
        let header: String = (0..200_000).map(|at| format!("{name}{at},")).collect();
        pipe("query -", format!("{header}xmin,ymin,xmax,ymax\n")).fails(1, "65,536 columns");
    }
}

#[test]
fn labels_make_the_same_groups_in_one_file_and_in_two() {
    let folder = Folder::new();
    for case in cases("groups") {
        let labels = line(&case["labels"]);
        let table: String = labels
            .split(',')
            .map(|label| format!("{label},0,0,1,1\n"))
            .collect();
        folder.write("case.csv", format!("label,xmin,ymin,xmax,ymax\n{table}"));
        let groups = case.get("in the command").unwrap_or(&case["groups"]);
        let groups = groups.as_array().unwrap();
        let equals = |group| groups.iter().filter(|other| *other == group).count();
        let ordered_pairs: usize = groups.iter().map(equals).sum();
        let mut within = folder.run("query case.csv --same-group label -c");
        if let Some(words) = case["note"].as_str() {
            within = within.noting(words);
        }
        assert_eq!(
            within.text(),
            ((ordered_pairs - groups.len()) / 2).to_string()
        );
        let between = folder.run("query case.csv --with case.csv --same-group label -c -q");
        assert_eq!(between.text(), ordered_pairs.to_string());
    }
    folder.write("a.csv", "label,wkt\n7,POINT (1 1)");
    folder.write("b.csv", "label,wkt\n8,POINT (1 1)\n7.0,POINT (1 1)");
    let twins = folder.run("query a.csv --with b.csv --same-group label");
    assert_eq!(twins.noting("'7' and '7.0'").rows(), ["0,1"]);
}

#[test]
fn the_ends_of_an_axis_that_was_left_out_are_named() {
    let rooms = "west,east,south,north,floor,ceiling\n0,2,0,2,0,3\n1,3,1,3,6,9\n";
    let outcome = pipe("query -", rooms).noting("To use floor,ceiling too");
    assert_eq!(outcome.rows(), ["0,1"]);
}
