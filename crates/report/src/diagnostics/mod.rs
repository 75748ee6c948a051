//! What is measured from a run's output. The serialised form is `diagnostics.json`.

mod fourier;
mod growth;
mod invariants;
mod islands;
mod modes;
mod parity;
mod scan;
mod shapes;
mod spectrum;
mod transfer;

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Serialize;

pub use growth::{Fit, Growth};
pub use invariants::Invariant;
pub use islands::{Island, find_islands};
pub use modes::{Mode, Modes};
pub use scan::Scan;
pub use shapes::Shape;
pub use spectrum::{Average, Spectrum};

use crate::error::Result;
use crate::input::Run;
use crate::numbers::{self, largest};

#[derive(Serialize)]
pub struct Diagnostics<'a> {
    #[serde(skip)]
    pub run: &'a Run,
    name: &'a str,
    /// The fit of the flux, or else that of the fastest mode.
    #[serde(rename = "growth")]
    pub fit: Option<Fit>,
    pub no_growth_reason: Option<String>,
    pub modes: Modes,
    pub largest_errors: IndexMap<&'static str, f64>,
    unresolved_from: Option<f64>,
    pub snapshots: Vec<Shape>,
    /// The reconnected flux at the probe `x_point`.
    #[serde(skip)]
    pub flux: Growth,
    /// At each of the times shown.
    #[serde(skip)]
    pub spectra: Vec<(f64, Spectrum)>,
    #[serde(skip)]
    pub average: Option<Average>,
}

/// One island against time.
pub type Track<'a> = Vec<(f64, &'a Island)>;

/// The times at which to measure. A window that is `None` is found from the data.
#[derive(Clone, Copy)]
pub struct Times<'a> {
    pub shown: &'a [f64],
    pub fit: Option<[f64; 2]>,
    pub average: Option<[f64; 2]>,
}

impl<'a> Diagnostics<'a> {
    pub fn measure(run: &'a Run, times: Times, notes: &mut Vec<String>) -> Result<Self> {
        let mut remarks = Vec::new();
        let (flux, modes) = (Growth::of_flux(run), Modes::measure(run, times.fit)?);
        let fit = times.fit.or_else(|| flux.linear_phase()).and_then(|window| flux.fit(window));
        let fit = fit.or_else(|| modes.fastest()?.fit);
        let no_growth_reason = fit.is_none().then(|| no_growth_reason(&flux, &modes, times.fit));
        let largest_error = |invariant: Invariant| {
            let errors = invariant.errors(run).into_iter().map(|(_, error)| error);
            (errors.len() > 0).then(|| (invariant.column(), largest(errors)))
        };
        let average = times.average.or_else(|| second_half(run).filter(|_| !modes.is_perturbation));
        let measured = Self {
            run,
            name: &run.name,
            fit,
            no_growth_reason,
            largest_errors: Invariant::ALL.into_iter().filter_map(largest_error).collect(),
            unresolved_from: run.unresolved_from(),
            snapshots: shapes::measure(run, times.shown, &mut remarks)?,
            spectra: spectrum::at_times(run, times.shown)?,
            average: match average {
                Some(window) => Average::measure(run, window, &mut remarks)?,
                None => None,
            },
            modes,
            flux,
        };
        remarks.extend(measured.remark_on_growth(times.fit.is_some()));
        notes.extend(remarks.iter().map(|remark| format!("{}: {remark}", run.name)));
        Ok(measured)
    }

    /// The amplitude whose rate was fitted, or else the flux.
    pub fn growth(&self) -> &Growth {
        let is_modal = self.fit.is_some_and(|fit| fit.k.is_some());
        self.modes.fastest().filter(|_| is_modal).map_or(&self.flux, |mode| &mode.growth)
    }

    /// Each island at each of its times, in the order of their numbers.
    pub fn tracks(&self) -> Vec<Track<'_>> {
        let mut tracks: BTreeMap<usize, Track> = BTreeMap::new();
        for shape in &self.snapshots {
            for island in &shape.islands {
                tracks.entry(island.number).or_default().push((shape.time, island));
            }
        }
        tracks.into_values().collect()
    }

    /// There is none in ideal MHD, where A changes at an X-point by truncation errors alone.
    pub fn peak_reconnection_rate(&self) -> Option<f64> {
        let rates = self.snapshots.iter().filter_map(|shape| shape.reconnection_rate);
        rates.reduce(f64::max).filter(|_| self.run.can_reconnect())
    }

    /// Whether the run is a study of an instability.
    pub fn expects_growth(&self) -> bool {
        self.modes.is_perturbation
            || self.run.case.output.probes.iter().any(|p| p.name == "x_point")
    }

    fn remark_on_growth(&self, was_asked: bool) -> Option<String> {
        if let Some(reason) = &self.no_growth_reason {
            return (was_asked || self.expects_growth())
                .then(|| format!("no growth rate: {reason}."));
        }
        let fit = self.fit.filter(|fit| was_asked && !self.growth().is_steady(fit))?;
        let window = numbers::window(fit.window);
        Some(format!("the growth from {window} is not exponential, so its rate is only a mean."))
    }
}

fn no_growth_reason(flux: &Growth, modes: &Modes, window: Option<[f64; 2]>) -> String {
    let of_flux = match window {
        _ if flux.amplitude.is_empty() => return modes.why_none.to_owned(),
        Some(_) => "the window has no two times with a flux above round-off at the probe x_point",
        None => "the flux at the probe x_point does not grow exponentially",
    };
    format!("{of_flux}, and {}", modes.why_none)
}

fn second_half(run: &Run) -> Option<[f64; 2]> {
    let [first, _, .., last] = &run.snapshots[..] else { return None };
    Some([0.5 * (first.time + last.time), last.time])
}
