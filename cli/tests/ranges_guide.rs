//! The command in docs/guides/ranges.md prints what the guide shows.

use crate::support::*;

#[test]
fn the_guide_shows_the_shipped_table_and_what_the_command_prints() {
    let block = |language: &str| {
        let page = include_str!("../../docs/guides/ranges.md");
        let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
        rest.split_once("```").unwrap().0
    };
    let table = include_str!("../../examples/data/clients.csv");
    assert!(table.starts_with(block("csv")));

    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("examples/data")).unwrap();
    folder.write("examples/data/clients.csv", table);
    let (line, shown) = block("console").split_once('\n').unwrap();
    let outcome = folder.shell(&format!("exec 2>&1; {}", &line["$ ".len()..]));
    assert_eq!(outcome.out, shown);
}
