//! The `imhd-mpi` command. This crate alone prints and exits.

mod adapt;
mod bench;
mod check;
mod cli;
mod console;
mod eigenmodes;
mod error;
mod forcing;
mod initial;
mod launch;
mod memory;
mod modes;
mod random;
mod report;
mod run;
mod sampling;
mod scan;
mod setup;
mod tools;
mod verify;

use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use cli::{Cli, Command, DEFAULT_CASE};
use error::{Error, Exit};
use launch::alone;

fn main() -> ExitCode {
    launch::set_library_defaults();
    let code = match Cli::try_parse() {
        Ok(Cli { command: Some(command), .. }) => dispatch(command),
        Ok(Cli { run, .. }) => dispatch(Command::Run(run)),
        Err(usage) => alone(|| {
            // There is nowhere to report that printing failed.
            let _ = usage.print();
            Ok(if usage.use_stderr() { Exit::BadInput } else { Exit::Done })
        }),
    };
    ExitCode::from(code)
}

fn dispatch(command: Command) -> u8 {
    match command {
        Command::Run(run) if run.case.is_none() && !Path::new(DEFAULT_CASE).exists() => {
            alone(|| {
                console::say(Cli::command().render_help());
                Err(Error::input(format!("name a case, or put one in {DEFAULT_CASE}")))
            })
        }
        Command::Run(arguments) => match &arguments.scan {
            Some(list) => scan::scan(&arguments, list),
            None => run::run(&arguments),
        },
        Command::Verify(arguments) => verify::verify(&arguments),
        Command::Bench(arguments) => bench::bench(&arguments),
        Command::Modes(arguments) => modes::modes(&arguments),
        Command::Check { case, overrides } => alone(|| check::check(&case, &overrides.set)),
        Command::Cases { name } => alone(|| tools::cases(name.as_deref())),
        Command::Report(arguments) => alone(|| report::report(arguments)),
        Command::Diff(arguments) => alone(|| tools::diff(&arguments)),
        Command::Scaling { files, out } => alone(|| tools::scaling(&files, &out)),
        Command::Completions { shell } => alone(|| tools::completions(shell)),
        Command::TryMpi => launch::try_mpi(),
        Command::Schema => alone(|| console::print(imhd_case::schema().trim_end())),
    }
}
