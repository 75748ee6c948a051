//! Picard's preconditioners. They leave out advection and are otherwise exact, on any grid.

use imhd_discretisation::Scheme;
use imhd_domain::{FIELD, FLOW};
use imhd_elliptic::{Operator, Points, Solver};

use crate::problem::Problem;

pub(super) type Inverse = Box<dyn FnMut(&[f64], &mut [f64])>;

pub(super) struct Inverses {
    /// μ dt/2 and η dt/2, for which these were made.
    diffusion: [f64; 2],
    pub viscosity: Inverse,
    pub pressure: Inverse,
    /// On fields without divergence, the constraint is a Helmholtz equation for each component.
    pub constraint: Inverse,
    /// From the curls of V and B to φ and A.
    pub potentials: Solver<f64, 2>,
}

impl Inverses {
    pub fn new(problem: &Problem) -> Self {
        let scheme = problem.scheme;
        let diffusion = Self::diffusion(problem);
        Self {
            diffusion,
            viscosity: helmholtz(scheme, diffusion[FLOW]),
            pressure: schur_complement(scheme, diffusion[FLOW]),
            constraint: helmholtz(scheme, scheme.model.de.powi(2) + diffusion[FIELD]),
            potentials: solver(scheme, Operator::POISSON),
        }
    }

    pub fn suit(&self, problem: &Problem) -> bool {
        self.diffusion == Self::diffusion(problem)
    }

    fn diffusion(problem: &Problem) -> [f64; 2] {
        let model = problem.scheme.model;
        [model.viscosity, model.resistivity].map(|nu| nu * problem.dt / 2.0)
    }
}

fn solver<const N: usize>(scheme: &Scheme, operator: Operator) -> Solver<f64, N> {
    Solver::new(&scheme.domain, scheme.model.order, Points::Vertices, [&[operator]; N])
}

/// Inverts 1 − `strength` L on two components.
fn helmholtz(scheme: &Scheme, strength: f64) -> Inverse {
    if strength == 0.0 {
        return Box::new(|source, solution| solution.copy_from_slice(source));
    }
    let mut solver = solver(scheme, Operator::helmholtz(strength));
    let scheme = scheme.clone();
    Box::new(move |source, solution| {
        let mut components: [_; 2] = scheme.unpack(source);
        solver.solve(components.each_mut());
        solution.copy_from_slice(&scheme.pack(components.each_ref()));
    })
}

/// A gradient has no vorticity to advect, so the Schur complement is −ℓ² L / (1 − `viscous` L)
/// for any flow, but for the term that sets the first cell's pressure to the sum of the source.
fn schur_complement(scheme: &Scheme, viscous: f64) -> Inverse {
    let domain = scheme.domain.clone();
    let square = scheme.pressure_length().powi(2);
    let mut poisson = solver(scheme, Operator::POISSON);
    let mut smooth = domain.zeros(0);
    Box::new(move |source, solution| {
        let comm = &domain.comm;
        let mut total = [source.iter().sum()];
        comm.sum(&mut total);
        solution.copy_from_slice(source);
        if comm.is_root() {
            solution[0] -= total[0];
        }
        smooth.assign(solution);
        poisson.solve([&mut smooth]);
        for (value, smooth) in solution.iter_mut().zip(smooth.values()) {
            *value = (smooth + viscous * *value) / square;
        }
        let mut shift = [if comm.is_root() { total[0] - solution[0] } else { 0.0 }];
        comm.sum(&mut shift);
        solution.iter_mut().for_each(|value| *value += shift[0]);
    })
}
