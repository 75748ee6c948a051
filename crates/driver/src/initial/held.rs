//! The equilibrium that damping leaves alone.

use imhd_case::Case;
use imhd_discretisation::{Scheme, Solenoidal};
use imhd_domain::Field;

use super::formulas::{self, EQUILIBRIUM};
use super::max_modes;
use crate::console;
use crate::error::Result;
use crate::sampling::Vector;

/// Above this `Solenoidal::imbalance`, a field is no equilibrium.
const BALANCED: f64 = 0.05;

/// `stored` is what the run of `initial.file` held, and `initial` the field that this one starts
/// from. Collective.
pub fn current(
    case: &Case,
    scheme: &Scheme,
    stored: Option<Solenoidal>,
    initial: Option<&Solenoidal>,
) -> Result<Option<Field>> {
    let physics = &case.physics;
    if !physics.hold_equilibrium {
        return Ok(None);
    }
    let name_it = format!("give the equilibrium alone in {EQUILIBRIUM}");
    let (mut held, what, remedy) = match (stored, named(case, scheme)?, initial) {
        (Some(held), ..) => (held, "the field that initial.file holds", name_it.as_str()),
        (_, Some(held), _) => (held, EQUILIBRIUM, "a seed belongs in initial.A only"),
        (.., Some(initial)) => (initial.clone(), "the initial field, which is held,", &*name_it),
        (.., None) => return Ok(Some(scheme.zeros())),
    };
    held.truncate(scheme, max_modes(case));
    if physics.is_resistive() && held.imbalance(scheme) > BALANCED {
        console::warn(format!(
            "{what} is not an equilibrium: its J varies along its field lines. Resistivity will \
             keep restoring that part, which falsifies growth and saturation; {remedy}"
        ));
    }
    Ok(Some(held.curl))
}

/// The mean along y of the initial flow's. Collective.
pub fn vorticity(case: &Case, scheme: &Scheme, initial: &Solenoidal) -> Option<Field> {
    case.physics.hold_flow.then(|| {
        let mean = scheme.mean_along_y(&initial.curl);
        let mut held = scheme.domain.sample(scheme.reach(), |i, _| mean[i]);
        scheme.domain.exchange(&mut [&mut held]);
        held
    })
}

/// What a run of this case held, if it did not start from a file. Collective.
pub fn of_earlier_run(case: &Case, scheme: &Scheme) -> Result<Option<Solenoidal>> {
    let mut held = match named(case, scheme)? {
        None if case.initial.file.is_none() => formulas::sample(case, Vector::B, scheme)?,
        named => named,
    };
    held.iter_mut().for_each(|held| held.truncate(scheme, max_modes(case)));
    Ok(held)
}

fn named(case: &Case, scheme: &Scheme) -> Result<Option<Solenoidal>> {
    let formula = case.physics.equilibrium.as_ref();
    let mean = formulas::mean(case, Vector::B);
    formula.map(|_| formulas::potential(scheme, EQUILIBRIUM, formula, mean)).transpose()
}
