//! The three commands, on made-up runs whose answers are known.

mod diff;
mod growth;
mod report;
mod scaling;
mod scan;
mod spectra;
mod synthetic;
