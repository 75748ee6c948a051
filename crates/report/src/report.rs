//! The `report` command, from folders to files.

use std::path::PathBuf;

use serde_json::json;

use crate::diagnostics::Diagnostics;
use crate::error::{FORMAT_VERSION, ReportError, Result, write};
use crate::figures::{choose_times, draw_all};
use crate::input::{Run, SnapshotFile};
use crate::page::page;

#[derive(Clone, Debug, Default)]
pub struct ReportOptions {
    /// The folder to write to. Default: `report`, inside the run's folder if there is one run.
    pub out: Option<PathBuf>,
    /// The times at which to show the fields. If empty, a few from the first to the last.
    pub times: Vec<f64>,
    /// The window in which to fit the growth rate. Default: the longest in which it is flat.
    pub fit: Option<[f64; 2]>,
}

#[derive(Debug)]
pub struct Report {
    /// The path of `report.html`.
    pub html: PathBuf,
    /// What was left out or replaced, and why. The page shows these too.
    pub notes: Vec<String>,
}

/// Writes the figures, `diagnostics.json` and `report.html` of one or several runs.
pub fn report(runs: &[PathBuf], options: &ReportOptions) -> Result<Report> {
    options.check()?;
    let default_out = match runs {
        [] => return Err(ReportError::Request("name at least one run's folder".to_owned())),
        [run] => run.join("report"),
        _ => PathBuf::from("report"),
    };
    let out = options.out.as_ref().unwrap_or(&default_out);

    let mut notes = Vec::new();
    let runs = Run::open_all(runs, &mut notes)?;
    let times = choose_times(&runs, &options.times, &mut notes)?;
    let mut measured = Vec::new();
    for run in &runs {
        notes.extend(missing_fields(run)?);
        measured.push(Diagnostics::measure(run, options.fit, &mut notes)?);
    }
    let sections = draw_all(&runs, &measured, &times)?;

    for figure in sections.iter().flat_map(|section| &section.figures) {
        write(out, figure.file, &figure.contents)?;
    }
    let diagnostics = json!({ "format_version": FORMAT_VERSION, "runs": measured });
    write(out, "diagnostics.json", format!("{diagnostics:#}\n").as_bytes())?;
    let html = write(out, "report.html", page(&measured, &sections, &notes).as_bytes())?;
    Ok(Report { html, notes })
}

impl ReportOptions {
    fn check(&self) -> Result<()> {
        if let Some(time) = self.times.iter().find(|time| !time.is_finite()) {
            return Err(ReportError::Request(format!("cannot show the time {time}")));
        }
        match self.fit {
            Some([start, end]) if start.partial_cmp(&end).is_none_or(|order| order.is_ge()) => {
                let reason =
                    format!("the fit's window must start before it ends: {start} to {end}");
                Err(ReportError::Request(reason))
            }
            _ => Ok(()),
        }
    }
}

/// A note on the fields that the maps need and the run did not write.
fn missing_fields(run: &Run) -> Result<Option<String>> {
    let Some(last) = run.snapshots.last() else {
        return Ok(Some(format!("{}: there are no snapshots to show.", run.name)));
    };
    let file = SnapshotFile::open(&last.path)?;
    let missing: Vec<&str> =
        ["A", "Abar", "J", "omega"].into_iter().filter(|name| file.shape(name).is_none()).collect();
    Ok((!missing.is_empty()).then(|| {
        let (name, missing) = (&run.name, missing.join(", "));
        format!("{name}: the snapshots lack {missing}, so some figures are left out.")
    }))
}
