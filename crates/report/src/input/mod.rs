//! A run's folder, which may still be growing, and its fields in memory.

mod axis;
mod field;
mod folders;
mod run;

pub use axis::Along::{self, X, Y};
pub use axis::Axis;
#[cfg(test)]
pub use axis::{square, stretched};
pub use field::Field;
pub use folders::{Setting, open_all};
pub use run::Run;
