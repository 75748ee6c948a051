//! The text of `history.csv`.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use crate::{Column, FormatError, HISTORY, Result};

/// Each number is written with the fewest digits that read back to the same bits.
pub fn write_row(text: &mut String, columns: &[(String, Column)], values: &[f64]) {
    for ((_, column), value) in columns.iter().zip(values) {
        // Writing to a string cannot fail.
        let _ =
            if column.is_count() { write!(text, "{value},") } else { write!(text, "{value:?},") };
    }
    text.pop();
    text.push('\n');
}

/// Refuses a history whose rows cannot be continued with these columns.
pub fn check_history(run: &Path, columns: &[(String, Column)]) -> Result<()> {
    let path = run.join(HISTORY);
    let read = || whole_lines(&path)?.split(b'\n').next().transpose();
    let first = read().map_err(|error| FormatError::input(&path, error))?.unwrap_or_default();
    let first = String::from_utf8_lossy(&first);
    let ours = columns.iter().map(|(name, _)| name).take(first.split(',').count());
    if first.is_empty() || step_of(&first).is_some() || first.trim_end().split(',').eq(ours) {
        return Ok(());
    }
    Err(FormatError::input(&path, "its columns are not this run's; move it away, and resume again"))
}

/// Writes the header, then the run's rows up to `last_step`, filled up with the columns that an
/// older version lacked. Returns the steps of those rows.
pub fn carry_over_history(
    run: &Path,
    columns: &[(String, Column)],
    last_step: u64,
    new: &mut impl Write,
) -> io::Result<Vec<u64>> {
    let names: Vec<&str> = columns.iter().map(|(name, _)| name.as_str()).collect();
    writeln!(new, "{}", names.join(","))?;
    let mut steps = Vec::new();
    let mut width = None;
    for line in whole_lines(&run.join(HISTORY))?.split(b'\n') {
        let line = line?;
        let line = String::from_utf8_lossy(&line);
        let cells = line.split(',').count();
        let is_whole = cells == *width.get_or_insert(cells);
        if let Some(step) = step_of(&line).filter(|&step| is_whole && step <= last_step) {
            write!(new, "{}", line.trim_end())?;
            let mut lacking = columns.iter().skip(cells);
            lacking.try_for_each(|(_, column)| write!(new, ",{}", column.in_older_rows()))?;
            writeln!(new)?;
            steps.push(step);
        }
    }
    Ok(steps)
}

fn step_of(line: &str) -> Option<u64> {
    line.split(',').next()?.parse().ok()
}

/// A history, by column.
#[derive(Default)]
pub struct History {
    columns: HashMap<String, Vec<f64>>,
}

impl History {
    /// Keeps only the columns that are wanted. A run that has yet to write it has an empty history.
    pub fn read(run: &Path, is_wanted: impl Fn(&str) -> bool) -> Result<Self> {
        let path = run.join(HISTORY);
        Self::parse(&path, is_wanted).map_err(|error| FormatError::input(&path, error))
    }

    fn parse(
        path: &Path,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Self, Box<dyn std::error::Error>> {
        let lines = whole_lines(path)?;
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(lines);
        let wanted = reader.headers()?.iter().enumerate().filter(|(_, name)| is_wanted(name));
        let mut columns: Vec<_> =
            wanted.map(|(position, name)| (name.to_owned(), position, Vec::new())).collect();
        for (row, record) in reader.records().enumerate() {
            let record = record?;
            for (name, position, values) in &mut columns {
                let text = &record[*position];
                let complain = |_| format!("line {}: {name} is {text:?}, not a number", row + 2);
                values.push(text.parse().map_err(complain)?);
            }
        }
        Ok(Self { columns: columns.into_iter().map(|(name, _, values)| (name, values)).collect() })
    }

    /// Empty if the file lacks it, and NaN in rows from before the column.
    pub fn column(&self, name: &str) -> &[f64] {
        self.columns.get(name).map_or(&[], Vec::as_slice)
    }

    /// A column's first value, or zero.
    pub fn initial(&self, name: &str) -> f64 {
        self.column(name).first().copied().filter(|value| !value.is_nan()).unwrap_or(0.0)
    }

    /// A column against time, where it has values.
    pub fn curve(&self, name: &str) -> Vec<(f64, f64)> {
        let points = self.column("time").iter().copied().zip(self.column(name).iter().copied());
        points.filter(|(_, value)| !value.is_nan()).collect()
    }
}

/// The file up to its last newline, or nothing if there is no file. A line that is still being
/// written may end in the middle of a number, and yet parse.
fn whole_lines(path: &Path) -> io::Result<Box<dyn BufRead>> {
    if !path.exists() {
        return Ok(Box::new(io::empty()));
    }
    let file = File::open(path)?;
    let mut end = file.metadata()?.len();
    let mut last = [0];
    while end > 0 && file.read_exact_at(&mut last, end - 1).map(|()| last != *b"\n")? {
        end -= 1;
    }
    Ok(Box::new(BufReader::new(file.take(end))))
}
