//! The `report` command, from folders to files.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use imhd_case::Readable;
use imhd_format::Hdf5File;
use serde_json::json;

use crate::csv_files;
use crate::diagnostics::{Diagnostics, Scan, Times};
use crate::error::{FORMAT_VERSION, ReportError, Result, write};
use crate::figures::{choose_times, draw_all};
use crate::input::{Run, X, open_all};
use crate::numbers::within;
use crate::page::{files_of, page};
use crate::solver::Solver;

const PAGE: &str = "report.html";

#[derive(Clone, Default)]
pub struct ReportOptions {
    /// The folder to write to. Default: `report`, inside the folder if only one is named.
    pub out: Option<PathBuf>,
    /// The times at which to show the fields. If empty, a few from the first to the last.
    pub times: Vec<f64>,
    /// The window in which to fit the growth rate. Default: that of the least uncertainty.
    pub fit: Option<[f64; 2]>,
    /// The window over which to average the spectra. Default: the second half, unless of a sheet.
    pub average: Option<[f64; 2]>,
    /// The interval of x to magnify. Default: the finest part of a stretched grid.
    pub zoom: Option<[f64; 2]>,
    /// The key of the case against which to draw growth rates. Default: found from the runs.
    pub against: Option<String>,
    /// The column of `runs.csv` to draw against that key. Default: the growth rate.
    pub plot: Option<String>,
    pub no_figures: bool,
    /// Without one there are no eigenvalues and no reconnection rates.
    pub solver: Option<Rc<dyn Solver>>,
}

#[derive(Debug)]
pub struct Report {
    /// The path of `report.html`.
    pub html: PathBuf,
    /// What was left out or replaced, and why. The page shows these too.
    pub notes: Vec<String>,
    /// A sentence for each run that has a growth rate.
    pub growth_rates: Vec<String>,
}

/// Writes the figures, the CSV files, `diagnostics.json` and `report.html` of one or several runs.
pub fn report(runs: &[PathBuf], options: &ReportOptions) -> Result<Report> {
    options.check()?;
    let default_out = match runs {
        [] => return Err(ReportError::Request("name at least one run's folder".to_owned())),
        [run] => run.join("report"),
        _ => PathBuf::from("report"),
    };
    let out = options.out.as_ref().unwrap_or(&default_out);

    let mut notes = Vec::new();
    let runs = open_all(runs, &mut notes)?;
    options.check_zoom(&runs)?;
    let shown = choose_times(&runs, &options.times, &mut notes)?;
    let times = Times {
        shown: &shown,
        fit: options.fit.map(Into::into),
        average: options.average.map(Into::into),
    };
    let mut measured = Vec::new();
    for run in &runs {
        notes.extend(missing_fields(run)?.filter(|_| !options.no_figures));
        measured.push(Diagnostics::measure(run, times, options.solver.as_deref(), &mut notes)?);
    }
    let mut scan = Scan::of(&measured, options.against.as_deref())?;
    if let Some(column) = &options.plot {
        scan.choose_plot(column, csv_files::column(&measured, &scan, column)?)?;
    }
    let sections = match options.no_figures {
        true => Vec::new(),
        false => draw_all(&runs, &measured, &scan, &shown, options.zoom)?,
    };
    let csv_files = csv_files::all(&measured, &scan);
    let page = page(&measured, &scan, &sections, &csv_files, &notes);

    remove_stale_files(out, &page)?;
    for figure in sections.iter().flat_map(|section| &section.figures) {
        write(out, figure.file, &figure.contents)?;
    }
    for csv in &csv_files {
        write(out, csv.file, &csv.contents)?;
    }
    let scan = Some(&scan).filter(|_| csv_files::is_scan(&measured));
    let diagnostics = json!({ "format_version": FORMAT_VERSION, "runs": measured, "scan": scan });
    write(out, "diagnostics.json", format!("{diagnostics:#}\n").as_bytes())?;
    let growth_rates = measured.iter().filter_map(growth_rate).collect();
    Ok(Report { html: write(out, PAGE, page.as_bytes())?, notes, growth_rates })
}

fn growth_rate(Diagnostics { run, growth, .. }: &Diagnostics) -> Option<String> {
    let fit = growth.fit?;
    let eigenvalue =
        fit.eigenvalue.map(|it| format!(", and its eigenvalue is {}", within(it.rate, it.error)));
    let rate = within(fit.rate, fit.uncertainty);
    Some(format!("{} grows at the rate {rate}{}.", run.name, eigenvalue.unwrap_or_default()))
}

/// Removes the files of the folder's earlier report that the new one lacks, and no others.
fn remove_stale_files(out: &Path, page: &str) -> Result<()> {
    let earlier = std::fs::read_to_string(out.join(PAGE)).unwrap_or_default();
    let fresh: Vec<&str> = files_of(page).collect();
    let stale = files_of(&earlier).filter(|name| !fresh.contains(name));
    for path in stale.map(|name| out.join(name)).filter(|path| path.is_file()) {
        std::fs::remove_file(&path).map_err(|source| ReportError::Write { path, source })?;
    }
    Ok(())
}

impl ReportOptions {
    fn check(&self) -> Result<()> {
        if let Some(time) = self.times.iter().find(|time| !time.is_finite()) {
            return Err(ReportError::Request(format!("cannot show the time {time}")));
        }
        for (option, interval) in
            [("fit", self.fit), ("average", self.average), ("zoom", self.zoom)]
        {
            let is_empty =
                |[start, end]: &[f64; 2]| start.partial_cmp(end).is_none_or(|order| order.is_ge());
            if let Some([start, end]) = interval.filter(is_empty) {
                let start = Readable(start);
                let end = Readable(end);
                let reason = format!("--{option} must start before it ends: {start} to {end}");
                return Err(ReportError::Request(reason));
            }
        }
        Ok(())
    }

    /// A periodic box may be shown across its edge, but not many times over.
    fn check_zoom(&self, runs: &[Run]) -> Result<()> {
        let Some(zoom) = self.zoom else { return Ok(()) };
        let is_beyond = |run: &&Run| {
            let x = &run.axes[X];
            let reach = x.length() * if x.walls { 0.5 + 1e-9 } else { 1.0 };
            zoom.iter().any(|end| (end - x.centre()).abs() > reach)
        };
        runs.iter().find(is_beyond).map_or(Ok(()), |run| {
            let [start, end] = run.axes[X].ends().map(Readable);
            let name = &run.name;
            Err(ReportError::Request(format!(
                "--zoom lies outside {name}, whose x is from {start} to {end}"
            )))
        })
    }
}

/// A note on the fields that the maps need and the run did not write.
fn missing_fields(run: &Run) -> Result<Option<String>> {
    let Some(last) = run.snapshots.last() else {
        return Ok(Some(format!("{}: there are no snapshots to show.", run.name)));
    };
    let file = Hdf5File::open(&last.path)?;
    let needed: &[&str] = match (run.is_magnetised, run.case.physics.de > 0.0) {
        (true, true) => &["A", "Abar", "J", "omega"],
        (true, false) => &["A", "J", "omega"],
        (false, _) => &["omega"],
    };
    let missing: Vec<&str> =
        needed.iter().copied().filter(|name| file.shape(name).is_none()).collect();
    Ok((!missing.is_empty()).then(|| {
        let name = &run.name;
        let missing = missing.join(", ");
        format!("{name}: the snapshots lack {missing}, so some figures are left out.")
    }))
}
