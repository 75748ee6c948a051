//! The `report` command.

mod electric_field;
mod solver;

use std::path::PathBuf;
use std::rc::Rc;

use clap::Args;
use imhd_report::ReportOptions;

use crate::console::{self, print};
use crate::error::{Exit, Result};

#[derive(Args)]
pub struct Report {
    /// The folders of runs or scans
    #[arg(required = true, value_name = "DIR")]
    pub runs: Vec<PathBuf>,
    /// Where to write [default: DIR/report, or ./report for several folders]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The times at which to show the fields and spectra
    #[arg(long, value_name = "T,T,...", value_delimiter = ',', allow_hyphen_values = true)]
    pub times: Vec<f64>,
    /// The times between which to fit growth rates
    #[arg(long, value_name = "FROM,TO", value_parser = interval, allow_hyphen_values = true)]
    pub fit: Option<[f64; 2]>,
    /// The times between which to average the spectra [default: the second half]
    #[arg(long, value_name = "FROM,TO", value_parser = interval, allow_hyphen_values = true)]
    pub average: Option<[f64; 2]>,
    /// The interval of x to magnify [default: the finest part of a stretched grid]
    #[arg(long, value_name = "FROM,TO", value_parser = interval, allow_hyphen_values = true)]
    pub zoom: Option<[f64; 2]>,
    /// The key against which to draw the growth rates of several runs, such as physics.de
    #[arg(long, value_name = "KEY")]
    pub against: Option<String>,
    /// The column of runs.csv to draw against that key [default: growth_rate]
    #[arg(long, value_name = "COLUMN")]
    pub plot: Option<String>,
    /// Write the numbers alone, which is quicker
    #[arg(long, conflicts_with = "plot")]
    pub no_figures: bool,
}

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

fn interval(text: &str) -> std::result::Result<[f64; 2], &'static str> {
    let ends: Option<Vec<f64>> = text.split(',').map(|end| end.trim().parse().ok()).collect();
    ends.and_then(|ends| ends.try_into().ok()).ok_or("expected two numbers, such as 6,12")
}
