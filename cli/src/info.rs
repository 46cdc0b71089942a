//! `boxpairs info`: one `name: value` line for each fact.

use std::io::Write;

use boxpairs::{Boundary, Index, Set, Strategy};

use crate::args::Args;
use crate::console::Console;
use crate::failure::Failure;
use crate::input::{self, Input, Layer};
use crate::output::Sink;

type Facts = Vec<(&'static str, String)>;

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    let facts = match input::read(&args.file, &args.dialect, console)? {
        Input::Layer(layer) => layer_facts(&layer),
        Input::Saved(index) => index_facts(&index),
    };
    let mut sink = Sink::create(None)?;
    for (name, value) in facts {
        writeln!(sink, "{name}: {value}")?;
    }
    sink.finish()
}

/// Written as `--window` takes it.
fn extent(bounds: Option<&[f64]>) -> String {
    bounds.map_or("none".into(), |bounds| bounds.iter().map(f64::to_string).collect::<Vec<_>>().join(","))
}

fn layer_facts(layer: &Layer) -> Facts {
    let mut facts = layer.origin.clone();
    facts.extend([
        ("dims", layer.dims.to_string()),
        ("box_count", layer.rows().to_string()),
        ("skipped_count", layer.skipped().to_string()),
        ("extent", extent(layer.extent().as_deref())),
    ]);
    facts
}

fn index_facts(index: &Index) -> Facts {
    let each_set = |fact: fn(&Index, Set) -> usize| {
        let sets = [Set::A, Set::B].into_iter().take(index.set_count());
        sets.map(|set| fact(index, set).to_string()).collect::<Vec<_>>().join(",")
    };
    vec![
        ("format", "index".into()),
        ("dims", index.dims().to_string()),
        ("set_count", index.set_count().to_string()),
        ("box_count", each_set(Index::box_count)),
        ("skipped_count", each_set(Index::skipped_count)),
        ("extent", extent(index.extent().as_deref())),
        ("boundary", if index.boundary() == Boundary::Open { "open" } else { "closed" }.into()),
        ("strategy", if index.strategy() == Strategy::Guaranteed { "guaranteed" } else { "auto" }.into()),
        ("guarantee", index.guarantee().to_string()),
        ("delta", index.delta().to_string()),
        ("memory_bytes", index.memory_bytes().to_string()),
    ]
}
