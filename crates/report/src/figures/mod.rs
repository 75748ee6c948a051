//! Which figures a report has, and what each shows.

mod curves;
mod maps;
mod spectra;
mod times;

pub use times::choose_times;

use crate::diagnostics::Diagnostics;
use crate::error::Result;
use crate::input::Run;

pub struct Figure {
    /// The file's name, on which users' scripts rely.
    pub file: &'static str,
    pub title: &'static str,
    pub caption: &'static str,
    pub contents: Vec<u8>,
}

pub struct Section {
    pub title: &'static str,
    /// Whether its figures need the page's whole width.
    pub wide: bool,
    pub figures: Vec<Figure>,
}

/// Draws every figure for which the runs have data.
pub fn draw_all(runs: &[Run], measured: &[Diagnostics], times: &[f64]) -> Result<Vec<Section>> {
    let section = |title, wide, figures: Vec<Option<Figure>>| Section {
        title,
        wide,
        figures: figures.into_iter().flatten().collect(),
    };
    let fields = vec![
        maps::field_lines(runs, times)?,
        maps::current(runs, times)?,
        maps::vorticity(runs, times)?,
        maps::generalised_flux(runs, times)?,
        maps::animation(runs)?,
    ];
    let reconnection =
        vec![curves::flux(measured), curves::growth_rate(measured), curves::island_width(measured)];
    let energy = vec![
        spectra::kinetic(runs, times)?,
        spectra::magnetic(runs, times)?,
        curves::energy(measured),
        curves::peak_current(measured),
    ];
    let numerics =
        vec![curves::iterations(measured), curves::parity(measured), curves::invariants(measured)];
    let mut sections = vec![
        section("Fields", true, fields),
        section("Reconnection", false, reconnection),
        section("Energetics", false, energy),
        section("Numerics", false, numerics),
    ];
    sections.retain(|section| !section.figures.is_empty());
    Ok(sections)
}
