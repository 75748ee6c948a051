//! The frequency of a mode that varies as exp(i k y − i frequency t), from the turn of its phase.
//!
//! Snapshots give that turn only up to whole periods. But a growing mode travels at a speed that
//! the background flow has somewhere (Howard's semicircle theorem), which mostly leaves one choice.

use std::f64::consts::TAU;

use super::amplitude::Fit;

/// A mode that grows by fewer e-foldings may be a wave, which can outrun the flow.
const LEAST_GROWTH: f64 = 0.1;

/// How a mode's phase changed between two snapshots.
pub struct Turn {
    pub angle: f64,
    pub duration: f64,
    /// The least and the greatest speed of the background along y.
    pub speeds: (f64, f64),
}

pub fn applies_to(fit: &Fit) -> bool {
    fit.e_foldings() >= LEAST_GROWTH
}

/// The mean over the turns that allow only one frequency.
pub fn mean(k: f64, turns: impl Iterator<Item = Turn>) -> Option<f64> {
    let mut phase = 0.0;
    let mut duration = 0.0;
    for turn in turns {
        let (slowest, fastest) = turn.speeds;
        let expected = 0.5 * k * (slowest + fastest) * turn.duration;
        let leeway = 0.5 * k * (fastest - slowest) * turn.duration;
        let excess = -turn.angle - expected;
        let excess = excess - TAU * (excess / TAU).round();
        if TAU - excess.abs() > leeway {
            phase += expected + excess;
            duration += turn.duration;
        }
    }
    (duration > 0.0).then(|| phase / duration)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_periods_are_restored_only_where_the_flow_leaves_no_doubt() {
        let measured = |speeds| {
            let turn = Turn { angle: -(1.1f64 * 20.0).rem_euclid(TAU), duration: 20.0, speeds };
            mean(0.5, [turn].into_iter())
        };
        assert!((measured((1.8, 2.4)).unwrap() - 1.1).abs() < 1e-14);
        assert_eq!(measured((0.0, 2.4)), None);
    }
}
