//! Small numerical helpers, and numbers as people read them.

use std::fmt;

use imhd_plot::significant;
use serde::Serialize;

/// The relative round-off that a sum of a million steps may gather.
const SAME_TIME: f64 = 1e-10;

/// The largest magnitude. Unlike `f64::max`, this never hides a NaN.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// `value / scale`, or `value` itself where there is no scale, as in a run at rest.
pub fn relative(value: f64, scale: f64) -> f64 {
    if scale == 0.0 { value } else { value / scale }
}

/// At most `count` of these items in order of time: those nearest to evenly spaced times.
pub fn spread_in_time<T>(items: &[T], count: usize, time: impl Fn(&T) -> f64) -> Vec<&T> {
    if items.len() <= count {
        return items.iter().collect();
    }
    let start = time(&items[0]);
    let end = time(&items[items.len() - 1]);
    let nearest = |k: usize| {
        let wanted = start + (end - start) * k as f64 / (count - 1) as f64;
        let after = items.partition_point(|item| time(item) < wanted).clamp(1, items.len() - 1);
        let is_before_nearer = wanted - time(&items[after - 1]) < time(&items[after]) - wanted;
        &items[after - usize::from(is_before_nearer)]
    };
    let mut chosen: Vec<&T> = (0..count).map(nearest).collect();
    chosen.dedup_by_key(|item| time(item));
    chosen
}

/// At most `count` evenly spread items, the first and last among them.
pub fn spread<T>(items: &[T], count: usize) -> Vec<&T> {
    if items.len() <= count {
        return items.iter().collect();
    }
    let stride = (items.len() - 1) as f64 / (count - 1) as f64;
    (0..count).map(|index| &items[(index as f64 * stride).round() as usize]).collect()
}

/// A curve with its points so far apart in time that it has at most this many intervals.
pub fn thinned(curve: &[(f64, f64)], intervals: f64) -> Vec<(f64, f64)> {
    let duration =
        curve.first().zip(curve.last()).map_or(0.0, |((first, _), (last, _))| last - first);
    let mut samples = curve.to_vec();
    samples.dedup_by(|(next, _), (kept, _)| *next - *kept <= duration / intervals);
    samples
}

/// Whether two times differ by no more than sums of different steps do.
pub fn same_time(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME_TIME * a.abs().max(b.abs())
}

/// An interval of time. In JSON it is a list of its two ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(into = "[f64; 2]")]
pub struct Window {
    pub start: f64,
    pub end: f64,
}

impl Window {
    pub fn length(self) -> f64 {
        self.end - self.start
    }

    pub fn contains(self, time: f64) -> bool {
        same_time(time, time.clamp(self.start, self.end))
    }
}

impl From<[f64; 2]> for Window {
    fn from([start, end]: [f64; 2]) -> Self {
        Self { start, end }
    }
}

impl From<Window> for [f64; 2] {
    fn from(window: Window) -> Self {
        [window.start, window.end]
    }
}

impl fmt::Display for Window {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "t = {} to {}", significant(self.start, 6), significant(self.end, 6))
    }
}

/// The share of their whole span that each of these times stands for, by the trapezoidal rule.
pub fn time_weights(times: &[f64]) -> Vec<f64> {
    let &[first, .., last] = times else { return vec![1.0; times.len()] };
    let share = |k: usize| times[(k + 1).min(times.len() - 1)] - times[k.saturating_sub(1)];
    (0..times.len()).map(|k| 0.5 * share(k) / (last - first)).collect()
}

/// A least-squares line.
#[derive(Clone, Copy)]
pub struct Line {
    pub slope: f64,
    /// The points' mean, through which it passes.
    mean_x: f64,
    mean_y: f64,
}

impl Line {
    /// `None` unless all points are finite, and two of them differ in x.
    pub fn fit(points: &[(f64, f64)]) -> Option<Self> {
        let &(first_x, _) = points.first()?;
        points.iter().find(|&&(x, _)| x != first_x)?;
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(x, y)| term(x, y)).sum::<f64>() / points.len() as f64
        };
        let mean_x = mean(&|x, _| x);
        let mean_y = mean(&|_, y| y);
        let slope = mean(&|x, y| (x - mean_x) * (y - mean_y)) / mean(&|x, _| (x - mean_x).powi(2));
        slope.is_finite().then_some(Self { slope, mean_x, mean_y })
    }

    pub fn at(&self, x: f64) -> f64 {
        self.mean_y + self.slope * (x - self.mean_x)
    }
}

/// A simulated time, without the round-off that summing steps leaves.
pub fn time(value: f64) -> String {
    significant(value, 8)
}

/// A measured value with its uncertainty, if that is known and shows in four digits.
pub fn within(value: f64, uncertainty: f64) -> String {
    let last_digit = 10f64.powf(value.abs().log10().floor() - 3.0);
    match uncertainty.is_finite() && uncertainty > 0.5 * last_digit {
        true => format!("{} ± {}", significant(value, 4), significant(uncertainty, 1)),
        false => significant(value, 4),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(time(0.1 + 0.2), "0.3");
        assert_eq!([6e-3, 4e-10].map(|error| within(0.20406, error)), ["0.2041 ± 0.006", "0.2041"]);
        assert_eq!(time(4e-24_f64.next_up()), "4×10⁻²⁴");
    }

    #[test]
    fn a_nan_is_the_largest_value_wherever_it_stands() {
        assert!(largest([1.0, -f64::NAN, f64::INFINITY]).is_nan());
        assert_eq!(largest([1.0, -3.0]), 3.0);
    }

    #[test]
    fn a_change_of_cadence_does_not_bias_a_choice() {
        let times: Vec<f64> =
            (0..100).map(|k| 0.01 * f64::from(k)).chain((1..=10).map(f64::from)).collect();
        assert_eq!(spread_in_time(&times, 3, |&time| time), [&0.0, &5.0, &10.0]);
    }

    #[test]
    fn spreading_keeps_both_ends() {
        assert_eq!(spread(&[0, 1, 2, 3, 4, 5, 6], 3), [&0, &3, &6]);
        assert_eq!(spread(&[5], 3), [&5]);
    }
}
