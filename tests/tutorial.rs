//! The studies of the tutorial.
