//! When the fields of a file were taken.

use imhd_case::{Case, Readable};
use imhd_storage::{InputFile, Variable};

use super::Verdict;
use crate::console;

/// The time of the last entry, if the case needs it and the file tells it.
pub fn start(
    case: &Case,
    file: &InputFile,
    variables: &[Variable],
    is_ours: bool,
) -> Verdict<Option<f64>> {
    let longest = variables.iter().max_by_key(|it| it.entries()).expect("there is a field");
    let entries = longest.entries();
    if let Some(other) = variables.iter().find(|it| ![1, entries].contains(&it.entries())) {
        let (name, count) = (&other.name, other.entries());
        return Err(format!("{} has {entries} times, but {name} has {count}", longest.name));
    } else if entries > 1 {
        console::note(format!("initial.file has {entries} times; the last is taken"));
    }
    if case.time.start.is_some() {
        return Ok(None);
    }

    let time = file.time(longest).map_err(|why| format!("{why}; set time.start"))?;
    // Joined snapshots keep the attribute of the first. Elsewhere one time may be that of the last.
    let told = time.as_ref().map_or(0, |time| time.count);
    if entries > 1 && told != entries && (is_ours || told > 1) {
        return Err(format!(
            "it has {entries} times, but no coordinate that tells them (an attribute is that of \
             the first snapshot joined); add one named time, or set time.start"
        ));
    }
    let Some(time) = time else { return Ok(None) };
    if !time.value.is_finite() {
        return Err(format!("its time is {}; set time.start", time.value));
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
