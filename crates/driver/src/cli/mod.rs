//! The command line. `docs/running.md` describes it.

mod lists;

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use imhd_storage::Folder;

pub use self::lists::Scan;
use self::lists::Wavenumbers;

pub const DEFAULT_CASE: &str = "imhd.json";

/// The command of `launch::try_mpi`.
pub const TRY_MPI: &str = "internal-try-mpi";

const AFTER_HELP: &str = "\
To begin:
  imhd-mpi orszag_tang && imhd-mpi report runs/orszag_tang

Exit codes: 0 done, 1 the fields differ, 2 bad input, 3 the solver failed,
4 a read or write failed, 75 stopped early (--resume continues).";

#[derive(Parser)]
#[command(version, about, args_conflicts_with_subcommands = true, after_help = AFTER_HELP)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: Run,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a case (the word `run` may be left out)
    Run(Run),
    /// List the built-in cases, or print one to start a new case from
    Cases { name: Option<String> },
    /// Validate a case, print it resolved, and estimate its steps, memory and disk
    Check {
        /// A JSON or TOML file, or the name of a built-in case
        #[arg(default_value = DEFAULT_CASE)]
        case: String,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Print the growth rates and frequencies of a sheet's or a shear layer's linear modes
    Modes(Modes),
    /// Draw figures and a self-contained report.html of one or several runs
    Report(Report),
    /// Repeat a run with one thing changed at a time, and say what limits it
    Verify(Verify),
    /// Print the largest difference per field between two snapshots or runs
    Diff(Diff),
    /// Time steps without output, and print the cost as JSON
    Bench(Bench),
    /// Tabulate and draw speed-up and efficiency from results of `bench`
    Scaling {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Where to write scaling.txt and scaling.png
        #[arg(long, value_name = "DIR", default_value = ".")]
        out: PathBuf,
    },
    /// Print a shell's completions
    Completions { shell: clap_complete::Shell },
    /// Print the JSON Schema of cases
    Schema,
    /// Internal: start MPI and end it
    #[command(name = TRY_MPI, hide = true)]
    TryMpi,
}

#[derive(Args)]
pub struct Overrides {
    /// Override a key of the case, as in --set grid.nx=256 (repeatable)
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args)]
pub struct Run {
    /// A JSON or TOML file, or the name of a built-in case [default: imhd.json]
    pub case: Option<String>,
    #[command(flatten)]
    pub overrides: Overrides,
    /// Make one run for each value, in subfolders, as in physics.de=0.1,0.2 or 1e-5:1e-3:3:log
    #[arg(long, value_name = "KEY=LIST")]
    pub scan: Option<Scan>,
    /// The run's folder [default: runs/<case name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Continue from the newest whole checkpoint, if there is one
    #[arg(long)]
    pub resume: bool,
    /// Replace the run that the folder holds
    #[arg(long, conflicts_with = "resume")]
    pub overwrite: bool,
    /// Checkpoint and stop before this much time has passed [default: the SLURM job's limit]
    #[arg(long, value_name = "HH:MM:SS", value_parser = imhd_case::parse_duration)]
    pub wall_time: Option<Duration>,
    /// Options for PETSc
    #[arg(last = true)]
    pub petsc: Vec<String>,
}

/// What to do with a folder that already holds a run.
#[derive(Clone, Copy, PartialEq)]
pub enum IfTaken {
    Refuse,
    Resume,
    Overwrite,
}

impl Run {
    pub fn source(&self) -> &str {
        self.case.as_deref().unwrap_or(DEFAULT_CASE)
    }

    pub fn folder(&self) -> Folder {
        let default = || Path::new("runs").join(imhd_case::case_name(self.source()));
        Folder::new(self.out.clone().unwrap_or_else(default))
    }

    pub fn if_taken(&self) -> IfTaken {
        match (self.resume, self.overwrite) {
            (true, _) => IfTaken::Resume,
            (_, true) => IfTaken::Overwrite,
            _ => IfTaken::Refuse,
        }
    }
}

#[derive(Args)]
pub struct Modes {
    /// A JSON or TOML file, or the name of a built-in case
    #[arg(default_value = DEFAULT_CASE)]
    pub case: String,
    #[command(flatten)]
    pub overrides: Overrides,
    /// Wavenumbers along y, such as 0.5,0.7 or 0.1:1:10 (from, to, count) [default: the box's]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub k: Option<Wavenumbers>,
    /// How many modes to give for each wavenumber, fastest first
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=200))]
    pub count: u64,
    /// Repeat for each value of a key, as in physics.resistivity=1e-7:1e-4:4:log, and fit a power
    #[arg(long, value_name = "KEY=LIST")]
    pub scan: Option<Scan>,
    /// Where to write modes.csv, modes.h5 and pictures
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct Report {
    /// The folders of runs or scans
    #[arg(required = true, value_name = "DIR")]
    pub runs: Vec<PathBuf>,
    /// Where to write [default: DIR/report, or ./report for several folders]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The times at which to show the fields and spectra
    #[arg(long, value_name = "T,T,...", value_delimiter = ',', allow_hyphen_values = true)]
    pub times: Vec<f64>,
    /// The times between which to fit growth rates
    #[arg(long, value_name = "FROM,TO", value_parser = interval, allow_hyphen_values = true)]
    pub fit: Option<[f64; 2]>,
    /// The times between which to average the spectra [default: the second half]
    #[arg(long, value_name = "FROM,TO", value_parser = interval, allow_hyphen_values = true)]
    pub average: Option<[f64; 2]>,
    /// The interval of x to magnify [default: the finest part of a stretched grid]
    #[arg(long, value_name = "FROM,TO", value_parser = interval, allow_hyphen_values = true)]
    pub zoom: Option<[f64; 2]>,
    /// The key against which to draw the growth rates of several runs, such as physics.de
    #[arg(long, value_name = "KEY")]
    pub against: Option<String>,
    /// The column of runs.csv to draw against that key [default: growth_rate]
    #[arg(long, value_name = "COLUMN")]
    pub plot: Option<String>,
    /// Write the numbers alone, which is quicker
    #[arg(long, conflicts_with = "plot")]
    pub no_figures: bool,
}

#[derive(Args)]
pub struct Verify {
    /// The run's folder
    #[arg(value_name = "DIR")]
    pub run: PathBuf,
    /// Exit with 1 above this relative difference
    #[arg(long, default_value = "0.05", value_parser = tolerance, allow_hyphen_values = true)]
    pub tolerance: f64,
    /// End the check at this time
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub until: Option<f64>,
    /// Checkpoint and stop before this much time has passed [default: the SLURM job's limit]
    #[arg(long, value_name = "HH:MM:SS", value_parser = imhd_case::parse_duration)]
    pub wall_time: Option<Duration>,
    /// Accepted as for a run. A check always goes on where it was.
    #[arg(long, hide = true)]
    resume: bool,
    /// Options for PETSc
    #[arg(last = true)]
    pub petsc: Vec<String>,
}

#[derive(Args)]
pub struct Diff {
    pub a: PathBuf,
    pub b: PathBuf,
    /// Exit with 1 above this difference, which is absolute without --interpolate
    #[arg(long, default_value = "0", value_parser = tolerance, allow_hyphen_values = true)]
    pub tolerance: f64,
    /// Give the relative distance in J and omega, as `verify` does, on any two grids of one box
    #[arg(long)]
    pub interpolate: bool,
}

#[derive(Args)]
pub struct Bench {
    /// A JSON or TOML file, or the name of a built-in case
    pub case: String,
    #[command(flatten)]
    pub overrides: Overrides,
    /// How many steps to time, from the start of the case
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..))]
    pub steps: u64,
    /// Options for PETSc
    #[arg(last = true)]
    pub petsc: Vec<String>,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    let is_valid = |value: &f64| value.is_finite() && *value >= 0.0;
    text.parse().ok().filter(is_valid).ok_or("expected a finite number that is not negative")
}

fn interval(text: &str) -> Result<[f64; 2], &'static str> {
    let ends: Option<Vec<f64>> = text.split(',').map(|end| end.trim().parse().ok()).collect();
    ends.and_then(|ends| ends.try_into().ok()).ok_or("expected two numbers, such as 6,12")
}
