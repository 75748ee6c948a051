//! The sums over the vertices from which all invariants follow.

use std::array::from_fn;
use std::ops::Index;

use imhd_domain::{Sum, kernel};

use crate::{Scheme, State};

/// The sum of a field, or of the product of two.
#[derive(Clone, Copy)]
pub(crate) enum Moment {
    Phi,
    Omega,
    Abar,
    Current,
    PhiOmega,
    AbarCurrent,
    AbarOmega,
    OmegaCurrent,
    OmegaOmega,
    AbarAbar,
    CurrentCurrent,
    /// Of 1. The weights of a stretched grid add up to its length only without walls.
    Area,
    /// No sum, but Ā on the walls.
    Wall,
}

const OF_FIELDS: usize = Moment::Area as usize;
const COUNT: usize = Moment::Wall as usize + 1;

/// Sums times the area of each vertex.
#[derive(Clone, Copy)]
pub(crate) struct Moments<T = f64>(pub [T; COUNT]);

impl Index<Moment> for Moments {
    type Output = f64;

    fn index(&self, moment: Moment) -> &f64 {
        &self.0[moment as usize]
    }
}

impl Moments {
    pub fn of_row(scheme: &Scheme, state: &State, i: isize) -> Self {
        let rows = [&state.phi, &state.omega, &state.abar, &state.current].map(|it| it.row(i));
        let sums = sum_row(rows);
        let area = scheme.vertex_area(i);
        let wall = if i == 0 && scheme.has_wall_row() { rows[2][0] } else { 0.0 };
        let mut moments = from_fn(|k| sums.get(k).map_or(wall, |sum| area * sum));
        moments[Moment::Area as usize] = area * rows[0].len() as f64;
        Self(moments)
    }

    /// The constant in Ā that is no part of the field: its value on the walls, or else its mean.
    pub fn level(&self, scheme: &Scheme) -> f64 {
        let grid = &scheme.domain.grid;
        if grid.walls { self[Moment::Wall] } else { self[Moment::Abar] / grid.area() }
    }
}

impl Moments<Sum> {
    pub fn zero() -> Self {
        Self(Default::default())
    }

    pub fn add(&mut self, row: Moments) {
        self.0.iter_mut().zip(row.0).for_each(|(sum, term)| sum.add(term));
    }

    pub fn rounded(self) -> Moments {
        Moments(self.0.map(Sum::value))
    }
}

/// In separate lanes: fast, and the same bits with any instruction set.
#[kernel]
fn sum_row(rows: [&[f64]; 4]) -> [f64; OF_FIELDS] {
    const LANES: usize = 4;
    let mut sums = [[0.0; LANES]; OF_FIELDS];
    let mut add = |[phi, omega, abar, current]: [[f64; LANES]; 4]| {
        let fields = [phi, omega, abar, current];
        let first = [phi, abar, abar, omega, omega, abar, current];
        let second = [omega, current, omega, current, omega, abar, current];
        for k in 0..4 {
            (0..LANES).for_each(|l| sums[k][l] += fields[k][l]);
        }
        for k in 0..7 {
            (0..LANES)
                .for_each(|l| sums[4 + k][l] = FMA.of(first[k][l], second[k][l], sums[4 + k][l]));
        }
    };
    let [phi, omega, abar, current] = rows.map(|row| row.as_chunks::<LANES>());
    for (((&phi, &omega), &abar), &current) in phi.0.iter().zip(omega.0).zip(abar.0).zip(current.0)
    {
        add([phi, omega, abar, current]);
    }
    // Without this the compiler narrows the loop above to suit the sums below.
    let mut totals = std::hint::black_box(sums).map(|[a, b, c, d]| (a + b) + (c + d));
    for (((&p, &w), &a), &j) in phi.1.iter().zip(omega.1).zip(abar.1).zip(current.1) {
        let terms = [p, w, a, j, p * w, a * j, a * w, w * j, w * w, a * a, j * j];
        totals.iter_mut().zip(terms).for_each(|(total, term)| *total += term);
    }
    totals
}
