//! SQL values as coordinates.

use rusqlite::types::ValueRef;

/// The exact value, `None` for a missing one, or what is wrong with it, worded to follow the
/// value's name.
///
/// Text is read too, since the shell's `.import` makes text of every CSV field, and empty text of a
/// missing one.
pub fn coordinate(value: ValueRef<'_>) -> Result<Option<f64>, String> {
    match value {
        ValueRef::Null => Ok(None),
        ValueRef::Real(real) => Ok(Some(real)),
        ValueRef::Integer(integer) => exact(integer.into()),
        ValueRef::Blob(_) => Err("is a blob, not a number".into()),
        ValueRef::Text(bytes) => {
            let text = String::from_utf8_lossy(bytes);
            let text = text.trim();
            match (text.parse::<i128>(), text.parse::<f64>()) {
                _ if text.is_empty() => Ok(None),
                (Ok(integer), _) => exact(integer),
                (_, Ok(real)) if !real.is_nan() => Ok(Some(real)),
                _ => Err(format!("is '{text:.40}', not a number")),
            }
        }
    }
}

fn exact(integer: i128) -> Result<Option<f64>, String> {
    let real = boxpairs_columns::exact(integer);
    real.map(Some)
        .ok_or_else(|| format!("is {integer}, which a double cannot hold exactly"))
}

/// Checks that neither minimum of `[xmin, ymin, xmax, ymax]` is above its maximum or NaN.
pub fn check_order(bounds: [f64; 4]) -> Result<[f64; 4], String> {
    for (axis, min, max) in [('x', bounds[0], bounds[2]), ('y', bounds[1], bounds[3])] {
        if min.is_nan() || max.is_nan() {
            return Err(format!("a bound on {axis} is NaN"));
        }
        if min > max {
            return Err(format!("{axis}min {min:?} is above {axis}max {max:?}"));
        }
    }
    Ok(bounds)
}
