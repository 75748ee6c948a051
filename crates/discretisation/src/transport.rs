//! Polynomials in the advection of ω and Ā by a frozen flow, with the staggered differences of
//! second order on a uniform periodic grid:
//!
//! ```text
//! K ω = −(dt/2) (Dx(vx ω) + Dy(vy ω))        K Ā = −(dt/2) (vx Dx Ā + vy Dy Ā)
//! ```
//!
//! All powers of K are applied in one pass, each a row behind the one before, so they stay in
//! cache.

use imhd_domain::{FIELD, FLOW, X, Y, kernel};
use imhd_domain::{Field, Phase};
use imhd_elliptic::Real;

use crate::reduce::multiply;
use crate::ring::Ring;
use crate::stencil::{Rows, Stencil, with_stencil};
use crate::{Increment, Scheme, State};

pub struct Transport<T> {
    scheme: Scheme,
    /// vx and vy, with the factors of K.
    flow: [Field<T>; 2],
    /// ω and Ā.
    source: [Field<T>; 2],
    /// Their partial sums in Horner's rule, from the innermost on.
    stages: Vec<[Ring<T>; 2]>,
}

impl<T: Real> Transport<T> {
    pub fn new(scheme: &Scheme, degree: usize) -> Self {
        let rows = scheme.domain.rows().len();
        let ny = scheme.domain.grid.ny;
        let [flow, source] = [(); 2].map(|()| [(); 2].map(|()| Field::zeros(rows, ny, degree)));
        let stages = (0..degree).map(|_| [(); 2].map(|()| Ring::new(1, ny))).collect();
        Self { scheme: scheme.clone(), flow, source, stages }
    }

    pub fn degree(&self) -> usize {
        self.stages.len()
    }

    /// Takes the flow of state + increment. Collective.
    pub fn freeze(&mut self, state: &State, increment: &Increment, dt: f64) {
        let _timer = self.scheme.domain.timers.start(Phase::Residual);
        let grid = &self.scheme.domain.grid;
        let [along_x, along_y] = &mut self.flow;
        let factors = [grid.hx, grid.hy].map(|h| -dt / (4.0 * h));
        for i in state.phi.own_rows() {
            along_x.write_row(i, |x| {
                along_y.write_row(i, |y| {
                    with_stencil!(self.scheme, |s| flow(s, state, increment, factors, i, x, y));
                });
            });
        }
        self.scheme.domain.exchange(&mut self.flow.each_mut());
    }

    /// `source` fills each row, from the last down. Collective.
    pub fn load(&mut self, mut source: impl FnMut(isize, [&mut [T]; 2])) {
        let [omega, abar] = &mut self.source;
        for i in omega.own_rows().rev() {
            omega.write_row(i, |omega| abar.write_row(i, |abar| source(i, [omega, abar])));
        }
        self.scheme.domain.exchange(&mut self.source.each_mut());
    }

    /// Writes row i of Σ cₖ Kᵏ applied to the source. No coefficient may be zero. Call it for each
    /// own row in turn, from the last down.
    pub fn row(&mut self, coefficients: &[f64], i: isize, rows: [&mut [T]; 2]) {
        let degree = self.degree() as isize;
        let last = self.source[FLOW].own_rows().end - 1;
        let highest_front = if i == last { i + 2 * degree } else { i };
        for front in (i..=highest_front).rev() {
            for (stage, lead) in (0..degree).rev().enumerate() {
                if front - lead <= last + lead {
                    let ratio = coefficients[lead as usize + 1] / coefficients[lead as usize];
                    self.advance(stage, T::narrow(ratio), front - lead);
                }
            }
        }
        for (sum, row) in self.stages[self.degree() - 1].iter().zip(rows) {
            multiply(T::narrow(coefficients[0]), sum.line(i, 0, row.len()), row);
        }
    }

    /// Makes row i of a stage: the source plus `ratio` K of the stage before.
    fn advance(&mut self, stage: usize, ratio: T, i: isize) {
        let (earlier, [[omega, abar], ..]) = self.stages.split_at_mut(stage) else { return };
        let flow = &self.flow;
        let source = &self.source;
        omega.write_row(i, |omega| {
            abar.write_row(i, |abar| match earlier.last() {
                Some(inner) => advect(flow, source, inner, ratio, i, omega, abar),
                None => advect(flow, source, source, ratio, i, omega, abar),
            });
        });
    }
}

#[kernel]
fn flow<T: Real, const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    state: &State,
    increment: &Increment,
    factors: [f64; 2],
    i: isize,
    x: &mut [T],
    y: &mut [T],
) {
    let n = x.len();
    let start = stencil.on_row(FMA, i, n).field(&state.phi);
    let change = stencil.on_row(FMA, i, n).field(&increment.phi);
    let y = &mut y[..n];
    for j in 0..n {
        let start = start.at(j) + state.mean_v.into();
        let change = change.at(j);
        x[j] = T::narrow(factors[X] * (start.x + change.x));
        y[j] = T::narrow(factors[Y] * (start.y + change.y));
    }
}

/// The neighbours of a row, ahead and behind: along x, then along y.
#[inline(always)]
fn around<T: Real>(rows: &impl Rows<T>, i: isize, n: usize) -> [&[T]; 4] {
    [rows.line(i + 1, 0, n), rows.line(i - 1, 0, n), rows.line(i, 1, n), rows.line(i, -1, n)]
}

#[kernel]
fn advect<T: Real, S: Rows<T>>(
    [vx, vy]: &[Field<T>; 2],
    source: &[Field<T>; 2],
    inner: &[S; 2],
    ratio: T,
    i: isize,
    omega: &mut [T],
    abar: &mut [T],
) {
    let n = omega.len();
    let [east, west, ..] = around(vx, i, n);
    let [.., north, south] = around(vy, i, n);
    let w = around(&inner[FLOW], i, n);
    let start = source[FLOW].line(i, 0, n);
    for j in 0..n {
        let along_x = east[j] * w[0][j] - west[j] * w[1][j];
        omega[j] = start[j] + ratio * (along_x + (north[j] * w[2][j] - south[j] * w[3][j]));
    }
    let vx = vx.line(i, 0, n);
    let vy = vy.line(i, 0, n);
    let abar = &mut abar[..n];
    let a = around(&inner[FIELD], i, n);
    let start = source[FIELD].line(i, 0, n);
    for j in 0..n {
        abar[j] = start[j] + ratio * (vx[j] * (a[0][j] - a[1][j]) + vy[j] * (a[2][j] - a[3][j]));
    }
}

#[cfg(test)]
mod tests {
    use imhd_domain::{Domain, Grid};
    use imhd_testing::on_ranks;

    use super::*;
    use crate::fixtures::{advection_rates, random};
    use crate::{Form, Model, Order, Solenoidal};

    #[test]
    fn it_is_the_advection_of_the_equations() {
        const DT: f64 = 0.3;
        on_ranks(&[1, 3], |world| {
            let domain = Domain::new(world, Grid::new(7, 5, [0.0, 2.0], [0.0, 3.0])).unwrap();
            let scheme = &Scheme::new(domain, Model::ideal(Form::Staggered, Order::Second));
            let [phi, omega, abar] = [0, 1, 2].map(|seed| random(scheme, seed));
            let flow = Solenoidal::from_potential(scheme, phi.clone(), [0.3, -0.2]);
            let rates = advection_rates(scheme, &phi, flow.mean, [&omega, &abar]);

            let mut transport = Transport::<f64>::new(scheme, 1);
            transport.freeze(&scheme.state(flow.clone(), flow, None), &scheme.zero_increment(), DT);
            transport.load(|i, [omega_row, abar_row]| {
                omega_row.copy_from_slice(omega.row(i));
                abar_row.copy_from_slice(abar.row(i));
            });
            for i in phi.own_rows().rev() {
                let mut rows = [[0.0; 5]; 2];
                transport.row(&[1.0, 1.0], i, rows.each_mut().map(|row| &mut row[..]));
                for ((row, start), rate) in rows.iter().zip([&omega, &abar]).zip(&rates) {
                    let expected = |j: usize| start.row(i)[j] + DT / 2.0 * rate.row(i)[j];
                    assert!((0..5).all(|j| (row[j] - expected(j)).abs() < 1e-14));
                }
            }
        });
    }
}
