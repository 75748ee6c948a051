//! When the fields of a file were taken.

use imhd_case::{Case, Readable};
use imhd_storage::{Fit, InputFile, Variable};

use super::Verdict;
use crate::console;

/// The time of the records that are read, if the case needs it and the file tells it.
pub fn start(
    case: &Case,
    file: &InputFile,
    variables: &[Variable],
    is_ours: bool,
) -> Verdict<Option<f64>> {
    let longest = variables.iter().max_by_key(|it| it.records()).expect("there is a field");
    let records = longest.records();
    if longest.record() + 1 < records {
        console::note(format!(
            "initial.file has {records} times of {}; number {} is taken, the last that all fields have",
            longest.name,
            longest.record() + 1
        ));
    } else if records > 1 {
        console::note(format!("initial.file has {records} times; the last is taken"));
    }
    if case.time.start.is_some() {
        return Ok(None);
    }

    let time = file.time(longest).map_err(|why| format!("{why}; set time.start"))?;
    // Joined snapshots keep the attribute of the first. Elsewhere one time may be that of the last.
    let is_untold = match time.as_ref().map(|time| time.fit) {
        Some(Fit::OneForEach) => false,
        Some(Fit::OneForAll) => is_ours || longest.record() + 1 < records,
        Some(Fit::Mismatch) => true,
        None => is_ours,
    };
    if records > 1 && is_untold {
        return Err(format!(
            "it has {records} times, but no coordinate that tells them (an attribute is that of \
             the first snapshot joined); add one named time, or set time.start"
        ));
    }
    let Some(time) = time else { return Ok(None) };
    if !time.value.is_finite() {
        return Err(format!("its time is {}; set time.start", time.value));
    }
    if let Some(source) = time.loose_source.filter(|_| !is_ours) {
        console::note(format!(
            "initial.file is taken at t = {}, from {source}",
            Readable(time.value)
        ));
    }
    if let Some(units) = time.units.filter(|units| units.contains(" since ")) {
        console::warn(format!(
            "initial.file has a calendar time, in {units:?}; the run starts at its number, {}, \
             unless time.start is set",
            Readable(time.value)
        ));
    }
    Ok(Some(time.value))
}
