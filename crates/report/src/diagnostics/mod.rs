//! What is measured from a run's output. The serialised form is `diagnostics.json`.

mod flood;
mod growth;
mod invariants;
mod islands;
mod parity;
mod spectrum;

use indexmap::IndexMap;
use serde::Serialize;

pub use growth::{Fit, Growth};
pub use invariants::Invariant;
pub use islands::{Island, find_islands};
pub use spectrum::Energy;

use crate::error::Result;
use crate::input::{Run, Snapshot};
use crate::numbers::{largest, spread};

#[derive(Serialize)]
pub struct Diagnostics<'a> {
    #[serde(skip)]
    pub run: &'a Run,
    #[serde(skip)]
    pub growth: Growth,
    name: &'a str,
    #[serde(rename = "growth")]
    pub fit: Option<Fit>,
    pub largest_errors: IndexMap<&'static str, f64>,
    pub snapshots: Vec<Shape>,
}

/// The shape of the field lines in one snapshot.
#[derive(Serialize)]
pub struct Shape {
    pub time: f64,
    pub parity_error_x: f64,
    pub parity_error_y: f64,
    /// That of the island with the most flux, or zero.
    pub island_width: f64,
    islands: Vec<Island>,
}

impl<'a> Diagnostics<'a> {
    pub fn measure(
        run: &'a Run,
        window: Option<[f64; 2]>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let growth = Growth::of(&run.history);
        let fit = match window.or_else(|| growth.linear_phase()) {
            Some(window) => growth.fit(window),
            None => None,
        };
        if let (Some([start, end]), None) = (window, &fit) {
            notes.push(format!(
                "{}: no growth rate is fitted from t = {start} to {end}. That takes a probe named \
                 x_point, and two times in the window with its flux above round-off.",
                run.name
            ));
        }
        let largest_error = |invariant: Invariant| {
            let errors = invariant.errors(run).into_iter().map(|(_, error)| error);
            (errors.len() > 0).then(|| (invariant.column(), largest(errors)))
        };
        let largest_errors = Invariant::ALL.into_iter().filter_map(largest_error).collect();
        let snapshots = shapes(run, notes)?;
        Ok(Self { run, growth, name: &run.name, fit, largest_errors, snapshots })
    }
}

fn shapes(run: &Run, notes: &mut Vec<String>) -> Result<Vec<Shape>> {
    let chosen = spread(&run.snapshots, run.affordable_snapshots());
    if chosen.len() < run.snapshots.len() {
        notes.push(format!(
            "{}: islands and parity are measured in {} of the {} snapshots, evenly spread.",
            run.name,
            chosen.len(),
            run.snapshots.len()
        ));
    }
    chosen.into_iter().filter_map(|snapshot| shape(run, snapshot).transpose()).collect()
}

fn shape(run: &Run, snapshot: &Snapshot) -> Result<Option<Shape>> {
    let Some(a) = snapshot.field("A", run.grid)? else { return Ok(None) };
    let [parity_error_x, parity_error_y] = parity::errors(&a);
    let islands = find_islands(&a.with_mean_field(snapshot.mean_b));
    let island_width = islands.first().map_or(0.0, |island| island.width);
    Ok(Some(Shape { time: snapshot.time, parity_error_x, parity_error_y, island_width, islands }))
}
