//! Choosing the step from an error estimate, and from what the solver spends.

mod frequency;

pub(crate) use self::frequency::{Frequency, Sampled};
use crate::solution::Solution;
use crate::tuning::steps::*;
use crate::{Failure, Method, Outcome, Settings};

/// What `time.dt = "auto"` aims at.
#[derive(Clone, Copy, Debug)]
pub struct StepControl {
    /// The local error allowed, relative to the change that a step makes.
    pub accuracy: f64,
    pub dt_min: f64,
    pub dt_max: f64,
}

/// A rule's leading error, relative to a step's change, is `constant` (ω dt)^`order`.
#[derive(Clone, Copy)]
struct ErrorLaw {
    order: f64,
    constant: f64,
    /// The part of the accuracy that its steps aim at.
    aim: f64,
}

impl ErrorLaw {
    fn of(settings: &Settings) -> Self {
        match (settings.method, settings.time_order) {
            (Method::Explicit, _) => Self { order: 4.0, constant: 1.0 / 120.0, aim: 1.0 },
            (_, 2) => Self { order: 2.0, constant: 1.0 / 12.0, aim: VARIATIONAL_AIM },
            _ => Self { order: 4.0, constant: 1e-3, aim: VARIATIONAL_AIM },
        }
    }

    /// The ω dt that makes this error.
    fn angle(self, error: f64) -> f64 {
        (error / self.constant).powf(1.0 / self.order)
    }
}

impl StepControl {
    pub(crate) fn bound(&self, dt: f64) -> f64 {
        dt.min(self.dt_max).max(self.dt_min)
    }

    /// A run starts with this step, and it is never repeated.
    pub(crate) fn safe_dt(&self, settings: &Settings, solution: &Solution) -> f64 {
        self.bound(self.shortest_needed(settings, solution))
    }

    /// A step that is accurate for all that the grid can hold: the fastest wave, the fastest decay,
    /// and the waves that the forces will make.
    fn shortest_needed(&self, settings: &Settings, solution: &Solution) -> f64 {
        // The step itself reports a force that is not finite.
        let force: f64 = solution.forcing.largest.iter().filter(|it| it.is_finite()).sum();
        let forced = solution.scheme.domain.grid.highest_wavenumber() * force.sqrt();
        let fastest =
            solution.measurements.waves.fastest + solution.scheme.fastest_decay() + forced;
        let longest =
            if solution.forcing.is_steady() { f64::MAX } else { SAFE_UNDER_FORCES * self.dt_max };
        let angle = ErrorLaw::of(settings).angle(self.accuracy).min(1.0);
        (angle / fastest.max(f64::MIN_POSITIVE)).min(longest)
    }
}

/// Judges the error of one step, before that changes the state.
pub(crate) struct ErrorTest<'a> {
    pub control: StepControl,
    pub settings: &'a Settings,
    pub dt: f64,
    /// False if the clock can take no shorter step.
    pub may_repeat: bool,
}

/// The factors by which a step may change.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Headroom {
    /// To meet the accuracy.
    pub for_accuracy: f64,
    /// The same, but for what the grid's ripples may not ask.
    pub granted: f64,
}

impl ErrorTest<'_> {
    /// The factor by which the step may change. Fails if it must be repeated.
    pub fn judge(&self, solution: &Solution, frequency: Frequency) -> Result<f64, Failure> {
        self.headroom(solution, frequency).map(|headroom| headroom.granted)
    }

    /// The same for the `error` of taking hyperdiffusion apart, which is of second order.
    pub fn judge_splitting(&self, solution: &Solution, error: f64) -> Result<f64, Failure> {
        let excess = error / self.control.accuracy;
        let headroom = excess.sqrt().recip();
        if self.must_repeat(excess, self.control.shortest_needed(self.settings, solution)) {
            return Err(Failure::TooLong { excess, headroom });
        }
        Ok(headroom)
    }

    pub fn headroom(&self, solution: &Solution, frequency: Frequency) -> Result<Headroom, Failure> {
        let fastest = solution.measurements.waves.fastest + solution.scheme.fastest_decay();
        let stiffness = self.settings.stages()[0] * self.dt / 2.0 * fastest;
        self.verdict(frequency, stiffness, self.control.shortest_needed(self.settings, solution))
    }

    fn verdict(
        &self,
        frequency: Frequency,
        stiffness: f64,
        safe_dt: f64,
    ) -> Result<Headroom, Failure> {
        let law = ErrorLaw::of(self.settings);
        let accuracy = self.control.accuracy;
        let [for_smooth, for_ripples] = [frequency.angle, frequency.of_ripples]
            .map(|angle| law.angle(law.aim * accuracy) / angle);
        let mild = STIFFNESS_PER_ANGLE * law.angle(accuracy) / stiffness;
        let granted = for_smooth.min(for_ripples.max(mild));
        let excess = law.aim / granted.powf(law.order);
        // No step resolves noise or a force that jumps, so there must be one that is short enough.
        let least = safe_dt / (SAFETY * self.dt);
        if self.must_repeat(excess, safe_dt) {
            return Err(Failure::TooLong { excess, headroom: granted });
        }
        Ok(Headroom {
            for_accuracy: for_smooth.min(for_ripples).max(least),
            granted: granted.max(least),
        })
    }

    fn must_repeat(&self, excess: f64, safe_dt: f64) -> bool {
        self.may_repeat && excess > FAR_TOO_LARGE && SAFETY * self.dt > self.control.bound(safe_dt)
    }
}

impl Outcome {
    /// How many times longer the step was than its accuracy asks, if it was judged.
    pub fn overlength(&self) -> Option<f64> {
        self.headroom.map(f64::recip)
    }
}

/// The factor by which to change a step that has this much headroom, growth aside.
pub(crate) fn with_margin(headroom: f64) -> f64 {
    (SAFETY * headroom).max(MOST_SHRINKAGE)
}

/// What the solver spent on the last variational step.
pub(crate) struct Cost {
    /// For each midpoint.
    pub iterations: f64,
    /// Beyond this many, they grow faster than the step does.
    pub worth_spending: f64,
    pub stiffness: f64,
    /// Whether the predictor had all its history: until then, iterations overstate the cost.
    pub is_settled: bool,
    /// The headroom that the step was granted, if that is more than its accuracy leaves.
    pub granted: f64,
}

impl Cost {
    /// The factor by which to change the step, if a change pays. It never exceeds the `headroom`
    /// that the accuracy leaves, or that was granted.
    pub fn factor(&self, headroom: f64) -> Option<f64> {
        let Self { iterations, worth_spending, stiffness, is_settled, granted } = *self;
        let headroom = headroom.max(granted);
        let for_cost = (worth_spending / iterations).sqrt().max(MILD_STIFFNESS / stiffness);
        let is_known = is_settled || iterations > GAIN_OF_PREDICTOR * worth_spending;
        let factor = headroom.min(if is_known { for_cost } else { for_cost.max(1.0) });
        (!NOT_WORTH_CHANGING.contains(&factor)).then(|| with_margin(factor).min(MOST_GROWTH))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIDPOINT: Settings = Settings { method: Method::Auto, tolerance: 1e-13, time_order: 2 };
    const EXPLICIT: Settings = Settings { method: Method::Explicit, ..MIDPOINT };
    const SMOOTH: Frequency = Frequency { angle: 0.0, of_ripples: 0.0 };
    const CHEAP: Cost = Cost {
        iterations: 1.0,
        worth_spending: 5.0,
        stiffness: 2.0,
        is_settled: true,
        granted: 0.0,
    };

    fn test(settings: &Settings) -> ErrorTest<'_> {
        let control = StepControl { accuracy: 1e-3, dt_min: 0.0, dt_max: f64::MAX };
        ErrorTest { control, settings, dt: 1.0, may_repeat: true }
    }

    #[test]
    fn the_step_that_is_aimed_at_has_the_phase_error_asked_for() {
        let aimed = |settings| {
            0.01 * test(settings)
                .verdict(Frequency { angle: 0.01, ..SMOOTH }, 1.0, 0.0)
                .unwrap()
                .granted
        };
        let angle = aimed(&MIDPOINT);
        let error = 1.0 - 2.0 * (angle / 2.0).atan() / angle;
        assert!((error / (VARIATIONAL_AIM * 1e-3) - 1.0).abs() < 0.01, "{error}");

        let angle = aimed(&EXPLICIT);
        let re = 1.0 - angle.powi(2) / 2.0 + angle.powi(4) / 24.0;
        let im = angle - angle.powi(3) / 6.0;
        let error = (re - angle.cos()).hypot(im - angle.sin()) / angle;
        assert!((error / 1e-3 - 1.0).abs() < 0.01, "{error}");
    }

    #[test]
    fn only_a_step_that_is_far_off_and_can_be_shortened_is_repeated() {
        let verdict = |test: ErrorTest, angle, safe_dt| {
            test.verdict(Frequency { angle, ..SMOOTH }, 1.0, safe_dt)
        };
        assert!(verdict(test(&MIDPOINT), 0.15, 0.01).unwrap().granted < 1.0);
        let Err(Failure::TooLong { excess, .. }) = verdict(test(&MIDPOINT), 1.2, 0.01) else {
            panic!("not repeated");
        };
        assert!((excess - 120.0).abs() < 1e-9);
        assert_eq!(with_margin(verdict(test(&MIDPOINT), 1e9, 1.0).unwrap().granted), 1.0);
        assert!(verdict(ErrorTest { may_repeat: false, ..test(&MIDPOINT) }, 1e9, 0.01).is_ok());
    }

    #[test]
    fn ripples_shorten_a_step_only_to_a_mild_stiffness_and_hide_nothing_else() {
        let ripples = Frequency { angle: 0.0, of_ripples: 1.0 };
        let headroom = test(&MIDPOINT).verdict(ripples, 1.0, 0.0).unwrap();
        assert!((headroom.granted - MILD_STIFFNESS).abs() < 0.03, "{headroom:?}");
        assert!(headroom.for_accuracy < 0.1, "{headroom:?}");
        assert!(test(&MIDPOINT).verdict(Frequency { angle: 0.9, ..ripples }, 1.0, 0.0).is_err());
    }

    #[test]
    fn a_step_changes_within_bounds_and_only_if_that_pays() {
        assert_eq!(CHEAP.factor(f64::INFINITY), Some(MOST_GROWTH));
        assert_eq!(CHEAP.factor(1e-3), Some(MOST_SHRINKAGE));
        assert_eq!(CHEAP.factor(1.1), None);
        assert_eq!(CHEAP.factor(0.5), Some(SAFETY * 0.5));
    }

    #[test]
    fn many_iterations_shorten_a_stiff_step_once_the_predictor_has_settled() {
        let costly = || Cost { iterations: 20.0, ..CHEAP };
        assert_eq!(costly().factor(10.0), Some(SAFETY * 0.5));
        assert_eq!(Cost { is_settled: false, ..costly() }.factor(10.0), None);
        assert_eq!(Cost { stiffness: MILD_STIFFNESS, ..costly() }.factor(10.0), None);
    }
}
