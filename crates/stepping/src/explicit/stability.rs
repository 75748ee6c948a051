//! How long an explicit step may be.

use std::f64::consts::PI;

use imhd_discretisation::{Decay, Scheme, Waves};

use crate::tuning::splitting::{ANGLES, MOST_OVERSHOOT, SERIES_ERRORS};

/// The longest Runge–Kutta step that amplifies neither the fastest wave, nor the fastest decay, nor
/// a mode that has both.
pub(super) fn stable_dt(scheme: &Scheme, frequency: f64) -> f64 {
    let decay = scheme.fastest_decay();
    let corners = [[decay, frequency], [decay, 0.0], [0.0, frequency]];
    corners.map(limit).into_iter().fold(f64::MAX, f64::min)
}

/// In each direction of the left half plane, the region of stability ends between 2.5 and 3.
fn limit([decay, frequency]: [f64; 2]) -> f64 {
    let size = decay.hypot(frequency);
    let is_stable =
        |radius: f64| squared_gain(-decay / size * radius, frequency / size * radius) <= 1.0;
    last_stable([2.5, 3.0], 1e-4, is_stable) / size
}

/// Of a step on a mode that would be multiplied by exp(x + i y).
fn squared_gain(x: f64, y: f64) -> f64 {
    // 1 + z + z²/2 + z³/6 + z⁴/24, by Horner's rule.
    let step = |(re, im): (f64, f64), k: f64| (1.0 + (x * re - y * im) / k, (x * im + y * re) / k);
    let (re, im) = [4.0, 3.0, 2.0, 1.0].into_iter().fold((1.0, 0.0), step);
    re * re + im * im
}

fn last_stable(
    [mut stable, mut unstable]: [f64; 2],
    precision: f64,
    is_stable: impl Fn(f64) -> bool,
) -> f64 {
    while unstable - stable > precision {
        let middle = (stable + unstable) / 2.0;
        *(if is_stable(middle) { &mut stable } else { &mut unstable }) = middle;
    }
    stable
}

/// The waves of the grid that could limit a split step.
pub(super) struct DampedWaves(Vec<Wave>);

struct Wave {
    /// What D makes of it along each axis, as a part of the most that it can: the larger, and the
    /// smaller.
    high: f64,
    low: f64,
    /// By hyperdiffusion, where the cells are widest.
    decay_rate: f64,
}

impl DampedWaves {
    pub fn new(Scheme { domain, model, .. }: &Scheme, decay: &Decay) -> Self {
        let grid = &domain.grid;
        let order = model.order;
        let widest = (0..grid.nx as isize).map(|i| grid.weight(i)).fold(0.0, f64::max);
        let angles = (0..ANGLES).map(|k| PI * k as f64 / ANGLES as f64);
        // Shorter waves than the fastest are slower, and decay sooner.
        let is_rising = |&angle: &f64| {
            order.central_symbol(angle) > order.central_symbol(angle - PI / ANGLES as f64)
        };
        let angles = angles.take_while(is_rising);
        let wave = |x: f64, y: f64| {
            let speeds = [x, y].map(|angle| order.central_symbol(angle) / order.central_peak());
            let k = (order.staggered_symbol(x) / widest).hypot(order.staggered_symbol(y) / grid.hy);
            Wave {
                high: speeds[0].max(speeds[1]),
                low: speeds[0].min(speeds[1]),
                decay_rate: decay.slowest_rate(k * k),
            }
        };
        Self(angles.clone().flat_map(|x| angles.clone().map(move |y| wave(x, y))).collect())
    }

    /// The longest split step in which the decay removes from every wave at least what the two
    /// halves add to it. `halves` has their equations.
    pub fn stable_dt(&self, halves: &Scheme, waves: &Waves) -> f64 {
        let undamped = 2.0 * stable_dt(halves, waves.fastest);
        // With inertia, long Alfvén waves are as fast as short ones, and hardly decay.
        if halves.model.de > 0.0 || !undamped.is_finite() {
            return undamped;
        }
        let stage_decay = halves.fastest_decay();
        let mut overshoot = MOST_OVERSHOOT;
        for wave in &self.0 {
            let along = waves.fastest_along_axis;
            let frequency = along * wave.high + (waves.fastest - along) * wave.low;
            let is_stable = |overshoot: f64| {
                let dt = overshoot * undamped;
                let gain = |decay: f64| squared_gain(-dt / 2.0 * decay, dt / 2.0 * frequency);
                let gain = gain(0.0).max(gain(stage_decay));
                let remainder = || Decay::remainder(dt * wave.decay_rate, SERIES_ERRORS[1]);
                gain <= 1.0 + ROUND_OFF || gain * remainder() <= 1.0
            };
            if !is_stable(overshoot) {
                overshoot = last_stable([1.0, overshoot], 1e-3, is_stable);
            }
        }
        overshoot * undamped
    }
}

/// Of the gain of a slow wave, which is 1 to all digits.
const ROUND_OFF: f64 = 16.0 * f64::EPSILON;

#[cfg(test)]
mod tests {
    #[test]
    fn the_limits_on_the_axes_are_the_known_ones() {
        assert!((super::limit([0.0, 2.0]) - 2_f64.sqrt()).abs() < 1e-4);
        assert!((super::limit([1.0, 0.0]) - 2.785_293_563).abs() < 1e-4);
    }
}
