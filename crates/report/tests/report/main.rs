//! The three commands, on made-up runs whose answers are known.

mod diff;
mod report;
mod scaling;
mod scan;
mod synthetic;
