//! A formula of x, y and t on a whole grid, again and again.
//!
//! Each part is computed only as often as its own variables change: sin(x − t) once for a row and
//! a time, and sin(x y) once for all times. What is left for each point is mostly sums and
//! products.

mod parts;

use parts::Operation::*;
use parts::{Part, T, X, Y};

use super::Formula;
use super::functions::choose;

pub struct Sampler {
    formula: Formula,
    parts: Vec<Part>,
    result: usize,
    /// The parts to compute for each time, and those to compute for each row at each time.
    each_time: Vec<usize>,
    each_row: Vec<usize>,
    x: Vec<f64>,
    y: Vec<f64>,
    time: f64,
}

impl Sampler {
    /// A row is all of `y` at one of `x`.
    pub fn new(formula: &Formula, x: Vec<f64>, y: Vec<f64>) -> Self {
        let (parts, result) = parts::split(formula);
        let formula = formula.clone();
        let mut sampler =
            Self { formula, parts, result, each_time: vec![], each_row: vec![], x, y, time: 0.0 };
        sampler.plan();
        sampler
    }

    pub fn is_steady(&self) -> bool {
        self.parts[self.result].uses & T == 0
    }

    pub fn set_time(&mut self, time: f64) {
        self.time = time;
        (0..self.each_time.len()).for_each(|step| self.compute(self.each_time[step], None));
    }

    /// The values at the `i`th x. They may be infinite or NaN.
    pub fn row(&mut self, i: usize, row: &mut [f64]) {
        self.compute_row(i);
        match self.operand(self.result, Some(i)) {
            &[value] => row.fill(value),
            values => row.copy_from_slice(values),
        }
        // A factor may have left its range where the formula as written does not.
        if !row.iter().fold(true, |all, value| all & value.is_finite()) {
            for (value, &y) in row.iter_mut().zip(&self.y).filter(|it| !it.0.is_finite()) {
                *value = self.formula.at(&[self.x[i], y, self.time]);
            }
        }
    }

    /// Computes all that does not depend on t, and lists the rest.
    fn plan(&mut self) {
        let mut kept = Vec::new();
        let is_steady = self.is_steady();
        let is_worth_keeping = |part: &Part| {
            !is_steady && part.uses == X | Y && matches!(part.operation, Unary(_) | Binary(_))
        };
        let is_of_points = |part: &Part| part.uses & (X | Y) == X | Y;
        for index in self.needed_for(&[self.result], |_| false) {
            match &self.parts[index] {
                part if is_of_points(part) => {}
                part if part.uses & T != 0 => self.each_time.push(index),
                _ => self.compute(index, None),
            }
        }
        let mut each_row = Vec::new();
        for index in self.needed_for(&[self.result], is_worth_keeping) {
            match &self.parts[index] {
                part if is_worth_keeping(part) => kept.push(index),
                part if is_of_points(part) => each_row.push(index),
                _ => {}
            }
        }
        self.each_row = self.needed_for(&kept, |_| false);
        self.each_row.retain(|&index| is_of_points(&self.parts[index]));
        let mut grids = vec![Vec::new(); kept.len()];
        for i in 0..self.x.len() {
            self.compute_row(i);
            grids.iter_mut().zip(&kept).for_each(|(grid, &it)| grid.extend(&self.parts[it].values));
        }
        kept.into_iter().zip(grids).for_each(|(index, grid)| self.parts[index].values = grid);
        self.each_row = each_row;
    }

    /// The parts that `results` are made from, in order, down to those that are `given`.
    fn needed_for(&self, results: &[usize], given: impl Fn(&Part) -> bool) -> Vec<usize> {
        let mut is_needed = vec![false; self.parts.len()];
        results.iter().for_each(|&index| is_needed[index] = true);
        for (index, part) in self.parts.iter().enumerate().rev() {
            if is_needed[index] && !given(part) {
                part.operands.iter().for_each(|&operand| is_needed[operand] = true);
            }
        }
        (0..self.parts.len()).filter(|&index| is_needed[index]).collect()
    }

    fn compute_row(&mut self, i: usize) {
        (0..self.each_row.len()).for_each(|step| self.compute(self.each_row[step], Some(i)));
    }

    /// A part's values, all of them or those on one row.
    fn operand(&self, index: usize, row: Option<usize>) -> &[f64] {
        let Part { uses, values, .. } = &self.parts[index];
        let ny = self.y.len();
        match row {
            Some(i) if uses & (X | Y) == X => &values[i..=i],
            Some(i) if values.len() > ny && uses & Y != 0 => &values[i * ny..][..ny],
            _ => values,
        }
    }

    fn compute(&mut self, index: usize, row: Option<usize>) {
        let mut values = std::mem::take(&mut self.parts[index].values);
        let part = &self.parts[index];
        let operand = |place: usize| self.operand(part.operands[place], row);
        values.clear();
        match part.operation {
            Number(value) => values.push(value),
            Variable(X) => values.extend(&self.x),
            Variable(Y) => values.extend(&self.y),
            Variable(_) => values.push(self.time),
            Add => combine(&mut values, operand(0), operand(1), |a, b| a + b),
            Subtract => combine(&mut values, operand(0), operand(1), |a, b| a - b),
            Multiply => combine(&mut values, operand(0), operand(1), |a, b| a * b),
            Divide => combine(&mut values, operand(0), operand(1), |a, b| a / b),
            Unary(function) => values.extend(operand(0).iter().map(|&a| function(a))),
            Binary(function) => combine(&mut values, operand(0), operand(1), function),
            If => {
                let operands = [0, 1, 2].map(operand);
                let count = operands.iter().map(|values| values.len()).max().unwrap_or(0);
                values.extend((0..count).map(|j| {
                    let [condition, then, otherwise] = operands.map(|it| it[j.min(it.len() - 1)]);
                    choose(condition, then, otherwise)
                }));
            }
        }
        self.parts[index].values = values;
    }
}

/// A single value goes with each of the other operand's.
fn combine(values: &mut Vec<f64>, a: &[f64], b: &[f64], function: impl Fn(f64, f64) -> f64) {
    match (a, b) {
        (&[a], _) => values.extend(b.iter().map(|&b| function(a, b))),
        (_, &[b]) => values.extend(a.iter().map(|&a| function(a, b))),
        _ => values.extend(a.iter().zip(b).map(|(&a, &b)| function(a, b))),
    }
}
