//! Chebyshev series on 0 ≤ x ≤ 1.

use std::f64::consts::PI;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

/// The series of turbulence have about ten terms, and those with de a few for each cell in de.
const FEWEST_NODES: usize = 32;
const MOST_NODES: usize = 1 << 15;

/// The coefficients of Tₖ(2x − 1), from k = 0 on.
pub(super) struct Series(pub Vec<f64>);

impl Series {
    /// The shortest that is exact at x = 0, and within about `error` elsewhere.
    pub fn fit(
        function: impl Fn(f64) -> f64,
        error: f64,
        planner: &mut FftPlanner<f64>,
    ) -> Option<Self> {
        let doubled = |&nodes: &usize| (nodes < MOST_NODES).then_some(2 * nodes);
        std::iter::successors(Some(FEWEST_NODES), doubled).find_map(|nodes| {
            let mut series = Self::interpolate(&function, nodes, planner);
            series.cut(error);
            // The terms beyond the nodes are negligible only if many before them are.
            (series.0.len() <= nodes * 3 / 4).then(|| series.with_value_at_zero(function(0.0)))
        })
    }

    /// At the extrema of the last polynomial. Both ends are among them, so a spike at x = 0 shows.
    fn interpolate(
        function: impl Fn(f64) -> f64,
        nodes: usize,
        planner: &mut FftPlanner<f64>,
    ) -> Self {
        let x = |node: usize| (PI / 2.0 * (nodes - node) as f64 / nodes as f64).sin().powi(2);
        let mut values: Vec<Complex64> = (0..=nodes).map(|node| function(x(node)).into()).collect();
        values.extend_from_within(1..nodes);
        values[nodes + 1..].reverse();
        planner.plan_fft_forward(2 * nodes).process(&mut values);
        let weight = |k: usize| if k.is_multiple_of(nodes) { 0.5 } else { 1.0 } / nodes as f64;
        Self((0..=nodes).map(|k| weight(k) * values[k].re).collect())
    }

    fn cut(&mut self, mut error: f64) {
        while let [_, .., last] = self.0[..]
            && last.abs() < error
        {
            error -= last.abs();
            self.0.pop();
        }
    }

    fn with_value_at_zero(mut self, value: f64) -> Self {
        let sign = |k: usize| if k.is_multiple_of(2) { 1.0 } else { -1.0 };
        let found: f64 = self.0.iter().enumerate().map(|(k, term)| sign(k) * term).sum();
        let last = self.0.len() - 1;
        self.0[last] += sign(last) * (value - found);
        self
    }

    /// Multiplied by `factor` x.
    pub fn times_x(&self, factor: f64) -> Self {
        let mut product = vec![0.0; self.0.len() + 1];
        for (k, term) in self.0.iter().enumerate() {
            product[k] += factor * term / 2.0;
            product[k + 1] += factor * term / 4.0;
            product[k.abs_diff(1)] += factor * term / 4.0;
        }
        Self(product)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(series: &Series, x: f64) -> f64 {
        let angle = (2.0 * x - 1.0).acos();
        series.0.iter().enumerate().map(|(k, term)| term * (k as f64 * angle).cos()).sum()
    }

    #[test]
    fn a_series_keeps_to_its_error_however_steep_the_function_is() {
        for (steepness, error) in [(1.0, 1e-3), (16.0, 1e-3), (1e3, 1e-9), (1e9, 1e-10)] {
            let function = |x: f64| 1.0 / (1.0 + steepness * x * x);
            let series = Series::fit(function, error, &mut FftPlanner::new()).unwrap();
            let product = series.times_x(3.0);
            assert!((value(&series, 0.0) - 1.0).abs() < 1e-13);
            for x in (1..=200).map(|k| (k as f64 / 200.0).powi(4)) {
                assert!((value(&series, x) - function(x)).abs() < 2.0 * error, "{steepness}");
                assert!((value(&product, x) - 3.0 * x * value(&series, x)).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn a_spike_that_no_series_follows_gives_none() {
        let spike = |x: f64| 1.0 / (1.0 + 1e15 * x);
        assert!(Series::fit(spike, 1e-3, &mut FftPlanner::new()).is_none());
    }
}
