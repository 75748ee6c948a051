//! The `check` command: all that can be said of a case without running it.

use imhd_case::{Case, Grid, Integrator, Readable, Timeline};
use imhd_stepping::BytesPerCell;

use crate::console::{self, bytes};
use crate::error::{Exit, Result};
use crate::{forcing, initial, memory, random, setup};

/// About the length of a number in `history.csv`.
const HISTORY_CELL_BYTES: usize = 20;
/// Two are kept, and a third is written before the first goes.
const MOST_CHECKPOINTS: f64 = 3.0;

pub fn check(source: &str, overrides: &[String]) -> Result<Exit> {
    let case = imhd_case::load(source, overrides)?;
    setup::petsc(&case, &[])?;
    let start = initial::check(&case)?;
    let timeline = Timeline::new(&case, start)?;
    random::check(&case)?;
    forcing::check(&case, start)?;
    case.warnings().iter().for_each(console::warn);
    describe_cells(&case.grid);
    estimate(&case, &timeline);
    console::print(case.to_json().trim_end())
}

fn describe_cells(grid: &Grid) {
    let [lx, ly] = grid.lengths();
    let widths = grid.x_widths().unwrap_or_else(|| vec![lx / grid.nx as f64]);
    let [smallest, largest] = [f64::min, f64::max].map(|pick| {
        let width = widths.iter().copied().fold(widths[0], pick);
        format!("{:.4} × {:.4}", Readable(width), Readable(ly / grid.ny as f64))
    });
    console::say(format_args!("cells:  smallest {smallest}, largest {largest}"));
}

fn estimate(case: &Case, timeline: &Timeline) {
    let counts = timeline.counts();
    let steps = counts.steps.map_or("chosen as the run goes".to_owned(), |steps| steps.to_string());
    console::say(format_args!("steps:  {steps}"));

    describe_memory(case);

    let cells = setup::grid(case).cells() as f64;
    let fields = case.output.fields.len() + usize::from(case.physics.hold_equilibrium);
    let snapshots = counts.snapshots as f64 * fields as f64 * 8.0 * cells;
    let checkpoints = MOST_CHECKPOINTS * checkpoint_fields(case) as f64 * 8.0 * cells;
    let row = HISTORY_CELL_BYTES * case.history_columns().len();
    let history = counts.history_rows.unwrap_or(0) as f64 * row as f64;
    console::say(format_args!(
        "disk:   about {}, of which {} in {}",
        bytes(snapshots + checkpoints + history),
        bytes(snapshots),
        console::count(counts.snapshots, "snapshot"),
    ));
}

fn describe_memory(case: &Case) {
    let grid = setup::grid(case);
    let settings = setup::settings(case);
    let of_grid = |per_cell: f64| bytes(per_cell * grid.cells() as f64);
    let ranks = |memory: BytesPerCell| match memory.all {
        0.0 => "over all ranks".to_owned(),
        all => format!("on one rank, and {} for each further rank", of_grid(all)),
    };
    let needed = setup::needed_bytes(case, grid.nx);
    console::say(format_args!("memory: about {} {}", bytes(needed), ranks(settings.memory())));
    if let Some(more) = settings.memory_of_jacobian(&setup::model(case), &grid) {
        console::say(format_args!(
            "        if steps cross so many cells that they need the lagged Jacobian, another {} {}",
            of_grid(more.own + more.all),
            ranks(more)
        ));
    }
    let available = memory::available();
    if needed > available {
        console::warn(format!("this machine has {} of memory free", bytes(available)));
    }
}

/// The most that a checkpoint has: the state, the increments from which steps are predicted, and
/// the midpoints of a lagged Jacobian. It holds no matrix.
fn checkpoint_fields(case: &Case) -> usize {
    let pairs = match (case.scheme.integrator, case.scheme.time_order) {
        (Integrator::Explicit, _) => 1,
        (Integrator::Variational, 2) => 7 + 1,
        (Integrator::Variational, _) => 26 + 2,
    };
    4 + usize::from(case.physics.hold_equilibrium) + usize::from(case.physics.hold_flow) + 2 * pairs
}
