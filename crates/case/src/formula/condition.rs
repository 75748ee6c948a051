//! A comparison of the history's columns.

use super::functions::BINARY;
use super::{Formula, Instruction, run};
use crate::error::excerpt;

#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    formula: Formula,
    /// The names of its variables.
    columns: Vec<String>,
}

impl Condition {
    pub(crate) fn parse(
        text: &str,
        parameters: &[(String, f64)],
        columns: Vec<String>,
    ) -> Result<Self, String> {
        let names: Vec<&str> = columns.iter().map(String::as_str).collect();
        let formula = Formula::parse(text, parameters, &names)?;
        match formula.program.last() {
            Some(&Instruction::Binary(index))
                if BINARY[index].0.starts_with(['<', '>', '=', '!', '&', '|']) =>
            {
                Ok(Self { formula, columns })
            }
            _ => Err(format!(
                "`{}` does not compare a column of the history, as kinetic_energy > 1e-3 does",
                excerpt(text)
            )),
        }
    }

    /// The condition as written.
    pub fn text(&self) -> &str {
        self.formula.text()
    }

    /// Whether it is true of a row, given each column's value by its name. Nothing is true of a NaN.
    pub fn holds(&self, column: impl Fn(&str) -> f64) -> bool {
        run(&self.formula.program, |index| column(&self.columns[index])) == 1.0
    }
}
