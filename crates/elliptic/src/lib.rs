//! Internal to imhd-mpi: direct Poisson and Helmholtz solves on a partitioned grid.
//!
//! Two fields are solved at once, as the real and imaginary parts of one transform along y. Each
//! mode then has a periodic banded system along x with constant coefficients, a product of
//! factors (1 − r S)(1 − r S⁻¹) with S the shift by one row. Each factor is inverted by two
//! first-order recursions. A rank starts them from zero, learns the true carries from a scan over
//! the ranks, and adds a correction that decays with the distance. No field is transposed.

mod factor;
mod lanes;
mod mean;
mod real;
mod roots;
mod roughness;
mod scan;
mod solver;
mod transform;

pub use num_complex::Complex;

pub use real::Real;
pub use roots::{Operator, Order};
pub use roughness::Roughness;
pub use solver::Solver;
