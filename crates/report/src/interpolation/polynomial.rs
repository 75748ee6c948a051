//! Polynomials along one axis. Their variable is the offset from a vertex, in widths of its cell.

use std::array::from_fn;

use super::REACH;
use crate::input::Axis;

pub const TERMS: usize = 2 * REACH as usize + 1;
/// These place a root to 10⁻¹¹ of a cell.
const BISECTIONS: usize = 36;

/// The coefficients, from the constant on.
#[derive(Clone, Copy)]
pub struct Polynomial(pub [f64; TERMS]);

impl Polynomial {
    pub fn at(&self, offset: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, coefficient| sum * offset + coefficient)
    }

    pub fn leading(&self) -> f64 {
        self.0[TERMS - 1]
    }

    pub fn derivative(&self) -> Self {
        Self(from_fn(|power| self.0.get(power + 1).map_or(0.0, |c| c * (power + 1) as f64)))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self(self.0.map(|coefficient| factor * coefficient))
    }

    /// Where it falls through zero on the way from one offset to another, if it is positive at the
    /// first only.
    pub fn falling_root(&self, mut from: f64, mut to: f64) -> Option<f64> {
        if self.at(from) <= 0.0 || self.at(to) > 0.0 {
            return None;
        }
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (from + to);
            *(if self.at(middle) > 0.0 { &mut from } else { &mut to }) = middle;
        }
        Some(to)
    }
}

/// Lagrange's polynomials for the vertices around one, from the lowest on.
pub struct Basis([Polynomial; TERMS]);

impl Basis {
    pub fn around(axis: &Axis, index: i64) -> Self {
        let offset = |step: i64| axis.offset(index, axis.vertex(index + step));
        let lagrange = |own: i64| {
            let mut product = [0.0; TERMS];
            product[0] = 1.0;
            for root in (-REACH..=REACH).filter(|&other| other != own).map(offset) {
                let scale = 1.0 / (offset(own) - root);
                let lower = |power: usize| power.checked_sub(1).map_or(0.0, |lower| product[lower]);
                product = from_fn(|power| scale * (lower(power) - root * product[power]));
            }
            Polynomial(product)
        };
        Self(from_fn(|k| lagrange(k as i64 - REACH)))
    }

    pub fn middle(&self) -> &Polynomial {
        &self.0[REACH as usize]
    }

    /// The polynomial with these values, by the number of steps from the middle vertex.
    pub fn through(&self, value: impl Fn(i64) -> f64) -> Polynomial {
        // Differences keep the round-off of a large constant out of the higher terms.
        let middle = value(0);
        let mut sum = [0.0; TERMS];
        for (step, lagrange) in (-REACH..).zip(&self.0) {
            let difference = value(step) - middle;
            sum = from_fn(|power| sum[power] + difference * lagrange.0[power]);
        }
        sum[0] += middle;
        Polynomial(sum)
    }

    /// What each vertex contributes to the value at an offset.
    pub fn weights(&self, offset: f64) -> [f64; TERMS] {
        self.0.map(|lagrange| lagrange.at(offset))
    }
}
