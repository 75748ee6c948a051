//! How far the flow has moved from its initial state, which may vary along both axes.
//!
//! Every instability moves the fluid. A is left out, since resistivity changes it in any case.

use super::amplitude::{Amplitude, Measure};
use crate::error::Result;
use crate::input::{Field, Run, X};
use crate::numbers::{largest, spread};

/// A departure below this part of the initial state is round-off,
const ROUND_OFF: f64 = 1e-13;
/// and one below this part is small.
const SMALL: f64 = 0.1;

pub struct Departure {
    /// The root mean square of φ − φ(start).
    pub amplitude: Amplitude,
    /// That of the initial φ and A together.
    initial_size: f64,
}

impl Departure {
    pub fn measure(run: &Run) -> Result<Self> {
        let mut points = Vec::new();
        let mut initial = None;
        let mut initial_size = 0.0;
        for snapshot in spread(&run.snapshots, run.affordable_snapshots()) {
            let Some(mut phi) = run.field(snapshot, "phi")? else { continue };
            let Some(start) = &initial else {
                initial_size = rms(&phi).hypot(run.field(snapshot, "A")?.as_ref().map_or(0.0, rms));
                initial = Some(phi.values);
                continue;
            };
            phi.values.iter_mut().zip(start).for_each(|(value, start)| *value -= start);
            points.push((snapshot.time, rms(&phi)));
        }
        let amplitude = Amplitude::new(Measure::Departure, points, ROUND_OFF * initial_size);
        Ok(Self { amplitude, initial_size })
    }

    /// Whether it is small throughout, and has ceased to grow after the first third of the run.
    pub fn stays_small(&self) -> bool {
        let points = &self.amplitude.points;
        let peak = |points: &[(f64, f64)]| largest(points.iter().map(|&(_, size)| size));
        points.len() >= 3
            && peak(points) < SMALL * self.initial_size
            && self.amplitude.ends_near(peak(&points[..points.len() / 3]))
    }
}

/// The root mean square about the mean, since a potential's constant means nothing.
fn rms(field: &Field) -> f64 {
    let [nx, ny] = field.shape();
    let x = &field.axes[X];
    let weights: Vec<f64> = (0..nx as i64).map(|i| x.width(i) / x.length() / ny as f64).collect();
    let weighted = || field.values.iter().zip(weights.iter().cycle());
    let mean: f64 = weighted().map(|(value, weight)| weight * value).sum();
    weighted().map(|(value, weight)| weight * (value - mean).powi(2)).sum::<f64>().sqrt()
}
