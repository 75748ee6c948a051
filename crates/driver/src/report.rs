//! The `report` command.

mod electric_field;
mod solver;

use std::rc::Rc;

use imhd_report::ReportOptions;

use crate::cli::Report;
use crate::console::{self, print};
use crate::error::{Exit, Result};

pub fn report(arguments: Report) -> Result<Exit> {
    let Report { runs, out, times, fit, average, zoom, against, plot, no_figures } = arguments;
    let solver = Some(Rc::new(solver::Alone::new()) as _);
    let options =
        ReportOptions { out, times, fit, average, zoom, against, plot, no_figures, solver };
    let report = imhd_report::report(&runs, &options)?;
    report.notes.iter().for_each(console::note);
    report.growth_rates.iter().for_each(console::say);
    print(report.html.display())
}
