//! The progress bar.

use crate::support::*;

/// Input that takes long, however fast the machine is.
const SLOW_INPUT: &str = "(cat small.csv; sleep 2; cat small.csv | tail -1)";

#[test]
fn the_bar_shows_on_a_terminal_during_long_work_only() {
    let folder = Folder::new();
    let on_terminal =
        |line: &str| folder.shell(&format!("TERM=xterm script -qec '{line}' /dev/null"));
    assert!(
        on_terminal(&format!("{SLOW_INPUT} | boxpairs query - -c"))
            .text()
            .contains("reading ")
    );
    assert_eq!(
        on_terminal(&format!("{SLOW_INPUT} | boxpairs query - -c -q")).text(),
        "3"
    );
    assert_eq!(
        folder
            .shell(&format!("{SLOW_INPUT} | boxpairs query - -c"))
            .text(),
        "3"
    );
}
