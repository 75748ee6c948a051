//! Whether the explicit integrator's projection has disturbed the flow.
//!
//! Runge–Kutta steps damp what changes fastest, and the projection returns that energy to the whole
//! state. Where the state is a single wave, that only mends the step.

use imhd_case::{Readable, StepSize};
use imhd_discretisation::{Scheme, dot};
use imhd_stepping::Integrator;

use crate::console;
use crate::run::Run;
use crate::run::record::Ledger;
use crate::setup::{Size, size_of};

/// The part of the energy that the projection may move in all. In the Orszag–Tang vortex it moves
/// 3e-8 while the flow is resolved, and 3e-4 when it is far from that. Nothing else tells that a
/// fixed step is too long.
const MUCH_PROJECTED: f64 = 1e-4;

/// The part that it may hand from one wave to another with automatic steps. Those judge their own
/// error, and one that meets the default accuracy may miss 3e-4 of a wave's energy.
const MUCH_HANDED_ON: f64 = 1e-2;

/// Where the energy goes is looked at once in this many steps, on up to this many lines each way.
const STEPS_PER_LOOK: u64 = 16;
const LINES: usize = 61;

/// A sample of a step's change, kept until the next.
#[derive(Clone)]
pub struct EarlierChange {
    size: Size,
    slopes: Vec<f64>,
}

/// Once in a run. Collective.
pub fn check_projection(Run { case, ledger, integrator, .. }: &mut Run) {
    let share = integrator.state().scalars.projected_share;
    if ledger.has_projected_much || share <= MUCH_PROJECTED {
        return;
    }
    let cure = if case.time.dt != StepSize::Auto {
        "Take smaller steps"
    } else if share > MUCH_HANDED_ON
        && share_at_other_frequencies(ledger, integrator)
            .is_some_and(|it| it * share > MUCH_HANDED_ON)
    {
        "Lower time.accuracy or time.dt_max"
    } else {
        return;
    };
    ledger.has_projected_much = true;
    console::warn(format!(
        "by t = {:.6} the projection has moved {:.2} of the energy: explicit steps damp the \
         fastest waves, and it returns their energy to all scales. {cure}, resolve the flow, or \
         use scheme.integrator = variational",
        Readable(ledger.position.time),
        Readable(share),
    ));
}

/// The part of the state's energy that is no mix of the changes in the last two steps, if it is time
/// to look. It is zero for a single wave or decay. Collective.
fn share_at_other_frequencies(ledger: &mut Ledger, integrator: &Integrator) -> Option<f64> {
    let scheme = integrator.scheme();
    let size = size_of(scheme);
    let last = integrator.last_increment();
    let last_change =
        || slopes(scheme, |i, j, shift| [&last.phi, &last.a].map(|it| it.shifted_row(i, shift)[j]));
    let Some(earlier) = ledger.earlier_change.take().filter(|it| it.size == size) else {
        let is_due = ledger.position.step.is_multiple_of(STEPS_PER_LOOK);
        ledger.earlier_change = is_due.then(|| EarlierChange { size, slopes: last_change() });
        return None;
    };
    let state = integrator.state();
    let mut rest = slopes(scheme, |i, j, shift| {
        let [phi, abar, current] =
            [&state.phi, &state.abar, &state.current].map(|it| it.shifted_row(i, shift)[j]);
        [phi, abar - scheme.model.de.powi(2) * current]
    });
    let product = |a: &[f64], b: &[f64]| {
        let mut sum = [dot(a, b)];
        scheme.domain.comm.sum(&mut sum);
        sum[0]
    };
    let remove = |part: &[f64], from: &mut [f64]| {
        let weight = product(part, from) / product(part, part).max(f64::MIN_POSITIVE);
        from.iter_mut().zip(part).for_each(|(value, part)| *value -= weight * part);
    };
    let whole = product(&rest, &rest);
    let mut later = last_change();
    remove(&earlier.slopes, &mut later);
    remove(&earlier.slopes, &mut rest);
    remove(&later, &mut rest);
    Some(product(&rest, &rest) / whole)
}

/// Of φ and A on this rank's share of a lattice. `at(i, j, shift)` gives both at (i, j + shift).
fn slopes(scheme: &Scheme, at: impl Fn(isize, usize, isize) -> [f64; 2]) -> Vec<f64> {
    let grid = &scheme.domain.grid;
    let own = scheme.domain.rows();
    let lattice =
        |points: usize| (0..points.min(LINES)).map(move |k| k * points / points.min(LINES));
    let mut slopes = Vec::new();
    for row in lattice(grid.nx).filter(|row| own.contains(row)) {
        let i = (row - own.start) as isize;
        for j in lattice(grid.ny) {
            let neighbours =
                [(at(i + 1, j, 0), grid.half_weight(row as isize)), (at(i, j, 1), grid.hy)];
            for (ahead, width) in neighbours {
                slopes.extend(
                    ahead.into_iter().zip(at(i, j, 0)).map(|(ahead, here)| (ahead - here) / width),
                );
            }
        }
    }
    slopes
}
