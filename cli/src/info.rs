//! `boxpairs info`: one `name: value` line for each fact.

use std::io::Write;
use std::path::Path;

use boxpairs::{Boundary, Index, Set, ShapeIndex};

use crate::args::{Args, STRATEGIES};
use crate::console::Console;
use crate::failure::Failure;
use crate::input::{self, Input, Layer};
use crate::output::Sink;

type Facts = Vec<(&'static str, String)>;

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    let facts = match input::read(&args.file, &args.dialect, console)? {
        Input::Layer(layer) => layer_facts(&layer),
        Input::Saved(index) => [index_facts(&index), shape_facts(&args.file.path)].concat(),
        Input::SavedShapes(_) => unreachable!("info does not ask for shapes"),
    };
    let mut sink = Sink::create(None)?;
    for (name, value) in facts {
        writeln!(sink, "{name}: {value}")?;
    }
    sink.finish()
}

/// Written as `--window` and `--margin` take them.
fn numbers(bounds: Option<&[f64]>) -> String {
    bounds.map_or("none".into(), |bounds| {
        bounds
            .iter()
            .map(f64::to_string)
            .collect::<Vec<_>>()
            .join(",")
    })
}

fn layer_facts(layer: &Layer) -> Facts {
    let mut facts = layer.origin.clone();
    facts.extend(layer.crs.iter().map(|crs| ("crs", crs.to_string())));
    if !layer.axes.contains(&String::new()) {
        facts.push(("axes", layer.axes.join(",")));
    }
    facts.extend([
        ("dims", layer.dims.to_string()),
        ("box_count", layer.rows().to_string()),
        ("skipped_count", layer.skipped().to_string()),
        ("extent", numbers(layer.extent().as_deref())),
    ]);
    facts
}

/// What a saved index has beyond its boxes, if it is a file of shapes.
fn shape_facts(path: &Path) -> Facts {
    let opened = input::is_saved_index(path).then(|| ShapeIndex::open(path));
    let Some(Ok(shapes)) = opened else {
        return Vec::new();
    };
    let invalid = shapes.invalid(Set::A).chain(shapes.invalid(Set::B)).count();
    let measures = if shapes.is_geographic() {
        "geographic"
    } else {
        "planar"
    };
    vec![
        ("shapes", measures.into()),
        ("invalid_count", invalid.to_string()),
    ]
}

fn index_facts(index: &Index) -> Facts {
    let each_set = |fact: fn(&Index, Set) -> usize| {
        let sets = [Set::A, Set::B].into_iter().take(index.set_count());
        sets.map(|set| fact(index, set).to_string())
            .collect::<Vec<_>>()
            .join(",")
    };
    let boundary = match index.boundary() {
        _ if index.is_half_open() => "half-open",
        Boundary::Open => "open",
        Boundary::Closed => "closed",
    };
    vec![
        ("format", "index".into()),
        ("dims", index.dims().to_string()),
        ("set_count", index.set_count().to_string()),
        ("box_count", each_set(Index::box_count)),
        ("skipped_count", each_set(Index::skipped_count)),
        ("extent", numbers(index.extent().as_deref())),
        ("boundary", boundary.into()),
        ("margin", numbers(index.margin())),
        (
            "groups",
            if index.has_groups() { "yes" } else { "no" }.into(),
        ),
        (
            "strategy",
            STRATEGIES
                .iter()
                .find(|known| known.1 == index.strategy())
                .map_or("", |known| known.0)
                .into(),
        ),
        ("guarantee", index.guarantee().to_string()),
        ("delta", index.delta().to_string()),
        ("memory_bytes", index.memory_bytes().to_string()),
    ]
}
