//! Ranges of values, and numbers as people read them.

/// The least and greatest finite value, or `(0, 0)` if there is none.
pub fn range(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| (value, value)).reduce(union).unwrap_or((0.0, 0.0))
}

pub fn union((a_low, a_high): (f64, f64), (b_low, b_high): (f64, f64)) -> (f64, f64) {
    (a_low.min(b_low), a_high.max(b_high))
}

/// The value below which this fraction of the values lies.
pub fn quantile(mut values: Vec<f64>, fraction: f64) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    let index = (fraction * (values.len() - 1) as f64).round() as usize;
    *values.select_nth_unstable_by(index, f64::total_cmp).1
}

/// The smallest of 1, 2 and 5 times a power of ten that is not below `value`.
pub fn round_step(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= value).unwrap_or(10.0)
}

/// `10⁻¹⁵`.
pub fn power_of_ten(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |symbol: char| symbol.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raised)).collect()
}

/// `value` to this many significant digits, without trailing zeros: `0.204`, `1.5×10⁻¹³`.
pub fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    let number = |text: &str| text.parse::<f64>().unwrap_or(f64::NAN);
    let text = match scientific.split_once('e').map(|(a, b)| (number(a), number(b) as i32)) {
        Some((mantissa, exponent)) if !(-3..6).contains(&exponent) => {
            format!("{mantissa}×{}", power_of_ten(exponent))
        }
        _ => (number(&scientific) + 0.0).to_string(),
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(significant(0.204_13, 3), "0.204");
        assert_eq!(significant(-1.52e-13, 2), "−1.5×10⁻¹³");
        assert_eq!(significant(-0.0, 2), "0");
        assert_eq!(significant(f64::NAN, 2), "NaN");
    }
}
