//! The shortest waves that a field has above its round-off.

use imhd_domain::Field;
use imhd_elliptic::Real;
use rustfft::FftDirection::Forward;
use rustfft::num_complex::Complex;

use super::with_mirror_image;
use crate::{Axis, Scheme};

/// The round-off of a potential, relative to its largest value. A formula such as cos(60 x) has
/// this much from the rounding of its argument.
const ROUND_OFF: f64 = 3e-14;

impl Scheme {
    /// How many of the shortest wavelength fit into the box along an axis. Waves are counted in
    /// cells, on each line by itself. It is infinite for a field that is not finite. Collective.
    pub fn most_waves(&self, potential: &Field, axis: Axis) -> f64 {
        let domain = &self.domain;
        let grid = &domain.grid;
        let largest = domain.largest(potential);
        if largest == 0.0 || largest.is_infinite() {
            return largest;
        }
        let rows: Vec<f64> = potential.values().map(|value| value / largest).collect();
        let (lines, length) = match axis {
            Axis::X => (domain.comm.transpose(&rows, grid.nx, grid.ny), grid.nx),
            Axis::Y => (rows, grid.ny),
        };
        let has_walls = axis == Axis::X && grid.walls;
        let period = if has_walls { 2 * length } else { length };
        let transform = f64::plan(period, Forward);

        let highest_mode = |line: &[f64]| {
            let whole = if has_walls { &with_mirror_image(line) } else { line };
            let mut modes: Vec<_> = whole.iter().map(Complex::from).collect();
            transform.process(&mut modes);
            // Noise is too weak in any one mode, so all that lies above a mode is summed.
            let mut mean_square = 0.0;
            (1..=period / 2).rev().find(|&mode| {
                mean_square += 2.0 * modes[mode].norm_sqr() / (period as f64).powi(2);
                mean_square > ROUND_OFF * ROUND_OFF
            })
        };
        let mut highest = [lines.chunks(length).filter_map(highest_mode).max().unwrap_or(0) as f64];
        domain.comm.max(&mut highest);
        highest[0] * length as f64 / period as f64
    }
}
