//! From a trial increment to the correction that its residual asks for.
//!
//! The residual is exact, in double precision. Turning it from (ω, Ā) into (φ, A) only steers the
//! iteration, so single precision will do for the transforms and recursions. Diffusion is inverted
//! in the same solve, and never iterated on.

use std::f64::consts::TAU;

use imhd_discretisation::{Increment, Residual, Scheme};
use imhd_domain::Phase;
use imhd_elliptic::{Complex, Operator, Real, Solver};

use crate::drift::Drift;
use crate::sheet::Sheet;
use crate::stepper::Problem;

/// The lowest and highest wavenumbers of the grid.
pub(crate) struct Scales {
    pub lowest: f64,
    pub highest: f64,
    /// How much more the energy norm weighs the roughest potential than the smoothest.
    pub noise_gain: f64,
}

impl Scales {
    pub fn new(scheme: &Scheme) -> Self {
        let grid = &scheme.domain.grid;
        let lowest = TAU / (grid.nx as f64 * grid.hx).max(grid.ny as f64 * grid.hy);
        let highest = (2.0 / grid.hx).hypot(2.0 / grid.hy);
        let weight = |k: f64| k * (scheme.model.de * k).hypot(1.0);
        Self { lowest, highest, noise_gain: weight(highest) / weight(lowest) }
    }

    /// Whether the noise of a single-precision correction stays well below the correction itself.
    pub fn suit_single_precision(&self, problem: &Problem) -> bool {
        let (model, diffusion) = (problem.scheme.model, problem.diffusion());
        let range = self.highest / self.lowest * (diffusion.sqrt() * self.highest).hypot(1.0);
        range < 3e4 && self.noise_gain < 3e6 && model.de * self.lowest < 10.0
    }
}

pub(crate) struct Corrector<T> {
    residual: Residual,
    elliptic: Solver<T>,
    /// μ dt/2 and η dt/2, for which `elliptic` was made.
    diffusion: [f64; 2],
    scales: Scales,
}

impl<T: Real> Corrector<T> {
    /// The corrector in `slot`, made anew if there is none or it is for other diffusion numbers.
    pub fn reuse<'a>(slot: &'a mut Option<Self>, problem: &Problem) -> &'a mut Self {
        let (scheme, model) = (problem.scheme, problem.scheme.model);
        let diffusion = [model.viscosity, model.resistivity].map(|nu| nu * problem.dt / 2.0);
        slot.take_if(|corrector| corrector.diffusion != diffusion);
        slot.get_or_insert_with(|| {
            let scales = Scales::new(scheme);
            let poisson = Operator { alpha: 0.0, beta: Self::omega_scale(&scales) };
            let flow = [poisson, Operator::helmholtz(diffusion[0])];
            let field = [Operator::helmholtz(model.de * model.de + diffusion[1])];
            let elliptic = Solver::new(&scheme.domain, model.order, [&flow, &field]);
            Self { residual: Residual::new(scheme), elliptic, diffusion, scales }
        })
    }

    /// Brings ω to the size of Ā, with which it shares a transform and so its round-off.
    fn omega_scale(scales: &Scales) -> f64 {
        1.0 / (scales.lowest * scales.highest)
    }

    /// What a 1 in a correction stands for. In any system of units it keeps the squares of all
    /// corrections, from round-off to divergence, within the range of single precision.
    pub fn unit(&self, problem: &Problem) -> f64 {
        1e-9 * problem.norm / self.scales.lowest
    }

    /// The first pass: evaluates the residual. Collective.
    pub fn evaluate(
        &mut self,
        problem: &Problem,
        increment: &Increment,
        drift: Option<&mut Drift<T>>,
    ) {
        let _timer = problem.scheme.domain.timers.start(Phase::Residual);
        let scales = [Self::omega_scale(&self.scales), 1.0].map(|scale| scale / self.unit(problem));
        let trial = (problem.state, increment);
        let residual = |i, row: &mut [_]| self.residual.row(trial, problem.dt, scales, i, row);
        if let Some(Drift { transport, coefficients }) = drift {
            transport.load(residual);
            self.elliptic.load(|i, row| transport.row(coefficients, i, row));
        } else {
            self.elliptic.load(residual);
        }
    }

    /// The second pass: hands `sink` each row of the correction, in `unit`s, with φ as the real
    /// and A as the imaginary part. Returns this rank's share of the squared relative residual.
    pub fn correct(
        &mut self,
        problem: &Problem,
        sheet: Option<&Sheet<T>>,
        sink: impl FnMut(isize, &[Complex<T>]),
    ) -> f64 {
        let (domain, de) = (&problem.scheme.domain, problem.scheme.model.de);
        let _timer = domain.timers.start(Phase::Correction);
        let filter = sheet.map(|sheet| {
            |i, cosine: &mut [[T; 2]], sine: &mut [[T; 2]]| sheet.invert(i, cosine, sine)
        });
        let sums = self.elliptic.unload(filter, sink);
        // A constant in A has no energy, but it is the magnetic helicity.
        let constant = self.scales.lowest.powi(2) * sums.profile[1];
        let energy = sums.gradient[0] + sums.gradient[1] + de * de * sums.laplacian[1] + constant;
        energy * (self.unit(problem) / problem.norm).powi(2) / domain.grid.cells() as f64
    }
}
