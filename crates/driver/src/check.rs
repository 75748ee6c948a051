//! The `check` command: all that can be said of a case without running it.

use imhd_case::{Case, Method, Timeline};

use crate::console::{self, bytes};
use crate::error::{Exit, Result};
use crate::{initial, memory, setup};

/// About the length of a number in `history.csv`, and how many a row has beside the probes.
const HISTORY_CELL_BYTES: usize = 20;
const HISTORY_COLUMNS: usize = 12;

pub fn check(source: &str, overrides: &[String]) -> Result<Exit> {
    let case = imhd_case::load(source, overrides)?;
    setup::petsc(&case, &[])?;
    let timeline = Timeline::new(&case, initial::check(&case)?)?;
    case.warnings().iter().for_each(console::warn);
    estimate(&case, &timeline);
    console::print(case.to_json().trim_end())
}

fn estimate(case: &Case, timeline: &Timeline) {
    let counts = timeline.counts();
    let steps = counts.steps.map_or("chosen as the run goes".to_owned(), |steps| steps.to_string());
    console::say(format_args!("steps:  {steps}"));

    let (needed, available) = (memory::needed(case, case.grid.nx), memory::available());
    let uses_petsc = matches!(case.solver.method, Method::Newton | Method::Picard);
    let beside = if uses_petsc { ", beside PETSc's" } else { "" };
    console::say(format_args!("memory: about {} over all ranks{beside}", bytes(needed)));

    let cells = setup::grid(case).cells() as f64;
    let snapshots = counts.snapshots as f64 * case.output.fields.len() as f64 * 8.0 * cells;
    // A checkpoint holds most of what is in memory, and a third is written before the first goes.
    let checkpoints = 3.0 * cells * (setup::settings(case).bytes_per_cell() - 60) as f64;
    let row = HISTORY_CELL_BYTES * (HISTORY_COLUMNS + case.output.probes.len());
    let history = counts.history_rows.unwrap_or(0) as f64 * row as f64;
    console::say(format_args!(
        "disk:   about {}, of which {} in {}",
        bytes(snapshots + checkpoints + history),
        bytes(snapshots),
        console::count(counts.snapshots, "snapshot"),
    ));
    if needed > available {
        console::warn(format!("this machine has {} of memory free", bytes(available)));
    }
}
