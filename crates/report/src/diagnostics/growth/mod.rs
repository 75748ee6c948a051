//! The growth rate of a run: several measures of it, and the choice between them.

mod amplitude;
mod departure;
mod frequency;
mod modes;
mod series;

pub use amplitude::{Amplitude, Fit, Measure};
use imhd_plot::significant;
pub use modes::{Mode, Modes};
use serde::Serialize;

use self::amplitude::{FLAT, ROUGH};
use self::departure::Departure;
use crate::error::Result;
use crate::input::Run;
use crate::numbers::Window;

/// Two measures disagree if their rates differ by more than this fraction.
const AGREEMENT: f64 = 0.03;
/// A later phase of growth replaces an earlier one only with this many times its e-foldings.
const MUCH_LONGER: f64 = 2.0;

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
    /// The measures of the whole flow. They are taken only if no mode has a sound fit.
    #[serde(skip)]
    whole: Vec<Amplitude>,
}

impl Growth {
    /// A probe comes last, since an island may drift past it. A mode comes first, since it leaves
    /// out the slower modes and the slow change of the background.
    pub fn measure(run: &Run, window: Option<Window>, remarks: &mut Vec<String>) -> Result<Self> {
        let modes = Modes::measure(run, window)?;
        let probe = Amplitude::at_probe(run);
        let probe_fit =
            window.or_else(|| probe.linear_phase(FLAT)).and_then(|window| probe.fit(window));
        let mut growth = Self {
            fit: modes.fastest().and_then(|mode| mode.fit),
            probe_fit,
            no_growth_reason: None,
            is_stable: false,
            modes,
            probe,
            whole: Vec::new(),
        };
        let mut others = Vec::from_iter(probe_fit);
        // In a window that the user chose, waves may disturb the mode and leave the probe alone.
        let is_doubtful = |fit: &Fit| window.is_some() && !growth.amplitude_of(fit).is_steady(fit);
        if growth.fit.as_ref().is_none_or(is_doubtful) {
            let departure = Departure::measure(run)?;
            let stays_small = match growth.modes.is_sheet {
                true => growth.modes.stay_small(),
                false => departure.stays_small(),
            };
            growth.is_stable = stays_small && !growth.modes.waves.is_rising();
            growth.whole = vec![departure.amplitude, Amplitude::of_flow(run)];
            others = growth.fits_without_modes(window);
            let steady = others.first().filter(|fit| growth.amplitude_of(fit).is_steady(fit));
            growth.fit = steady.or(growth.fit.as_ref()).or(others.first()).copied();
        }
        match growth.fit {
            Some(fit) => {
                growth.is_stable = fit.rate <= 0.0;
                remarks.extend(growth.remarks_on(&fit, &others, window.is_some()));
            }
            None => {
                let reason = growth.why_none(window);
                let has_probe = run.case.output.probes.iter().any(|probe| probe.name == "x_point");
                if window.is_some() || has_probe || growth.modes.is_perturbation {
                    remarks.push(format!("no growth rate: {reason}."));
                }
                growth.no_growth_reason = Some(reason);
            }
        }
        Ok(growth)
    }

    /// The amplitude whose rate was fitted, or else that at the probe.
    pub fn fitted(&self) -> &Amplitude {
        self.fit.as_ref().map_or(&self.probe, |fit| self.amplitude_of(fit))
    }

    fn amplitude_of(&self, fit: &Fit) -> &Amplitude {
        let fastest = self.modes.fastest().map(|mode| &mode.amplitude);
        let mut all = fastest.into_iter().chain(&self.whole);
        all.find(|amplitude| amplitude.measure == fit.measure).unwrap_or(&self.probe)
    }

    /// The fits of the whole flow and of the probe, the best first.
    fn fits_without_modes(&self, window: Option<Window>) -> Vec<Fit> {
        if let Some(window) = window {
            let all = self.whole.iter().chain([&self.probe]);
            let mut fits: Vec<_> = all.filter_map(|one| Some((one.fit(window)?, one))).collect();
            fits.sort_by_key(|(fit, amplitude)| !amplitude.is_steady(fit));
            return fits.into_iter().map(|(fit, _)| fit).collect();
        }
        let of_whole = |tolerance| {
            let fit = |amplitude: &Amplitude| {
                amplitude
                    .fit(amplitude.linear_phase(tolerance)?)
                    .filter(|fit| amplitude.reaches_new_heights(fit))
            };
            let mut fits: Vec<Fit> = self.whole.iter().filter_map(fit).collect();
            fits.sort_by(|a, b| b.e_foldings().total_cmp(&a.e_foldings()));
            fits
        };
        let fits: Vec<Fit> = of_whole(FLAT).into_iter().chain(self.probe_fit).collect();
        let fits = if fits.is_empty() { of_whole(ROUGH) } else { fits };
        // The nonlinear phase may be exponential for a while too, but it comes later.
        let is_nonlinear = |fit: &Fit| {
            let is_before = |other: &&Fit| other.window.end < fit.window.start;
            fits.iter()
                .filter(is_before)
                .any(|other| fit.e_foldings() < MUCH_LONGER * other.e_foldings())
        };
        fits.iter().copied().filter(|fit| !is_nonlinear(fit)).collect()
    }

    fn remarks_on(&self, fit: &Fit, others: &[Fit], was_asked: bool) -> Vec<String> {
        let mut remarks = Vec::new();
        let window = fit.window;
        if was_asked && !self.fitted().is_steady(fit) {
            remarks.push(format!(
                "the growth from {window} is not exponential, so its rate is only a mean."
            ));
        } else if !was_asked && fit.k.is_none() && self.fitted().linear_phase(FLAT) != Some(window)
        {
            remarks.push(format!(
                "the linear phase from {window} is short, and its rate varies by up to {:.0}%. \
                 A smaller seed or a more exact equilibrium would lengthen it.",
                100.0 * ROUGH.variation
            ));
        }
        let steady = others.iter().filter(|other| self.amplitude_of(other).is_steady(other));
        for other in
            steady.filter(|other| (other.rate - fit.rate).abs() > AGREEMENT * fit.rate.abs())
        {
            let cause = match other.measure {
                Measure::Probe => " A probe misleads if the X-point moves past it.",
                _ => "",
            };
            remarks.push(format!(
                "two measures of the growth rate disagree. The report gives {}, from {}, but {} gives {}.{cause}",
                significant(fit.rate, 4),
                fit.measure.name(),
                other.measure.name(),
                significant(other.rate, 4),
            ));
        }
        if fit.k.is_some() && fit.frequency.is_none() && frequency::applies_to(fit) {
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
        let others = match (window, self.probe.points.is_empty()) {
            (Some(_), _) => "nothing else has two values above round-off in the window",
            (None, true) => "the flow as a whole does not grow exponentially",
            (None, false) => {
                "neither the flow as a whole nor the flux at the probe x_point grows exponentially"
            }
        };
        format!("{}, and {others}", self.modes.why_none)
    }
}
