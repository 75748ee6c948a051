//! Fitting a potential between walls, on which it must be constant.

use std::f64::consts::TAU;

use imhd_domain::{Domain, Field};
use imhd_elliptic::Real;
use rustfft::FftDirection::{Forward, Inverse};
use rustfft::num_complex::Complex;

/// Gives the potential one value on both walls, and returns the mean field along y that stands for
/// their difference. What varies along a wall is taken away by the harmonic function with those
/// values: it has the least energy of all that would do, and no curl.
pub fn fit(domain: &Domain, potential: &mut Field, walls: &[Vec<f64>; 2]) -> f64 {
    let grid = &domain.grid;
    let ny = grid.ny;
    let [width, length] = grid.lengths();
    let forward = f64::plan(ny, Forward);
    let backward = f64::plan(ny, Inverse);
    // A constant wall has no modes at all, not even of round-off, once its value is taken out.
    let [lower, upper] = walls.each_ref().map(|wall| {
        let mut modes: Vec<_> =
            wall.iter().map(|it| Complex::from((it - wall[0]) / ny as f64)).collect();
        forward.process(&mut modes);
        modes[0] += wall[0];
        modes
    });
    let mean_y = (lower[0].re - upper[0].re) / width;

    for (local, i) in (0..).zip(domain.rows()) {
        let x = grid.x(i as f64);
        let mut harmonic = vec![Complex::ZERO; ny];
        for mode in 1..ny {
            let k = TAU * mode.min(ny - mode) as f64 / length;
            let reach = |distance| decay(k * distance, k * width);
            harmonic[mode] =
                lower[mode] * reach(x - grid.x0) + upper[mode] * reach(grid.x0 + width - x);
        }
        backward.process(&mut harmonic);
        potential.write_row(local, |row| {
            for (value, harmonic) in row.iter_mut().zip(&harmonic) {
                *value = if i == 0 { lower[0].re } else { *value - harmonic.re } + mean_y * x;
            }
        });
    }
    mean_y
}

/// sinh(width − distance) / sinh(width), without overflow.
fn decay(distance: f64, width: f64) -> f64 {
    (-distance).exp() * (2.0 * (distance - width)).exp_m1() / (-2.0 * width).exp_m1()
}

/// Makes a potential zero on the walls, if there are any.
pub fn ground(domain: &Domain, potential: &mut Field) {
    if domain.grid.walls {
        let mut on_walls = [if domain.rows().start == 0 { potential.row(0)[0] } else { 0.0 }];
        domain.comm.sum(&mut on_walls);
        potential.apply(|value| value - on_walls[0]);
    }
}

/// Sets the walls' row to zero, and fills the halo.
pub fn clear(domain: &Domain, field: &mut Field) {
    if domain.grid.walls && domain.rows().start == 0 {
        field.write_row(0, |row| row.fill(0.0));
    }
    domain.exchange(&mut [field]);
}
