//! The state that a run starts from: the sum of a file, formulas and random fields.

mod constraints;
mod file;
mod formulas;
mod held;

use imhd_case::{Case, Timeline};
use imhd_discretisation::{Scheme, Solenoidal};
use imhd_domain::Domain;
use imhd_stepping::Integrator;
use imhd_storage::{agree, from_root};

use crate::error::Result;
use crate::sampling::Vector;
use crate::{console, memory, random, setup};
use file::Source;

/// What cases and files call the parts of V or B.
struct Names {
    potential: &'static str,
    components: [&'static str; 2],
    mean: &'static str,
}

fn names(vector: Vector) -> Names {
    match vector {
        Vector::V => Names { potential: "phi", components: ["Vx", "Vy"], mean: "mean_V" },
        Vector::B => Names { potential: "A", components: ["Bx", "By"], mean: "mean_B" },
    }
}

/// Checks what can be checked without MPI, and returns the start time.
pub fn check(case: &Case) -> Result<f64> {
    formulas::check(case)?;
    Ok(start_time(case, Source::open(case)?.as_ref()))
}

/// An integrator at the start of the case. Collective.
pub fn begin(case: &Case, domain: &Domain) -> Result<(Integrator, Timeline)> {
    memory::require(domain, "grid", setup::needed_bytes(case, domain.rows().len()))?;
    from_root(&domain.team, || formulas::check(case))?;
    let source = agree(&domain.team, Source::open(case))?;
    let timeline = Timeline::new(case, start_time(case, source.as_ref()))?;
    let scheme = setup::scheme(case, domain.clone());
    let stored = source.map(|source| source.read(case, &scheme)).transpose()?.unwrap_or_default();
    let [v_formulas, b_formulas] =
        [Vector::V, Vector::B].map(|it| formulas::sample(case, it, &scheme));
    let (v_formulas, b_formulas) = (v_formulas?, b_formulas?);

    // What is added to a file, and what is random, perturbs the equilibrium.
    let unperturbed = stored.b.as_ref().or(b_formulas.as_ref());
    let held_current = held::current(case, &scheme, stored.held, unperturbed)?;
    let v = sum(&scheme, [stored.v, v_formulas, random_field(case, Vector::V, &scheme)?]);
    let mut b = sum(&scheme, [stored.b, b_formulas, random_field(case, Vector::B, &scheme)?]);
    b.truncate(&scheme, max_modes(case));

    case.warnings().iter().for_each(console::warn);
    let state = scheme.state(v, b, held_current);
    let forcing = crate::forcing::of(case, &scheme, timeline.beginning().time)?;
    Ok((setup::integrator(case, scheme, state, forcing)?, timeline))
}

fn start_time(case: &Case, source: Option<&Source>) -> f64 {
    case.start_time().or_else(|| source?.time).unwrap_or(0.0)
}

fn max_modes(case: &Case) -> [Option<usize>; 2] {
    [case.initial.max_mode_x, case.initial.max_mode_y]
}

fn random_field(case: &Case, vector: Vector, scheme: &Scheme) -> Result<Option<Solenoidal>> {
    let given = match vector {
        Vector::V => &case.initial.random_v,
        Vector::B => &case.initial.random_b,
    };
    if given.is_none() {
        return Ok(None);
    }
    let mut potential = scheme.zeros();
    random::add_initial(case, vector, &scheme.domain, &mut potential)?;
    Ok(Some(Solenoidal::from_potential(scheme, potential, [0.0; 2])))
}

fn sum(scheme: &Scheme, parts: [Option<Solenoidal>; 3]) -> Solenoidal {
    let mut parts = parts.into_iter().flatten();
    let zero = || Solenoidal::from_potential(scheme, scheme.zeros(), [0.0; 2]);
    let mut sum = parts.next().unwrap_or_else(zero);
    parts.for_each(|part| sum.add(&part));
    sum
}
