//! Small numerical helpers, and numbers as people read them.

use imhd_plot::significant;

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
    let duration = curve.first().zip(curve.last()).map_or(0.0, |(first, last)| last.0 - first.0);
    let mut samples = curve.to_vec();
    samples.dedup_by(|next, kept| next.0 - kept.0 <= duration / intervals);
    samples
}

/// Whether two times differ by no more than sums of different steps do.
pub fn same_time(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME_TIME * a.abs().max(b.abs())
}

pub fn is_within(time: f64, [start, end]: [f64; 2]) -> bool {
    same_time(time, time.clamp(start, end))
}

/// A least-squares line.
#[derive(Clone, Copy)]
pub struct Line {
    pub slope: f64,
    /// The points' mean, through which it passes.
    centre: (f64, f64),
}

impl Line {
    /// `None` unless all points are finite, and two of them differ in x.
    pub fn fit(points: &[(f64, f64)]) -> Option<Self> {
        points.iter().find(|point| point.0 != points[0].0)?;
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(x, y)| term(x, y)).sum::<f64>() / points.len() as f64
        };
        let (x0, y0) = (mean(&|x, _| x), mean(&|_, y| y));
        let slope = mean(&|x, y| (x - x0) * (y - y0)) / mean(&|x, _| (x - x0).powi(2));
        slope.is_finite().then_some(Self { slope, centre: (x0, y0) })
    }

    pub fn at(&self, x: f64) -> f64 {
        self.centre.1 + self.slope * (x - self.centre.0)
    }
}

/// A simulated time, without the round-off that summing steps leaves.
pub fn time(value: f64) -> String {
    significant(value, 8)
}

pub fn window([start, end]: [f64; 2]) -> String {
    format!("t = {} to {}", significant(start, 6), significant(end, 6))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(time(0.1 + 0.2), "0.3");
        assert_eq!(time(4e-24_f64.next_up()), "4×10⁻²⁴");
    }

    #[test]
    fn a_nan_is_the_largest_value_wherever_it_stands() {
        assert!(largest([1.0, -f64::NAN, f64::INFINITY]).is_nan());
        assert_eq!(largest([1.0, -3.0]), 3.0);
    }

    #[test]
    fn spreading_keeps_both_ends() {
        assert_eq!(spread(&[0, 1, 2, 3, 4, 5, 6], 3), [&0, &3, &6]);
        assert_eq!(spread(&[5], 3), [&5]);
    }
}
