//! Reading a run's folder, which may still be growing.

mod field;
mod history;
mod run;
mod snapshot;

#[cfg(test)]
pub use field::square;
pub use field::{Field, Grid};
pub use history::History;
pub use run::Run;
pub use snapshot::{Snapshot, SnapshotFile, list_snapshots};
