//! A preconditioner for nearly ideal flows that vary little along y.
//!
//! Without inertia, φ ± A are advected by v ∓ b, up to terms of lower order. With the coefficients
//! averaged along y, inverting the advection along y is a division per row and mode.

use std::f64::consts::TAU;

use imhd_domain::kernel;
use imhd_elliptic::Real;

use crate::corrector::Scales;
use crate::stepper::Problem;

pub(crate) struct Sheet<T> {
    /// What Dy does to each mode, times dt/2.
    symbols: Vec<T>,
    /// vy − by and vy + by in each row.
    speeds: Vec<[T; 2]>,
}

impl<T: Real> Sheet<T> {
    /// None unless it leaves a contraction, and much less than it found.
    pub fn if_helpful(problem: &Problem) -> Option<Self> {
        let (scheme, waves, half_dt) = (problem.scheme, problem.waves, problem.dt / 2.0);
        let (grid, model) = (&scheme.domain.grid, scheme.model);
        // Inertia and diffusion weaken the short waves, which this would not know.
        let neglected = model.de * model.de + problem.diffusion();
        let remainder = half_dt.abs() * waves.fastest_beside_profile;
        let helpful = neglected * Scales::new(scheme).highest.powi(2) < 0.3
            && remainder < (problem.stiffness() / 3.0).min(0.7);
        let symbol = |mode| scheme.central_symbol(TAU * mode as f64 / grid.ny as f64) / grid.hy;
        helpful.then(|| Self {
            symbols: (0..=grid.ny / 2).map(|mode| T::narrow(half_dt * symbol(mode))).collect(),
            speeds: waves.profile.iter().map(|[v, b]| [v - b, v + b].map(T::narrow)).collect(),
        })
    }

    /// Applies the inverse to the coefficients of (φ, A) in row i.
    pub fn invert(&self, i: isize, cosine: &mut [[T; 2]], sine: &mut [[T; 2]]) {
        invert_row(&self.symbols, self.speeds[i as usize], cosine, sine);
    }
}

#[kernel]
fn invert_row<T: Real>(symbols: &[T], speeds: [T; 2], cosine: &mut [[T; 2]], sine: &mut [[T; 2]]) {
    // Half the inverse of 1 + turn ∂ on c cos + s sin.
    let undo = |c: T, s: T, turn: T| {
        let scale = T::narrow(0.5) / (T::one() + turn * turn);
        ((c - turn * s) * scale, (s + turn * c) * scale)
    };
    for ((c, s), &symbol) in cosine.iter_mut().zip(sine).zip(symbols) {
        let plus = undo(c[0] + c[1], s[0] + s[1], speeds[0] * symbol);
        let minus = undo(c[0] - c[1], s[0] - s[1], speeds[1] * symbol);
        *c = [plus.0 + minus.0, plus.0 - minus.0];
        *s = [plus.1 + minus.1, plus.1 - minus.1];
    }
}
