//! Internal to imhd-mpi: direct solves of Poisson's equation and its kin on a partitioned grid.
//!
//! A transform along y leaves one banded system along x for each mode. Its triangular factors are
//! two recursions, one down the rows and one up. A rank runs each from zero, learns the true carry
//! from a scan over the ranks, and corrects the rows that the carry reaches. No field is
//! transposed. Walls, stretching and the period are all in the recursions' coefficients.

mod factor;
mod inverse;
mod modes;
mod norm;
mod operator;
mod real;
mod recursion;
mod scan;
mod solver;
mod transfer;
mod transform;

pub use modes::{Block, LANES};
pub use norm::Norm;
pub use operator::{Operator, Points};
pub use real::Real;
pub use solver::{Filter, Solver};
