//! The linear modes of a case's mean along y, for `modes`, `initial.mode` and the report.

mod doubts;

use imhd_case::{Case, Readable};
use imhd_discretisation::{Scheme, Solenoidal, Wave};
use imhd_domain::{Domain, Field, X};
use imhd_modes::{Equilibrium, Mode, Sampled, Search};
use mpi::topology::SimpleCommunicator;

pub use self::doubts::doubts;
use crate::error::{Error, Exit, Result};
use crate::setup;

/// A mean along x below this part of the field is the round-off of its components.
const NO_MEAN: f64 = 1e-6;

/// Collective.
pub fn equilibrium(
    scheme: &Scheme,
    [v, b]: [&Solenoidal; 2],
    held_current: Option<&Field>,
) -> Result<Equilibrium> {
    let equilibrium = Equilibrium::of(scheme, v, b, held_current);
    let size = equilibrium.background.speed(&scheme.domain.grid).max(equilibrium.varying_field);
    for (name, mean) in [("V", v.mean[X]), ("B", b.mean[X])] {
        if mean.abs() > NO_MEAN * size {
            return Err(Error::input(format!(
                "initial.mean_{name}: {name}x has the mean {:.3}, but modes are found only for a \
                 field and a flow along y",
                Readable(mean)
            )));
        }
    }
    if !size.powi(2).is_finite() {
        return Err(Error::input("initial: the energy overflows; scale the fields down"));
    }
    Ok(equilibrium)
}

/// It runs on this rank alone.
pub fn search(case: &Case, equilibrium: &Equilibrium) -> Search {
    // A file may hold either, and components have the larger error.
    let sampled = [&case.initial.vy, &case.initial.by].map(|formula| {
        let may_have_component = formula.is_some() || case.initial.file.is_some();
        if may_have_component { Sampled::Component } else { Sampled::Potential }
    });
    Search::new(&equilibrium.background, sampled, |nx| {
        let line =
            Case { grid: imhd_case::Grid { nx, ny: 1, ..case.grid.clone() }, ..case.clone() };
        let domain = Domain::new(&SimpleCommunicator::self_comm(), setup::grid(&line));
        setup::scheme(&line, domain.expect("a single rank has all the rows"))
    })
}

pub fn fastest(search: &Search, k: f64, wave: Wave, count: usize) -> Result<Vec<Mode>> {
    search.fastest(k, wave, count).ok_or_else(|| {
        let message = format!(
            "no eigenvalue converged at k = {:.6}; try a k nearer to the scales of the box, or \
             another grid.nx",
            Readable(k)
        );
        Error::new(Exit::SolverFailed, message)
    })
}
