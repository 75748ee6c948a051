//! The midpoint rule multiplies a mode that decays at the rate λ by (1 − λ dt/2) / (1 + λ dt/2).
//! Beyond λ dt = 2 the mode changes its sign at each step, and the stiffer it is the longer it
//! lives.
//!
//! Such steps are harmless while those modes are empty, or follow the slow ones. So the fields are
//! watched: a second difference in time is large if they ring, and its wavenumbers tell whether
//! diffusion is the cause.

use imhd_case::{Integrator, Readable, StepSize};
use imhd_discretisation::Scheme;
use imhd_domain::{Field, Phase};

use super::Run;
use crate::console;
use crate::setup::{Size, size_of};

/// Two steps in this many are watched, which costs less than a hundredth of the time.
const PERIOD: u64 = 128;
/// The same under a force that changes, which can start the ringing at any time.
const FORCED_PERIOD: u64 = 4;
/// A step this many times the last begins a stage of a schedule, and is watched at once.
const LONGER: f64 = 2.0;
/// The second difference of a pure alternation, in its amplitude.
const OF_ALTERNATION: f64 = 4.0;
/// The amplitude that matters, relative to the field's scale: between an error that a run must
/// mention, 10%, and one that it must not, 0.1%.
const AMPLITUDE: f64 = 0.01;
/// At this λ dt a mode decays by the right factor to 0.1% a step.
const ACCURATE: f64 = 0.2;

pub struct Ringing {
    /// False once there is nothing more to say.
    is_watching: bool,
    /// The working grid that the differences are on.
    size: Size,
    period: u64,
    steps: u64,
    /// The second differences of ω and J, while they are being added up.
    differences: Option<[Field; 2]>,
}

impl Ringing {
    pub fn new(Run { case, integrator, .. }: &Run) -> Self {
        let can_ring =
            case.time.dt != StepSize::Auto && case.scheme.integrator == Integrator::Variational;
        let period = if integrator.has_steady_forces() { PERIOD } else { FORCED_PERIOD };
        Self {
            is_watching: can_ring,
            size: size_of(integrator.scheme()),
            period,
            steps: 0,
            differences: None,
        }
    }

    pub fn before_step(&mut self, run: &Run, dt: f64) {
        let size = size_of(run.integrator.scheme());
        if std::mem::replace(&mut self.size, size) != size || dt > LONGER * run.ledger.dt {
            (self.steps, self.differences) = (0, None);
        }
        let is_due = self.is_watching && self.steps.is_multiple_of(self.period);
        if is_due && run.integrator.scheme().fastest_decay() * dt > 2.0 {
            self.differences = Some(curls(run).map(Field::clone));
        }
    }

    /// Warns once in a job. Collective.
    pub fn after_step(&mut self, run: &Run) {
        self.steps += 1;
        let Some(mut differences) = self.differences.take() else { return };
        let _timer = run.domain.timers.start(Phase::Diagnostics);
        let add = |differences: &mut [Field; 2], weight: f64| {
            for (difference, curl) in differences.iter_mut().zip(curls(run)) {
                difference.combine(curl, |sum, value| sum + weight * value);
            }
        };
        let is_midway = self.steps % self.period == 1;
        add(&mut differences, if is_midway { -1.0 } else { 1.0 });
        // The first step may be the only one. Nothing changed before it, so its change is a second
        // difference already.
        if !is_midway || run.ledger.position.step == 1 {
            self.judge(run, &differences);
        }
        if is_midway && self.is_watching {
            add(&mut differences, -1.0);
            self.differences = Some(differences);
        }
    }

    fn judge(&mut self, Run { domain, integrator, ledger, .. }: &Run, differences: &[Field; 2]) {
        let scheme = integrator.scheme();
        let scales = scheme.curl_scales(integrator.state(), integrator.diagnostics());
        let causes = [("omega", "viscosity or drag"), ("J", "resistivity")];
        for (which, (name, cause)) in causes.into_iter().enumerate() {
            let size = domain.largest(&differences[which]);
            if size < OF_ALTERNATION * AMPLITUDE * scales[which] {
                continue;
            }
            let damping = scheme.model.damping()[which];
            let rate =
                damping.decay_rate(typical_wavenumber_squared(scheme, &differences[which], size));
            if rate * ledger.dt > 2.0 {
                let slowest = damping.decay_rate(domain.grid.lowest_wavenumber().powi(2));
                console::warn(format!(
                    "at t = {:.6} the step of {:.6} makes the midpoint rule ring: parts of {name} \
                     that {cause} should remove change their sign at each step instead. A time.dt \
                     of {} will do, or time.dt = auto",
                    Readable(ledger.position.time),
                    Readable(ledger.dt),
                    Readable(step_that_will_do(rate, slowest, scheme.fastest_decay())),
                ));
                self.is_watching = false;
                return;
            }
        }
    }
}

/// Modes that ring need not be followed, if they vanish at once. The slowest must be.
fn step_that_will_do(ringing: f64, slowest: f64, fastest: f64) -> f64 {
    let without_ringing = (2.0 / fastest).min(ACCURATE / slowest);
    rounded_down((ACCURATE / ringing).max(without_ringing))
}

fn curls<'a>(run: &'a Run) -> [&'a Field; 2] {
    [&run.integrator.state().omega, &run.integrator.state().current]
}

/// The rms of k² over the spectrum of a field whose largest magnitude is `size`.
fn typical_wavenumber_squared(scheme: &Scheme, field: &Field, size: f64) -> f64 {
    let mean_square = |mut field: Field| {
        field.apply(|value| (value / size).powi(2));
        scheme.domain.mean(&field)
    };
    (mean_square(scheme.minus_laplacian(field)) / mean_square(field.clone())).sqrt()
}

/// To one digit.
fn rounded_down(value: f64) -> f64 {
    let unit = 10_f64.powf(value.log10().floor());
    (value / unit).floor() * unit
}
