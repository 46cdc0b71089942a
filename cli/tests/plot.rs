//! `--plot`.

use roxmltree::{Document, Node};

use crate::output::pair_named;
use crate::support::*;

fn element<'a>(svg: &'a Document, id: &str) -> Node<'a, 'a> {
    svg.descendants()
        .find(|node| node.attribute("id") == Some(id))
        .unwrap()
}

fn rects(group: Node) -> Vec<[f64; 4]> {
    let rects = group.descendants().filter(|node| node.has_tag_name("rect"));
    rects
        .map(|rect| {
            ["x", "y", "width", "height"].map(|name| rect.attribute(name).unwrap().parse().unwrap())
        })
        .collect()
}

#[test]
fn boxes_window_and_overlaps_are_drawn_to_scale() {
    let folder = Folder::new();
    assert_eq!(
        folder
            .run("query small.csv -w 0,0,2,2 --plot plot.svg")
            .rows(),
        ["0,1"]
    );
    let text = folder.read("plot.svg");
    let svg = Document::parse(&text).unwrap();
    let [x, y, width, height] = rects(element(&svg, "window"))[0];
    let is_near = |found: [f64; 4], wanted: [f64; 4]| {
        found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.2)
    };
    assert!(width > 100.0 && is_near(rects(element(&svg, "boxes-A"))[0], [x, y, width, width]));
    // The overlap is the upper right quarter of the window.
    let overlaps = rects(element(&svg, "overlaps"));
    assert!(
        overlaps.len() == 1
            && is_near(overlaps[0], [x + width / 2.0, y, width / 2.0, height / 2.0])
    );
}

#[test]
fn the_picture_in_the_readme_is_current() {
    let folder = Folder::new();
    folder
        .run(&format!(
            "query provinces.csv --window {ALPS} --id name --plot alps.svg"
        ))
        .text();
    let committed = std::fs::read_to_string(repository().join("docs/img/alps.svg")).unwrap();
    assert_eq!(
        sorted(folder.read("alps.svg").lines().collect()),
        sorted(committed.lines().collect())
    );
    assert_eq!(
        rects(element(&Document::parse(&committed).unwrap(), "overlaps")).len(),
        228
    );
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    folder.write("<&>.json", pair_named("</title><b>&amp;]]>\u{1}\u{ffff}"));
    folder
        .run("query <&>.json --id name --plot plot.svg")
        .text();
    let text = folder.read("plot.svg");
    let svg = Document::parse(&text).unwrap();
    for name in ["</title><b>&amp;]]>  ", "<&>.json"] {
        assert!(
            svg.descendants().any(|node| node.text() == Some(name)),
            "{name}"
        );
    }
}

#[test]
fn odd_extents_give_finite_pictures() {
    let folder = Folder::new();
    for rows in [
        "",
        "1,1,1,1\n1,1,1,1",
        "-inf,-inf,inf,inf\n0,0,inf,0",
        "-1e308,0,1.7e308,5e-324\n0,0,0,0",
        "1e300,1,1e300,2",
    ] {
        folder.write("odd.csv", format!("xmin,ymin,xmax,ymax\n{rows}"));
        for window in [
            "",
            "-w -inf,-inf,inf,inf",
            "-w 1,1,1,1",
            "-w 7,-inf,7,inf",
            "-w inf,inf,inf,inf",
        ] {
            folder
                .run(&format!(
                    "query odd.csv --with odd.csv --plot plot.svg {window}"
                ))
                .text();
            let text = folder.read("plot.svg");
            assert!(
                Document::parse(&text).is_ok() && !text.contains("NaN") && !text.contains("inf"),
                "{rows} {window}"
            );
        }
    }
    folder
        .run("query small.csv --columns xmin,xmax --plot plot.svg")
        .fails(2, "need two axes");
}

#[test]
fn a_million_boxes_make_a_small_picture() {
    let folder = Folder::new();
    let rows = (0..1_000_000)
        .map(|at| format!("{0},{1},{0}.5,{2}\n", at % 1000, at / 1000, at / 1000 + 1));
    folder.write(
        "grid.csv",
        format!("xmin,ymin,xmax,ymax\n{}", rows.collect::<String>()),
    );
    assert_eq!(
        folder.run("query grid.csv --count --plot plot.svg").text(),
        "999000"
    );
    let text = folder.read("plot.svg");
    assert!(
        text.len() < 2_000_000 && text.contains("999,000 overlapping pairs among 1,000,000 boxes")
    );
    let svg = Document::parse(&text).unwrap();
    let densities = svg
        .descendants()
        .filter(|node| node.has_attribute("shape-rendering"));
    assert_eq!(
        densities
            .filter(|group| group.first_element_child().is_some())
            .count(),
        2
    );
}
