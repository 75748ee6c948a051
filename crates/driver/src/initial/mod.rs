//! The state that a run starts from: the sum of a file, formulas, random fields and a mode.

mod constraints;
mod file;
mod formulas;
mod held;
mod mode;

use imhd_case::{Case, Timeline};
use imhd_discretisation::{Scheme, Solenoidal, State};
use imhd_domain::{Domain, Field};
use imhd_modes::Equilibrium;
use imhd_stepping::Integrator;

use crate::error::Result;
use crate::sampling::Vector;
use crate::{adapt, console, eigenmodes, memory, random, setup};
use file::Source;

pub struct Fields {
    pub v: Solenoidal,
    pub b: Solenoidal,
    pub held_current: Option<Field>,
}

impl Fields {
    /// Their mean along y. Collective.
    pub fn equilibrium(&self, scheme: &Scheme) -> Result<Equilibrium> {
        eigenmodes::equilibrium(scheme, [&self.v, &self.b], self.held_current.as_ref())
    }
}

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
    let source = open(case, domain)?;
    let timeline = Timeline::new(case, start_time(case, source.as_ref()))?;
    let scheme = setup::scheme(case, domain.clone());
    let mut fields = sum_of_parts(case, &scheme, source)?;
    case.warnings().iter().for_each(console::warn);
    if let Some(seed) = &case.initial.mode {
        mode::add(case, seed, &scheme, &mut fields)?;
    }
    let held_vorticity = held::vorticity(case, &scheme, &fields.v);
    let state = State { held_vorticity, ..scheme.state(fields.v, fields.b, fields.held_current) };
    let time = timeline.beginning().time;
    let (scheme, state) = if case.grid.adapt {
        adapt::first_grid(case, scheme, state, time)?
    } else {
        (scheme, state)
    };
    let forcing = crate::forcing::of(case, &scheme, time)?;
    Ok((setup::integrator(case, scheme, state, forcing)?, timeline))
}

/// The initial state without `initial.mode`. Collective.
pub fn fields(case: &Case, scheme: &Scheme) -> Result<Fields> {
    sum_of_parts(case, scheme, open(case, &scheme.domain)?)
}

/// Checks the formulas, and opens the file if there is one. Collective.
fn open<'a>(case: &'a Case, domain: &Domain) -> Result<Option<Source<'a>>> {
    domain.comm.on_root(|| formulas::check(case))?;
    domain.comm.agree(Source::open(case))
}

fn sum_of_parts(case: &Case, scheme: &Scheme, source: Option<Source>) -> Result<Fields> {
    let stored = source.map(|source| source.read(case, scheme)).transpose()?.unwrap_or_default();
    let v_formulas = formulas::sample(case, Vector::V, scheme)?;
    let b_formulas = formulas::sample(case, Vector::B, scheme)?;

    // What is added to a file, and what is random, perturbs the equilibrium.
    let unperturbed = stored.b.as_ref().or(b_formulas.as_ref());
    let held_current = held::current(case, scheme, stored.held, unperturbed)?;
    let v = sum(scheme, [stored.v, v_formulas, random_field(case, Vector::V, scheme)?]);
    let mut b = sum(scheme, [stored.b, b_formulas, random_field(case, Vector::B, scheme)?]);
    b.truncate(scheme, max_modes(case));
    Ok(Fields { v, b, held_current })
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
