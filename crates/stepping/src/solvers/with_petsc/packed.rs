//! Between PETSc's vectors and increments.

use imhd_discretisation::{Increment, Potentials, Scheme};

use crate::problem::Problem;

/// The whole potentials at a trial midpoint, with the halo of a state. Collective.
pub(super) fn midpoint(problem: &Problem, increment: &Increment) -> Potentials {
    let Problem { scheme, state, .. } = problem;
    let [mut phi, mut a] = scheme.unpack(&scheme.pack([&increment.phi, &increment.a]));
    phi.combine(&state.phi, |change, start| start + change);
    a.combine(&scheme.stored_vector_potential(state), |change, start| start + change);
    Potentials { phi, a }
}

/// Adds to an increment the change of φ and A that each packed pair stands for. Collective.
pub(super) fn add_packed(
    scheme: &Scheme,
    increment: &mut Increment,
    packed: &[f64],
    change: impl Fn([f64; 2]) -> [f64; 2],
) {
    let Increment { phi, a } = increment;
    for (i, pairs) in (0..).zip(packed.as_chunks().0.chunks_exact(scheme.domain.grid.ny)) {
        phi.write_row(i, |phi| {
            a.write_row(i, |a| {
                for ((phi, a), &pair) in phi.iter_mut().zip(a).zip(pairs) {
                    let [phi_change, a_change] = change(pair);
                    (*phi, *a) = (*phi + phi_change, *a + a_change);
                }
            })
        });
    }
    scheme.domain.exchange(&mut [phi, a]);
}
