//! How fast the changes of the potentials themselves change: the measure of a step's error.
//!
//! Flow and field are judged apart, and so are the part of each that varies along x and the part
//! that varies along y. The step then follows a perturbation however small it is beside a
//! background that depends on one coordinate.

use std::array::from_fn;
use std::cell::LazyCell;

use imhd_discretisation::{Increment, Scheme};
use imhd_domain::{FIELD, FLOW, Field, Unknown};

use crate::predictor::Predictor;
use crate::sample::lattice;
use crate::solution::Solution;
use crate::tuning::steps::{NOISE, STILL, UNRESOLVED};

/// ω dt, for the typical frequency or rate ω.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frequency {
    pub angle: f64,
    /// Where it is that of ripples: waves that the grid does not resolve, on a smoother change.
    pub of_ripples: f64,
}

/// φ and A of an increment at this rank's points of the lattice, row by row.
pub(crate) struct Sampled([Vec<Point>; 2]);

/// A value, and its differences to the next along x and along y.
type Point = [f64; 3];

impl Sampled {
    pub fn of(scheme: &Scheme, increment: &Increment) -> Self {
        Self::of_fields(scheme, [&increment.phi, &increment.a])
    }

    pub fn subtract(&mut self, other: &Self) {
        let others = other.0.iter().flatten().flatten();
        self.0.iter_mut().flatten().flatten().zip(others).for_each(|(own, other)| *own -= other);
    }

    pub fn of_fields(scheme: &Scheme, fields: [&Field; 2]) -> Self {
        let grid = &scheme.domain.grid;
        let own = scheme.domain.rows();
        let columns: Vec<_> = lattice(grid.ny).collect();
        let sample = |field: &Field| {
            let mut points = Vec::new();
            for row in lattice(grid.nx).filter(|row| own.contains(row)) {
                let i = (row - own.start) as isize;
                let [here, east, north] =
                    [(0, 0), (1, 0), (0, 1)].map(|(di, dj)| field.shifted_row(i + di, dj));
                let point = |&j: &usize| [here[j], east[j] - here[j], north[j] - here[j]];
                points.extend(columns.iter().map(point));
            }
            points
        };
        Self(fields.map(sample))
    }
}

/// The mean squares of one part of a field, in its unit.
#[derive(Clone, Copy, Default)]
struct Squares {
    values: f64,
    slopes: f64,
}

impl Squares {
    /// (k h)², for the typical wavenumber k.
    fn roughness(self) -> f64 {
        self.slopes / self.values.max(f64::MIN_POSITIVE)
    }
}

/// Of φ and A: less the mean over the box, less that along x, and less that along y.
type Parts = [[Squares; 3]; 2];

/// For each combination of the samples. Collective.
fn squares<const N: usize, const M: usize>(
    scheme: &Scheme,
    samples: &[Sampled; N],
    units: [f64; 2],
    combinations: [[f64; N]; M],
) -> [Parts; M] {
    let grid = &scheme.domain.grid;
    let comm = &scheme.domain.comm;
    let [rows, columns] = [grid.nx, grid.ny].map(|points| lattice(points).len());
    let mix = |weights: [f64; N], field: Unknown| {
        let mut mix = vec![Point::default(); samples[0].0[field].len()];
        for (sample, weight) in samples.iter().zip(weights.map(|weight| weight / units[field])) {
            let terms = mix.as_flattened_mut().iter_mut().zip(sample.0[field].as_flattened());
            terms.for_each(|(sum, value)| *sum += weight * value);
        }
        mix
    };
    let mixes = combinations.map(|weights| Unknown::BOTH.map(|field| mix(weights, field)));
    let mixes = mixes.as_flattened();
    // The means come first, in a sum of their own: a difference of squares would lose half the
    // digits.
    let mut means_along_x = vec![Point::default(); mixes.len() * columns];
    for (means, mix) in means_along_x.chunks_exact_mut(columns).zip(mixes) {
        for row in mix.chunks_exact(columns) {
            let terms = means.as_flattened_mut().iter_mut().zip(row.as_flattened());
            terms.for_each(|(sum, value)| *sum += value);
        }
    }
    comm.sum(means_along_x.as_flattened_mut());
    means_along_x.as_flattened_mut().iter_mut().for_each(|sum| *sum /= rows as f64);

    let mean = |points: &[Point]| -> Point {
        from_fn(|k| points.iter().map(|point| point[k]).sum::<f64>() / columns as f64)
    };
    let mut sums = vec![[[0.0; 2]; 3]; mixes.len()];
    for ((sums, mix), means) in sums.iter_mut().zip(mixes).zip(means_along_x.chunks_exact(columns))
    {
        let level = mean(means);
        for row in mix.chunks_exact(columns) {
            let along_y = mean(row);
            for (point, &along_x) in row.iter().zip(means) {
                for ([values, slopes], mean) in sums.iter_mut().zip([level, along_x, along_y]) {
                    let [value, east, north] = from_fn(|k| point[k] - mean[k]);
                    *values += value * value;
                    *slopes += east * east + north * north;
                }
            }
        }
    }
    comm.sum(sums.as_flattened_mut().as_flattened_mut());
    let count = (rows * columns) as f64;
    let means =
        |[values, slopes]: [f64; 2]| Squares { values: values / count, slopes: slopes / count };
    from_fn(|combination| from_fn(|field| sums[2 * combination + field].map(means)))
}

/// Compares differences of increments with an increment.
struct ErrorEstimator {
    /// Of φ and A: the size of their round-off.
    units: [f64; 2],
    coupling: f64,
    /// ω dt of the fastest wave.
    fastest: f64,
    /// The (k h)² from which the grid does not resolve a wave.
    unresolved: f64,
}

impl ErrorEstimator {
    /// The increments will be multiplied by up to `magnification`, and their round-off with them.
    fn new(solution: &Solution, dt: f64, magnification: f64) -> Self {
        let fastest = dt.abs() * solution.measurements.waves.fastest;
        let noise = magnification * NOISE * f64::EPSILON * (1.0 + fastest / 2.0);
        let lowest = solution.scheme.domain.grid.lowest_wavenumber();
        let units = solution.sizes(dt).rounded.map(|size| noise * size / lowest);
        let unresolved = UNRESOLVED[solution.scheme.model.order.staggered().len() - 1];
        Self { units, coupling: solution.coupling(), fastest, unresolved }
    }

    /// The highest frequencies among the fields and their parts, unless one `is_still`. `estimate`
    /// gives (ω dt)² from the first and second difference, relative to the change, and from the
    /// noise in them.
    fn highest(
        &self,
        [first, second, change]: [Parts; 3],
        estimate: fn(f64, f64, f64) -> f64,
        is_still: impl Fn(Unknown, usize) -> bool,
    ) -> Frequency {
        let mut highest = Frequency::default();
        for (field, part) in (0..3).flat_map(|part| [(FLOW, part), (FIELD, part)]) {
            // In a standing wave, each field rests while the other changes most.
            let exchange = (self.coupling * self.units[field.other()] / self.units[field]).powi(2);
            let [own, other] = [field, field.other()].map(|field| change[field][part]);
            let scale = (1.0 + own.values + exchange * other.values).sqrt();
            let size = |parts: Parts| parts[field][part].values.sqrt() / scale;
            let angle = estimate(size(first), size(second), 1.0 / scale).sqrt();
            let rougher_by = second[field][part].roughness() - own.roughness();
            let are_ripples = rougher_by > self.unresolved && angle < self.fastest;
            let highest = if are_ripples { &mut highest.of_ripples } else { &mut highest.angle };
            if angle > *highest && !is_still(field, part) {
                *highest = angle;
            }
        }
        highest
    }
}

impl Frequency {
    /// From the increment just solved for and the two before it, if there are any. Collective.
    pub fn of_steps(solution: &Solution, predictor: &Predictor) -> Option<Self> {
        let sizes = predictor.last_sizes()?;
        let scheme = &solution.scheme;
        let samples = from_fn(|age| Sampled::of(scheme, &predictor.increments[age]));
        let magnification = sizes.into_iter().map(|size| sizes[0] / size).fold(1.0, f64::max);
        let estimator = ErrorEstimator::new(solution, sizes[0], magnification);
        // The error follows the second difference. Where noise hides that, the first still shows.
        let estimate = |first: f64, second: f64, noise: f64| {
            (first - noise).max(0.0).powi(2).min(second + noise).max(second - noise)
        };
        let squares = squares(scheme, &samples, estimator.units, differences(sizes));
        Some(estimator.highest(squares, estimate, |_, _| false))
    }

    /// From the increments that lead to a Runge–Kutta step's last three stages, and from half the
    /// step's change. Collective.
    pub fn of_stages(solution: &Solution, dt: f64, samples: &[Sampled; 4]) -> Self {
        let estimator = ErrorEstimator::new(solution, dt, 1.0);
        // The change differs from the third stage's by a twelfth of the second difference. Unlike
        // the stages before it, it shows a force that jumps at the very end of the step.
        let combinations = [[-2.0, 2.0, 0.0, 0.0], [0.0, 0.0, 6.0, -12.0], [0.0, 0.0, 0.0, 1.0]];
        let estimate = |first: f64, second: f64, noise: f64| {
            (first - noise).max(0.0).powi(2).max(second - 3.0 * noise)
        };
        let Solution { scheme, state, .. } = solution;
        let all @ [.., change] = squares(scheme, samples, estimator.units, combinations);
        // The first stage takes the stored curls, and the others may take those of the potentials.
        // The two drift apart by round-off, so the stages differ even if nothing changes.
        let of_state = LazyCell::new(|| {
            let sample = Sampled::of_fields(scheme, [&state.phi, &state.abar]);
            squares(scheme, &[sample], estimator.units, [[1.0]])[0]
        });
        let is_still = |field: Unknown, part: usize| {
            let beyond_noise = change[field][part].values.sqrt() - 1.0;
            // No part is larger than the whole, which spares most steps the sample.
            beyond_noise < STILL / (NOISE * f64::EPSILON)
                && beyond_noise < STILL * of_state[field][part].values.sqrt()
        };
        estimator.highest(all, estimate, is_still)
    }
}

/// The weights of three increments of these sizes, the newest first, that give the first
/// difference, the second, and the middle increment, as if all were of the newest size.
fn differences(sizes: [f64; 3]) -> [[f64; 3]; 3] {
    let [late, early] = [0, 1].map(|k| (sizes[k] + sizes[k + 1]) / (2.0 * sizes[0]));
    let span = late + early;
    let first = [1.0 / span, 0.0, -1.0 / span];
    let second = [2.0 / (late * span), -2.0 / (late * early), 2.0 / (early * span)];
    [first, second, [0.0, 1.0, 0.0]].map(|row| from_fn(|k| row[k] * sizes[0] / sizes[k]))
}

#[cfg(test)]
mod tests {
    use imhd_discretisation::dot;

    #[test]
    fn steps_of_unequal_size_give_the_derivatives_of_a_rate() {
        let sizes = [0.5, 2.0, 1.0];
        let middles = [3.25, 2.0, 0.5];
        let increments = |rate: fn(f64) -> f64| [0, 1, 2].map(|k| sizes[k] * rate(middles[k]));
        let [first, second, change] = super::differences(sizes);
        assert!((dot(&first, &increments(|t| 1.0 + 3.0 * t)) - 3.0 * 0.25).abs() < 1e-14);
        assert!((dot(&second, &increments(|t| 1.0 + t + t * t)) - 2.0 * 0.125).abs() < 1e-14);
        assert_eq!(dot(&change, &increments(|t| t)), 2.0 * 0.5);
    }
}
