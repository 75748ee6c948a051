//! Internal to imhd-mpi: the linear modes of a sheet or a shear layer.
//!
//! An [`Equilibrium`] is the mean along y of a state. A [`Search`] finds its fastest [`Mode`]s for
//! one wave, from the eigenvalues of a `pencil` on each of several grids. A [`Study`] gathers them
//! into a table, a file and pictures.

mod crowding;
mod equilibrium;
mod level;
mod mode;
mod output;
mod pencil;
mod search;

pub use equilibrium::Equilibrium;
pub use level::Sampled;
pub use mode::{Mode, Verdict};
pub use output::{Dispersion, PowerLaw, Study, WriteError};
pub use search::Search;
