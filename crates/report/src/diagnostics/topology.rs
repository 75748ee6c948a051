//! The topology of the field lines, snapshot by snapshot.

use imhd_format::Snapshot;
use imhd_plot::significant;
use serde::Serialize;

use super::islands::{Island, Tracker, find_islands_after};
use super::parity;
use super::x_points::{self, XPoint};
use crate::error::Result;
use crate::input::{Field, Run, X, Y};
use crate::numbers::{self, spread};
use crate::solver::Solver;

/// Where flux is frozen, an island with this many times the largest initial flux is a new one,
const NEW_FLUX: f64 = 2.0;
/// and is put down to truncation errors if it is thinner than this many cells.
const THIN: f64 = 2.0;

#[derive(Serialize)]
pub struct Topology {
    pub time: f64,
    pub parity_error_x: f64,
    pub parity_error_y: f64,
    /// That of the island with the most flux, or zero.
    pub island_width: f64,
    pub island_count: usize,
    dominant_x_point: Option<[f64; 2]>,
    /// |E| at the dominant X-point.
    pub reconnection_rate: Option<f64>,
    pub islands: Vec<Island>,
    /// The dominant one first.
    pub x_points: Vec<XPoint>,
}

impl Topology {
    fn main_flux(&self) -> f64 {
        self.islands.first().map_or(0.0, |island| island.flux)
    }
}

/// The topologies of as many snapshots as are affordable, and of those nearest to the times shown.
pub fn measure(
    run: &Run,
    shown: &[f64],
    mut solver: Option<&dyn Solver>,
    remarks: &mut Vec<String>,
) -> Result<Vec<Topology>> {
    let mut chosen = spread(&run.snapshots, run.affordable_snapshots());
    if chosen.len() < run.snapshots.len() {
        remarks.push(format!(
            "modes, islands and parity are measured in {} of the {} snapshots, evenly spread.",
            chosen.len(),
            run.snapshots.len()
        ));
    }
    chosen.extend(shown.iter().filter_map(|&time| run.nearest_snapshot(time)));
    chosen.sort_by(|a, b| a.time.total_cmp(&b.time));
    chosen.dedup_by_key(|snapshot| snapshot.time);

    let mut topologies: Vec<Topology> = Vec::new();
    let mut tracker = Tracker::default();
    let mut numbers = x_points::Numbers::default();
    for snapshot in chosen {
        let Some(mut a) = run.field(snapshot, "A")? else { continue };
        if !run.is_magnetised {
            a.values.fill(0.0);
        }
        let [parity_error_x, parity_error_y] = parity::errors(&a);
        let a = a.with_mean_field(snapshot.mean_b);
        let before = topologies.last().map_or(&[][..], |topology| &topology.islands);
        let elapsed = topologies.last().map_or(0.0, |topology| snapshot.time - topology.time);
        let drift = snapshot.mean_v.map(|v| v * elapsed);
        let mut islands = find_islands_after(&a, before, drift);
        if topologies
            .first()
            .is_some_and(|first| are_truncation_errors(run, first, snapshot, &islands))
        {
            islands.clear();
        }
        tracker.follow(before, &mut islands, drift, &run.axes);

        let mut x_points = Vec::new();
        if !islands.is_empty() {
            let electric_field = electric_field(run, snapshot, solver).unwrap_or_else(|reason| {
                remarks.push(format!("there are no reconnection rates: {reason}."));
                solver = None;
                None
            });
            let current = run.field(snapshot, "J")?;
            x_points = x_points::find(&islands, &a, current.as_ref(), electric_field.as_ref());
        }
        let before = topologies.last().map_or(&[][..], |topology| &topology.x_points);
        numbers.follow(before, &mut x_points, drift, &run.axes);
        topologies.push(Topology {
            time: snapshot.time,
            parity_error_x,
            parity_error_y,
            island_width: islands.first().map_or(0.0, |island| island.width),
            island_count: islands.len(),
            dominant_x_point: x_points.first().map(|x_point| x_point.position),
            reconnection_rate: x_points.first().and_then(XPoint::rate),
            islands,
            x_points,
        });
    }
    remarks.extend(remark_on_forbidden_islands(run, &topologies));
    Ok(topologies)
}

fn electric_field(
    run: &Run,
    snapshot: &Snapshot,
    solver: Option<&dyn Solver>,
) -> std::result::Result<Option<Field>, String> {
    if run.is_flux_frozen() {
        return Ok(Some(Field::new(run.axes.clone(), |_, _| 0.0)));
    }
    let values = solver.map(|solver| solver.electric_field(&run.case, snapshot)).transpose()?;
    Ok(values.map(|values| Field { axes: run.axes.clone(), values, slope: [0.0; 2] }))
}

/// Whether the equations rule out an island with this flux, given the run's first topology.
fn is_forbidden(run: &Run, first: &Topology, flux: f64) -> bool {
    run.is_flux_frozen() && flux > NEW_FLUX * first.main_flux()
}

/// The scheme's errors leave A not quite level along an ideal sheet that moves. The interpolant is
/// accurate enough to see that, as islands far thinner than a cell.
fn are_truncation_errors(
    run: &Run,
    first: &Topology,
    snapshot: &Snapshot,
    islands: &[Island],
) -> bool {
    let working = run.working_grid(snapshot.time);
    let refinement = [X, Y].map(|along| run.axes[along].cells() as f64 / working[along] as f64);
    let is_thin = |island: &Island| {
        [X, Y].into_iter().any(|along| island.cells[along] < THIN * refinement[along])
    };
    islands.first().is_some_and(|main| is_forbidden(run, first, main.flux))
        && islands.iter().all(is_thin)
}

fn remark_on_forbidden_islands(run: &Run, topologies: &[Topology]) -> Option<String> {
    let since = topologies
        .iter()
        .find(|topology| is_forbidden(run, &topologies[0], topology.main_flux()))?;
    let most = topologies.iter().map(Topology::main_flux).fold(0.0, f64::max);
    Some(format!(
        "ideal field lines cannot reconnect, so the islands that form from t = {}, with a flux of \
         up to {}, are errors of the grid or the step.",
        numbers::time(since.time),
        significant(most, 2)
    ))
}
