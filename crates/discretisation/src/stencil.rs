//! Difference weights, and the neighbouring rows that they act on.
//!
//! A kernel names the lines through a row once, then loops over j with no branch and no bounds
//! check, which the compiler turns into vector code.

use std::array::from_fn;

use imhd_domain::{Domain, Field, Order, Value, kernel};

/// The weights at one point of an axis. δ and D reach R points, and δδ reaches Q = 2R − 1.
#[derive(Clone, Copy)]
struct Weights<const R: usize, const Q: usize> {
    /// To half a cell ahead.
    staggered: [f64; R],
    central: [f64; R],
    second: [f64; Q],
    /// On a stretched grid, δδ weighs the points ahead by this much more, and those behind less.
    skew: Option<[f64; Q]>,
}

impl<const R: usize, const Q: usize> Weights<R, Q> {
    /// `half_weight(k)` is the metric k + ½ points ahead.
    fn new(order: Order, weight: f64, half_weight: impl Fn(isize) -> f64, is_even: bool) -> Self {
        let [ahead, behind] = order.second_difference(|k| 1.0 / half_weight(k));
        Self {
            staggered: from_fn(|k| order.staggered()[k] / half_weight(0)),
            central: from_fn(|k| order.central()[k] / weight),
            second: from_fn(|k| (ahead[k] + behind[k]) / (2.0 * weight)),
            skew: (!is_even).then(|| from_fn(|k| (ahead[k] - behind[k]) / (2.0 * weight))),
        }
    }
}

/// The differences on a slab. The grid's metric is in their weights, and nowhere else.
pub(crate) struct Stencil<const R: usize, const Q: usize> {
    /// For each row, from `MARGIN` before the slab on. A uniform grid has one for all.
    x: Vec<Weights<R, Q>>,
    y: Weights<R, Q>,
}

/// No difference is taken further from the slab than hyperviscosity reaches at order 6.
const MARGIN: isize = 10;

pub(crate) enum Stencils {
    Second(Stencil<1, 1>),
    Fourth(Stencil<2, 3>),
    Sixth(Stencil<3, 5>),
}

impl Stencils {
    pub fn new(order: Order, domain: &Domain) -> Self {
        match order {
            Order::Second => Self::Second(Stencil::new(order, domain)),
            Order::Fourth => Self::Fourth(Stencil::new(order, domain)),
            Order::Sixth => Self::Sixth(Stencil::new(order, domain)),
        }
    }
}

/// Runs a kernel compiled for the scheme's order.
macro_rules! with_stencil {
    ($scheme:expr, |$stencil:ident| $kernel:expr) => {
        match &*$scheme.stencils {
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

impl<T: Value> Rows<T> for Field<T> {
    #[inline(always)]
    fn line(&self, i: isize, shift: isize, n: usize) -> &[T] {
        &self.storage()[self.index(i, shift)..][..n]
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

    /// Σ weight(k) × (the point k ahead + the point k behind), for k from 1.
    #[inline(always)]
    pub fn sum_at(&self, weights: [f64; N], j: usize) -> f64 {
        weighted(weights, |k| self.ahead[k][j] + self.behind[k][j])
    }

    /// The difference at point j.
    #[inline(always)]
    pub fn at(&self, j: usize) -> f64 {
        weighted(self.weights, |k| self.ahead[k][j] - self.behind[k][j])
    }

    /// For the two nearest pairs, differences from the centre come first: they are exact for a
    /// smooth field. The rest weigh too little for that to matter, and so spare an addition.
    #[inline(always)]
    fn second(&self, centre: f64, j: usize) -> f64 {
        weighted(from_fn::<_, N, _>(|k| self.weights[k] * if k < 2 { 1.0 } else { 2.0 }), |k| {
            let (ahead, behind) = (self.ahead[k][j], self.behind[k][j]);
            match k {
                0 | 1 => (centre - ahead) + (centre - behind),
                _ => (ahead + behind).mul_add(-0.5, centre),
            }
        })
    }
}

#[inline(always)]
fn weighted<const N: usize>(weights: [f64; N], term: impl Fn(usize) -> f64) -> f64 {
    let mut sum = weights[0] * term(0);
    unrolled::<N>(
        #[inline(always)]
        |k| {
            if k > 0 {
                sum = weights[k].mul_add(term(k), sum)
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
    skew: Option<[f64; Q]>,
}

impl<const Q: usize> Curl<'_, Q> {
    /// Hands `body` each j and the curl there. A uniform grid gets a loop without the skew.
    #[inline(always)]
    pub fn for_each(&self, mut body: impl FnMut(usize, f64)) {
        let ([x, y], centre) = (&self.arms, self.centre);
        if let Some(weights) = self.skew {
            let skew = Arms { weights, ..*x };
            for j in 0..centre.len() {
                body(j, x.second(centre[j], j) + y.second(centre[j], j) - skew.at(j));
            }
        } else {
            for j in 0..centre.len() {
                body(j, x.second(centre[j], j) + y.second(centre[j], j));
            }
        }
    }
}

/// Writes row i of c₀ f + c₁ (−L g).
#[kernel]
pub(crate) fn add_curl<const R: usize, const Q: usize, F: Rows, G: Rows>(
    stencil: &Stencil<R, Q>,
    (c0, f): (f64, &F),
    (c1, g): (f64, &G),
    i: isize,
    row: &mut [f64],
) {
    let f = f.line(i, 0, row.len());
    stencil.curl(g, i, row.len()).for_each(
        #[inline(always)]
        |j, curl| row[j] = c1.mul_add(curl, c0 * f[j]),
    );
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
    fn new(order: Order, domain: &Domain) -> Self {
        let (grid, own) = (&domain.grid, domain.rows());
        let count = if grid.is_uniform() { 1 } else { own.len() + 2 * MARGIN as usize };
        let at = |i: isize| {
            Weights::new(order, grid.weight(i), |k| grid.half_weight(i + k), grid.is_uniform())
        };
        Self {
            x: (own.start as isize - MARGIN..).take(count).map(at).collect(),
            y: Weights::new(order, grid.hy, |_| grid.hy, true),
        }
    }

    #[inline(always)]
    fn x(&self, i: isize) -> &Weights<R, Q> {
        &self.x[if self.x.len() == 1 { 0 } else { (i + MARGIN) as usize }]
    }

    #[inline(always)]
    pub fn dx<'a>(&self, rows: &'a impl Rows, i: isize, n: usize) -> Arms<'a, R> {
        Arms::new(self.x(i).central, false, rows, i, ALONG_X, n)
    }

    #[inline(always)]
    pub fn dy<'a>(&self, rows: &'a impl Rows, i: isize, n: usize) -> Arms<'a, R> {
        Arms::new(self.y.central, false, rows, i, ALONG_Y, n)
    }

    #[inline(always)]
    pub fn delta_x<'a>(&self, rows: &'a impl Rows, i: isize, n: usize) -> Arms<'a, R> {
        Arms::new(self.x(i).staggered, true, rows, i, ALONG_X, n)
    }

    #[inline(always)]
    pub fn delta_y<'a>(&self, rows: &'a impl Rows, i: isize, n: usize) -> Arms<'a, R> {
        Arms::new(self.y.staggered, true, rows, i, ALONG_Y, n)
    }

    #[inline(always)]
    pub fn curl<'a>(&self, rows: &'a impl Rows, i: isize, n: usize) -> Curl<'a, Q> {
        let along_x = Arms::new(self.x(i).second, false, rows, i, ALONG_X, n);
        let along_y = Arms::new(self.y.second, false, rows, i, ALONG_Y, n);
        Curl { centre: rows.line(i, 0, n), arms: [along_x, along_y], skew: self.x(i).skew }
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
