//! What is measured from a run's output. The serialised form is `diagnostics.json`.

mod fourier;
mod growth;
mod invariants;
mod islands;
mod parity;
mod scan;
mod spectrum;
mod topology;
mod transfer;
mod verdict;
mod x_points;

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Serialize;

pub use growth::{Amplitude, Fit, Growth, Measure, Mode};
pub use invariants::Invariant;
pub use islands::Island;
pub use scan::Scan;
pub use spectrum::{Average, Spectrum};
pub use topology::Topology;
pub use verdict::Verdict;
pub use x_points::XPoint;

use crate::error::Result;
use crate::input::Run;
use crate::numbers::{Window, largest};
use crate::solver::Solver;

#[derive(Serialize)]
pub struct Diagnostics<'a> {
    #[serde(skip)]
    pub run: &'a Run,
    name: &'a str,
    #[serde(flatten)]
    pub growth: Growth,
    pub verdict: Option<Verdict>,
    pub largest_errors: IndexMap<&'static str, f64>,
    unresolved_from: Option<f64>,
    pub snapshots: Vec<Topology>,
    /// At each of the times shown.
    #[serde(skip)]
    pub spectra: Vec<(f64, Spectrum)>,
    #[serde(skip)]
    pub average: Option<Average>,
}

/// One island or X-point against time, with its number.
pub struct Track<'a, T> {
    pub number: usize,
    pub points: Vec<(f64, &'a T)>,
}

/// The times at which to measure. A window that is `None` is found from the data.
#[derive(Clone, Copy)]
pub struct Times<'a> {
    pub shown: &'a [f64],
    pub fit: Option<Window>,
    pub average: Option<Window>,
}

impl<'a> Diagnostics<'a> {
    pub fn measure(
        run: &'a Run,
        times: Times,
        solver: Option<&dyn Solver>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut remarks = Vec::new();
        let mut growth = Growth::measure(run, times.fit, &mut remarks)?;
        remarks.extend(solver.and_then(|solver| growth.add_eigenvalue(run, solver)));
        let largest_error = |invariant: Invariant| {
            let errors = invariant.errors(run).into_iter().map(|(_, error)| error);
            (errors.len() > 0).then(|| (invariant.column(), largest(errors)))
        };
        let average =
            times.average.or_else(|| second_half(run).filter(|_| !growth.modes.is_perturbation));
        let measured = Self {
            run,
            name: &run.name,
            verdict: Verdict::read(run, growth.fit, &mut remarks),
            largest_errors: Invariant::ALL.into_iter().filter_map(largest_error).collect(),
            unresolved_from: run.unresolved_from(),
            snapshots: topology::measure(run, times.shown, solver, &mut remarks)?,
            spectra: spectrum::at_times(run, times.shown)?,
            average: match average {
                Some(window) => Average::measure(run, window, &mut remarks)?,
                None => None,
            },
            growth,
        };
        notes.extend(remarks.iter().map(|remark| format!("{}: {remark}", run.name)));
        Ok(measured)
    }

    /// `None` for a snapshot that was not measured.
    pub fn topology_at(&self, time: f64) -> Option<&Topology> {
        self.snapshots.iter().find(|topology| topology.time == time)
    }

    pub fn islands(&self) -> Vec<Track<'_, Island>> {
        self.tracks(|topology| &topology.islands, |island| island.number)
    }

    pub fn x_points(&self) -> Vec<Track<'_, XPoint>> {
        self.tracks(|topology| &topology.x_points, |x_point| x_point.number)
    }

    /// In the order of their numbers.
    fn tracks<T>(
        &self,
        items: fn(&Topology) -> &[T],
        number: fn(&T) -> usize,
    ) -> Vec<Track<'_, T>> {
        let mut tracks: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for topology in &self.snapshots {
            for item in items(topology) {
                tracks.entry(number(item)).or_default().push((topology.time, item));
            }
        }
        tracks.into_iter().map(|(number, points)| Track { number, points }).collect()
    }

    /// There is none in ideal MHD.
    pub fn peak_reconnection_rate(&self) -> Option<f64> {
        let rates = self.snapshots.iter().filter_map(|topology| topology.reconnection_rate);
        rates.reduce(f64::max).filter(|_| self.run.can_reconnect())
    }
}

fn second_half(run: &Run) -> Option<Window> {
    let [first, _, .., last] = &run.snapshots[..] else { return None };
    Some(Window { start: 0.5 * (first.time + last.time), end: last.time })
}
