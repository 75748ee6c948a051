//! External forces.

use imhd_domain::Field;

/// The potential of a force: fφ or fA.
pub trait Source {
    /// Writes this rank's own rows. It must not communicate.
    fn fill(&mut self, time: f64, potential: &mut Field);

    /// Whether it is the same at all times.
    fn is_steady(&self) -> bool;
}
