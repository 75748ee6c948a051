//! The shape of the field lines, snapshot by snapshot.

use serde::Serialize;

use super::islands::{Island, find_islands, x_point};
use super::parity;
use crate::error::Result;
use crate::input::Run;
use crate::numbers::spread;

#[derive(Serialize)]
pub struct Shape {
    pub time: f64,
    pub parity_error_x: f64,
    pub parity_error_y: f64,
    /// That of the island with the most flux, or zero.
    pub island_width: f64,
    pub island_count: usize,
    dominant_x_point: Option<[f64; 2]>,
    /// At the dominant X-point, as the mean since the shape before.
    pub reconnection_rate: Option<f64>,
    islands: Vec<Island>,
}

pub fn measure(run: &Run, remarks: &mut Vec<String>) -> Result<Vec<Shape>> {
    let chosen = spread(&run.snapshots, run.affordable_snapshots());
    if chosen.len() < run.snapshots.len() {
        remarks.push(format!(
            "modes, islands and parity are measured in {} of the {} snapshots, evenly spread.",
            chosen.len(),
            run.snapshots.len()
        ));
    }
    let mut shapes: Vec<Shape> = Vec::new();
    for snapshot in chosen {
        let Some(mut a) = run.field(snapshot, "A")? else { continue };
        if !run.is_magnetised {
            a.values.fill(0.0);
        }
        let [parity_error_x, parity_error_y] = parity::errors(&a);
        let a = a.with_mean_field(snapshot.mean_b);
        let islands = find_islands(&a);
        let rate = |before: &Shape| {
            Some(
                x_point::flux_passed(&a, &before.islands, &islands)?
                    / (snapshot.time - before.time),
            )
        };
        shapes.push(Shape {
            time: snapshot.time,
            parity_error_x,
            parity_error_y,
            island_width: islands.first().map_or(0.0, |island| island.width),
            island_count: islands.len(),
            dominant_x_point: x_point::dominant(&islands).map(|island| island.x_point),
            reconnection_rate: shapes.last().and_then(rate),
            islands,
        });
    }
    Ok(shapes)
}
