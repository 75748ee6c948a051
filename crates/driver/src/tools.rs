//! The short commands that need no MPI.

use std::path::{Path, PathBuf};

use clap::CommandFactory;

use crate::cli::{Cli, Diff};
use crate::console::{self, print};
use crate::error::{Exit, Result};

pub fn cases(name: Option<&str>) -> Result<Exit> {
    if let Some(name) = name {
        return print(imhd_case::built_in(name)?.text.trim_end());
    }
    let cases = imhd_case::built_in_cases();
    let width = cases.iter().map(|case| case.name.len()).max().unwrap_or(0);
    let lines = cases.iter().map(|case| format!("{:width$}  {}", case.name, case.description));
    print(lines.collect::<Vec<_>>().join("\n"))
}

pub fn diff(Diff { a, b, tolerance, interpolate }: &Diff) -> Result<Exit> {
    let (table, largest) = if *interpolate {
        imhd_report::distances(a, b).map(|found| (found.to_string(), found.largest()))?
    } else {
        imhd_report::diff(a, b).map(|found| (found.to_string(), found.largest()))?
    };
    print(table.trim_end())?;
    Ok(if largest <= *tolerance { Exit::Done } else { Exit::Different })
}

pub fn scaling(files: &[PathBuf], out: &Path) -> Result<Exit> {
    let table = imhd_report::scaling(files, out)?;
    print(table.to_string().trim_end())?;
    console::say(format_args!("The figure is {}.", table.figure.display()));
    Ok(Exit::Done)
}

pub fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "imhd-mpi", &mut script);
    print(String::from_utf8_lossy(&script).trim_end())
}
