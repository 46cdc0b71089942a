//! Large numbers that a double cannot hold, such as times in nanoseconds. Rounding them would join
//! boxes that are apart.

/// From here on, doubles lack some integers.
const SPARSE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
/// Seconds since 1970 are above this, and coordinates on Earth in any usual unit are below.
const LARGE: f64 = 1e9;
/// So many digits tell any double from all others. More were not written from a double.
const DOUBLE_DIGITS: usize = 17;

/// The double that equals `integer`, if there is one.
pub fn exact(integer: i128) -> Option<f64> {
    let real = integer as f64;
    (real as i128 == integer).then_some(real)
}

/// A note if `value`, which was read from `text`, has lost some of its digits. Nearly every decimal
/// fraction is rounded a little, so that alone is not worth one.
#[inline]
pub fn rounding_note(text: &[u8], value: f64) -> Option<String> {
    if value.abs() < LARGE || text.len() < DOUBLE_DIGITS - 1 {
        return None;
    }
    let held = rounded(text, value)?;
    let text = String::from_utf8_lossy(text);
    Some(format!(
        "\"{text:.48}\" was rounded to {held}, and others may be too: a double holds integers only \
         up to 2^53. To keep such numbers apart, subtract an offset from all of them or use a \
         coarser unit"
    ))
}

/// `value` with as many decimals as `text` has, if their digits then differ.
fn rounded(text: &[u8], value: f64) -> Option<String> {
    if text.iter().any(u8::is_ascii_alphabetic) {
        return None;
    }
    let digits = text.iter().filter(|byte| byte.is_ascii_digit());
    let written: String = digits.map(|&byte| char::from(byte)).collect();
    let written = written.trim_start_matches('0');
    if value.abs() < SPARSE && written.trim_end_matches('0').len() <= DOUBLE_DIGITS {
        return None;
    }
    let whole_digits = format!("{:.0}", value.abs().trunc()).len();
    let decimals = written.len().saturating_sub(whole_digits).min(40);
    let held = format!("{value:.decimals$}");
    let is_kept = written.starts_with(&held.replace(['-', '.'], ""));
    (!is_kept).then_some(held)
}
