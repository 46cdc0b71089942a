//! The manual says what the command does.

use crate::support::*;

const PAGE: &str = concat!(
    include_str!("../../docs/cli.md"),
    include_str!("../../docs/files.md"),
    include_str!("../../docs/guides/polygons.md")
);

#[test]
fn every_example_prints_what_the_page_shows() {
    let folder = Folder::with_cantons();
    let blocks = PAGE
        .split("```console")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap());
    let examples: Vec<&str> = blocks
        .flat_map(|block| block.split("\n$ ").skip(1))
        .collect();
    assert!(examples.len() > 8);
    for example in examples {
        let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
        let outcome = folder.shell(&format!("exec 2>&1; {line}"));
        // A last line of dots stands for the rest of the output.
        match shown.trim_end().strip_suffix("\n...") {
            Some(start) => assert!(outcome.out.starts_with(start), "{line}\n{}", outcome.out),
            None => assert_eq!(outcome.out.trim_end(), shown.trim_end(), "{line}"),
        }
    }
}

#[test]
fn every_option_is_on_the_page() {
    let help = pipe("--help", "");
    let words = help.text().split([' ', '\n', ',', ')']);
    for option in words.filter(|word| word.starts_with("--")) {
        assert!(
            PAGE.contains(&format!("`{option}`")) || PAGE.contains(&format!("`{option} ")),
            "{option}"
        );
    }
}
