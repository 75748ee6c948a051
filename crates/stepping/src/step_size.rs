//! Choosing the step from an error estimate and from what the solver spends.

use imhd_discretisation::Scheme;

use crate::predictor::Predictor;
use crate::sample::segments;
use crate::{Method, Settings};

/// What `time.dt = "auto"` aims at.
#[derive(Clone, Copy, Debug)]
pub struct StepControl {
    /// The local error allowed, relative to the change that a step makes.
    pub accuracy: f64,
    pub dt_min: f64,
    pub dt_max: f64,
}

/// A new step size costs the predictor its history, so small changes are not made.
const WORTHWHILE: std::ops::Range<f64> = 0.9..1.3;

/// Below this σ a shorter step saves too few iterations to pay.
const MILD_STIFFNESS: f64 = 0.8;

/// Above this (k h)² the grid makes a far larger error than the step. Its noise may then shorten
/// the step only to a σ in proportion to the accuracy's angle: a mild one at the default accuracy.
const UNRESOLVED: f64 = 0.5;
const STIFFNESS_PER_ANGLE: f64 = 7.5;

/// What is known of the last step.
pub(crate) struct Experience {
    pub bend: Bend,
    /// For each midpoint.
    pub iterations: f64,
    pub stiffness: f64,
    /// Whether the predictor had all its history: until then, iterations overstate the cost.
    pub settled: bool,
}

impl StepControl {
    pub(crate) fn bound(&self, dt: f64) -> f64 {
        dt.min(self.dt_max).max(self.dt_min)
    }

    /// Until there is an estimate, the step is accurate for the fastest wave that the grid can hold.
    pub(crate) fn first(&self, settings: &Settings, fastest: f64) -> f64 {
        self.allowed_angle(settings).min(1.0) / fastest.max(f64::MIN_POSITIVE)
    }

    /// The ω dt at which the leading error of the midpoint rule, or of Suzuki's composition, is
    /// the one allowed.
    fn allowed_angle(&self, settings: &Settings) -> f64 {
        let error_constant = if settings.time_order == 2 { 1.0 / 12.0 } else { 1e-3 };
        (self.accuracy / error_constant).powf(1.0 / settings.time_order as f64)
    }

    /// The factor by which to change the step, if a change pays.
    pub(crate) fn factor(&self, settings: &Settings, last: &Experience) -> Option<f64> {
        let angle = self.allowed_angle(settings);
        let mut for_accuracy = angle / last.bend.turn.sqrt();
        if last.bend.roughness > UNRESOLVED {
            for_accuracy = for_accuracy.max(STIFFNESS_PER_ANGLE * angle / last.stiffness);
        }

        // Beyond this many iterations, they grow faster than the step does.
        let worth_spending = if settings.method == Method::Newton { 60.0 } else { 5.0 };
        let for_cost =
            (worth_spending / last.iterations).sqrt().max(MILD_STIFFNESS / last.stiffness);
        let for_cost = if last.settled { for_cost } else { for_cost.max(1.0) };

        let factor = for_accuracy.min(for_cost);
        (!WORTHWHILE.contains(&factor)).then(|| (0.9 * factor).clamp(0.25, 2.0))
    }
}

/// How the increments bend from step to step: their second difference in time.
pub(crate) struct Bend {
    /// Its size over theirs: (ω dt)², for the typical frequency ω of the potentials.
    turn: f64,
    /// (k h)², for its typical wavenumber k.
    roughness: f64,
}

impl Bend {
    /// Needs three increments. Changes below `negligible` count as none. Collective.
    pub fn measure(scheme: &Scheme, predictor: &Predictor, negligible: f64) -> Option<Self> {
        if predictor.streak.steps < 3 {
            return None;
        }
        let [new, middle, old] = [0, 1, 2].map(|age| &predictor.increments[age]);
        let mut sums = [0.0; 3];
        for segment in segments(&scheme.domain) {
            for fields in [[&new.phi, &middle.phi, &old.phi], [&new.a, &middle.a, &old.a]] {
                let [here, east, north] = [(0, 0), (1, 0), (0, 1)].map(|(di, dj)| {
                    let [new, middle, old] = fields.map(|field| segment.of(field, di, dj));
                    move |j: usize| new[j] - 2.0 * middle[j] + old[j]
                });
                for (j, change) in segment.of(fields[1], 0, 0).iter().enumerate() {
                    sums[0] += change * change + negligible * negligible;
                    sums[1] += here(j).powi(2);
                    sums[2] += (east(j) - here(j)).powi(2) + (north(j) - here(j)).powi(2);
                }
            }
        }
        scheme.domain.team.sum(&mut sums);
        Some(Self { turn: (sums[1] / sums[0]).sqrt(), roughness: sums[2] / sums[1] })
    }
}
