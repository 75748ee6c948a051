//! What a report asks of the equations, answered on this process alone.

use std::cell::OnceCell;
use std::env;

use imhd_case::Case;
use imhd_discretisation::{Scheme, Wave};
use imhd_domain::Domain;
use imhd_format::Snapshot;
use imhd_report::{Eigenvalue, Solver};
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;

use super::electric_field;
use crate::error::{Error, Result};
use crate::{eigenmodes, initial, launch, memory, setup};

/// How the variables begin by which launchers tell MPI of the other tasks.
const OF_LAUNCHERS: [&str; 8] = [
    "OMPI_COMM_",
    "OMPI_MCA_ess",
    "OMPI_MCA_orte",
    "OMPI_MCA_pmix",
    "PMI",
    "PRTE_LAUNCHED",
    "PALS_",
    "SLURM_",
];
/// About what a state takes, with the work on it.
const BYTES_PER_CELL: f64 = 120.0;

/// It starts MPI only once that is needed.
pub struct Alone(OnceCell<Option<Universe>>);

impl Alone {
    /// The other tasks of a launcher have ended, so MPI must not look for them. Call it before any
    /// thread is started.
    pub fn new() -> Self {
        for (name, _) in env::vars_os() {
            if OF_LAUNCHERS.iter().any(|start| name.to_string_lossy().starts_with(start)) {
                // SAFETY: no other thread has been started yet.
                unsafe { env::remove_var(name) };
            }
        }
        launch::set_library_defaults();
        Self(OnceCell::new())
    }

    fn scheme(&self, case: &Case) -> Result<Scheme> {
        if self.0.get_or_init(|| launch::can_start_mpi().then(mpi::initialize)?).is_none() {
            return Err(Error::input(
                "that needs MPI, which cannot start here; try a compute node",
            ));
        }
        let domain = Domain::new(&SimpleCommunicator::self_comm(), setup::grid(case));
        let domain = domain.expect("a single rank has all the rows");
        memory::require(&domain, "grid", BYTES_PER_CELL * domain.grid.cells() as f64)?;
        Ok(setup::scheme(case, domain))
    }
}

impl Solver for Alone {
    fn fastest_mode(
        &self,
        case: &Case,
        k: f64,
    ) -> std::result::Result<(Eigenvalue, Vec<String>), String> {
        let find = || -> Result<_> {
            let scheme = self.scheme(case)?;
            let equilibrium = initial::fields(case, &scheme)?.equilibrium(&scheme)?;
            let search = eigenmodes::search(case, &equilibrium);
            let mode = &eigenmodes::fastest(&search, k, Wave::exact(k), 1)?[0];
            let eigenvalue =
                Eigenvalue { rate: mode.growth_rate, frequency: mode.frequency, error: mode.error };
            Ok((eigenvalue, eigenmodes::doubts(case, &equilibrium, &[mode])))
        };
        find().map_err(|error| error.message)
    }

    fn electric_field(
        &self,
        case: &Case,
        snapshot: &Snapshot,
    ) -> std::result::Result<Vec<f64>, String> {
        let field = self.scheme(case).and_then(|it| electric_field::at_nulls(case, &it, snapshot));
        field.map_err(|error| error.message)
    }
}
