//! Columns, numbers and WKT in CSV.

use crate::support::*;

#[track_caller]
fn assert_extent(options: &str, table: &str, extent: &str) {
    assert_eq!(
        pipe(&format!("info - {options}"), table).fact("extent"),
        extent,
        "{table}"
    );
}

#[test]
fn usual_column_names_are_known() {
    for header in [
        "xmin,ymin,xmax,ymax",
        "minx,miny,maxx,maxy",
        "min_x,min_y,max_x,max_y",
        "Min X (m),Min Y (m),Max X (m),Max Y (m)",
        "left,bottom,right,top",
        "West,South,East,North",
        "lon_min,lat_min,lon_max,lat_max",
        "bbox.xmin,bbox.ymin,bbox.xmax,bbox.ymax",
        "x0,y0,x1,y1",
        "x1,y1,x2,y2",
        "min_0,min_1,max_0,max_1",
        "# xmin,ymin,xmax,ymax",
    ] {
        assert_extent("", &format!("{header},admin\n1,2,3,4,x\n"), "1,2,3,4");
    }
    assert_extent("", "ymax,xmax,ymin,xmin\n4,3,2,1\n", "1,2,3,4");
}

#[test]
fn top_and_bottom_run_either_way_but_not_both() {
    assert_extent("", "left,top,right,bottom\n0,3,0,3\n1,2,3,4\n", "0,2,3,4");
    assert_extent("", "left,top,right,bottom\n0,3,0,3\n1,4,3,2\n", "0,2,3,4");
    pipe("query -", "left,top,right,bottom\n1,2,3,4\n1,4,3,2\n")
        .fails(1, "line 3, column top: the minimum 4 is above");
}

#[test]
fn every_dimension_matches_brute_force() {
    for dims in 1..=8 {
        let low = |row: usize, axis: usize| ((row * row * (axis + 2) + row * 7 + axis) % 11) as f64;
        let boxes: Vec<Vec<f64>> = (0..60)
            .map(|row| {
                (0..2 * dims)
                    .map(|at| low(row, at % dims) + (at / dims * 6) as f64)
                    .collect()
            })
            .collect();
        let line = |cells: Vec<String>| cells.join(",") + "\n";
        let header = line(
            (0..2 * dims)
                .map(|at| format!("{}_{}", ["min", "max"][at / dims], at % dims))
                .collect(),
        );
        let rows: String = boxes
            .iter()
            .map(|bounds| line(bounds.iter().map(f64::to_string).collect()))
            .collect();
        let window = [vec!["2"; dims], vec!["8"; dims]].concat().join(",");
        let expected = brute_force(&boxes, None, Some(&numbers(&window)), false);
        assert!(!expected.is_empty());
        assert_eq!(
            pipe(&format!("query - -q -w {window}"), header + &rows).rows(),
            expected
        );
    }
}

#[test]
fn a_choice_of_axes_is_announced() {
    for (table, chosen) in [
        (
            "ph_min,ph_max,rain_min,rain_max\n1,3,2,4\n",
            "ph_min,rain_min,ph_max,rain_max",
        ),
        (
            "xmin,ymin,xmax,ymax,pop_min,pop_max\n1,2,3,4,5,6\n",
            "xmin,ymin,xmax,ymax",
        ),
        (
            "xmin,ymin,xmax,ymax,wkt\n1,2,3,4,POINT (2 3)\n",
            "xmin,ymin,xmax,ymax",
        ),
        (
            "tmin,tmax,xmin,ymin,xmax,ymax\n5,6,1,2,3,4\n",
            "xmin,ymin,tmin,xmax,ymax,tmax",
        ),
        ("xmin,y_from,xmax,y_to\n1,2,3,4\n", "xmin,xmax"),
    ] {
        assert_eq!(
            pipe("info -", table)
                .noting(&format!("the boxes are {chosen}."))
                .fact("columns"),
            chosen
        );
    }
    assert_extent("", "left,right,geometry\n9,7,POINT (1 2)\n", "1,2,1,2");
}

#[test]
fn columns_can_be_chosen() {
    assert_extent("--columns b,a,d,c", "a,b,c,d\n2,1,4,3\n", "1,2,3,4");
    assert_extent("--columns lon,lat,lon,lat", "Lon,Lat\n1,2\n", "1,2,1,2");
    assert_extent("--columns 2,3,4,5", "n,a,b,c,d\nx,1,2,3,4\n", "1,2,3,4");
    assert_extent("--columns 2,3,4,5", "x,1,2,3,4\ny,2,2,2,2\n", "1,2,3,4");
    assert_extent("--columns 1,2,3,4", "1,5;2,5;3,5;4,5\n", "1.5,2.5,3.5,4.5");
    assert_extent("--columns b", "a,b\nPOINT (0 0),POINT (1 2)\n", "1,2,1,2");
    assert_eq!(
        pipe("query - --id 1 --columns 2,3,4,5", "x,1,2,3,4\ny,2,2,2,2\n").rows(),
        ["x,y"]
    );
    let spaced = Folder::new()
        .shell("printf 'xmin ymin xmax ymax\\n1 2 3 4' | boxpairs info - --delimiter ' '");
    assert_eq!(spaced.fact("extent"), "1,2,3,4");
}

#[test]
fn unclear_headers_are_refused() {
    for (table, words) in [
        ("1,2,3,4\n", "--columns 1,2,3,4"),
        (
            "PIONT (0 0)\nPOINT (1 2)\n",
            "line 1, column 1: \"PIONT (0 0)\" is not WKT",
        ),
        (
            "xmin,ymin,xmax\n1,2,3\n",
            "line 1: column 2 \"ymin\" has no maximum",
        ),
        (
            "xmin,left,ymin,xmax,ymax\n",
            "line 1: column 1 \"xmin\" and column 2 \"left\" mean the same",
        ),
        (
            "a,b\nPOINT (0 0),POINT (1 2)\n",
            "line 2: columns 1 and 2 may both be the geometry",
        ),
        (
            "\"xmin,ymin,xmax,ymax\n1,2,3,4\n",
            "line 1, column 1: the quote",
        ),
    ] {
        pipe("query -", table).fails(1, words);
    }
    pipe("query - --id label", SMALL).fails(
        1,
        "no column \"label\" to take ids from. The columns are \"name\", \"xmin\"",
    );
    pipe("query - --columns p,q", SMALL).fails(1, "no row has all of the columns p,q");
}

#[test]
fn a_bad_row_is_named_or_skipped() {
    for (row, words) in [
        (
            "x,0,zero,1,1",
            "line 3, column ymin: \"zero\" is not a number",
        ),
        (
            "x,0,NaN,1,1",
            "line 3, column ymin: \"NaN\" is not a number",
        ),
        ("x,0,,1,1", "line 3, column ymin: the number is missing"),
        (
            "x,2,0,1,1",
            "line 3, column xmin: the minimum 2 is above the maximum 1 in column xmax",
        ),
        (
            "x,177,0,-178,1",
            "line 3, column xmin: the minimum 177 is above the maximum -178 in column xmax. A box across",
        ),
        (
            "x,0,0,1,1,5",
            "line 3, column 6: the row has 6 cells where the table has 5",
        ),
        (
            "x;0;0;1;1",
            "line 3, column xmin: the row has 1 cell where the table has 5",
        ),
    ] {
        let table = SMALL.replace("b,1", &format!("{row}\nb,1"));
        for line_end in ["\n", "\r\n", "\r"] {
            pipe("query -", table.replace('\n', line_end)).fails(1, words);
        }
        assert_eq!(
            pipe("query - --skip-invalid -q", &table).rows(),
            ["0,2", "2,3"]
        );
        pipe("query - --skip-invalid", &table)
            .noting(&format!("skipped 1 row with an invalid box ({words}"));
    }
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    let table = "xmin,ymin,xmax,ymax,name\n0,0,1,1,\"a\n0,0,1,1,b\n";
    pipe("query -", table).fails(
        1,
        "line 2, column 5: the quote that opens this cell is never closed",
    );
    pipe("query -", format!("{table}0,0,1,1,\"c\"\n")).fails(1, "line 2, column 5: the quote");
    assert_eq!(
        pipe(
            "query - --id name",
            "xmin,ymin,xmax,ymax,name\n0,0,1,1,5\" pipe\n0,0,1,1,b"
        )
        .rows(),
        ["\"5\"\" pipe\",b"]
    );
}

#[test]
fn null_rows_keep_their_numbers() {
    for null in [",,,", "NA,NA,NA,NA", "nan,nan,nan,nan", "\\N,\\N,\\N,\\N"] {
        let table = format!("xmin,ymin,xmax,ymax\n0,0,1,1\n{null}\n\n1,1,2,2\n,,,\n");
        assert_eq!(
            pipe("query -", table)
                .noting("skipped 1 row with a null or empty geometry (row 1)")
                .rows(),
            ["0,2"]
        );
    }
    let table = "wkt\nPOINT (1 1)\n\"\"\nPOINT EMPTY\nGEOMETRYCOLLECTION EMPTY\nPOINT (1 1)\n";
    assert_eq!(
        pipe("query -", table).noting("skipped 3 rows").rows(),
        ["0,4"]
    );
}

#[test]
fn totals_are_not_a_box() {
    assert_eq!(
        pipe("query -", format!("{SMALL}Total,-5,-5,1,1\n"))
            .noting("line 6 holds totals")
            .rows(),
        ["0,1", "1,2"]
    );
    assert_eq!(
        pipe("query -", format!("{SMALL}Total,4,4,5,5\n")).rows(),
        ["0,1", "1,2", "2,4"]
    );
}

#[test]
fn decimal_marks_are_never_guessed_silently() {
    let semicolons = |rows: &str| format!("xmin;ymin;xmax;ymax\n{rows}\n");
    assert_extent("", &semicolons("1,234;2;3,456;4"), "1.234,2,3.456,4");
    assert_extent(
        "",
        &semicolons("\u{2212}1.234,5;2;1\u{a0}234,5;1.000.000"),
        "-1234.5,2,1234.5,1000000",
    );
    assert_extent(
        "",
        &semicolons("1,5E-1;2;2'600'000;inf"),
        "0.15,2,2600000,inf",
    );
    let mixed = semicolons("1,5;2;3.456;4");
    pipe("query - --skip-invalid", &mixed).fails(
        1,
        "line 2, column xmax: \"3.456\" is written unlike \"1,5\" at line 2",
    );
    assert_extent("--decimal comma", &mixed, "1.5,2,3456,4");
    pipe("query -", semicolons("1.5;2;3,5;4")).fails(1, "is written unlike");
    pipe("query - --decimal comma", semicolons("1.5;2;3;4")).fails(1, "\"1.5\" is not a number");
    pipe("query -", semicolons("1.234;2;3.456;4"))
        .noting("line 2, column xmin: the point in \"1.234\" may mark");

    let quoted = "xmin,ymin,xmax,ymax\n1,2,\"3,456\",4\n";
    pipe("query -", quoted).fails(
        1,
        "line 2, column xmax: the comma in \"3,456\" may mark decimals or thousands",
    );
    pipe("query -", quoted.replace("1,2", "850,2")).fails(1, "may mark decimals or thousands");
    assert_extent("--decimal point", quoted, "1,2,3456,4");
    assert_extent("--decimal comma", quoted, "1,2,3.456,4");
    assert_extent("", &format!("{quoted}\"0,5\",2,3,4\n"), "0.5,2,3.456,4");
}

#[test]
fn wkt_gives_its_bounds_in_the_plane() {
    for geometry in [
        "LINESTRING (1 4, 3 2)",
        "linestring(1 4,3 2)",
        "LINESTRING Z (1 4 9, 3 2 -9)",
        "LINESTRING M (1 4 9, 3 2 -9)",
        "LINESTRING ZM (1 4 9 9, 3 2 -9 9)",
        "SRID=4326;LINESTRING(1 4 9,3 2 -9)",
        "MULTIPOINT (1 4, 3 2)",
        "MULTIPOINT ((1 4 0 0), (3 2 0 0))",
        "POLYGON ((1 2, 3e0 2, 3 4, 1 2))",
        "MULTILINESTRING ((1 2, 1 3), (3 3, 3 4))",
        "MULTIPOLYGON (((1 2, 2 2, 2 3, 1 2)), ((3 4, 2 4, 2 3, 3 4)))",
        "GEOMETRYCOLLECTION (POINT EMPTY, POINT (1 2), GEOMETRYCOLLECTION (POINT (3 4)))",
        "GEOMETRYCOLLECTION(POINT(1 2 0),LINESTRING(3 4 0,2 3 0))",
    ] {
        for table in [
            format!("id,WKT\n1,\"{geometry}\"\n"),
            format!("id, outline\n1, \"{geometry}\"\n"),
            geometry.into(),
        ] {
            assert_extent("", &table, "1,2,3,4");
        }
    }
}

#[test]
fn broken_wkt_is_refused() {
    for (geometry, words) in [
        ("POINT (1 2) POINT (3 4)", "text after its last bracket"),
        ("POINT EMPTY (1 2)", "text after EMPTY"),
        ("POLYGON ((1 2, 3 2, 3", "brackets do not match"),
        ("POINT (1,5 2,5)", "line 2, column geometry"),
        ("POINT (1 -nan)", "NaN"),
        ("CIRCLE (0 0, 1 1, 2 0)", "it is no point, line, polygon"),
        ("LINESTRING (0 0, 1 1 2 2)", "4 numbers where 2 are due"),
        (
            "0101000000000000000000F03F00000000000000",
            "the WKB cannot be read",
        ),
        (
            "0101000000000000000000F03F000000000000004",
            "an odd number of digits",
        ),
    ] {
        pipe("query -", format!("geometry\n\"{geometry}\"\n")).fails(1, words);
    }
}
