//! How fast the changes of the potentials themselves change: the measure of a step's error.
//!
//! Flow and field are judged apart, and so are the part of each that varies along x and the part
//! that varies along y. The step then follows a perturbation however small it is beside a
//! background that depends on one coordinate.

use std::array::from_fn;

use imhd_discretisation::{Increment, Scheme};
use imhd_domain::{FIELD, FLOW, Field, Unknown};

use crate::predictor::Predictor;
use crate::sample::lattice;
use crate::solution::Solution;
use crate::tuning::steps::NOISE;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Frequency {
    /// ω dt, for the typical frequency or rate ω.
    pub angle: f64,
    /// (k h)², for the typical wavenumber k of what has that frequency.
    pub roughness: f64,
    /// Whether the waves on the grid are fast enough to be its cause.
    pub is_of_waves: bool,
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

/// The mean squares of a combination of increments, for one field and in its unit.
#[derive(Clone, Copy)]
struct Squares {
    /// Less its mean over the box, less that along x, and less that along y.
    parts: [f64; 3],
    slopes: f64,
}

/// Of φ and A, for each combination. Collective.
fn squares<const N: usize>(
    scheme: &Scheme,
    samples: &[Sampled; N],
    units: [f64; 2],
    combinations: [[f64; N]; 3],
) -> [[Squares; 2]; 3] {
    let grid = &scheme.domain.grid;
    let comm = &scheme.domain.comm;
    let [rows, columns] = [grid.nx, grid.ny].map(|points| lattice(points).len());
    let mixes: [Vec<Point>; 6] = from_fn(|k| {
        let weights = combinations[k / 2];
        let field = Unknown::BOTH[k % 2];
        let mut mix = vec![Point::default(); samples[0].0[field].len()];
        for (sample, weight) in samples.iter().zip(weights.map(|weight| weight / units[field])) {
            let terms = mix.as_flattened_mut().iter_mut().zip(sample.0[field].as_flattened());
            terms.for_each(|(sum, value)| *sum += weight * value);
        }
        mix
    });
    // The means come first, in a sum of their own: a difference of squares would lose half the
    // digits.
    let mut means_along_x = vec![0.0; mixes.len() * columns];
    for (means, mix) in means_along_x.chunks_exact_mut(columns).zip(&mixes) {
        for row in mix.chunks_exact(columns) {
            means.iter_mut().zip(row).for_each(|(sum, [value, ..])| *sum += value);
        }
    }
    comm.sum(&mut means_along_x);
    means_along_x.iter_mut().for_each(|sum| *sum /= rows as f64);

    let mut sums = [[0.0; 4]; 6];
    for ((sums, mix), means) in sums.iter_mut().zip(&mixes).zip(means_along_x.chunks_exact(columns))
    {
        let level = means.iter().sum::<f64>() / columns as f64;
        for row in mix.chunks_exact(columns) {
            let along_y = row.iter().map(|[value, ..]| value).sum::<f64>() / columns as f64;
            for (&[value, east, north], &along_x) in row.iter().zip(means) {
                for (sum, mean) in sums.iter_mut().zip([level, along_x, along_y]) {
                    *sum += (value - mean).powi(2);
                }
                sums[3] += east * east + north * north;
            }
        }
    }
    comm.sum(sums.as_flattened_mut());
    from_fn(|combination| {
        from_fn(|field| {
            let [parts @ .., slopes] =
                sums[2 * combination + field].map(|sum| sum / (rows * columns) as f64);
            Squares { parts, slopes }
        })
    })
}

/// Compares differences of increments with an increment.
struct ErrorEstimator {
    /// Of φ and A: the size of their round-off.
    units: [f64; 2],
    coupling: f64,
    /// ω dt of the fastest wave.
    fastest: f64,
}

impl ErrorEstimator {
    /// The increments will be multiplied by up to `magnification`, and their round-off with them.
    fn new(solution: &Solution, dt: f64, magnification: f64) -> Self {
        let fastest = dt.abs() * solution.measurements.waves.fastest;
        let noise = magnification * NOISE * f64::EPSILON * (1.0 + fastest / 2.0);
        let lowest = solution.scheme.domain.grid.lowest_wavenumber();
        let units = solution.sizes(dt).rounded.map(|size| noise * size / lowest);
        Self { units, coupling: solution.coupling(), fastest }
    }

    /// The highest frequency among the fields and their parts. `estimate` gives (ω dt)² from the
    /// first and second difference, relative to the change, and from the noise in them.
    fn highest(
        &self,
        [first, second, change]: [[Squares; 2]; 3],
        estimate: fn(f64, f64, f64) -> f64,
    ) -> Frequency {
        let mut highest = Frequency { angle: 0.0, roughness: 0.0, is_of_waves: false };
        for (field, part) in (0..3).flat_map(|part| [(FLOW, part), (FIELD, part)]) {
            // In a standing wave, each field rests while the other changes most.
            let exchange = (self.coupling * self.units[field.other()] / self.units[field]).powi(2);
            let [own, other] = [field, field.other()].map(|field| change[field].parts[part]);
            let scale = (1.0 + own + exchange * other).sqrt();
            let size = |squares: [Squares; 2]| squares[field].parts[part].sqrt() / scale;
            let angle = estimate(size(first), size(second), 1.0 / scale).sqrt();
            if angle > highest.angle {
                let Squares { parts: [whole, ..], slopes } = second[field];
                let roughness = slopes / whole.max(f64::MIN_POSITIVE);
                highest = Frequency { angle, roughness, is_of_waves: angle < self.fastest };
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
        Some(
            estimator
                .highest(squares(scheme, &samples, estimator.units, differences(sizes)), estimate),
        )
    }

    /// From the increments that lead to a Runge–Kutta step's last three stages, and from half the
    /// step's change. Collective.
    pub fn of_stages(solution: &Solution, dt: f64, samples: &[Sampled; 4]) -> Self {
        let estimator = ErrorEstimator::new(solution, dt, 1.0);
        // The change differs from the third stage's by a twelfth of the second difference. Unlike
        // the stages before it, it shows a force that jumps at the very end of the step.
        let combinations = [[-2.0, 2.0, 0.0, 0.0], [0.0, 0.0, 6.0, -12.0], [0.0, 1.0, 0.0, 0.0]];
        let estimate = |first: f64, second: f64, noise: f64| {
            (first - noise).max(0.0).powi(2).max(second - 3.0 * noise)
        };
        estimator
            .highest(squares(&solution.scheme, samples, estimator.units, combinations), estimate)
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
