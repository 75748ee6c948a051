//! Limits far above real use, so that a slip is refused at once. The manual lists them.

pub const FILE_BYTES: usize = 1 << 20;
/// Of lists and tables in a case, and of brackets, signs and powers in a formula.
pub const DEPTH: usize = 64;
/// Of parameters, of probes, and of stages in a schedule.
pub const ENTRIES: usize = 1000;
pub const CELLS_PER_SIDE: usize = 1 << 24;
pub const CELLS: u64 = 1 << 34;
/// Of any number, so that its square and its fourth power are finite.
pub const MAGNITUDE: f64 = 1e50;
/// Snapshots are named with six digits.
pub const SNAPSHOTS: f64 = 1e6;
pub const HISTORY_TIMES: f64 = 1e8;
pub const STEPS: f64 = 1e10;
/// The smallest step or cell, relative to the times or coordinates that it must tell apart.
pub const RESOLUTION: f64 = 1e-12;
pub const ANDERSON_DEPTH: usize = 100;
pub const PROBE_NAME_LENGTH: usize = 64;

pub fn smallest_cell([from, to]: [f64; 2]) -> f64 {
    (RESOLUTION * from.abs().max(to.abs())).max(1.0 / MAGNITUDE)
}
