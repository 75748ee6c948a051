//! How fast the changes of the potentials themselves change: the measure of a step's error.
//!
//! Flow and field are judged apart, and so is the part of each that varies along y. The step then
//! follows a perturbation however small it is beside its background.

use std::array::from_fn;

use imhd_discretisation::{Increment, Scheme, dot, total};
use imhd_domain::Field;
use serde::{Deserialize, Serialize};

use crate::predictor::Predictor;
use crate::sample::{sampled_points, segments};
use crate::solution::Solution;

/// Rounding leaves about this many of a field's last digits in a second difference.
const NOISE: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Frequency {
    /// ω dt, for the typical frequency or rate ω.
    pub angle: f64,
    /// (k h)², for the typical wavenumber k of what has that frequency.
    pub roughness: f64,
    /// Whether the waves on the grid are fast enough to be its cause.
    pub is_of_waves: bool,
}

/// φ and A of an increment at this rank's sampled points, by `Part`.
pub(crate) struct Sampled([[Vec<f64>; 4]; 2]);

#[derive(Clone, Copy)]
enum Part {
    MeanAlongY,
    Varying,
    SlopeX,
    SlopeY,
}

impl Sampled {
    pub fn of(scheme: &Scheme, increment: &Increment) -> Self {
        let sample = |field: &Field| {
            let mut parts: [Vec<f64>; 4] = Default::default();
            for segment in segments(&scheme.domain) {
                let mean = total(field.row(segment.row)) / scheme.domain.grid.ny as f64;
                let here = segment.of(field, 0, 0);
                parts[0].extend(here.iter().map(|_| mean));
                parts[1].extend(here.iter().map(|value| value - mean));
                for (slopes, (di, dj)) in parts[2..].iter_mut().zip([(1, 0), (0, 1)]) {
                    slopes.extend(segment.of(field, di, dj).iter().zip(here).map(|(a, b)| a - b));
                }
            }
            parts
        };
        Self([sample(&increment.phi), sample(&increment.a)])
    }
}

/// For φ and A, the mean squares of each `Part` of a combination of increments, in the field's
/// unit. The constant in a potential is left out.
type Squares = [[f64; 4]; 2];

/// Collective.
fn squares(
    scheme: &Scheme,
    samples: &[Sampled; 3],
    units: [f64; 2],
    combinations: [[f64; 3]; 3],
) -> [Squares; 3] {
    let count = sampled_points(&scheme.domain.grid) as f64;
    let mut sums = combinations.map(|weights| {
        [0, 1].map(|field| {
            let (mut sums, [u, v, w]) = ([0.0; 5], weights.map(|weight| weight / units[field]));
            for part in 0..4 {
                let [a, b, c] = samples.each_ref().map(|sample| &sample.0[field][part]);
                let mix: Vec<f64> =
                    a.iter().zip(b).zip(c).map(|((a, b), c)| u * a + v * b + w * c).collect();
                sums[part] = dot(&mix, &mix) / count;
                if part == Part::MeanAlongY as usize {
                    sums[4] = total(&mix) / count;
                }
            }
            sums
        })
    });
    scheme.domain.team.sum(sums.as_flattened_mut().as_flattened_mut());
    sums.map(|sums| {
        sums.map(|[mean, rest, x, y, level]| [(mean - level * level).max(0.0), rest, x, y])
    })
}

/// Compares differences of increments with an increment.
struct Judge {
    /// Of φ and A: the size of their round-off.
    units: [f64; 2],
    coupling: f64,
    /// ω dt of the fastest wave.
    fastest: f64,
}

impl Judge {
    fn new(solution: &Solution, dt: f64) -> Self {
        let fastest = dt.abs() * solution.survey.waves.fastest;
        let noise = NOISE * f64::EPSILON * (1.0 + fastest / 2.0);
        let lowest = solution.scheme.domain.grid.lowest_wavenumber();
        let units = solution.sizes(dt).rounded.map(|size| noise * size / lowest);
        Self { units, coupling: solution.coupling(), fastest }
    }

    /// The highest frequency among the fields and their parts. `squares` are of the first
    /// difference, the second, and the change. `estimate` gives (ω dt)² from the first two, relative
    /// to the change, and from the noise in them.
    fn highest(
        &self,
        squares: [Squares; 3],
        channels: &[Channel],
        estimate: fn(f64, f64, f64) -> f64,
    ) -> Frequency {
        let mut highest = Frequency { angle: 0.0, roughness: 0.0, is_of_waves: false };
        for (field, [parts, beside]) in channels.iter().flat_map(|&it| [(0, it), (1, it)]) {
            let [first, second] = [0, 1].map(|k| sum(squares[k][field], parts));
            let [change, other] = [field, 1 - field].map(|field| sum(squares[2][field], beside));
            // In a standing wave, each field rests while the other changes most.
            let exchange = (self.coupling * self.units[1 - field] / self.units[field]).powi(2);
            let scale = (1.0 + change + exchange * other).sqrt();
            let angle = estimate(first.sqrt() / scale, second.sqrt() / scale, 1.0 / scale).sqrt();
            if angle > highest.angle {
                let [whole, slopes] = [WHOLE, SLOPES].map(|parts| sum(squares[1][field], parts));
                let roughness = slopes / whole.max(f64::MIN_POSITIVE);
                highest = Frequency { angle, roughness, is_of_waves: angle < self.fastest };
            }
        }
        highest
    }
}

/// The parts that are judged, and those beside whose change they are.
type Channel = [&'static [Part]; 2];
const ALL_CHANNELS: &[Channel] = &[[WHOLE, WHOLE], [VARYING, VARYING]];
const MEAN_CHANNEL: &[Channel] = &[[&[Part::MeanAlongY], WHOLE]];

const WHOLE: &[Part] = &[Part::MeanAlongY, Part::Varying];
const VARYING: &[Part] = &[Part::Varying];
const SLOPES: &[Part] = &[Part::SlopeX, Part::SlopeY];

fn sum(squares: [f64; 4], parts: &[Part]) -> f64 {
    parts.iter().map(|&part| squares[part as usize]).sum()
}

impl Frequency {
    /// From the last three steps of one size, if there are any. Where a sheet's `growth` in a step
    /// is given, that stands for all that varies along y. Collective.
    pub fn of_steps(
        solution: &Solution,
        predictor: &Predictor,
        growth: Option<f64>,
    ) -> Option<Self> {
        let scheme = (predictor.history.steps >= 3).then_some(&solution.scheme)?;
        let samples = from_fn(|age| Sampled::of(scheme, &predictor.increments[age]));
        let judge = Judge::new(solution, predictor.history.dt);
        let combinations = [[0.5, 0.0, -0.5], [1.0, -2.0, 1.0], [0.0, 1.0, 0.0]];
        // The error follows the second difference. Where noise hides that, the first still shows.
        let estimate = |first: f64, second: f64, noise: f64| {
            (first - noise).max(0.0).powi(2).min(second + noise).max(second - noise)
        };
        let channels = if growth.is_some() { MEAN_CHANNEL } else { ALL_CHANNELS };
        let found =
            judge.highest(squares(scheme, &samples, judge.units, combinations), channels, estimate);
        let faster = growth.filter(|&angle| angle > found.angle);
        Some(faster.map_or(found, |angle| Self { angle, roughness: 0.0, is_of_waves: false }))
    }

    /// From the increments that lead to a Runge–Kutta step's last three stages. Collective.
    pub fn of_stages(solution: &Solution, dt: f64, trials: &[Sampled; 3]) -> Self {
        let judge = Judge::new(solution, dt);
        let combinations = [[-2.0, 2.0, 0.0], [0.0, -4.0, 2.0], [0.0, 1.0, 0.0]];
        // The second and third stage are at one time, so only the first difference sees a force.
        let estimate = |first: f64, second: f64, noise: f64| {
            (first - noise).max(0.0).powi(2).max(second - noise)
        };
        judge.highest(
            squares(&solution.scheme, trials, judge.units, combinations),
            ALL_CHANNELS,
            estimate,
        )
    }
}
