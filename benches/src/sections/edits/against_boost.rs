//! Single moves against Boost's R*-tree, a batch against a rebuild, and queries along the way.

use anyhow::{Result, ensure};
use boxpairs::{Index, Options, Pair, Set};

use super::moves::{Move, Times, long_run, make_all, moved, random_moves};
use crate::contenders::Contender;
use crate::contenders::filter::Join;
use crate::contenders::native::BoostTree;
use crate::contenders::sweep::Sweep;
use crate::contenders::trees::Tree;
use crate::course::Course;
use crate::data::{Data, Role, hard};
use crate::geometry::{Rect, ordered, rects};
use crate::kind::Kind::{self, Auto, BoostSweep, CrateSweep};
use crate::loads::Load::{self, Gap, Hit};
use crate::measure::{alternate, cost, pair_buffer, timed};
use crate::race::{Entrant, Heat, Race, fingerprint};
use crate::report::Report;
use crate::report::table::{Row, Table};
use crate::report::targets::Goal::{AtLeast, AtMost};
use crate::sections::rows::{LARGE, lead_by_tree, micros, quotient};
use crate::settings::Settings;

/// How many moves are each followed by a window, and how many are compared before any is timed.
const WATCHED_MOVES: usize = 20_000;
/// At how many points of a run its windows are timed.
const CHECKPOINTS: usize = 47;

/// What an editor asks after each move.
#[derive(Clone, Copy)]
enum Question<'a> {
    Partners,
    Changes,
    /// The pairs of one of these windows.
    Window(&'a [Vec<f64>]),
}

/// Something that takes moves and answers questions.
enum Editor<'a> {
    Ours(Index, Options<'a>),
    /// With the partners that the last box had before its move.
    Boost(BoostTree<2>, Sweep<2>, Vec<u32>),
}

impl Editor<'_> {
    fn boost(data: &Data) -> Self {
        let tree = BoostTree::pack_rstar(rects(&data.a));
        Self::Boost(tree, Sweep::default(), Vec::new())
    }

    /// Makes a move, writes the answer as pairs, and returns how many they are. A pair that ended
    /// is written with its ids swapped.
    fn step(&mut self, step: &Move, question: Question, out: &mut [Pair]) -> Result<usize> {
        let window_of = |windows: &[Vec<f64>]| step.id as usize % windows.len();
        let with_moved = |id: u32| ordered(id, step.id);
        match (self, question) {
            (Self::Ours(index, options), _) => {
                let before = std::mem::replace(index, step.applied_to(index, options)?);
                Ok(match question {
                    Question::Partners => {
                        let partners = index.partners(Set::A, step.id)?;
                        write(partners.into_iter().map(with_moved), out)
                    }
                    Question::Changes => {
                        let changes = before.changes(index, None)?;
                        let ended = changes.ended.into_iter().map(swapped);
                        write(changes.begun.into_iter().chain(ended), out)
                    }
                    Question::Window(all) => Contender::query(index, &all[window_of(all)], out),
                })
            }
            (Self::Boost(tree, ..), Question::Partners) => {
                tree.shift(step.id, &step.from, &step.to);
                Ok(write(others(tree, step.id, &step.to).map(with_moved), out))
            }
            (Self::Boost(tree, _, old), Question::Changes) => {
                old.clear();
                old.extend(others(tree, step.id, &step.from));
                tree.shift(step.id, &step.from, &step.to);
                // The partners that stay are taken out of `old`, which leaves those that ended.
                let is_new = |id: &u32| {
                    let position = old.iter().position(|other| other == id);
                    position.map(|position| old.swap_remove(position)).is_none()
                };
                let begun = others(tree, step.id, &step.to).filter(is_new);
                let begun = write(begun.map(with_moved), out);
                let ended = old.iter().map(|&id| swapped(with_moved(id)));
                Ok(begun + write(ended, &mut out[begun..]))
            }
            (Self::Boost(tree, sweep, _), Question::Window(all)) => {
                tree.shift(step.id, &step.from, &step.to);
                let window = &rects(&all[window_of(all)])[0];
                Ok(sweep.within(tree.search(window), window, out))
            }
        }
    }

    /// Times each move with its question. Also gives the total length of the answers.
    fn run(mut self, moves: &[Move], question: Question) -> Result<(Times, usize)> {
        let mut out = pair_buffer();
        let mut pairs = 0;
        let times = Times::of(moves, |step| {
            pairs += self.step(step, question, &mut out)?;
            Ok(())
        })?;
        Ok((times, pairs))
    }
}

/// The ids of the boxes that meet `rect`, but for `own`.
fn others(tree: &mut BoostTree<2>, own: u32, rect: &Rect<2>) -> impl Iterator<Item = u32> {
    let ids = tree.search(rect).iter().map(|item| item.id);
    ids.filter(move |&id| id != own)
}

fn swapped(pair: Pair) -> Pair {
    Pair {
        first: pair.second,
        second: pair.first,
    }
}

fn write(pairs: impl Iterator<Item = Pair>, out: &mut [Pair]) -> usize {
    pairs.zip(out).map(|(pair, out)| *out = pair).count()
}

/// The times of the library under each of `options`, and then Boost's. The first answers are
/// compared one by one beforehand, and the lengths of all afterwards.
fn race_steps(
    data: &Data,
    moves: &[Move],
    question: Question,
    options: &[Options],
) -> Result<Vec<Times>> {
    let ours = |options| anyhow::Ok(Editor::Ours(data.index(options)?, *options));
    let mut out = pair_buffer();
    let mut editors = [ours(&options[0])?, Editor::boost(data)];
    for step in moves.iter().take(WATCHED_MOVES) {
        let [ours, boost] = editors.each_mut().map(|editor| {
            let written = editor.step(step, question, &mut out)?;
            anyhow::Ok(fingerprint(&out[..written]))
        });
        let (set, id) = (&data.name, step.id);
        ensure!(
            ours? == boost?,
            "Boost disagrees on {set} after moving {id}"
        );
    }
    drop(editors);

    let (boost, expected) = Editor::boost(data).run(moves, question)?;
    let mut all = Vec::new();
    for options in options {
        let (times, pairs) = ours(options)?.run(moves, question)?;
        ensure!(pairs == expected, "Boost disagrees on {}", data.name);
        all.push(times);
    }
    all.push(boost);
    Ok(all)
}

/// Races an edited index against filter on the same boxes, freshly packed.
fn race_after(
    index: Index,
    moved: &Data,
    load: Load,
    filters: &[Kind],
    settings: &Settings,
) -> Result<Heat> {
    let mut entrants = vec![Entrant {
        kind: Auto,
        contender: Box::new(index),
        cost: cost(|_| ())?.1,
    }];
    for &kind in filters {
        entrants.extend(Entrant::build(kind, moved, &settings.options())?);
    }
    Race::of(moved, entrants, settings).run(load)
}

/// The worst that a run's checkpoints showed.
struct Worst {
    /// The race of hit:1000 at the point where the library was slowest.
    heat: Heat,
    /// The most memory, over a fresh index's.
    memory: f64,
}

fn worst_of_run(data: &Data, moves: &[Move], settings: &Settings) -> Result<Worst> {
    let options = settings.options();
    let course = Course::new(data, Hit(1000));
    let mut out = pair_buffer();
    let mut index = data.index(&options)?;
    let mut slowest = (0.0, index.clone(), 0);
    let mut most_memory = 0.0_f64;
    let mut made = 0;
    for stretch in moves.chunks(moves.len().div_ceil(CHECKPOINTS)) {
        index = make_all(index, stretch, &options)?.0;
        made += stretch.len();
        let fresh_bytes = index.compact(&options)?.memory_bytes();
        most_memory = most_memory.max(index.memory_bytes() as f64 / fresh_bytes as f64);
        let seconds = course.seconds(&mut index, &mut out);
        if seconds > slowest.0 {
            slowest = (seconds, index.clone(), made);
        }
    }
    let (_, index, made) = slowest;
    let boxes = moved(data, &moves[..made]);
    Ok(Worst {
        heat: race_after(index, &boxes, Hit(1000), &Kind::FILTERS, settings)?,
        memory: most_memory,
    })
}

/// Milliseconds for one update that moves 1% of the boxes, and for a build of the result.
fn race_batch(data: &Data, settings: &Settings) -> Result<[Option<f64>; 2]> {
    let options = settings.options();
    let fresh = data.index(&options)?;
    let moves = random_moves(data, data.box_count() / 100, |extent| extent);
    let moved = moved(data, &moves);
    let mut ids: Vec<u32> = moves.iter().map(|step| step.id).collect();
    ids.sort_unstable();
    ids.dedup();
    fastrand::Rng::with_seed(1).shuffle(&mut ids);
    let box_of = |&id: &u32| &moved.a[4 * id as usize..][..4];
    let boxes: Vec<f64> = ids.iter().flat_map(box_of).copied().collect();

    let make = |&batch: &bool| match batch {
        true => fresh.update(Set::A, &ids, &boxes, &[], &options),
        false => moved.index(&options),
    };
    let [batch, rebuilt] = [true, false].map(|batch| make(&batch)?.query(None));
    ensure!(
        fingerprint(&batch?) == fingerprint(&rebuilt?),
        "a batch and a rebuild disagree on {}",
        data.name
    );
    alternate(&[true, false], settings.rounds, |batch| {
        let (index, seconds) = timed(|| make(batch));
        Ok(index.map(|_| Some(seconds * 1e3))?)
    })
}

fn large_sets(settings: &Settings) -> Result<Vec<&Data>> {
    let sources = settings.sources(&Role::SPARSE).into_iter();
    let mut sets = sources
        .map(|source| source.load())
        .collect::<Result<Vec<_>>>()?;
    sets.retain(|data| data.box_count() >= LARGE);
    Ok(sets)
}

pub fn changes(settings: &Settings, report: &mut Report) -> Result<()> {
    let caption = "A move and the pairs that it began and ended, in µs, over twice as many moves \
        as boxes. A move shifts a random box by up to its own size. Boost's R*-tree searches, \
        removes, inserts and searches again.";
    let mut table = Table::new("changes", caption);
    let options = settings.options();
    for data in large_sets(settings)? {
        let both = [options, options.background_merge(true)];
        let times = race_steps(data, &long_run(data), Question::Changes, &both)?;
        let names = ["auto", "auto, background merges", "Boost's R*-tree"];
        for (name, times) in names.iter().zip(&times) {
            let row = Row::of("set", &data.name)
                .text("who", name)
                .figure("mean", times.mean() * 1e6)
                .figure("median", times.quantile(0.5) * 1e6)
                .figure("99%", times.quantile(0.99) * 1e6)
                .figure("slowest", times.quantile(1.0) * 1e6);
            table.push(row);
        }
        let [foreground, background, boost] = [0, 1, 2].map(|who| &times[who]);
        let build = timed(|| data.index(&options)).1;
        let targets = [
            (
                "Boost's R*-tree / a move and its changes",
                AtLeast(1.0),
                boost.mean() / foreground.mean(),
            ),
            (
                "a build / the slowest move with background merges",
                AtLeast(50.0),
                build / background.quantile(1.0),
            ),
        ];
        for (what, goal, value) in targets {
            report.targets.add(what, goal, &data.name, value);
        }
    }
    report.table(table)
}

pub fn queries(settings: &Settings, report: &mut Report) -> Result<()> {
    let caption = "Edits on one thread. The means include all merges, and a run has twice as many \
        moves as boxes.";
    let mut table = Table::new("edits", caption);
    for data in large_sets(settings)? {
        let moves = long_run(data);
        let mean_micros = |moves, question| {
            let times = race_steps(data, moves, question, &[settings.options()])?;
            anyhow::Ok([0, 1].map(|who| Some(times[who].mean() * 1e6)))
        };
        let partners = mean_micros(&moves, Question::Partners)?;
        let windows = Course::new(data, Hit(1000)).windows;
        let window = mean_micros(&moves[..WATCHED_MOVES], Question::Window(&windows))?;
        let Worst { heat, memory } = worst_of_run(data, &moves, settings)?;
        let worst = [micros(&heat, &[Auto]), micros(&heat, &Kind::FILTERS)];
        let batch = race_batch(data, settings)?;

        let rows = [
            ("a move and its partners, µs", partners, "Boost's R*-tree"),
            (
                "a move and then hit:1000, first 20,000, µs",
                window,
                "Boost's R*-tree and a sweep",
            ),
            ("hit:1000 at the worst point of a run, µs", worst, "filter"),
            ("a batch that moves 1%, ms", batch, "a rebuild"),
        ];
        for (what, [ours, rival], name) in rows {
            let row = Row::of("set", &data.name).text("what", what);
            let row = row.figure("auto", ours).figure("rival", rival);
            table.push(row.text("which is", name));
        }
        let targets = [
            (
                "a move and its partners / Boost's R*-tree",
                AtMost(2.0),
                quotient(partners[0], partners[1]),
            ),
            (
                "Boost's R*-tree and a sweep / a move and hit:1000",
                AtLeast(6.0),
                quotient(window[1], window[0]),
            ),
            (
                "the most memory in a run / a fresh index's",
                AtMost(2.0),
                Some(memory),
            ),
            (
                "a rebuild / a batch that moves 1%",
                AtLeast(20.0),
                quotient(batch[1], batch[0]),
            ),
        ];
        for (what, goal, value) in targets {
            report.targets.add(what, goal, &data.name, value);
        }
        let what = "filter / AUTO at the worst point of a run, hit:1000";
        let leads = lead_by_tree(&heat, Auto);
        report
            .targets
            .add_both(what, AtLeast(15.0), &data.name, leads);
    }
    report.table(table)
}

pub fn wires(settings: &Settings, report: &mut Report) -> Result<()> {
    if !settings.wants_set("wires") {
        return Ok(());
    }
    let data = hard::wires(1 << 20).named("wires");
    let options = settings.options().threads(0);
    // So short a way keeps the gaps empty.
    let moves = random_moves(&data, 1000, |_| 1.0 / 64.0);
    let (edited, times) = make_all(data.index(&options)?, &moves, &options)?;
    let filters = [BoostSweep, CrateSweep];
    let heat = race_after(edited, &moved(&data, &moves), Gap, &filters, settings)?;
    report.targets.add_both(
        "filter / AUTO after 1,000 moves, gap",
        AtLeast(1000.0),
        "wires",
        lead_by_tree(&heat, Auto),
    );
    let mut table = Table::new(
        "rewire",
        "2^20 wires after 1,000 moves on two threads. Each wire crosses half of the others.",
    );
    let row = Row::of("set", "wires")
        .figure("gap, µs", micros(&heat, &[Auto]))
        .figure("filter, µs", micros(&heat, &filters))
        .figure("mean move, ms", times.mean() * 1e3)
        .figure("slowest move, ms", times.quantile(1.0) * 1e3);
    table.push(row);
    report.table(table)
}
