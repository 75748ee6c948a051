//! The electric field of a snapshot, from the very equations that the run stepped with.

use imhd_case::Case;
use imhd_discretisation::{Departure, Equations, Scheme, Solenoidal, State, Trial};
use imhd_domain::{Field, X, Y};
use imhd_elliptic::{Operator, Points, Solver};
use imhd_format::{HELD_CURRENT, Snapshot};

use crate::error::{Error, Result};
use crate::{forcing, initial};

/// −∂A/∂t with x fastest, as far as it matters at the nulls of B. One rank must have all rows.
pub fn at_nulls(case: &Case, scheme: &Scheme, snapshot: &Snapshot) -> Result<Vec<f64>> {
    let state = state(case, scheme, snapshot)?;
    let mut forcing = forcing::of(case, scheme, snapshot.time)?;
    forcing.set_time(scheme, snapshot.time);
    let trial = Trial { state: &state, change: Departure::None, forcing: &forcing };
    let mut equations = Equations::new(scheme);
    let mut rate = scheme.zeros();
    for i in rate.own_rows().rev() {
        rate.write_row(i, |row| row.copy_from_slice(equations.rates(trial, i).abar));
    }
    if case.physics.de > 0.0 {
        let inertia = Operator::helmholtz(case.physics.de.powi(2));
        Solver::new(&scheme.domain, scheme.model.order, Points::Vertices, [&[inertia]])
            .solve([&mut rate]);
    }
    let State { mean_v: v, mean_b: b, .. } = state;
    let uniform = v[X] * b[Y] - v[Y] * b[X];
    let nx = case.grid.nx;
    let value = |index: usize| 0.0 - (rate.row((index % nx) as isize)[index / nx] + uniform);
    Ok((0..nx * case.grid.ny).map(value).collect())
}

/// Without inertia the flow is left out: V × B vanishes at a null, but for its truncation error.
fn state(case: &Case, scheme: &Scheme, snapshot: &Snapshot) -> Result<State> {
    let read = |name: &str| -> Result<Option<Field>> {
        let nx = case.grid.nx;
        let values = snapshot.field(name, [nx, case.grid.ny]).map_err(Error::input)?;
        Ok(values.map(|values| {
            let mut field = scheme.domain.sample(scheme.reach(), |i, j| values[j * nx + i]);
            scheme.domain.exchange(&mut [&mut field]);
            field
        }))
    };
    // A stored curl has less round-off than that of the stored potential.
    let vector = |potential: &str, curl: &str, mean| -> Result<Solenoidal> {
        let lacking = || Error::input(format!("the snapshots lack {potential}"));
        let found = Solenoidal::from_potential(scheme, read(potential)?.ok_or_else(lacking)?, mean);
        Ok(Solenoidal { curl: read(curl)?.unwrap_or(found.curl), ..found })
    };
    let v = match case.physics.de > 0.0 {
        true => vector("phi", "omega", snapshot.mean_v)?,
        false => Solenoidal::from_potential(scheme, scheme.zeros(), [0.0; 2]),
    };
    let held_current = match read(HELD_CURRENT.name)? {
        // Snapshots of format version 1 do not have it.
        None if case.physics.hold_equilibrium => initial::fields(case, scheme)?.held_current,
        stored => stored,
    };
    Ok(scheme.state(v, vector("A", "J", snapshot.mean_b)?, held_current))
}
