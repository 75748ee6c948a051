//! The state that a run starts from.

mod file;
mod formulas;

use imhd_case::{Case, Timeline};
use imhd_discretisation::{Axis, Half, Scheme, Solenoidal};
use imhd_domain::{Domain, Field};
use imhd_stepping::Integrator;
use imhd_storage::agree;

use crate::error::Result;
use crate::{console, memory, setup};
use file::Source;

/// A divergent part below this is the round-off of single precision.
const NEGLIGIBLE: f64 = 1e-6;

/// Checks what can be checked without MPI, and returns the start time.
pub fn check(case: &Case) -> Result<f64> {
    formulas::check(case)?;
    Ok(start_time(case, Source::open(case)?.as_ref()))
}

/// An integrator at the start of the case. Collective.
pub fn begin(case: &Case, domain: &Domain) -> Result<(Integrator, Timeline)> {
    memory::require(domain, "grid", memory::needed(case, domain.rows().len()))?;
    let source = agree(&domain.team, Source::open(case))?;
    let timeline = Timeline::new(case, start_time(case, source.as_ref()))?;
    let scheme = setup::scheme(case, domain.clone());
    let [v, mut b] = match source {
        Some(source) => source.read(&scheme)?,
        None => formulas::sample(&case.initial, &scheme)?,
    };
    let max_modes = [case.initial.max_mode_x, case.initial.max_mode_y];
    if max_modes != [None; 2] {
        b.truncate(&scheme, max_modes);
    }
    case.warnings().iter().for_each(console::warn);
    let state = scheme.state(v, b, case.physics.hold_equilibrium);
    Ok((setup::integrator(case, scheme, state)?, timeline))
}

fn start_time(case: &Case, source: Option<&Source>) -> f64 {
    case.start_time().or_else(|| source?.time()).unwrap_or(0.0)
}

/// Removes the divergent part of V or B. The components were sampled on cells `coarseness` times
/// as wide as the grid's.
fn project(
    scheme: &Scheme,
    letter: &str,
    mut components: [Field; 2],
    coarseness: f64,
) -> Solenoidal {
    scheme.domain.exchange(&mut components.each_mut());
    let explained = coarseness.max(1.0).powi(2) * roughness(scheme, &components) / 4.0;
    let (field, removed) = Solenoidal::from_components(scheme, components);
    if removed > explained.max(NEGLIGIBLE) {
        console::warn(format!(
            "initial {letter}x and {letter}y are not free of divergence: the divergent part, \
             {removed:.1e} of the field (rms), was removed"
        ));
    }
    field
}

/// The undivided second differences relative to the field, (kh)² for one mode. Sampling a field
/// that has no divergence gives it a divergent part of at most a tenth of this.
fn roughness(scheme: &Scheme, components: &[Field; 2]) -> f64 {
    let grid = &scheme.domain.grid;
    let squares = |field: &Field| field.values().map(|value| value * value).sum::<f64>();
    let mut sums = [0.0; 2];
    for component in components {
        for (axis, h) in [(Axis::X, grid.hx), (Axis::Y, grid.hy)] {
            let slope = scheme.difference(component, axis, Half::Ahead);
            sums[0] += squares(&scheme.difference(&slope, axis, Half::Behind)) * h.powi(4);
        }
        sums[1] += squares(component);
    }
    scheme.domain.team.sum(&mut sums);
    (sums[0] / sums[1]).sqrt()
}
