//! The first working grid. It is judged on the finest, where aliasing cannot hide anything.

use imhd_case::Case;
use imhd_discretisation::{Axis, Regridded, Scheme, State};
use imhd_domain::{Field, X, Y};

use super::{ladders, may_hide_a_seed};
use crate::error::Result;
use crate::forcing;
use crate::setup::{self, Size, size_of};

/// Cells for the shortest wave. The product of two such waves still has three.
const CELLS_PER_WAVE: f64 = 6.0;

/// A change of grid may disturb a background by this part of the perturbation on it. A probe could
/// not tell the two apart.
const LARGEST_DISTURBANCE: f64 = 1e-3;

/// A smaller part of a potential is its round-off, and no perturbation.
const ROUND_OFF: f64 = 1e-14;

/// From the initial state on the finest grid to that on the first. Collective.
pub fn first_grid(case: &Case, finest: Scheme, state: State, time: f64) -> Result<(Scheme, State)> {
    let mut forces = forcing::of(case, &finest, time)?;
    forces.set_time(&finest, time);
    let mut portable = finest.portable(&state);
    let potentials =
        [&*portable.phi, &portable.a].into_iter().chain(portable.held.iter().flatten());
    let mut size = size_for_waves(case, &finest, potentials.chain(forces.potentials()), [0; 2]);

    let [phi, a] = [&*portable.phi, &portable.a].map(|potential| finest.variation(potential));
    let along = Axis::BOTH.map(|axis| phi.along[axis].max(a.along[axis]));
    let background = if along[Y] > along[X] { Y } else { X };
    let perturbation = along[background.other()] / along[background];

    if size != size_of(&finest) {
        portable.thin_to(&setup::scheme_of_size(case, &finest.domain, size));
    }
    let ladders = ladders(case);
    while size != size_of(&finest) {
        let scheme = setup::scheme_of_size(case, &finest.domain, size);
        // So few cells may not follow the spacing formula at all.
        if scheme.domain.grid.finest() <= 0.0 {
            size[X] = ladders[X].at_least(size[X] as f64 + 1.0);
            continue;
        }
        let Regridded { state, disturbance } = scheme.receive(&portable);
        let roughness = scheme.grid_scale(&state, &scheme.measure(&state).diagnostics);
        let mut excess = Axis::BOTH.map(|axis| ladders[axis].excess(size[axis], roughness[axis]));
        if perturbation > ROUND_OFF {
            let too_large = disturbance / (LARGEST_DISTURBANCE * perturbation);
            excess[background] = excess[background].max(too_large);
        }
        let grown = Axis::BOTH.map(|axis| ladders[axis].grown(size[axis], excess[axis]));
        if std::mem::replace(&mut size, grown) == grown {
            if may_hide_a_seed(&scheme, &state) {
                break;
            }
            return Ok((scheme, state));
        }
    }
    Ok((finest, state))
}

/// The least size, from `size` on, that holds every wave of these potentials on the finest grid.
pub(super) fn size_for_waves<'a>(
    case: &Case,
    finest: &Scheme,
    potentials: impl Iterator<Item = &'a Field>,
    mut size: Size,
) -> Size {
    let ladders = ladders(case);
    for potential in potentials {
        if size != size_of(finest) {
            let waves = finest.most_waves(potential);
            size = Axis::BOTH
                .map(|axis| ladders[axis].at_least(CELLS_PER_WAVE * waves[axis]).max(size[axis]));
        }
    }
    size
}
