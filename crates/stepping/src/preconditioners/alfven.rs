//! A preconditioner for nearly ideal flows that vary little along y.
//!
//! Without inertia, φ ± A are advected by v ∓ b, up to terms of lower order. With the coefficients
//! averaged along y, inverting the advection along y is a division per row and mode.

use std::f64::consts::TAU;

use imhd_domain::kernel;
use imhd_elliptic::{Block, LANES, Real, Solver};

use super::interface::{Preconditioner, Price, Sink};
use crate::Kind;
use crate::problem::Problem;
use crate::sample::Squares;
use crate::tuning::TRANSIENT;
use crate::tuning::alfven::*;

pub(crate) struct AlfvenFilter<T> {
    /// What Dy does to each mode, times dt/2.
    symbols: Vec<[T; LANES]>,
    /// vy − by and vy + by in each row.
    speeds: Vec<[T; 2]>,
    /// A's unit, in that of φ.
    unit: T,
}

impl<T: Real> AlfvenFilter<T> {
    /// None unless it leaves a contraction, and much less than it found.
    pub fn if_helpful(problem: &Problem) -> Option<Self> {
        let scheme = problem.scheme;
        let waves = problem.waves;
        let half_dt = problem.dt / 2.0;
        let grid = &scheme.domain.grid;
        let model = scheme.model;
        let [phi, a] = problem.correction_units();
        let dispersion = (model.de.hypot(model.rho_s) * grid.highest_wavenumber()).powi(2);
        let remainder = half_dt.abs() * waves.fastest_beside_profile;
        let lowest_mode = TAU / grid.ny as f64;
        let helpful = dispersion + problem.damping_number() < NEARLY_IDEAL
            && remainder < (LARGEST_REMAINDER * problem.stiffness()).min(CONTRACTION)
            && problem.stiffness() * lowest_mode < 2.0 * CONTRACTION;
        let symbol = |mode: usize| model.order.central_symbol(lowest_mode * mode as f64) / grid.hy;
        let lanes = |first: usize| std::array::from_fn(|l| T::narrow(half_dt * symbol(first + l)));
        helpful.then(|| Self {
            symbols: (0..=grid.ny / 2).step_by(LANES).map(lanes).collect(),
            speeds: waves.profile.iter().map(|[v, b]| [v - b, v + b].map(T::narrow)).collect(),
            unit: T::narrow(a / phi),
        })
    }
}

impl<T: Real> Preconditioner<T> for AlfvenFilter<T> {
    fn kind(&self) -> Option<Kind> {
        Some(Kind::AlfvenFilter)
    }

    fn unload(&mut self, elliptic: &mut Solver<T, 2>, sink: Sink<T>) -> Squares {
        let filter = |i: isize, [phi, a]: [&mut [Block<T>]; 2]| {
            invert_row(&self.symbols, self.speeds[i as usize], self.unit, phi, a)
        };
        elliptic.unload(Some(&filter), sink)
    }

    fn price(&self) -> Price {
        Price { iterations: 1.0, transient: TRANSIENT }
    }
}

#[kernel]
fn invert_row<T: Real>(
    symbols: &[[T; LANES]],
    [plus_speed, minus_speed]: [T; 2],
    unit: T,
    phi: &mut [Block<T>],
    a: &mut [Block<T>],
) {
    // Half the inverse of 1 + turn ∂ on c cos + s sin.
    let undo = |c: T, s: T, turn: T| {
        let scale = T::narrow(0.5) / (T::one() + turn * turn);
        ((c - turn * s) * scale, (s + turn * c) * scale)
    };
    let per_unit = unit.recip();
    for ((phi, a), symbols) in phi.iter_mut().zip(a).zip(symbols) {
        for l in 0..LANES {
            let c = unit * a[0][l];
            let s = unit * a[1][l];
            let plus = undo(phi[0][l] + c, phi[1][l] + s, plus_speed * symbols[l]);
            let minus = undo(phi[0][l] - c, phi[1][l] - s, minus_speed * symbols[l]);
            (phi[0][l], a[0][l]) = (plus.0 + minus.0, per_unit * (plus.0 - minus.0));
            (phi[1][l], a[1][l]) = (plus.1 + minus.1, per_unit * (plus.1 - minus.1));
        }
    }
}
