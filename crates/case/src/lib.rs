//! Internal to imhd-mpi: case files, their formulas and their validation.
//!
//! Bytes become text (`text`), text becomes a tree that remembers its lines (`document`), and the
//! tree becomes a valid [`Case`] (`read`). A [`Timeline`] turns a case into steps.

mod built_in;
mod case;
mod document;
mod duration;
mod error;
mod formula;
mod limits;
mod load;
mod read;
mod resume;
mod schema;
mod text;
mod timeline;
mod warnings;
mod write;

pub use built_in::{BuiltIn, built_in, built_in_cases};
pub use case::{
    Case, FIELD_NAMES, Form, Grid, Initial, Linear, Method, Output, Physics, Probe, Scheme, Solver,
    Stage, StepSize, Time,
};
pub use duration::parse_duration;
pub use error::CaseError;
pub use formula::Formula;
pub use load::{case_name, load};
pub use schema::schema;
pub use timeline::{Counts, Position, Step, Timeline};
