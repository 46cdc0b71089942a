//! Long random histories of edits against brute force, with cut-offs so low that they reach every
//! kind of merge.

use boxpairs::internals::Tuning;
use boxpairs::{Error, Guarantee, Index, Options, Pair, Set, Strategy};

use crate::inputs::{Family, Random};
use crate::model::{Item, Model, Rules, SETS, columns, is_valid};
use crate::oracle::sorted;
use crate::rules::{items, window};

/// How often the versions of a test had each part.
#[derive(Debug, Default)]
struct Coverage {
    three_levels: usize,
    bridges: usize,
    rebuilds: usize,
    nested_merges: usize,
}

/// What the histories of a test are made under.
#[derive(Clone, Copy)]
struct Setting {
    strategy: Strategy,
    /// Whether there may be groups, a minimum overlap and a filter.
    rules_on_pairs: bool,
    background: bool,
}

impl Setting {
    fn of(strategy: Strategy, rules_on_pairs: bool) -> Self {
        Self {
            strategy,
            rules_on_pairs,
            background: false,
        }
    }
}

struct Edit {
    set: usize,
    ids: Vec<u32>,
    items: Vec<Item>,
    removed: Vec<u32>,
}

impl Edit {
    /// Applies a random edit to the model. Half of the ids come from a few, so that the newest
    /// levels lose boxes too.
    fn random(random: &mut Random, model: &mut Model, spare: &[Item], most: usize) -> Self {
        let set = random.below(model.sets.len());
        let (all, mut edit) = (
            &mut model.sets[set],
            Self {
                set,
                ids: vec![],
                items: vec![],
                removed: vec![],
            },
        );
        let pick = |random: &mut Random, count: usize| {
            let among = random.pick(&[count, count.min(20)]);
            random.below(among.max(1))
        };
        for _ in 0..random.below(most + 1) / 2 + usize::from(random.below(5) == 0) {
            let id = pick(random, all.len());
            if all.get(id).is_some_and(is_valid) {
                all[id].0.fill(f64::NAN);
                edit.removed.push(id as u32);
            }
        }
        for _ in 0..random.below(most) + usize::from(random.below(5) > 0) {
            let id = if random.below(4) == 0 {
                all.len()
            } else {
                pick(random, all.len())
            };
            if !edit.ids.contains(&(id as u32)) {
                let item = all
                    .get(id)
                    .filter(|_| random.below(10) == 0)
                    .unwrap_or(&spare[random.below(spare.len())])
                    .clone();
                all.resize(all.len().max(id + 1), item.clone());
                all[id] = item.clone();
                let at = random.below(edit.ids.len() + 1);
                edit.ids.insert(at, id as u32);
                edit.items.insert(at, item);
            }
        }
        edit
    }

    /// `model` has it applied already. Also gives the pairs that the filter was asked about.
    fn apply(&self, model: &Model, index: &Index, options: Options) -> (Index, Vec<Pair>) {
        let (boxes, groups) = columns(&self.items);
        let groups = [0, 1].map(|set| (set == self.set).then_some(&groups[..]));
        let update = |options: &Options| {
            index
                .update(SETS[self.set], &self.ids, &boxes, &self.removed, options)
                .unwrap()
        };
        model.with_rules(options, groups, update)
    }
}

/// The changes between two versions, both ways round, must be the difference of their models.
fn check_changes(
    (model_before, before): (&Model, &Index),
    (model_after, after): (&Model, &Index),
    windows: &[Vec<f64>],
    label: &str,
) {
    let candidates = [model_before, model_after].map(Model::candidates);
    let only_in = |one: &[Pair], other: &[Pair]| -> Vec<Pair> {
        let is_missing = |pair: &Pair| other.binary_search(pair).is_err();
        one.iter().copied().filter(is_missing).collect()
    };
    for window in windows.iter().map(|window| Some(&window[..])).chain([None]) {
        let old = model_before.pairs(&candidates[0], window);
        let new = model_after.pairs(&candidates[1], window);
        let expected = (only_in(&new, &old), only_in(&old, &new));
        let forwards = before.changes(after, window).unwrap();
        let backwards = after.changes(before, window).unwrap();
        assert_eq!((forwards.begun, forwards.ended), expected, "{label}");
        assert_eq!((backwards.ended, backwards.begun), expected, "{label}");
    }
}

fn history(
    seed: u64,
    family: Family,
    (count, dims, steps): (usize, usize, usize),
    setting: Setting,
    coverage: &mut Coverage,
) {
    let strategy = setting.strategy;
    let random = &mut Random(seed);
    let (mut all, rules) = (
        items(random, family, 2 * count + 1, dims),
        Rules::random(random, dims, setting.rules_on_pairs),
    );
    let spare = all.split_off(count);
    let b = (seed % 3 == 1).then(|| all.split_off(count / 3));
    let mut model = Model {
        dims,
        rules,
        sets: [all].into_iter().chain(b).collect(),
    };
    let tuning = Tuning {
        light_cap: random.pick(&[None, Some(1), Some(3)]),
        buffer: random.pick(&[Some(0), Some(1), Some(2), Some(5), Some(5), None]),
        most_hubs: random.pick(&[None, Some(0), Some(2)]),
        most_recent_marks: [None, Some(3), Some(20)][seed as usize / 3 % 3],
        large_merge: Some([0, 8, 40][seed as usize / 2 % 3]),
        merges_end_after: Some(seed as usize % 11),
        ..Tuning::default()
    };
    let native = Options::new().strategy(strategy).threads(1).tuning(tuning);
    let native = native.background_merge(setting.background);
    let portable = native.threads(3).tuning(Tuning {
        portable: true,
        always_threads: true,
        ..tuning
    });
    // An index and its later versions are queried with the kernels that built it.
    let mut index = model.build(if seed % 4 == 3 { portable } else { native }).0;
    let mut older = vec![(model.clone(), index.clone(), index.query(None).unwrap())];
    for step in 0..steps {
        let label = format!(
            "seed {seed}, step {step}, {family:?}, {:?}, {tuning:?}",
            model.rules
        );
        if random.below(25) == 0 {
            (model, index, _) = older[random.below(older.len())].clone();
        }
        let most = if random.below(50) == 0 {
            count / 2 + 1
        } else {
            random.pick(&[1, 1, 1, 1, 1, 1, 1, 2, 8])
        };
        let model_before = model.clone();
        let (edit, before) = (Edit::random(random, &mut model, &spare, most), index);
        let asked;
        (index, asked) = edit.apply(&model, &before, native);
        let parts = index.parts();
        coverage.three_levels += usize::from(parts.levels >= 3);
        coverage.bridges += parts.bridged;
        let was_rebuilt = before.parts().frozen_address != parts.frozen_address;
        coverage.rebuilds += usize::from(before.parts().levels > 0 && was_rebuilt);
        coverage.nested_merges += usize::from(parts.running_merges > 1);
        // An empty edit gives the same version, which may have been opened with a merge due.
        if edit.ids.len() + edit.removed.len() > 0 {
            index.validate(tuning);
        }
        let is_given = |pair: &Pair| {
            let ends = [(0, pair.first), (model.sets.len() - 1, pair.second)];
            ends.iter()
                .any(|(set, id)| *set == edit.set && edit.ids.contains(id))
        };
        assert!(
            asked.iter().all(is_given),
            "the filter was asked about other boxes: {label}"
        );
        if random.below(8) > 0 && step + 1 < steps && (parts.bridged == 0 || random.below(2) > 0) {
            continue;
        }

        let candidates = model.candidates();
        let of_given = candidates
            .iter()
            .filter(|pair| model.rules.filtered && is_given(pair));
        assert!(
            of_given.eq(&asked),
            "the filter must see each new candidate once: {label}"
        );
        let bytes = index.to_bytes().unwrap();
        assert!(
            bytes == edit.apply(&model, &before, portable).0.to_bytes().unwrap(),
            "kernel or threads: {label}"
        );
        let opened = Index::from_bytes(&bytes).unwrap();
        model.check_boxes(&index, &candidates, &label);
        let windows = [(); 3].map(|()| window(random, &model));
        let answers = windows
            .each_ref()
            .map(|window| model.check_window(&index, &candidates, Some(window), &label));
        let (model_older, index_older, _) = &older[random.below(older.len())];
        for earlier in [(&model_before, &before), (model_older, index_older)] {
            check_changes(earlier, (&model, &index), &windows, &label);
        }
        assert!(
            opened
                .query_many(&windows.concat(), &portable)
                .unwrap()
                .pairs
                == answers.concat(),
            "many: {label}"
        );
        let pairs = model.check_window(&index, &candidates, None, &label);
        assert!(
            opened.query(None).unwrap() == pairs,
            "order after saving: {label}"
        );
        if random.below(4) == 0 {
            let compact = index.compact(&Options::new()).unwrap();
            assert!(compact.guarantee() != Guarantee::Levels && compact.strategy() == strategy);
            model.check_window(&compact, &candidates, Some(&windows[0]), &label);
            model.check_boxes(&compact, &candidates, &label);
        }
        older.push((model.clone(), index.clone(), pairs));
        if random.below(3) == 0 {
            index = opened;
        }
    }
    for (_, index, pairs) in older {
        assert!(
            index.query(None).unwrap() == pairs,
            "seed {seed}: an older version changed"
        );
    }
}

fn run(setting: Setting, dims: usize, rounds: u64, count: usize) -> Coverage {
    use Family::*;
    let mut coverage = Coverage::default();
    for round in 0..rounds {
        for (at, family) in (0..).zip([Sparse, Mixed, Close, Thin, Sparse, Extreme, TinyRange]) {
            let count = if at < 5 {
                count
            } else {
                count / 8 * (round as usize % 2)
            };
            history(
                100 * dims as u64 + 7 * round + at,
                family,
                (count, dims, 70),
                setting,
                &mut coverage,
            );
        }
    }
    coverage
}

#[test]
fn histories_in_the_plane() {
    let Coverage {
        three_levels,
        bridges,
        rebuilds,
        ..
    } = run(Setting::of(Strategy::Auto, false), 2, 6, 400);
    assert!(
        three_levels > 20 && bridges > 20 && rebuilds > 10,
        "{three_levels} {bridges} {rebuilds}"
    );
}

#[test]
fn histories_with_rules_on_pairs() {
    let Coverage {
        three_levels,
        rebuilds,
        ..
    } = run(Setting::of(Strategy::Auto, true), 2, 6, 400);
    assert!(
        three_levels > 20 && rebuilds > 10,
        "{three_levels} {rebuilds}"
    );
}

#[test]
fn histories_in_other_dimensions() {
    for dims in [1, 3, 4, 5, 6, 7, 8] {
        let rebuilds: usize = [false, true]
            .map(|rules| run(Setting::of(Strategy::Auto, rules), dims, 1, 160).rebuilds)
            .iter()
            .sum();
        assert!(rebuilds > 0, "{dims}");
    }
}

#[test]
fn histories_of_the_papers_structures() {
    for strategy in [Strategy::Guaranteed, Strategy::Paper] {
        let sizes = [(1, 1, 150), (2, 2, 300), (3, 1, 80), (4, 1, 24)];
        let bridges: usize = sizes
            .map(|(dims, rounds, count)| {
                run(Setting::of(strategy, false), dims, rounds, count).bridges
            })
            .iter()
            .sum();
        assert!(bridges > 10, "{strategy:?}: {bridges}");
    }
}

/// Each history's merges end after another number of updates.
#[test]
fn histories_with_background_merges() {
    let settings = [
        (Strategy::Auto, false),
        (Strategy::Auto, true),
        (Strategy::Guaranteed, false),
        (Strategy::Paper, false),
    ];
    for (strategy, rules_on_pairs) in settings {
        let setting = Setting {
            strategy,
            rules_on_pairs,
            background: true,
        };
        let coverage = run(setting, 2, 2, 300);
        let is_covered = coverage.rebuilds > 5 && coverage.nested_merges > 5;
        assert!(is_covered, "{strategy:?}: {coverage:?}");
    }
}

#[test]
fn a_bad_edit_is_named() {
    let (new, unit) = (Options::new(), [0.0, 1.0, 0.0, 1.0]);
    let index = Index::build(&[0.0, 1.0].repeat(3), 1, &new)
        .unwrap()
        .update(Set::A, &[], &[], &[1], &new)
        .unwrap();
    let cases: [(&[u32], &[u32], &str); 7] = [
        (&[3, 5], &[], "id 5 would leave a gap: the next new id is 4"),
        (&[0, u32::MAX], &[], "id 4294967295 would leave a gap"),
        (&[2, 2], &[2], "id 2 is twice among the ids"),
        (&[0, 1], &[2, 2], "id 2 is twice among the removed"),
        (&[0, 1], &[1], "id 1 cannot be removed"),
        (&[0, 3], &[3], "id 3 cannot be removed"),
        (&[0], &[], "1 ids for 2 boxes"),
    ];
    let refuses = |result: Result<Index, Error>, cause: &str| {
        let error = result.unwrap_err();
        assert!(
            matches!(error, Error::InvalidArgument(_)) && error.to_string().contains(cause),
            "{cause}: {error}"
        );
    };
    for (ids, removed, cause) in cases {
        refuses(index.update(Set::A, ids, &unit, removed, &new), cause);
    }
    refuses(index.update(Set::B, &[], &[], &[], &new), "no set b");
    refuses(
        index.update(Set::A, &[0, 1], &unit, &[], &new.groups(Set::A, &[0, 1])),
        "built without groups",
    );
    let error = index
        .update(Set::A, &[0, 2], &[0.0, 1.0, 1.0, 0.0], &[], &new)
        .unwrap_err();
    assert!(matches!(error, Error::InvalidBox { id: 2, .. }), "{error}");
    assert_eq!(
        index.query(None).unwrap(),
        [Pair {
            first: 0,
            second: 2
        }]
    );

    let keep_all = |_: boxpairs::Candidates| std::ops::ControlFlow::Continue(());
    let ruled = Index::build(&unit, 1, &new.groups(Set::A, &[0, 1]).filter(&keep_all)).unwrap();
    refuses(
        ruled.update(Set::A, &[0, 1], &unit, &[], &new.filter(&keep_all)),
        "needs groups",
    );
    refuses(
        ruled.update(Set::A, &[0, 1], &unit, &[], &new.groups(Set::A, &[0, 1])),
        "needs a filter",
    );
    refuses(
        ruled.update(
            Set::A,
            &[0, 1],
            &unit,
            &[],
            &new.groups(Set::A, &[0]).filter(&keep_all),
        ),
        "1 groups for 2",
    );
    assert_eq!(
        ruled
            .update(Set::A, &[], &[], &[0], &new)
            .unwrap()
            .count(None)
            .unwrap(),
        0
    );
}

#[test]
fn threads_query_one_version_while_another_makes_the_next() {
    // Each box touches the next, and an edit takes one out of the chain.
    let boxes: Vec<f64> = (0..2000)
        .flat_map(|at| [f64::from(at), f64::from(at + 1)])
        .collect();
    let mut index = Index::build(&boxes, 1, &Options::new()).unwrap();
    std::thread::scope(|scope| {
        let readers = [(); 2].map(|()| {
            let (sender, versions) = std::sync::mpsc::channel::<(u32, Index)>();
            scope.spawn(move || {
                for (moved, index) in versions {
                    let chain = (moved + 1..1999).map(|first| Pair {
                        first,
                        second: first + 1,
                    });
                    assert!(sorted(index.query(None).unwrap()).into_iter().eq(chain));
                }
            });
            sender
        });
        for id in 0..1200 {
            index = index
                .update(
                    Set::A,
                    &[id],
                    &[-2.0 - f64::from(id); 2],
                    &[],
                    &Options::new(),
                )
                .unwrap();
            readers[id as usize % 2].send((id, index.clone())).unwrap();
        }
    });
}
