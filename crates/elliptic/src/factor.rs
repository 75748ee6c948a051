//! Gaussian elimination of one mode's matrix, from the last row down.
//!
//! A periodic matrix is taken as endless. Its factors then have the same period, and are found by
//! eliminating turn after turn until they repeat. Every rank does that for the whole grid.

use crate::operator::{Matrices, Row};

/// Over this many rows, all errors but the smoothest fall below round-off.
const SHORTEST_TURN: usize = 32;

/// Only a length of diffusion of a million cells needs more. Its factors are then approximate.
const MOST_ROWS: usize = 20_000_000;

/// One row as it is when its turn comes. All zero on a wall.
#[derive(Clone)]
struct Pivot {
    weight: f64,
    reciprocal: f64,
    before: Vec<f64>,
}

pub(crate) struct Factors {
    pivots: Vec<Pivot>,
    walls: bool,
}

impl Factors {
    pub fn new(matrices: &Matrices, nx: usize, walls: bool, eigenvalue: f64) -> Self {
        let band = matrices.band;
        let period = if matrices.vary(eigenvalue) { nx } else { 1 };
        let pivot = Pivot { weight: 0.0, reciprocal: 0.0, before: vec![0.0; band] };
        let mut factors = Self { pivots: vec![pivot; period], walls };
        let rows = if walls { nx } else { SHORTEST_TURN.next_multiple_of(period) };
        let mut turn = |fill: &mut [f64]| factors.eliminate(matrices, eigenvalue, rows, fill);
        let mut fill = vec![0.0; band * (band + 1)];
        turn(&mut fill);

        let mut last: Option<(Vec<f64>, f64)> = None;
        for _ in (0..MOST_ROWS / rows).take_while(|_| !walls) {
            let before = fill.clone();
            turn(&mut fill);
            let noise = 4.0 * f64::EPSILON * (rows as f64).sqrt();
            let moved = |(new, old): (&f64, &f64)| (new - old).abs() > noise * new.abs();
            // The sums, which are first in each row, are the slowest to settle.
            if !fill.iter().zip(&before).step_by(band + 1).any(moved) {
                break;
            }
            // A mode far longer than a turn settles slowly, but along one line: follow the secant.
            let change = fill[0] - before[0];
            if let Some((earlier, earlier_change)) = last.replace((fill.clone(), change))
                && matrices.degree() == 1
                && (1e-2..1.0).contains(&(change / earlier_change))
            {
                let ahead = change / (earlier_change - change);
                let ahead = ahead.min(0.5 * (fill[0] / (fill[0] - earlier[0])).abs());
                fill.iter_mut().zip(earlier).for_each(|(new, old)| *new += ahead * (*new - old));
                turn(&mut fill);
            }
        }
        factors
    }

    /// `fill` holds what the rows before have added to the sum and the entries of each next row.
    fn eliminate(&mut self, matrices: &Matrices, eigenvalue: f64, rows: usize, fill: &mut [f64]) {
        let band = matrices.band;
        let period = self.pivots.len();
        let mut row = Row { sum: 0.0, before: vec![0.0; band] };
        for i in (0..period).rev().cycle().take(rows) {
            let Some(weight) = matrices.row(i, eigenvalue, &mut row) else { continue };
            let sum = row.sum + fill[0];
            let Pivot { before, .. } = &mut self.pivots[i];
            (0..band).for_each(|k| before[k] = row.before[k] + fill[1 + k]);
            let reciprocal = 1.0 / (sum - before.iter().sum::<f64>());
            fill.copy_within(band + 1.., 0);
            fill[(band - 1) * (band + 1)..].fill(0.0);
            for (k, fill) in fill.chunks_exact_mut(band + 1).enumerate() {
                let multiplier = before[k] * reciprocal;
                fill[0] -= multiplier * sum;
                (k + 1..band).for_each(|m| fill[m - k] -= multiplier * before[m]);
            }
            (self.pivots[i].weight, self.pivots[i].reciprocal) = (weight, reciprocal);
        }
    }

    /// The factors of yᵢ = c₀ fᵢ + c₁ yᵢ₊₁ + c₂ yᵢ₊₂ + ...
    pub fn descending(&self, i: usize, k: usize) -> f64 {
        let pivot = self.pivot(i);
        match k {
            0 => pivot.weight * pivot.reciprocal,
            _ if self.walls && i + k >= self.pivots.len() => 0.0,
            _ => -self.pivot(i + k).before[k - 1] * pivot.reciprocal,
        }
    }

    /// The factors of xᵢ = c₀ yᵢ + c₁ xᵢ₋₁ + c₂ xᵢ₋₂ + ...
    pub fn ascending(&self, i: usize, k: usize) -> f64 {
        let pivot = self.pivot(i);
        if k == 0 { 1.0 } else { -pivot.before[k - 1] * pivot.reciprocal }
    }

    fn pivot(&self, i: usize) -> &Pivot {
        &self.pivots[i % self.pivots.len()]
    }
}
