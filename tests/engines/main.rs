//! Every engine against brute force, and its bounds by counted work.

mod api;
mod bitwise;
mod bounds;
mod cases;
mod clusters;
mod credit;
mod deep;
mod edit_bounds;
mod edits;
mod families;
mod inputs;
mod join;
mod merges;
mod model;
mod oracle;
mod random;
mod real;
mod rules;
mod saved;

use boxpairs::Strategy;

const STRATEGIES: [Strategy; 3] = [Strategy::Auto, Strategy::Guaranteed, Strategy::Paper];
/// Those that hold the paper's bounds.
const BOUNDED: [Strategy; 2] = [Strategy::Guaranteed, Strategy::Paper];

/// The path in an environment variable. Without one the test says that it is skipped, which CI does
/// not allow.
fn path_from(variable: &str) -> Option<std::path::PathBuf> {
    use std::io::Write;

    let path = std::env::var_os(variable).map(Into::into);
    if path.is_none() {
        assert!(
            std::env::var_os("CI").is_none(),
            "{variable} must be set in CI"
        );
        // Not `eprintln!`, which the harness would swallow.
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        std::io::stderr()
            .write_all(format!("SKIPPED {test}: {variable} is not set\n").as_bytes())
            .unwrap();
    }
    path
}
