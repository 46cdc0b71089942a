use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_boxpairs");
pub const ALPS: &str = "5.9,45.8,10.5,47.8";
/// a and b overlap, b and c touch at a corner, and d is alone.
pub const SMALL: &str =
    "name,xmin,ymin,xmax,ymax\na,0,0,2,2\nb,1,1,3,3\nc,3,3,4,4\nd,-9,-9,-8,-8\n";

/// The same lots in each format, and the pairs of their boxes.
pub const LOTS: [&str; 8] = [
    "town.gpkg --layer lots",
    "town.gpkg.gz --layer LOTS",
    "lots.shp",
    "town.zip --layer lots",
    "town.zip --layer town/lots.shp",
    "lots.parquet",
    "lots-geoarrow.parquet",
    "lots.fgb",
];
pub const LOT_PAIRS: [&str; 4] = ["Zürich,court", "Zürich,next", "Zürich,two", "next,wedge"];

/// The note on a layer of polygons without `--shapes`.
pub const AS_BOXES: &str = "the bounding boxes of its polygons were compared";

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A working folder that starts with provinces.csv and small.csv in it.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
        fs::copy(
            repository().join("examples/data/provinces.csv"),
            folder.path("provinces.csv"),
        )
        .unwrap();
        folder.write("small.csv", SMALL);
        folder
    }

    /// Also with the faulty layer of the manual, cantons.gpkg.
    pub fn with_cantons() -> Self {
        let folder = Self::new();
        let layer = repository().join("examples/data/cantons.gpkg");
        fs::copy(layer, folder.path("cantons.gpkg")).unwrap();
        folder
    }

    /// Also with the files of cli/tests/files, and the GeoPackage and the Shapefiles among them
    /// unpacked.
    pub fn with_town() -> Self {
        let folder = Self::new();
        for file in fs::read_dir(repository().join("cli/tests/files"))
            .unwrap()
            .map(Result::unwrap)
        {
            fs::copy(file.path(), folder.0.path().join(file.file_name())).unwrap();
        }
        let unpack = |name: &str, from: &mut dyn Read| {
            std::io::copy(from, &mut File::create(folder.path(name)).unwrap())
        };
        unpack(
            "town.gpkg",
            &mut flate2::read::GzDecoder::new(&folder.bytes("town.gpkg.gz")[..]),
        )
        .unwrap();
        let mut archive =
            zip::ZipArchive::new(File::open(folder.path("town.zip")).unwrap()).unwrap();
        for at in 0..archive.len() {
            let mut part = archive.by_index(at).unwrap();
            let name = part.name().unwrap().replace("town/", "");
            unpack(&name, &mut part).unwrap();
        }
        folder
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Writes a ZIP archive of files in this folder. `NAME=FILE` gives a file another name there.
    pub fn zip(&self, name: &str, files: &str) {
        let mut archive = zip::ZipWriter::new(File::create(self.path(name)).unwrap());
        for file in files.split(' ') {
            let (member, file) = file.split_once('=').unwrap_or((file, file));
            let options = zip::write::SimpleFileOptions::default();
            archive.start_file(member, options).unwrap();
            archive.write_all(&self.bytes(file)).unwrap();
        }
        archive.finish().unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The rows of an SQL query on a database in the folder, with `|` between the values.
    #[track_caller]
    pub fn select(&self, name: &str, sql: &str) -> Vec<String> {
        use rusqlite::types::Value;
        let text = |value| match value {
            Value::Null => "NULL".into(),
            Value::Integer(number) => number.to_string(),
            Value::Real(number) => format!("{number:?}"),
            Value::Text(text) => text,
            Value::Blob(bytes) => format!("{bytes:?}"),
        };
        let database = rusqlite::Connection::open(self.path(name)).unwrap();
        let mut query = database.prepare(sql).unwrap();
        let width = query.column_count();
        let rows = query.query_map([], |row| {
            let values: Vec<String> = (0..width).map(|at| text(row.get_unwrap(at))).collect();
            Ok(values.join("|"))
        });
        rows.unwrap().map(Result::unwrap).collect()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command
            .current_dir(self.0.path())
            .args(line.split_whitespace());
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        feed(self.command(line), b"")
    }

    /// Runs a shell line with the program on the path.
    pub fn shell(&self, line: &str) -> Outcome {
        let path = format!(
            "{}:{}",
            Path::new(PROGRAM).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = Command::new("bash");
        command
            .current_dir(self.0.path())
            .env("PATH", path)
            .env("LC_ALL", "C")
            .args(["-o", "pipefail", "-c", line]);
        feed(command, b"")
    }
}

/// Runs the program with `input` on standard input.
pub fn pipe(line: &str, input: impl AsRef<[u8]>) -> Outcome {
    let mut command = Command::new(PROGRAM);
    command.args(line.split_whitespace());
    feed(command, input.as_ref())
}

pub fn feed(mut command: Command, input: &[u8]) -> Outcome {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The program may refuse the input before it has read all of it.
        scope.spawn(move || drop(stdin.write_all(input)));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        code: output.status.code(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Outcome {
    /// The output of a success that had nothing to remark.
    #[track_caller]
    pub fn text(&self) -> &str {
        assert_eq!((self.code, self.err.as_str()), (Some(0), ""));
        self.out.trim_end()
    }

    /// The rows below the header, sorted.
    #[track_caller]
    pub fn rows(&self) -> Vec<&str> {
        sorted(self.text().lines().skip(1).collect())
    }

    #[track_caller]
    pub fn fact(&self, name: &str) -> &str {
        self.text()
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
            .unwrap()
    }

    /// Expects a note, and takes it away.
    #[track_caller]
    pub fn noting(mut self, words: &str) -> Self {
        let note = self
            .err
            .lines()
            .find(|line| line.starts_with("boxpairs: note: ") && line.contains(words));
        let note = note.unwrap_or_else(|| panic!("no note with {words:?} in {:?}", self.err));
        self.err = self.err.replacen(&format!("{note}\n"), "", 1);
        self
    }

    #[track_caller]
    pub fn fails(&self, code: i32, words: &str) {
        assert!(
            self.code == Some(code) && self.err.contains(words) && self.out.is_empty(),
            "wanted {words:?}: {self:?}"
        );
    }
}

pub fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}

/// The output rows by definition. With `b` absent, the pairs within `a`.
pub fn brute_force(
    a: &[Vec<f64>],
    b: Option<&[Vec<f64>]>,
    window: Option<&[f64]>,
    open: bool,
) -> Vec<String> {
    let mut rows = Vec::new();
    for (i, p) in a.iter().enumerate().filter(|(_, p)| !p.is_empty()) {
        let dims = p.len() / 2;
        for (j, q) in b
            .unwrap_or(a)
            .iter()
            .enumerate()
            .filter(|&(j, q)| !q.is_empty() && (b.is_some() || i < j))
        {
            let meets = |axis: usize| {
                let (low, high) = (p[axis].max(q[axis]), p[dims + axis].min(q[dims + axis]));
                let (from, to) = window.map_or((f64::NEG_INFINITY, f64::INFINITY), |w| {
                    (w[axis], w[dims + axis])
                });
                if open {
                    low < high && low < to && from < high
                } else {
                    low <= high && low <= to && from <= high
                }
            };
            if (0..dims).all(meets) {
                rows.push(format!("{i},{j}"));
            }
        }
    }
    sorted(rows)
}

pub fn numbers(list: &str) -> Vec<f64> {
    list.split(',')
        .map(|number| number.parse().unwrap())
        .collect()
}

/// The names and boxes of provinces.csv.
pub fn provinces() -> (Vec<String>, Vec<Vec<f64>>) {
    let mut reader =
        csv::Reader::from_path(repository().join("examples/data/provinces.csv")).unwrap();
    let records = reader.records().map(Result::unwrap);
    records
        .map(|row| {
            (
                row[0].to_owned(),
                row.iter()
                    .skip(2)
                    .map(|cell| cell.parse().unwrap())
                    .collect(),
            )
        })
        .unzip()
}
