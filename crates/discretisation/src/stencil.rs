//! Difference weights, and the neighbouring rows that they act on.
//!
//! A kernel names the lines through a row once, then loops over j with no branch and no bounds
//! check, which the compiler turns into vector code.

use std::array::from_fn;

use imhd_domain::{Field, Grid};
use imhd_elliptic::Order;

/// h δ: the weights of the differences across 1, 3 and 5 cells.
pub(crate) fn staggered_weights(order: Order) -> &'static [f64] {
    match order {
        Order::Second => &[1.0],
        Order::Fourth => &[9.0 / 8.0, -1.0 / 24.0],
        Order::Sixth => &[75.0 / 64.0, -25.0 / 384.0, 3.0 / 640.0],
    }
}

/// h D: the weights of the differences across 2, 4 and 6 cells.
pub(crate) fn central_weights(order: Order) -> &'static [f64] {
    match order {
        Order::Second => &[0.5],
        Order::Fourth => &[2.0 / 3.0, -1.0 / 12.0],
        Order::Sixth => &[3.0 / 4.0, -3.0 / 20.0, 1.0 / 60.0],
    }
}

/// The weights along one axis. δ and D reach R points, and δδ reaches Q = 2R − 1.
#[derive(Clone, Copy)]
pub(crate) struct Weights<const R: usize, const Q: usize> {
    pub staggered: [f64; R],
    pub central: [f64; R],
    pub second: [f64; Q],
}

impl<const R: usize, const Q: usize> Weights<R, Q> {
    fn new(order: Order, h: f64) -> Self {
        let staggered: [f64; R] = from_fn(|k| staggered_weights(order)[k] / h);
        let mut second = [0.0; Q];
        for (k, m) in (0..R).flat_map(|k| (0..R).map(move |m| (k, m))) {
            second[k + m] += staggered[k] * staggered[m];
            if k > m {
                second[k - m - 1] -= 2.0 * staggered[k] * staggered[m];
            }
        }
        Self { staggered, central: from_fn(|k| central_weights(order)[k] / h), second }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Stencil<const R: usize, const Q: usize> {
    pub x: Weights<R, Q>,
    pub y: Weights<R, Q>,
}

#[derive(Clone, Copy)]
pub(crate) enum Stencils {
    Second(Stencil<1, 1>),
    Fourth(Stencil<2, 3>),
    Sixth(Stencil<3, 5>),
}

impl Stencils {
    pub fn new(order: Order, grid: &Grid) -> Self {
        match order {
            Order::Second => Self::Second(Stencil::new(order, grid)),
            Order::Fourth => Self::Fourth(Stencil::new(order, grid)),
            Order::Sixth => Self::Sixth(Stencil::new(order, grid)),
        }
    }
}

/// Runs a kernel compiled for the scheme's order.
macro_rules! with_stencil {
    ($scheme:expr, |$stencil:ident| $kernel:expr) => {
        match &$scheme.stencils {
            $crate::stencil::Stencils::Second($stencil) => $kernel,
            $crate::stencil::Stencils::Fourth($stencil) => $kernel,
            $crate::stencil::Stencils::Sixth($stencil) => $kernel,
        }
    };
}
pub(crate) use with_stencil;

/// Anything that holds rows with their ghosts.
pub(crate) trait Rows<T = f64> {
    /// The `n` values from (i, shift) on.
    fn line(&self, i: isize, shift: isize, n: usize) -> &[T];
}

impl<T: imhd_domain::Value> Rows<T> for Field<T> {
    #[inline(always)]
    fn line(&self, i: isize, shift: isize, n: usize) -> &[T] {
        &self.shifted_row(i, shift)[..n]
    }
}

/// A weighted stencil along one axis, laid over a row.
#[derive(Clone, Copy)]
pub(crate) struct Arms<'a, const N: usize> {
    weights: [f64; N],
    ahead: [&'a [f64]; N],
    behind: [&'a [f64]; N],
}

const ALONG_X: [isize; 2] = [1, 0];
const ALONG_Y: [isize; 2] = [0, 1];

impl<'a, const N: usize> Arms<'a, N> {
    /// Centred on the points of row i, or, if `staggered`, half a cell ahead of them.
    #[inline(always)]
    fn new(
        weights: [f64; N],
        staggered: bool,
        rows: &'a impl Rows,
        i: isize,
        [di, dj]: [isize; 2],
        n: usize,
    ) -> Self {
        let (mut ahead, mut behind): ([&[f64]; N], [&[f64]; N]) = ([&[]; N], [&[]; N]);
        unrolled::<N>(
            #[inline(always)]
            |k| {
                let (forth, back) = (k as isize + 1, k as isize + !staggered as isize);
                ahead[k] = rows.line(i + forth * di, forth * dj, n);
                behind[k] = rows.line(i - back * di, -back * dj, n);
            },
        );
        Self { weights, ahead, behind }
    }

    /// Lets a kernel that was handed these arms see their length.
    #[inline(always)]
    pub fn cut(mut self, n: usize) -> Self {
        unrolled::<N>(
            #[inline(always)]
            |k| {
                (self.ahead[k], self.behind[k]) = (&self.ahead[k][..n], &self.behind[k][..n]);
            },
        );
        self
    }

    /// The difference at point j.
    #[inline(always)]
    pub fn at(&self, j: usize) -> f64 {
        weighted(self.weights, |k| self.ahead[k][j] - self.behind[k][j])
    }

    /// Differences from the centre come first: they are exact for a smooth field.
    #[inline(always)]
    fn second(&self, centre: f64, j: usize) -> f64 {
        weighted(self.weights, |k| (centre - self.ahead[k][j]) + (centre - self.behind[k][j]))
    }
}

#[inline(always)]
fn weighted<const N: usize>(weights: [f64; N], term: impl Fn(usize) -> f64) -> f64 {
    let mut sum = weights[0] * term(0);
    unrolled::<N>(
        #[inline(always)]
        |k| {
            if k > 0 {
                sum += weights[k] * term(k)
            }
        },
    );
    sum
}

/// `for k in 0..N`, written out: the compiler unrolls a loop too late to drop its bounds checks.
#[inline(always)]
fn unrolled<const N: usize>(mut body: impl FnMut(usize)) {
    const { assert!(N <= 5) };
    macro_rules! each {
        ($($k:literal)*) => { $(if $k < N { body($k) })* };
    }
    each!(0 1 2 3 4);
}

/// −L laid over a row: from a potential to the curl of its field.
pub(crate) struct Curl<'a, const Q: usize> {
    pub centre: &'a [f64],
    arms: [Arms<'a, Q>; 2],
}

impl<const Q: usize> Curl<'_, Q> {
    #[inline(always)]
    pub fn at(&self, j: usize) -> f64 {
        self.arms[0].second(self.centre[j], j) + self.arms[1].second(self.centre[j], j)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Vector {
    pub x: f64,
    pub y: f64,
}

/// The field mean + (Dy, −Dx) of a potential, at the vertices of a row.
pub(crate) struct VertexField<'a, const R: usize> {
    mean: [f64; 2],
    dx: Arms<'a, R>,
    dy: Arms<'a, R>,
}

impl<const R: usize> VertexField<'_, R> {
    #[inline(always)]
    pub fn at(&self, j: usize) -> Vector {
        Vector { x: self.mean[0] + self.dy.at(j), y: self.mean[1] - self.dx.at(j) }
    }
}

impl<const R: usize, const Q: usize> Stencil<R, Q> {
    fn new(order: Order, grid: &Grid) -> Self {
        Self { x: Weights::new(order, grid.hx), y: Weights::new(order, grid.hy) }
    }

    #[inline(always)]
    pub fn dx<'a>(&self, rows: &'a impl Rows, i: isize, n: usize) -> Arms<'a, R> {
        Arms::new(self.x.central, false, rows, i, ALONG_X, n)
    }

    #[inline(always)]
    pub fn dy<'a>(&self, rows: &'a impl Rows, i: isize, n: usize) -> Arms<'a, R> {
        Arms::new(self.y.central, false, rows, i, ALONG_Y, n)
    }

    #[inline(always)]
    pub fn delta_x<'a>(&self, rows: &'a impl Rows, i: isize, n: usize) -> Arms<'a, R> {
        Arms::new(self.x.staggered, true, rows, i, ALONG_X, n)
    }

    #[inline(always)]
    pub fn delta_y<'a>(&self, rows: &'a impl Rows, i: isize, n: usize) -> Arms<'a, R> {
        Arms::new(self.y.staggered, true, rows, i, ALONG_Y, n)
    }

    #[inline(always)]
    pub fn curl<'a>(&self, rows: &'a impl Rows, i: isize, n: usize) -> Curl<'a, Q> {
        let along_x = Arms::new(self.x.second, false, rows, i, ALONG_X, n);
        let along_y = Arms::new(self.y.second, false, rows, i, ALONG_Y, n);
        Curl { centre: rows.line(i, 0, n), arms: [along_x, along_y] }
    }

    #[inline(always)]
    pub fn field<'a>(
        &self,
        rows: &'a impl Rows,
        mean: [f64; 2],
        i: isize,
        n: usize,
    ) -> VertexField<'a, R> {
        VertexField { mean, dx: self.dx(rows, i, n), dy: self.dy(rows, i, n) }
    }
}
