//! Columns whose values a Parquet file does not store.

use parquet::file::metadata::FileMetaData;
use percent_encoding::percent_decode_str;

use super::geo::value_of;
use crate::input::geojson;

#[derive(Clone)]
pub enum Unstored {
    /// The same for the whole file, from a folder such as `year=2024` on its path.
    Partition(String),
    /// An index of pandas whose numbers are evenly spaced.
    Range { start: i64, step: i64 },
}

impl Unstored {
    /// With their names. `path` is that of the file inside its dataset.
    pub fn find(metadata: &FileMetaData, path: &str) -> Vec<(String, Self)> {
        let mut found = Vec::new();
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let folders = path.rsplit(['/', '\\']).skip(1);
        for (name, value) in folders.filter_map(|folder| folder.split_once('=')) {
            let value = decode(value.trim_start_matches("__HIVE_DEFAULT_PARTITION__"));
            found.push((decode(name), Self::Partition(value)));
        }
        let pandas = value_of(metadata, "pandas").and_then(|text| geojson::parse(text).ok());
        let index = &pandas.unwrap_or_default()["index_columns"][0];
        let [start, stop, step] = ["start", "stop", "step"].map(|key| index[key].as_i64());
        if let (Some(name), Some(start), Some(stop), Some(step)) =
            (index["name"].as_str(), start, stop, step)
            && step != 0
        {
            // A program that drops rows may leave the range as it was.
            let length = stop.abs_diff(start).div_ceil(step.unsigned_abs());
            if length == metadata.num_rows() as u64 {
                found.push((name.into(), Self::Range { start, step }));
            }
        }
        found
    }

    /// `row` counts from the start of the file.
    pub fn value(&self, row: usize) -> String {
        match *self {
            Self::Partition(ref value) => value.clone(),
            Self::Range { start, step } => {
                (i128::from(start) + i128::from(step) * row as i128).to_string()
            }
        }
    }
}
