//! The times at which fields are shown.

use crate::error::{ReportError, Result};
use crate::input::Run;
use crate::numbers::{self, same_time, spread, spread_in_time};

/// More panels than this in one figure would exhaust memory before they informed anyone.
const MOST_PANELS: usize = 100;

/// The times asked for, or a few well spread. Each run shows its nearest snapshot.
pub fn choose_times(runs: &[Run], asked: &[f64], notes: &mut Vec<String>) -> Result<Vec<f64>> {
    let count = if runs.len() <= 4 { 4 } else { 2 };
    let times = if asked.is_empty() { spread_times(runs, count) } else { asked.to_vec() };
    if runs.len() * times.len() > MOST_PANELS {
        let runs = runs.len();
        let times = times.len();
        let reason = format!(
            "{runs} runs at {times} times are more than the {MOST_PANELS} panels that a figure holds"
        );
        if !asked.is_empty() {
            return Err(ReportError::Request(format!("{reason}; choose fewer runs or times")));
        }
        notes.push(format!("Fields and their spectra are left out: {reason}."));
        return Ok(Vec::new());
    }
    for run in runs {
        let replaced = |&time: &f64| {
            let nearest = run.nearest_snapshot(time).filter(|s| !same_time(s.time, time))?;
            Some((numbers::time(time), numbers::time(nearest.time)))
        };
        let (missing, shown): (Vec<_>, Vec<_>) = times.iter().filter_map(replaced).unzip();
        if !missing.is_empty() {
            let name = &run.name;
            let missing = missing.join(", ");
            let shown = shown.join(", ");
            notes.push(format!("{name}: no snapshot at t = {missing}; showing t = {shown}."));
        }
    }
    Ok(times)
}

/// At most `count` of the times that all runs share. Runs on different time scales, as in a scan,
/// share none but their start, and show their first and last snapshots.
pub fn spread_times(runs: &[Run], count: usize) -> Vec<f64> {
    let times = |run: &Run| run.snapshots.iter().map(|snapshot| snapshot.time).collect::<Vec<_>>();
    let mut shared = runs.iter().map(times).max_by_key(Vec::len).unwrap_or_default();
    let has = |run: &Run, time| run.nearest_snapshot(time).is_none_or(|s| same_time(s.time, time));
    shared.retain(|&time| runs.iter().all(|run| has(run, time)));
    if shared.len() >= 2 {
        return spread_in_time(&shared, count, |&time| time).into_iter().copied().collect();
    }
    let mut all: Vec<f64> = runs.iter().flat_map(times).collect();
    all.sort_by(f64::total_cmp);
    all.dedup_by(|a, b| same_time(*a, *b));
    spread(&all, 2).into_iter().copied().collect()
}
