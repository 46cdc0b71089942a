//! `--per-box` and `--clusters`: one row for each row of the input, skipped ones too.

use super::Query;
use crate::args::Answer;
use crate::failure::Failure;
use crate::output::{Cell, INTEGER, Rows, Schema, Sink, TEXT};

impl Query<'_> {
    pub(super) fn each_box(&self, sink: &mut Sink) -> Result<(), Failure> {
        let data = self.data;
        let window = self.args.window.as_deref();
        let index = data.index(self.args, self.bar)?;
        let (column, values) = if self.args.answer == Answer::Clusters {
            ("cluster", index.clusters(window)?)
        } else {
            let counts = data
                .sets()
                .iter()
                .map(|&set| index.pair_counts(set, window));
            ("count", counts.collect::<Result<Vec<_>, _>>()?.concat())
        };
        // One set needs no name.
        let unused = 2 - data.sets().len();
        let columns = [
            ("set", TEXT),
            ("id", self.id_type(data.sets())),
            (column, INTEGER),
        ];
        let schema = Schema::flat("features", "GEOMETRY", columns[unused..].to_vec());
        let mut rows = Rows::begin(sink, self.format, &schema, data.crs())?;
        if data.sets().len() == 2 {
            rows.number_features();
        }
        let sets = data.sets().iter().zip(["first", "second"]);
        let boxes = sets
            .flat_map(|(&set, title)| (0..data.rows(set) as u32).map(move |id| (set, title, id)));
        for ((set, title, id), value) in boxes.zip(values) {
            let cells = [
                Cell::Text(title),
                data.name(set, id),
                Cell::Whole(value.into()),
            ];
            rows.write(&cells[unused..], || data.outline(set, id))?;
        }
        rows.end()
    }
}
