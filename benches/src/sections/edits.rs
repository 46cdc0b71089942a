//! Edits: single moves against Boost's R*-tree, a batch against a rebuild, and queries afterwards.

use anyhow::{Result, ensure};
use boxpairs::{Index, Options, Pair, Set};
use fastrand::Rng;

use super::rows::{LARGE, lead_by_tree, micros, quotient};
use crate::contenders::Contender;
use crate::contenders::filter::Join;
use crate::contenders::native::BoostTree;
use crate::contenders::sweep::Sweep;
use crate::contenders::trees::Tree;
use crate::course::Course;
use crate::data::{Data, Role, hard};
use crate::geometry::{Rect, rects};
use crate::kind::Kind::{self, Auto, BoostSweep, CrateSweep};
use crate::loads::Load::{self, Gap, Hit};
use crate::measure::{alternate, cost, now, pair_buffer, timed};
use crate::race::{Entrant, Heat, Race, fingerprint};
use crate::report::Report;
use crate::report::table::{Row, Table};
use crate::report::targets::Goal::{AtLeast, AtMost};
use crate::settings::Settings;

/// How many moves are each followed by a window.
const WATCHED_MOVES: usize = 20_000;

struct Move {
    id: u32,
    from: Rect<2>,
    to: Rect<2>,
}

/// Random boxes, each shifted on each axis by up to what `reach` makes of its extent. Also gives the boxes afterwards.
fn random_moves(data: &Data, count: usize, reach: impl Fn(f64) -> f64) -> (Vec<Move>, Data) {
    let (mut boxes, mut rng) = (rects::<2>(&data.a).to_vec(), Rng::with_seed(16));
    let mut shift = |_| {
        let id = rng.usize(..boxes.len());
        let from = boxes[id];
        let by = [0, 1].map(|axis| (2.0 * rng.f64() - 1.0) * reach(from[1][axis] - from[0][axis]));
        boxes[id] = from.map(|corner| [corner[0] + by[0], corner[1] + by[1]]);
        Move {
            id: id as u32,
            from,
            to: boxes[id],
        }
    };
    let moves = (0..count).map(&mut shift).collect();
    (
        moves,
        Data {
            a: boxes.as_flattened().as_flattened().to_vec(),
            ..data.clone()
        },
    )
}

impl Move {
    fn make(&self, index: &mut Index, options: &Options) -> Result<()> {
        *index = index.update(Set::A, &[self.id], self.to.as_flattened(), &[], options)?;
        Ok(())
    }
}

/// Something that takes moves, and then tells the moved box's partners, or the pairs in a window.
enum Editor<'a> {
    Ours(Index, &'a Options<'a>),
    Boost(BoostTree<2>, Sweep<2>),
}

impl Editor<'_> {
    /// Gives the number of partners and the sum of their ids, or the number of pairs written.
    fn step(
        &mut self,
        step: &Move,
        window: Option<&[f64]>,
        out: &mut [Pair],
    ) -> Result<(usize, u64)> {
        let add = |(count, sum), id: u32| (count + 1, sum + u64::from(id));
        Ok(match self {
            Self::Ours(index, options) => {
                step.make(index, options)?;
                match window {
                    None => index
                        .partners(Set::A, step.id)?
                        .into_iter()
                        .fold((0, 0), add),
                    Some(window) => (Contender::query(index, window, out), 0),
                }
            }
            Self::Boost(tree, sweep) => {
                tree.shift(step.id, &step.from, &step.to);
                match window.map(|window| &rects(window)[0]) {
                    None => tree
                        .search(&step.to)
                        .iter()
                        .map(|item| item.id)
                        .filter(|&id| id != step.id)
                        .fold((0, 0), add),
                    Some(window) => (sweep.within(tree.search(window), window, out), 0),
                }
            }
        })
    }
}

/// Microseconds for each step, ours and Boost's. An untimed turn first checks that each step's answers agree.
fn race_steps(
    fresh: &Index,
    data: &Data,
    moves: &[Move],
    windows: &[Vec<f64>],
    settings: &Settings,
) -> Result<[Option<f64>; 2]> {
    let (options, mut out) = (settings.options(), pair_buffer());
    let start = |&ours: &bool| match ours {
        true => Editor::Ours(fresh.clone(), &options),
        false => Editor::Boost(BoostTree::pack_rstar(rects(&data.a)), Sweep::default()),
    };
    let steps = || {
        moves
            .iter()
            .zip((0..).map(|at: usize| windows.get(at % windows.len().max(1)).map(Vec::as_slice)))
    };
    let mut editors = [true, false].each_ref().map(start);
    for (step, window) in steps() {
        let [ours, boost] = editors.each_mut().map(|editor| {
            let answer = editor.step(step, window, &mut out)?;
            Ok::<_, anyhow::Error>(if window.is_some() {
                fingerprint(&out[..answer.0])
            } else {
                answer
            })
        });
        ensure!(
            ours? == boost?,
            "the library and Boost disagree on {} after a move of box {}",
            data.name,
            step.id
        );
    }
    drop(editors);
    alternate(&[true, false], settings.long_rounds(), |ours| {
        let mut editor = start(ours);
        let (done, seconds) = timed(|| {
            steps().try_for_each(|(step, window)| editor.step(step, window, &mut out).map(drop))
        });
        done.map(|()| Some(seconds * 1e6 / moves.len() as f64))
    })
}

/// Makes the moves one by one. Also gives the mean and the longest time of one, in seconds.
fn make_all(fresh: &Index, moves: &[Move], options: &Options) -> Result<(Index, f64, f64)> {
    let (mut index, mut longest, start) = (fresh.clone(), 0.0_f64, now());
    for step in moves {
        let (made, seconds) = timed(|| step.make(&mut index, options));
        made.map(|()| longest = longest.max(seconds))?;
    }
    Ok((index, (now() - start) / moves.len() as f64, longest))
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

/// Milliseconds for one update that moves 1% of the boxes, and for a build of the result.
fn race_batch(fresh: &Index, data: &Data, settings: &Settings) -> Result<[Option<f64>; 2]> {
    let ((moves, moved), options) = (
        random_moves(data, data.box_count() / 100, |extent| extent),
        settings.options(),
    );
    let mut seen = vec![false; data.box_count()];
    let ids: Vec<u32> = moves
        .iter()
        .map(|step| step.id)
        .filter(|&id| !std::mem::replace(&mut seen[id as usize], true))
        .collect();
    let boxes: Vec<f64> = ids
        .iter()
        .flat_map(|&id| &moved.a[4 * id as usize..][..4])
        .copied()
        .collect();
    let make = |&batch: &bool| {
        if batch {
            fresh.update(Set::A, &ids, &boxes, &[], &options)
        } else {
            moved.index(&options)
        }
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

pub fn moves(settings: &Settings, report: &mut Report) -> Result<()> {
    let caption = "Edits on one thread. A move shifts a random box by up to its own size, and the means include all merges.";
    let mut table = Table::new("edits", caption);
    for source in settings.sources(&Role::SPARSE) {
        let (data, options) = (source.load()?, settings.options());
        if data.box_count() < LARGE {
            continue;
        }
        let (fresh, (moves, moved)) = (
            data.index(&options)?,
            random_moves(data, data.box_count() / 10, |extent| extent),
        );
        let partners = race_steps(&fresh, data, &moves, &[], settings)?;
        let (watched, windows) = (
            &moves[..moves.len().min(WATCHED_MOVES)],
            Course::new(data, Hit(1000)).windows,
        );
        let window = race_steps(&fresh, data, watched, &windows, settings)?;
        let (edited, _, longest) = make_all(&fresh, &moves, &options)?;
        let memory = edited.memory_bytes() as f64 / moved.index(&options)?.memory_bytes() as f64;
        let after = race_after(edited, &moved, Hit(1000), &Kind::FILTERS, settings)?;
        let batch = race_batch(&fresh, data, settings)?;
        let rows = [
            ("a move and its partners, µs", partners, "Boost's R*-tree"),
            (
                "a move and then hit:1000, µs",
                window,
                "Boost's R*-tree and a sweep",
            ),
            (
                "hit:1000 after n/10 moves, µs",
                [micros(&after, &[Auto]), micros(&after, &Kind::FILTERS)],
                "filter",
            ),
            (
                "the slowest of those moves, ms",
                [Some(longest * 1e3), None],
                "",
            ),
            ("a batch that moves 1%, ms", batch, "a rebuild"),
        ];
        for (what, [ours, rival], name) in rows {
            let row = Row::of("set", &data.name)
                .text("what", what)
                .figure("auto", ours);
            table.push(row.figure("rival", rival).text("which is", name));
        }
        let (targets, set) = (&mut report.targets, &data.name);
        targets.add(
            "a move and its partners / Boost's R*-tree",
            AtMost(2.0),
            set,
            quotient(partners[0], partners[1]),
        );
        targets.add(
            "Boost's R*-tree and a sweep / a move and hit:1000",
            AtLeast(6.0),
            set,
            quotient(window[1], window[0]),
        );
        targets.add_both(
            "filter / AUTO after n/10 moves, hit:1000",
            AtLeast(15.0),
            set,
            lead_by_tree(&after, Auto),
        );
        targets.add(
            "memory after n/10 moves / a fresh index's",
            AtMost(2.0),
            set,
            memory,
        );
        targets.add(
            "a rebuild / a batch that moves 1%",
            AtLeast(20.0),
            set,
            quotient(batch[1], batch[0]),
        );
    }
    report.table(table)
}

pub fn wires(settings: &Settings, report: &mut Report) -> Result<()> {
    if !settings.wants_set("wires") {
        return Ok(());
    }
    let (data, options) = (
        hard::wires(1 << 20).named("wires"),
        settings.options().threads(0),
    );
    // So short a way keeps the gaps empty.
    let (moves, moved) = random_moves(&data, 1000, |_| 1.0 / 64.0);
    let (edited, mean, longest) = make_all(&data.index(&options)?, &moves, &options)?;
    let filters = [BoostSweep, CrateSweep];
    let heat = race_after(edited, &moved, Gap, &filters, settings)?;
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
        .figure("filter, µs", micros(&heat, &filters));
    table.push(
        row.figure("mean move, ms", mean * 1e3)
            .figure("slowest move, ms", longest * 1e3),
    );
    report.table(table)
}
