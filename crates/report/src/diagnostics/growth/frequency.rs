//! The frequency of a mode that varies as exp(i k y − i frequency t), from the turn of its phase.
//!
//! Snapshots give that turn only up to whole periods. But a growing mode travels at a speed that
//! the background flow has somewhere (Howard's semicircle theorem), which mostly leaves one choice.

use std::f64::consts::TAU;

use super::fit::{Fit, Turn};

/// A mode that grows by fewer e-foldings may be a wave, which can outrun the flow.
const LEAST_GROWTH: f64 = 0.1;

pub fn applies_to(fit: &Fit) -> bool {
    fit.rate * fit.window.length() >= LEAST_GROWTH && fit.is_exponential()
}

/// `speeds` are the least and the greatest of the background along y.
pub fn of(fit: &Fit, k: f64, (slowest, fastest): (f64, f64)) -> Option<f64> {
    let Turn { angle, duration } = fit.turn;
    let expected = 0.5 * k * (slowest + fastest) * duration;
    let leeway = 0.5 * k * (fastest - slowest) * duration;
    let excess = -angle - expected;
    let excess = excess - TAU * (excess / TAU).round();
    (applies_to(fit) && TAU - excess.abs() > leeway).then(|| (expected + excess) / duration)
}
