//! Repeatable sampling, for working out a structure's size before building it.

/// Picks `count` of some items, evenly and with chances in proportion to their weights. `salt`
/// varies the picks.
pub(super) fn sample(
    weights: impl Iterator<Item = usize> + Clone,
    count: usize,
    salt: usize,
) -> impl Iterator<Item = usize> {
    // Picks fall at even steps along the total weight. The golden ratio spreads their phases.
    let phase = ((salt + 1) as f64 * 0.618_033_988_75).fract();
    let step = weights.clone().sum::<usize>() as f64 / count as f64;
    let picks = move |passed: usize| {
        if passed > 0 {
            (passed as f64 / step - phase).ceil() as usize
        } else {
            0
        }
    };
    let mut passed = 0;
    weights.enumerate().flat_map(move |(at, weight)| {
        passed += weight;
        std::iter::repeat_n(at, picks(passed) - picks(passed - weight))
    })
}
