//! Internal to imhd-mpi: case files, their formulas and their validation.
//!
//! Bytes become text (`text`), text becomes a tree that remembers its lines (`document`), and the
//! tree becomes a valid [`Case`] (`read`), whose keys are declared in `case.rs`. A [`Timeline`]
//! turns a case into steps.

mod built_in;
mod case;
mod declare;
mod document;
mod duration;
mod error;
mod formula;
mod limits;
mod load;
mod read;
mod readable;
mod spacing;
mod text;
mod timeline;
mod warnings;

pub use built_in::{BuiltIn, built_in, built_in_cases};
pub use case::*;
pub use declare::schema;
pub use duration::parse_duration;
pub use error::CaseError;
pub use formula::{Condition, Formula, SMALLEST_PERTURBATION, Sampler};
pub use imhd_format::{FIELD_NAMES, FORMAT_VERSION};
pub use load::{case_name, load, load_each};
pub use readable::Readable;
pub use timeline::{Counts, Position, Step, Timeline};
