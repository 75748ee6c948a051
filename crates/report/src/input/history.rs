//! `history.csv`, by column.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::FileExt;
use std::path::Path;

use crate::error::{ReportError, Result};

/// The columns that a report uses. The others, such as many probes, are not kept in memory.
const USED: [&str; 12] = [
    "step",
    "time",
    "iterations",
    "energy",
    "kinetic_energy",
    "magnetic_energy",
    "cross_helicity",
    "magnetic_helicity",
    "dissipated_energy",
    "abar_squared",
    "max_J",
    "A_x_point",
];

#[derive(Default)]
pub struct History {
    columns: HashMap<&'static str, Vec<f64>>,
}

impl History {
    /// Reads the whole lines of the file. A run that has yet to write it has an empty history.
    pub fn read(path: &Path) -> Result<Self> {
        if !path.exists() {
            return Ok(Self::default());
        }
        Self::parse(path).map_err(|error| ReportError::input(path, error))
    }

    fn parse(path: &Path) -> std::result::Result<Self, Box<dyn std::error::Error>> {
        let file = File::open(path)?;
        let length = length_of_whole_lines(&file)?;
        let mut reader =
            csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(file.take(length));
        let header = reader.headers()?;
        let find = |name| Some((name, header.iter().position(|title| title == name)?, Vec::new()));
        let mut columns: Vec<(&str, usize, Vec<f64>)> = USED.into_iter().filter_map(find).collect();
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

    /// A column, which is empty if the file lacks it.
    pub fn column(&self, name: &str) -> &[f64] {
        debug_assert!(USED.contains(&name));
        self.columns.get(name).map_or(&[], Vec::as_slice)
    }

    /// A column's first value, or zero.
    pub fn initial(&self, name: &str) -> f64 {
        self.column(name).first().copied().unwrap_or(0.0)
    }

    /// A column against time.
    pub fn curve(&self, name: &str) -> Vec<(f64, f64)> {
        self.column("time").iter().copied().zip(self.column(name).iter().copied()).collect()
    }
}

/// A line that is still being written may end in the middle of a number, and yet parse.
fn length_of_whole_lines(file: &File) -> std::io::Result<u64> {
    let mut end = file.metadata()?.len();
    let mut buffer = [0; 4096];
    while end > 0 {
        let start = end.saturating_sub(buffer.len() as u64);
        let tail = &mut buffer[..(end - start) as usize];
        file.read_exact_at(tail, start)?;
        if let Some(newline) = tail.iter().rposition(|&byte| byte == b'\n') {
            return Ok(start + newline as u64 + 1);
        }
        end = start;
    }
    Ok(0)
}
