//! Printing, once for the whole job. Results go to stdout, and all else to stderr.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::error::{Error, Exit, Result};

static IS_SILENT: AtomicBool = AtomicBool::new(false);
static IS_QUIET: AtomicBool = AtomicBool::new(false);
static WARNINGS: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
static SHOWS_BAR: AtomicBool = AtomicBool::new(false);

const CLEAR_LINE: &str = "\r\x1b[K";

/// For every rank but the first.
pub fn silence() {
    IS_SILENT.store(true, Relaxed);
}

pub fn say(line: impl Display) {
    let clear = if SHOWS_BAR.swap(false, Relaxed) { CLEAR_LINE } else { "" };
    emit(&format!("{clear}{line}\n"));
}

/// For a rank that ends the job alone.
pub fn say_on_this_rank(line: impl Display) {
    IS_SILENT.store(false, Relaxed);
    say(line);
}

pub fn note(line: impl Display) {
    if !IS_QUIET.load(Relaxed) {
        say(format_args!("note: {line}"));
    }
}

/// The same warning is given only once.
pub fn warn(line: impl Display) {
    let is_new = || WARNINGS.lock().is_ok_and(|mut given| given.insert(line.to_string()));
    if !IS_QUIET.load(Relaxed) && is_new() {
        say(format_args!("warning: {line}"));
    }
}

/// Before another run, which may deserve the same.
pub fn forget_warnings() {
    if let Ok(mut given) = WARNINGS.lock() {
        given.clear();
    }
}

/// Does `work` without its notes and warnings.
pub fn quietly<T>(work: impl FnOnce() -> T) -> T {
    let was_quiet = IS_QUIET.swap(true, Relaxed);
    let result = work();
    IS_QUIET.store(was_quiet, Relaxed);
    result
}

/// Shows a line until the next replaces it. It is cut, not wrapped, at the terminal's edge.
pub fn show_bar(line: impl Display) {
    SHOWS_BAR.store(true, Relaxed);
    emit(&format!("{CLEAR_LINE}\x1b[?7l{line}\x1b[?7h"));
}

fn emit(text: &str) {
    if !IS_SILENT.load(Relaxed) {
        // A log that cannot be written is no reason to lose a run.
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

/// Prints a command's result.
pub fn print(result: impl Display) -> Result<Exit> {
    let written = if IS_SILENT.load(Relaxed) { Ok(()) } else { writeln!(io::stdout(), "{result}") };
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(Exit::InputOutput, format!("cannot write the result: {error}")))
        }
        _ => Ok(Exit::Done),
    }
}

/// Prints the error, if there is one.
pub fn conclude(result: Result<Exit>) -> Exit {
    result.unwrap_or_else(|error| {
        say(format_args!("error: {error}"));
        error.exit
    })
}

/// Whether stderr ends on a terminal. Open MPI's mpirun passes it on through a pipe, to its own.
pub fn is_terminal() -> bool {
    let parent = format!("/proc/{}/fd/2", std::os::unix::process::parent_id());
    let is_forwarded = std::env::var_os("OMPI_COMM_WORLD_RANK").is_some()
        && std::fs::read_link("/proc/self/fd/2").is_ok_and(|own| own.is_relative())
        && std::fs::read_link(parent).is_ok_and(|target| target.starts_with("/dev/pts"));
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    !is_dumb && (io::stderr().is_terminal() || is_forwarded)
}

/// With three or four digits, in decimal units.
pub fn bytes(count: f64) -> String {
    let units = ["kB", "MB", "GB", "TB", "PB"];
    let power = ((count.log10() / 3.0) as usize).clamp(1, units.len());
    format!("{:.1} {}", count / 1e3_f64.powi(power as i32), units[power - 1])
}

/// Seconds below a minute, and else `h:mm:ss`.
pub fn clock(seconds: f64) -> String {
    let whole = seconds as u64;
    if whole < 60 {
        format!("{seconds:.1} s")
    } else {
        format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60)
    }
}

/// "1 rank", "2 ranks".
pub fn count(number: impl Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}
