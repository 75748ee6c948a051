//! Internal to imhd-mpi: writing the files of a run's folder.
//!
//! A file is written under a hidden name, synced, and renamed, so whatever can be seen is whole.
//! Only the history grows in place. Functions that take a `Domain` or a `Communicator` are
//! collective, and fail on all ranks or on none; the others are for one rank. `imhd-format` has the
//! formats.

mod blocks;
mod checkpoint;
mod disk;
mod error;
mod folder;
mod heartbeat;
mod history;
mod index;
mod input;
mod lock;
mod mpi_io;
mod raw;
mod scales;
mod seal;
mod shared_file;
mod snapshot;
mod transpose;
mod watchdog;

pub use checkpoint::Checkpoint;
pub use disk::check_length;
pub use error::StorageError;
pub use folder::{EarlierRun, Folder};
pub use history::History;
pub use imhd_format::staggering;
pub use index::Index;
pub use input::{Coordinate, Fit, InputFile, Variable, synchronise};
pub use lock::Lock;
pub use snapshot::Snapshot;

/// Starts HDF5. Call it before MPI starts: otherwise HDF5 shuts down with MPI, and crashes or hangs
/// there on a file that a failed write left open.
///
/// `give_up` is called, on another thread, with an error of which the other ranks cannot be told.
pub fn start(give_up: fn(&str) -> !) {
    watchdog::GIVE_UP.get_or_init(|| give_up);
    hdf5_metno::sync::sync(|| ());
}

pub fn hdf5_version() -> String {
    let (major, minor, patch) = hdf5_metno::library_version();
    format!("{major}.{minor}.{patch}")
}
