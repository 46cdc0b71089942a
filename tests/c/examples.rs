//! The programs in `examples/c` and the code in the README and `docs/c.md`.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::toolchain::{
    Link, Program, compiler, library_folder, root, scratch, shared_library, stdout_of,
};

const PROVINCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/provinces.csv");

fn example(name: &str, folder: &str, link: Link) -> Program {
    Program::link(
        folder,
        compiler("c99").arg(root().join(format!("examples/c/{name}.c"))),
        link,
    )
}

/// Checks that the closing line agrees with the list above it.
fn pairs_listed(printed: &str) -> usize {
    let count = printed.lines().count() - 1;
    assert_eq!(
        printed.lines().last().unwrap(),
        format!("{count} pairs among 4556 provinces")
    );
    count
}

#[test]
fn the_demo_lists_provinces_by_name() {
    let demo = example("provinces", "demo", Link::Shared);
    let switzerland = [PROVINCES, "5.9", "45.8", "10.5", "47.8"];
    let closed = demo.run_checked(&switzerland);
    assert_eq!(pairs_listed(&closed), 228);
    assert!(closed.lines().any(|line| line.contains("Zürich (Switzerland)") && line.contains("Zug (Switzerland)")));
    assert_eq!(
        pairs_listed(&stdout_of(demo.command().arg("--open").args(switzerland))),
        225
    );

    let everywhere = stdout_of(demo.command().arg(PROVINCES));
    assert_eq!(pairs_listed(&everywhere), 15_190);
    assert!(everywhere.contains("Rhondda, Cynon, Taff (United Kingdom)"));
}

#[test]
fn the_demo_reads_other_files_or_names_their_fault() {
    let demo = example("provinces", "demo-input", Link::Shared);
    let with_rows = |rows: &str| {
        fs::write(
            demo.folder.join("in.csv"),
            format!("\u{feff}name,country,xmin,ymin,xmax,ymax\r\n{rows}"),
        )
        .unwrap();
        let mut command = demo.command();
        command.arg("in.csv");
        command
    };
    let printed = stdout_of(&mut with_rows(
        "\"A \"\"1\"\"\",X,0,0,1,1\r\n\r\n,Y,1,1,2,2",
    ));
    assert_eq!(
        printed,
        "A \"1\" (X) | unnamed (Y)\n1 pairs among 2 provinces\n"
    );

    for (rows, fault) in [
        ("A,X,0,0,1\n", "in.csv:2: expected the six columns"),
        ("A,X,0,0,1,1,1\n", "in.csv:2: expected the six columns"),
        (
            "A,X,0,0,1,1\nB,X,0,,1,1\n",
            "in.csv:3: a coordinate is not a number",
        ),
        (&"A".repeat(600), "in.csv:2: the line is too long"),
        ("A,X,0,0,1,1\nB,X,2,0,1,1\n", "B (X): box 1"),
    ] {
        let output = with_rows(rows).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(1) && message.starts_with(fault),
            "{message}"
        );
    }
}

#[test]
fn the_callback_stops_at_the_clash() {
    assert_eq!(
        example("callback", "callback", Link::Shared).run_checked(&[]),
        "regulator clashes with socket\n"
    );
}

#[test]
fn the_cursor_pages_through_the_tiles() {
    // 2 * 9 * 10 pairs share a side and 2 * 9 * 9 a corner.
    let expected = "page 1: 100 pairs\npage 2: 100 pairs\npage 3: 100 pairs\npage 4: 42 pairs\n";
    assert_eq!(
        example("cursor", "cursor", Link::Shared).run_checked(&[]),
        expected
    );
}

#[test]
fn each_move_tells_what_it_began_and_ended() {
    let expected = "fan to 15,2\n  ended: fan and socket\n  began: fan and header\n\
                    fan to 24,2\n  ended: fan and regulator\n\
                    fan to 24,5\n  ended: fan and header\n";
    assert_eq!(
        example("edits", "edits-example", Link::Shared).run_checked(&[]),
        expected
    );
}

#[test]
fn dlopen_finds_the_library_by_path_or_by_name() {
    let program = example("dlopen", "dlopen", Link::AtRunTime);
    assert_eq!(
        program.run_checked(&[shared_library().to_str().unwrap()]),
        "2 pairs\n"
    );
    assert_eq!(stdout_of(&mut program.command()), "2 pairs\n");
}

#[test]
fn records_match_by_ranges() {
    let printed = example("ranges", "ranges", Link::Shared).run_checked(&[]);
    let mut searches: Vec<Vec<&str>> = Vec::new();
    for line in printed.lines() {
        match line.strip_prefix("  ") {
            Some(pair) => searches.last_mut().unwrap().push(pair),
            None => searches.push(Vec::new()),
        }
    }
    searches.iter_mut().for_each(|pairs| pairs.sort_unstable());
    let any_flat = vec![
        "Ada and Bram",
        "Ada and Chen",
        "Bram and Dara",
        "Bram and Emil",
        "Chen and Emil",
    ];
    assert_eq!(
        searches,
        [
            any_flat,
            vec!["Ada and Bram", "Ada and Chen"],
            vec!["Bram and Dara"]
        ]
    );
}

/// Each C block is a program, each text block the output of one, and a shell block builds the
/// first.
fn runs_as_written(page: &str, name: &str, other_scripts: usize) {
    let page = fs::read_to_string(root().join(page)).unwrap();
    let blocks: Vec<_> = page
        .split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap())
        .collect();
    let written_in = |language| {
        blocks
            .iter()
            .filter(|block| block.0 == language)
            .map(|block| block.1)
            .collect()
    };
    let [programs, outputs, scripts]: [Vec<&str>; 3] = ["c", "text", "sh"].map(written_in);
    assert_eq!(
        (outputs.len(), scripts.len()),
        (programs.len(), 1 + other_scripts)
    );
    assert_eq!(blocks.len(), 2 * programs.len() + scripts.len());

    let tree = scratch(name);
    for (number, (source, output)) in programs.iter().zip(&outputs).enumerate() {
        let name = format!("{name}-{number}");
        let path = tree.join(&name).with_extension("c");
        fs::write(&path, source).unwrap();
        let program = Program::link(&name, compiler("c99").arg(path), Link::Shared);
        assert_eq!(stdout_of(&mut program.command()), *output);
    }

    fs::write(tree.join("first.c"), programs[0]).unwrap();
    fs::create_dir(tree.join("target")).unwrap();
    symlink(library_folder(), tree.join("target/release")).unwrap();
    symlink(root().join("include"), tree.join("include")).unwrap();
    let builds_first = scripts.iter().find(|script| script.contains("first.c"));
    for line in builds_first.unwrap().lines() {
        let mut shell = Command::new("sh");
        assert_eq!(
            stdout_of(
                shell
                    .args(["-c", line])
                    .current_dir(&tree)
                    .env_remove("LD_LIBRARY_PATH")
            ),
            outputs[0]
        );
    }
}

/// Its other script links a plugin, which `tests/install/conventions.sh` does.
#[test]
fn the_guide_runs_as_written() {
    runs_as_written("docs/c.md", "guide", 1);
}

/// Its other scripts are `make demo` and `make test`, and the two commands that `make demo` runs.
#[test]
fn the_readme_runs_as_written() {
    runs_as_written("README.md", "readme", 2);
}
