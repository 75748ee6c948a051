//! The growth rate of a run: the most certain of several measures, beside the eigenvalue.

mod exponentials;
mod fit;
mod frequency;
mod modes;
mod samples;
mod signal;

pub use fit::Fit;
use imhd_plot::significant;
pub use modes::{Mode, Modes};
use serde::Serialize;
pub use signal::{Amplitude, Measure};

use self::samples::{SMALL, Sample};
use self::signal::Signal;
use crate::error::Result;
use crate::input::{Run, Y};
use crate::numbers::{Window, largest};
use crate::solver::Solver;

/// An uncertainty is itself known only to this factor.
const MARGIN: f64 = 2.0;
/// A rate that is certain to this part is as good as any.
const CERTAIN: f64 = 1e-3;
/// Rates that differ by less than this part are not worth a note.
const AGREEMENT: f64 = 0.03;
/// Wavenumbers that differ by less than this part are equal but for round-off.
const SAME_WAVE: f64 = 1e-9;

#[derive(Serialize)]
pub struct Growth {
    /// The run's growth rate.
    #[serde(rename = "growth")]
    pub fit: Option<Fit>,
    #[serde(rename = "probe_growth")]
    pub probe_fit: Option<Fit>,
    pub no_growth_reason: Option<String>,
    /// Whether the run shows that its perturbation does not grow.
    #[serde(rename = "stable")]
    pub is_stable: bool,
    pub modes: Modes,
    #[serde(skip)]
    pub probe: Amplitude,
    #[serde(skip)]
    departure: Amplitude,
    #[serde(skip)]
    flow: Amplitude,
}

impl Growth {
    pub fn measure(run: &Run, window: Option<Window>, remarks: &mut Vec<String>) -> Result<Self> {
        let samples = samples::read(run, window)?;
        let outgrown = samples.last().filter(|_| samples::has_outgrown(&samples));
        let end = outgrown.map_or(f64::INFINITY, |sample| sample.time);
        let span = window.unwrap_or(Window { start: f64::NEG_INFINITY, end });
        let mut modes = Modes::measure(&samples, &run.axes, window);
        let probe = Signal::at_probe(run, span);
        let departure = samples::departure(&samples);
        let flow = Signal::of_flow(run, span);
        let probe_fit = probe.fit(window);
        // Away from a sheet the flux need not be linear in the perturbation, as in a merger.
        let trusts_probe = modes.is_sheet || samples.is_empty() || window.is_some();
        let mut others = Vec::from_iter(probe_fit.filter(|_| trusts_probe));
        if modes.fastest().is_none_or(|mode| mode.fit.relative_uncertainty() > CERTAIN) {
            others.splice(..0, [&departure, &flow].into_iter().filter_map(|it| it.fit(window)));
        }
        // Growth that begins after the linear phase has ended is no instability of the start.
        if let Some(Fit { phase, .. }) = best(modes.fits().chain(&others)) {
            modes.all.retain(|mode| mode.fit.phase.start < phase.end);
            others.retain(|fit| fit.phase.start < phase.end);
        }

        let mut fit = choose(modes.fastest().map(|mode| &mode.fit), &others);
        if let Some(fit) = fit.as_mut().filter(|fit| fit.k.is_none() && modes.is_sheet) {
            fit.k = modes::leading_wavenumber(&samples, &run.axes[Y], fit.window.end);
        }
        let is_stable = fit.map_or_else(
            || stays_small(&samples, modes.is_sheet, &departure.amplitude),
            |fit| fit.rate <= 0.0,
        );
        let mut growth = Self {
            fit,
            probe_fit,
            no_growth_reason: None,
            is_stable,
            modes,
            probe: probe.amplitude,
            departure: departure.amplitude,
            flow: flow.amplitude,
        };
        if let Some(fit) = &fit {
            remarks.extend(growth.remarks_on(fit));
        } else {
            let reason = growth.why_none(window);
            let has_probe = run.case.output.probes.iter().any(|probe| probe.name == "x_point");
            if window.is_some() || has_probe || growth.modes.is_perturbation {
                remarks.push(format!("no growth rate: {reason}."));
            }
            growth.no_growth_reason = Some(reason);
        }
        Ok(growth)
    }

    /// Puts the sheet's eigenvalue beside the fit, and returns a remark if that fails or differs.
    pub fn add_eigenvalue(&mut self, run: &Run, solver: &dyn Solver) -> Option<String> {
        let fit = self.fit.as_mut().filter(|_| self.modes.is_sheet)?;
        let (eigenvalue, doubts) = match solver.fastest_mode(&run.case, fit.k?) {
            Ok(found) => found,
            Err(reason) => return Some(format!("there is no eigenvalue: {reason}.")),
        };
        fit.eigenvalue = Some(eigenvalue);
        for mode in self.modes.all.iter_mut().filter(|mode| mode.fit.k == fit.k) {
            mode.fit.eigenvalue = fit.eigenvalue;
        }
        let cause = match doubts.is_empty() {
            true => "The step may be too long or grid.ny too small, the background may change, or \
                     the seed may be too large"
                .to_owned(),
            false => format!("Mind that {}", doubts.join(". Also, ")),
        };
        differs(fit, eigenvalue.rate, 0.0).then(|| {
            let [fitted, linear] = [fit.rate, eigenvalue.rate].map(|rate| significant(rate, 4));
            format!("the growth rate {fitted} differs from the eigenvalue {linear}. {cause}.")
        })
    }

    /// The probe stands in if there is no fit.
    pub fn fitted_measure(&self) -> Measure {
        self.fit.map_or(Measure::Probe, |fit| fit.measure)
    }

    /// That of the fitted measure.
    pub fn amplitude(&self) -> &Amplitude {
        match (self.fitted_measure(), self.modes.fastest()) {
            (Measure::Mode, Some(mode)) => &mode.amplitude,
            (Measure::Departure, _) => &self.departure,
            (Measure::Flow, _) => &self.flow,
            _ => &self.probe,
        }
    }

    fn remarks_on(&self, fit: &Fit) -> Vec<String> {
        let mut remarks = Vec::new();
        if !fit.is_exponential() {
            remarks.push(format!(
                "the growth from {} is not seen to be exponential, so its rate is only a mean.",
                fit.window
            ));
        }
        let is_other = |it: &Fit| it.is_exponential() && differs(fit, it.rate, it.uncertainty);
        if let Some(probe) = self.probe_fit.filter(is_other).filter(|_| self.modes.is_sheet) {
            remarks.push(format!(
                "two measures of the growth rate disagree. The report gives {}, from {}, but {} \
                 gives {}. A probe misleads if the X-point moves past it.",
                significant(fit.rate, 4),
                fit.measure.name(),
                probe.measure.name(),
                significant(probe.rate, 4),
            ));
        }
        let is_aliased =
            |mode: &Mode| mode.fit.frequency.is_none() && frequency::applies_to(&mode.fit);
        if self.modes.fastest().is_some_and(is_aliased) {
            remarks.push(
                "the snapshots are too far apart to tell the fastest mode's frequency.".to_owned(),
            );
        }
        remarks
    }

    fn why_none(&self, window: Option<Window>) -> String {
        if self.is_stable {
            return "the perturbation does not grow, so the run is stable as far as it went"
                .to_owned();
        }
        let others = match (window, self.probe.points.is_empty() || self.probe_fit.is_some()) {
            (Some(_), _) => "nothing else has two values above round-off in the window",
            (None, true) => "the flow as a whole does not grow exponentially",
            (None, false) => {
                "neither the flow as a whole nor the flux at the probe x_point grows exponentially"
            }
        };
        format!("{}, and {others}", self.modes.why_none)
    }
}

impl Fit {
    /// That of the same measure and mode in another run, over the same window.
    pub fn repeated_in(&self, run: &Run) -> Result<Option<Self>> {
        let window = Some(self.window);
        Ok(match self.measure {
            Measure::Probe => Signal::at_probe(run, self.window).fit(window),
            Measure::Flow => Signal::of_flow(run, self.window).fit(window),
            Measure::Departure => samples::departure(&samples::read(run, window)?).fit(window),
            Measure::Mode => {
                let modes = Modes::measure(&samples::read(run, window)?, &run.axes, window);
                let is_same = |(k, own): (f64, f64)| (k / own - 1.0).abs() < SAME_WAVE;
                modes.fits().find(|fit| fit.k.zip(self.k).is_some_and(is_same)).copied()
            }
        })
    }
}

/// The fastest mode's fit, or that of a measure which sees the same growth more clearly.
fn choose(mode: Option<&Fit>, others: &[Fit]) -> Option<Fit> {
    let Some(mode) = mode else { return best(others.iter()) };
    if mode.relative_uncertainty() <= CERTAIN {
        return Some(*mode);
    }
    let agreeing = others.iter().filter(|other| !differs(mode, other.rate, other.uncertainty));
    let best = best([mode].into_iter().chain(agreeing))?;
    Some(Fit { k: mode.k, frequency: mode.frequency, ..best })
}

/// The most certain fit. Of those that are about as certain it is the earliest, because nonlinear
/// terms bias a later one.
fn best<'a>(fits: impl Iterator<Item = &'a Fit>) -> Option<Fit> {
    let fits: Vec<Fit> = fits.copied().collect();
    let exponential = fits.iter().filter(|fit| fit.is_exponential());
    let least = exponential.clone().map(Fit::relative_uncertainty).fold(f64::INFINITY, f64::min);
    let good = exponential.filter(|fit| fit.relative_uncertainty() <= CERTAIN.max(MARGIN * least));
    good.min_by(|a, b| a.window.end.total_cmp(&b.window.end)).or(fits.first()).copied()
}

fn differs(fit: &Fit, rate: f64, uncertainty: f64) -> bool {
    let allowed = MARGIN * (fit.uncertainty + uncertainty);
    (fit.rate - rate).abs() > allowed.max(AGREEMENT * rate.abs())
}

/// Whether the perturbation has ceased to grow: a sheet's waves from the start, and the departure
/// from any other state after the first third of the run.
fn stays_small(samples: &[Sample], is_sheet: bool, departure: &Amplitude) -> bool {
    let Some(first) = samples.first() else { return false };
    let sizes = samples.iter().map(|sample| (sample.time, sample.waves()));
    let waves = Amplitude { points: sizes.collect(), floor: first.noise() };
    let points = &departure.points;
    let peak = |points: &[(f64, f64)]| largest(points.iter().map(|&(_, size)| size));
    let has_levelled = match is_sheet {
        true => waves.ends_near(first.waves()),
        false => {
            peak(points) < SMALL * first.size()
                && departure.ends_near(peak(&points[..points.len() / 3]))
        }
    };
    has_levelled && !waves.is_rising()
}
