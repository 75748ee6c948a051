//! Which figures a report has, and what each shows.

mod curves;
mod energy;
mod growth;
mod maps;
mod numerics;
mod panels;
mod reconnection;
mod scan;
mod spectra;
mod times;
mod zoom;

use imhd_plot::Chart;
pub use times::choose_times;

use crate::diagnostics::{Diagnostics, Scan};
use crate::error::Result;
use crate::input::Run;

/// Islands or X-points that agree to this part are twins, and are drawn alike.
const TWINS: f64 = 1e-3;

pub struct Figure {
    /// The file's name, on which users' scripts rely.
    pub file: &'static str,
    pub title: &'static str,
    pub caption: &'static str,
    pub contents: Vec<u8>,
}

/// The figure of a chart that has something to show.
fn figure(
    file: &'static str,
    title: &'static str,
    caption: &'static str,
    chart: &Chart,
) -> Option<Figure> {
    (!chart.is_empty()).then(|| Figure { file, title, caption, contents: chart.draw().png() })
}

pub struct Section {
    pub title: &'static str,
    /// Whether its figures need the page's whole width.
    pub wide: bool,
    pub figures: Vec<Figure>,
}

/// Draws every figure that suits the runs, and for which they have data.
pub fn draw_all(
    runs: &[Run],
    measured: &[Diagnostics],
    scan: &Scan,
    times: &[f64],
    zoom: Option<[f64; 2]>,
) -> Result<Vec<Section>> {
    let section = |title, wide, figures: Vec<Option<Figure>>| Section {
        title,
        wide,
        figures: figures.into_iter().flatten().collect(),
    };
    let mut sections = vec![
        section("Scan", false, scan::figures(scan)),
        section("Fields", true, maps::figures(runs, measured, times, zoom)?),
        section("Growth", false, growth::figures(measured)),
        section("Reconnection", false, reconnection::figures(measured)),
        section("Spectra", false, spectra::figures(measured)),
        section("Energetics", false, energy::figures(measured)),
        section("Numerics", false, numerics::figures(measured)),
    ];
    sections.retain(|section| !section.figures.is_empty());
    Ok(sections)
}
