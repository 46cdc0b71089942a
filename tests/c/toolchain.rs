//! Compiles C programs against the library that cargo built for this test run, and runs them.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Cargo leaves the shared and the static library beside the test's own executable.
pub fn library_folder() -> PathBuf {
    std::env::current_exe()
        .unwrap()
        .parent()
        .unwrap()
        .to_owned()
}

pub fn shared_library() -> PathBuf {
    library_folder().join("libboxpairs.so")
}

/// An empty folder that stays after the test, so that a failing program can be run again by hand.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("c").join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Returns what the command printed. It must succeed with nothing on standard error.
pub fn stdout_of(command: &mut Command) -> String {
    let Output {
        status,
        stdout,
        stderr,
    } = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        status.success() && stderr.is_empty(),
        "{command:?}: {status}\n{}",
        String::from_utf8_lossy(&stderr)
    );
    String::from_utf8(stdout).unwrap()
}

/// The compiler for a standard such as `c99` or `c++17`, with every warning an error.
pub fn compiler(standard: &str) -> Command {
    // Outside a build script, cc has to be told the target.
    let target = format!("{}-unknown-linux-gnu", std::env::consts::ARCH);
    let mut build = cc::Build::new();
    build
        .cargo_metadata(false)
        .host(&target)
        .target(&target)
        .opt_level(2)
        .debug(true);
    build
        .cpp(standard.contains("++"))
        .std(standard)
        .include(root().join("include"));
    let mut command = build
        .warnings(true)
        .warnings_into_errors(true)
        .get_compiler()
        .to_command();
    command.arg("-Wpedantic");
    command
}

pub enum Link {
    Shared,
    /// The program loads the library itself.
    AtRunTime,
}

pub struct Program {
    pub path: PathBuf,
    /// Where the program runs. Empty at first.
    pub folder: PathBuf,
}

impl Program {
    pub fn link(name: &str, compiler: &mut Command, link: Link) -> Self {
        let home = scratch(name);
        let (path, folder) = (home.join("program"), home.join("run"));
        fs::create_dir(&folder).unwrap();
        if let Link::Shared = link {
            compiler.arg("-L").arg(library_folder()).arg("-lboxpairs");
        }
        stdout_of(compiler.args(["-pthread", "-ldl", "-lm", "-o"]).arg(&path));
        Self { path, folder }
    }

    fn in_folder(&self, executable: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(executable);
        // Cargo's own search path starts at a folder that may hold an older build.
        command
            .current_dir(&self.folder)
            .env("LD_LIBRARY_PATH", library_folder());
        command
    }

    pub fn command(&self) -> Command {
        self.in_folder(&self.path)
    }

    /// Runs the program and returns what it printed. With `BOXPAIRS_VALGRIND` set, as it is by
    /// `make test-all`, the program must then print the same under valgrind.
    pub fn run_checked(&self, arguments: &[&str]) -> String {
        let printed = stdout_of(self.command().args(arguments));
        if std::env::var_os("BOXPAIRS_VALGRIND").is_none() {
            return printed;
        }
        let mut valgrind = self.in_folder("valgrind");
        valgrind.args([
            "--quiet",
            "--error-exitcode=99",
            "--leak-check=full",
            "--read-inline-info=no",
        ]);
        valgrind
            .env("UNDER_VALGRIND", "1")
            .arg(&self.path)
            .args(arguments);
        assert_eq!(stdout_of(&mut valgrind), printed);
        printed
    }
}
