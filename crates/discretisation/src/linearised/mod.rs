//! The equations, linearised about a state that depends on x alone.
//!
//! Each wave along y then has a banded system of its own, in the changes u of φ and A:
//!
//! ```text
//! M du/dt = R u,      where M u is the change of ω and Ā
//! ```
//!
//! No term is written here. `probe` measures M and R from `Equations::rates`.

mod background;
mod banded;
mod probe;
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

pub use self::background::{Background, Profile, Shear};
use self::banded::Layout;
pub use self::banded::{BandFactors, BandMatrix};
use self::probe::Response;
use crate::{Form, Scheme};

/// What derivatives along y make of a wave exp(i k y).
#[derive(Clone, Copy, Debug)]
pub struct Wave {
    /// Dy multiplies it by i times this.
    pub first: f64,
    /// −δyδy multiplies it by this.
    pub second: f64,
}

impl Wave {
    pub fn exact(k: f64) -> Self {
        Self { first: k, second: k * k }
    }

    /// With this many waves along the box, under the scheme's own differences.
    pub fn on_grid(scheme: &Scheme, number: usize) -> Self {
        let grid = &scheme.domain.grid;
        let angle = TAU * number as f64 / grid.ny as f64;
        Self {
            first: scheme.model.order.central_symbol(angle) / grid.hy,
            second: (scheme.model.order.staggered_symbol(angle) / grid.hy).powi(2),
        }
    }
}

/// M and R. They are polynomials in `Wave::second`, so a few responses give them for every wave.
pub struct Linearised {
    scheme: Scheme,
    responses: Vec<Response>,
}

impl Linearised {
    /// For this wave alone. Collective.
    pub fn for_wave(scheme: &Scheme, background: &Background, wave: Wave) -> Self {
        let responses = vec![Response::measure(scheme, background, wave.second)];
        Self { scheme: scheme.clone(), responses }
    }

    /// For all the waves of the grid. Collective.
    pub fn for_grid(scheme: &Scheme, background: &Background) -> Self {
        let grid = &scheme.domain.grid;
        let degree = 1 + damping_depth(scheme);
        let lowest = grid.lowest_wavenumber().powi(2);
        let span = (2.0 / grid.hy).powi(2).max(lowest);
        let squares = (0..=degree).map(|node| lowest + span * node as f64 / degree as f64);
        let responses = squares.map(|it| Response::measure(scheme, background, it)).collect();
        Self { scheme: scheme.clone(), responses }
    }

    /// What the matrix of one wave takes, and so do its factors.
    pub fn matrix_bytes(scheme: &Scheme) -> usize {
        layout(scheme).entries() * size_of::<Complex64>()
    }

    /// M.
    pub fn mass(&self, wave: Wave) -> BandMatrix {
        self.combination(wave, Complex64::ONE, 0.0)
    }

    /// Of `mass` × M + `rate` × R. `None` if they are not finite.
    pub fn factors(&self, wave: Wave, mass: Complex64, rate: f64) -> Option<BandFactors> {
        let grid = &self.scheme.domain.grid;
        let mut matrix = self.combination(wave, mass, rate);
        // Walls hold both unknowns. Without them, a spring holds the free constant in φ.
        if grid.walls {
            (0..2).for_each(|unknown| matrix.add_to_diagonal(unknown, 1.0));
        } else if wave.second == 0.0 {
            matrix.add_to_diagonal(0, grid.weight(0).powi(-2));
        }
        matrix.factor()
    }

    fn combination(&self, wave: Wave, mass: Complex64, rate: f64) -> BandMatrix {
        let mut matrix = BandMatrix::zeros(layout(&self.scheme));
        for response in &self.responses {
            let others = self.responses.iter().filter(|other| other.square != response.square);
            let lagrange: f64 = others
                .map(|other| (wave.second - other.square) / (response.square - other.square))
                .product();
            matrix.add(lagrange * mass, &response.mass);
            matrix.add(Complex64::new(lagrange * rate, 0.0), &response.even);
            matrix.add(Complex64::new(0.0, lagrange * rate * wave.first), &response.odd);
        }
        matrix
    }
}

/// How many Laplacians of ω or J the damping takes.
fn damping_depth(scheme: &Scheme) -> usize {
    scheme.model.damping().iter().map(|damping| damping.depth()).max().unwrap_or(0)
}

fn layout(scheme: &Scheme) -> Layout {
    let model = scheme.model;
    let laplacian = scheme.laplacian_reach();
    let has_wide_bracket = model.form == Form::Arakawa || model.rho_s > 0.0 || model.de > 0.0;
    let bracket = if has_wide_bracket { scheme.difference_reach() } else { 0 };
    Layout::new(&scheme.domain.grid, laplacian + bracket.max(damping_depth(scheme) * laplacian))
}
