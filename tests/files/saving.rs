//! A save either replaces the file whole or changes nothing.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;

use boxpairs::{Error, Index};
use tempfile::{TempDir, tempdir};

use crate::kinds::kinds;

fn index_of(count: usize) -> Index {
    kinds(2, count)[0].index()
}

fn names_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

fn folder_with_old_file() -> (TempDir, PathBuf) {
    let folder = tempdir().unwrap();
    let path = folder.path().join("index.bpx");
    index_of(20).save(&path).unwrap();
    (folder, path)
}

#[track_caller]
fn assert_io_error<T>(result: Result<T, Error>, cause: &str) {
    let error = result.err().expect("the call succeeded");
    assert!(
        matches!(error, Error::Io { .. }) && error.to_string().contains(cause),
        "{error}"
    );
}

/// Expects a folder that holds only `index.bpx`.
fn assert_saves_fail_cleanly(folder: &Path, cause: &str) {
    let old = fs::read(folder.join("index.bpx")).unwrap();
    for name in ["index.bpx", "new.bpx"] {
        assert_io_error(index_of(20_000).save(folder.join(name)), cause);
        assert_eq!(names_in(folder), ["index.bpx"]);
        assert!(fs::read(folder.join("index.bpx")).unwrap() == old);
    }
}

/// Limits and mounts belong to a process, so the test runs again in a child, started by `shell`
/// after `set_up`.
fn assert_fails_cleanly_in_child(test: &str, shell: &[&str], set_up: &str, cause: &str) {
    if let Some(folder) = std::env::var_os("CRAMPED_FOLDER").map(PathBuf::from) {
        index_of(20).save(folder.join("index.bpx")).unwrap();
        return assert_saves_fail_cleanly(&folder, cause);
    }
    let folder = tempdir().unwrap();
    let mut child = Command::new(shell[0]);
    child.args(&shell[1..]).args([
        "-ec",
        &format!("{set_up}; exec \"$0\" --exact saving::{test}"),
    ]);
    let output = child
        .arg(std::env::current_exe().unwrap())
        .env("CRAMPED_FOLDER", folder.path())
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && printed.contains(" 1 passed"),
        "{printed}"
    );
}

#[test]
fn a_size_limit_leaves_the_old_file() {
    let set_up = "trap '' XFSZ; ulimit -f 100";
    assert_fails_cleanly_in_child(
        "a_size_limit_leaves_the_old_file",
        &["sh"],
        set_up,
        "File too large",
    );
}

#[test]
fn a_full_disk_leaves_the_old_file() {
    let trial = Command::new("unshare").args(["-rm", "true"]).output();
    if !trial.is_ok_and(|output| output.status.success()) {
        let reason = "the test of a full disk needs private mounts, which this system refuses";
        assert!(std::env::var_os("CI").is_none(), "{reason}");
        // Not `eprintln!`, which the harness would swallow.
        return writeln!(std::io::stderr(), "SKIPPED: {reason}").unwrap();
    }
    let set_up = "mount -t tmpfs -o size=64k small \"$CRAMPED_FOLDER\"";
    assert_fails_cleanly_in_child(
        "a_full_disk_leaves_the_old_file",
        &["unshare", "-rm", "sh"],
        set_up,
        "No space",
    );
}

#[test]
#[allow(unsafe_code)]
fn an_unwritable_folder_leaves_the_old_file() {
    let (folder, path) = folder_with_old_file();
    fs::set_permissions(path, Permissions::from_mode(0o644)).unwrap();
    fs::set_permissions(&folder, Permissions::from_mode(0o555)).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| {
            // SAFETY: takes no pointer. Root may write anywhere, so this thread alone becomes
            // `nobody`.
            unsafe { libc::setfsuid(65534) };
            assert_saves_fail_cleanly(folder.path(), "Permission denied");
        });
    });
    fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn a_path_that_cannot_be_a_file_leaves_no_litter() {
    let (folder, _) = folder_with_old_file();
    fs::create_dir(folder.path().join("sub")).unwrap();
    for name in [
        "sub",
        "sub/",
        "sub/..",
        "missing/a.bpx",
        "index.bpx/a.bpx",
        "nul\0.bpx",
        &"n".repeat(256),
    ] {
        assert_io_error(index_of(5).save(folder.path().join(name)), "");
        assert_io_error(Index::open(folder.path().join(name)), "");
        assert_eq!(names_in(folder.path()), ["index.bpx", "sub"]);
        assert!(names_in(&folder.path().join("sub")).is_empty());
    }
}

#[test]
fn the_longest_name_can_be_saved() {
    let folder = tempdir().unwrap();
    let name = "n".repeat(255);
    index_of(5).save(folder.path().join(&name)).unwrap();
    assert_eq!(names_in(folder.path()), [name]);
}

#[test]
fn a_pipe_is_neither_replaced_nor_waited_for() {
    let folder = tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    assert_io_error(index_of(5).save(&pipe), "regular file");
    assert!(pipe.metadata().unwrap().file_type().is_fifo());
    assert_io_error(Index::open(&pipe), "regular file");
}

#[test]
fn a_new_file_has_the_usual_permissions_and_a_replaced_one_keeps_its_own() {
    let (folder, path) = folder_with_old_file();
    let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
    fs::write(folder.path().join("plain"), "").unwrap();
    assert_eq!(mode(&path), mode(&folder.path().join("plain")));

    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    index_of(5).save(&path).unwrap();
    assert_eq!(mode(&path), 0o640);
}

#[test]
fn a_save_goes_through_a_symbolic_link() {
    let (folder, path) = folder_with_old_file();
    let link = folder.path().join("current.bpx");
    symlink("index.bpx", &link).unwrap();
    let index = index_of(5);
    index.save(&link).unwrap();
    assert!(link.is_symlink() && fs::read(path).unwrap() == index.to_bytes().unwrap());
}

#[test]
fn readers_keep_their_index_through_saves_and_removal() {
    let (_folder, path) = folder_with_old_file();
    let built = index_of(5000);
    let expected = built.query(None).unwrap();
    built.save(&path).unwrap();
    let readers = [
        Index::open(&path).unwrap(),
        Index::open_trusted(&path).unwrap(),
    ];
    let mut cursor = Index::open(&path).unwrap().cursor(None).unwrap();
    let mut pairs = vec![Default::default(); expected.len()];
    assert!(cursor.fill(&mut pairs[..10]).unwrap().more);

    // An index may be saved over the very file that it is mapped from.
    readers[0].save(&path).unwrap();
    assert_eq!(Index::open(&path).unwrap().query(None).unwrap(), expected);
    index_of(5).save(&path).unwrap();
    fs::remove_file(&path).unwrap();

    assert!(!cursor.fill(&mut pairs[10..]).unwrap().more);
    assert_eq!(pairs, expected);
    for reader in readers {
        assert_eq!(reader.query(None).unwrap(), expected);
    }
}

#[test]
fn an_open_during_rival_saves_sees_one_whole_file() {
    let (folder, path) = folder_with_old_file();
    let indexes = [20, 1000, 3000].map(index_of);
    let answers = indexes.each_ref().map(|index| index.query(None).unwrap());
    thread::scope(|scope| {
        let path = &path;
        let writers = indexes
            .each_ref()
            .map(|index| scope.spawn(move || (0..30).for_each(|_| index.save(path).unwrap())));
        loop {
            assert!(answers.contains(&Index::open(path).unwrap().query(None).unwrap()));
            if writers.iter().all(|writer| writer.is_finished()) {
                break;
            }
        }
    });
    assert_eq!(names_in(folder.path()), ["index.bpx"]);
}
