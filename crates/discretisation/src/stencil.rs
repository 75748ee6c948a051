//! Difference weights, and the neighbouring rows that they act on.
//!
//! A kernel names the lines through a row once, then loops over j with no branch and no bounds
//! check, which the compiler turns into vector code.

use std::array::from_fn;
use std::ops::Add;

use imhd_domain::{Domain, Field, Fma, Order, Value, kernel};

/// The weights at one point of an axis. D reaches R points, and δδ reaches Q.
#[derive(Clone, Copy)]
struct Weights<const R: usize, const Q: usize> {
    /// To half a cell ahead. They end in zeros if D is the wider.
    staggered: [f64; R],
    central: [f64; R],
    second: [f64; Q],
    /// That of the point itself in −δδ.
    diagonal: f64,
    /// On a stretched grid, δδ weighs the points ahead by this much more, and those behind less.
    skew: Option<[f64; Q]>,
}

impl<const R: usize, const Q: usize> Weights<R, Q> {
    /// `half_weight(k)` is the metric k + ½ points ahead.
    fn new(order: Order, weight: f64, half_weight: impl Fn(isize) -> f64, is_even: bool) -> Self {
        let [ahead, behind] = order.second_difference(|k| 1.0 / half_weight(k));
        let second = from_fn(|k| (ahead[k] + behind[k]) / (2.0 * weight));
        Self {
            staggered: from_fn(|k| order.staggered().get(k).unwrap_or(&0.0) / half_weight(0)),
            central: from_fn(|k| order.central()[k] / weight),
            second,
            diagonal: 2.0 * second.iter().rev().sum::<f64>(),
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
    SixthWithTenth(Stencil<5, 5>),
}

impl Stencils {
    pub fn new(order: Order, domain: &Domain) -> Self {
        match order {
            Order::Second => Self::Second(Stencil::new(order, domain)),
            Order::Fourth => Self::Fourth(Stencil::new(order, domain)),
            Order::Sixth => Self::Sixth(Stencil::new(order, domain)),
            Order::SixthWithTenth => Self::SixthWithTenth(Stencil::new(order, domain)),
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
            $crate::stencil::Stencils::SixthWithTenth($stencil) => $kernel,
        }
    };
}
pub(crate) use with_stencil;

/// Anything that holds rows with their ghosts.
pub(crate) trait Rows<T: Value = f64> {
    /// The `n` values of row i, with the ghosts on both sides.
    fn padded(&self, i: isize, n: usize) -> &[T];

    /// The `n` values from (i, shift) on. All shifts of a row share one check of its bounds.
    #[inline(always)]
    fn line(&self, i: isize, shift: isize, n: usize) -> &[T] {
        &self.padded(i, n)[Field::<T>::GHOSTS.wrapping_add_signed(shift)..][..n]
    }
}

impl<T: Value> Rows<T> for Field<T> {
    #[inline(always)]
    fn padded(&self, i: isize, n: usize) -> &[T] {
        &self.storage()[self.index(i, 0) - Self::GHOSTS..][..n + 2 * Self::GHOSTS]
    }
}

/// A weighted stencil along one axis, laid over a row.
#[derive(Clone, Copy)]
pub(crate) struct Arms<'a, const N: usize> {
    fma: Fma,
    weights: [f64; N],
    ahead: [&'a [f64]; N],
    behind: [&'a [f64]; N],
}

const ALONG_X: [isize; 2] = [1, 0];
const ALONG_Y: [isize; 2] = [0, 1];

impl<const N: usize> Arms<'_, N> {
    /// Σ weight(k) × (the point k ahead + the point k behind), for k from 1.
    #[inline(always)]
    pub fn sum_at(&self, weights: [f64; N], j: usize) -> f64 {
        weighted(self.fma, weights, |k| self.ahead[k][j] + self.behind[k][j])
    }

    /// The difference at point j.
    #[inline(always)]
    pub fn at(&self, j: usize) -> f64 {
        weighted(self.fma, self.weights, |k| self.ahead[k][j] - self.behind[k][j])
    }

    /// For the two nearest pairs, differences from the centre come first: they are exact for a
    /// smooth field. The rest weigh too little for that to matter, and so spare an addition.
    #[inline(always)]
    fn second(&self, centre: f64, j: usize) -> f64 {
        let weights =
            from_fn::<_, N, _>(|k| if k < 2 { self.weights[k] } else { -self.weights[k] });
        weighted(self.fma, weights, |k| {
            let ahead = self.ahead[k][j];
            let behind = self.behind[k][j];
            match k {
                0 | 1 => (centre - ahead) + (centre - behind),
                _ => self.fma.of(-2.0, centre, ahead + behind),
            }
        })
    }
}

#[inline(always)]
fn weighted<const N: usize>(fma: Fma, weights: [f64; N], term: impl Fn(usize) -> f64) -> f64 {
    let mut sum = weights[0] * term(0);
    unrolled::<N>(
        #[inline(always)]
        |k| {
            if k > 0 {
                sum = fma.of(weights[k], term(k), sum)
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
    along_x: Arms<'a, Q>,
    along_y: Arms<'a, Q>,
    diagonal: f64,
    skew: Option<[f64; Q]>,
}

impl<const Q: usize> Curl<'_, Q> {
    /// Hands `body` each j and the curl there. A uniform grid gets a loop without the skew.
    #[inline(always)]
    pub fn for_each(&self, mut body: impl FnMut(usize, f64)) {
        let Self { centre, along_x: x, along_y: y, .. } = self;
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

    /// The same for `scale` times the curl plus `shift` times the field. It spares the differences
    /// from the centre, so its round-off is that of the field times the largest wavenumber squared.
    #[inline(always)]
    pub fn for_each_affine(&self, scale: f64, shift: f64, mut body: impl FnMut(usize, f64)) {
        let Self { centre, along_x: x, along_y: y, .. } = self;
        let [of_x, of_y] = [x, y].map(|arms| arms.weights.map(|weight| -scale * weight));
        let diagonal = scale * self.diagonal + shift;
        if let Some(weights) = self.skew {
            let skew = Arms { weights: weights.map(|weight| scale * weight), ..*x };
            for j in 0..centre.len() {
                let across = x.fma.of(diagonal, centre[j], x.sum_at(of_x, j) - skew.at(j));
                body(j, across + y.sum_at(of_y, j));
            }
        } else {
            for j in 0..centre.len() {
                body(j, x.fma.of(diagonal, centre[j], x.sum_at(of_x, j)) + y.sum_at(of_y, j));
            }
        }
    }
}

/// Writes row i of the curl of a whole potential, and of its field (Dy, −Dx).
///
/// All that is taken along one axis comes from the same loads. The potential's own rounding
/// outweighs that of the sums, so they spare the differences from the centre.
#[kernel]
pub(crate) fn differentiate<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    potential: &Field,
    i: isize,
    curl: &mut [f64],
    field_x: &mut [f64],
    field_y: &mut [f64],
) {
    let n = curl.len();
    assert!(field_x.len() == n && field_y.len() == n);
    let stencil = stencil.on_row(FMA, i, n);
    let Curl { centre, along_x, along_y, diagonal, skew } = stencil.curl(potential);
    let VertexField { dx, dy } = stencil.field(potential);
    if let Some(weights) = skew {
        for j in 0..n {
            curl[j] = along_x.sum_at(along_x.weights, j) + Arms { weights, ..along_x }.at(j);
            field_y[j] = -dx.at(j);
        }
    } else {
        for j in 0..n {
            curl[j] = along_x.sum_at(along_x.weights, j);
            field_y[j] = -dx.at(j);
        }
    }
    for j in 0..n {
        curl[j] = FMA.of(diagonal, centre[j], -curl[j]) - along_y.sum_at(along_y.weights, j);
        field_x[j] = dy.at(j);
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
    stencil.on_row(FMA, i, row.len()).curl(g).for_each(
        #[inline(always)]
        |j, curl| row[j] = FMA.of(c1, curl, c0 * f[j]),
    );
}

#[derive(Clone, Copy)]
pub(crate) struct Vector {
    pub x: f64,
    pub y: f64,
}

impl From<[f64; 2]> for Vector {
    #[inline(always)]
    fn from([x, y]: [f64; 2]) -> Self {
        Self { x, y }
    }
}

impl Add for Vector {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

/// The field (Dy, −Dx) of a potential, at the vertices of a row.
pub(crate) struct VertexField<'a, const R: usize> {
    dx: Arms<'a, R>,
    dy: Arms<'a, R>,
}

impl<const R: usize> VertexField<'_, R> {
    #[inline(always)]
    pub fn at(&self, j: usize) -> Vector {
        Vector { x: self.dy.at(j), y: -self.dx.at(j) }
    }
}

impl<const R: usize, const Q: usize> Stencil<R, Q> {
    fn new(order: Order, domain: &Domain) -> Self {
        let grid = &domain.grid;
        let own = domain.rows();
        let count = if grid.is_uniform() { 1 } else { own.len() + 2 * MARGIN as usize };
        let at = |i: isize| {
            Weights::new(order, grid.weight(i), |k| grid.half_weight(i + k), grid.is_uniform())
        };
        Self {
            x: (own.start as isize - MARGIN..).take(count).map(at).collect(),
            y: Weights::new(order, grid.hy, |_| grid.hy, true),
        }
    }

    /// For the `n` points of row i.
    #[inline(always)]
    pub fn on_row(&self, fma: Fma, i: isize, n: usize) -> RowStencil<'_, R, Q> {
        let x = &self.x[if self.x.len() == 1 { 0 } else { (i + MARGIN) as usize }];
        RowStencil { x, y: &self.y, fma, i, n }
    }
}

/// The differences in one row, ready to be laid over any field.
#[derive(Clone, Copy)]
pub(crate) struct RowStencil<'s, const R: usize, const Q: usize> {
    x: &'s Weights<R, Q>,
    y: &'s Weights<R, Q>,
    fma: Fma,
    i: isize,
    n: usize,
}

impl<const R: usize, const Q: usize> RowStencil<'_, R, Q> {
    #[inline(always)]
    pub fn values(self, rows: &impl Rows) -> &[f64] {
        rows.line(self.i, 0, self.n)
    }

    #[inline(always)]
    pub fn dx(self, rows: &impl Rows) -> Arms<'_, R> {
        self.arms(self.x.central, false, rows, ALONG_X)
    }

    #[inline(always)]
    pub fn dy(self, rows: &impl Rows) -> Arms<'_, R> {
        self.arms(self.y.central, false, rows, ALONG_Y)
    }

    #[inline(always)]
    pub fn delta_x(self, rows: &impl Rows) -> Arms<'_, R> {
        self.arms(self.x.staggered, true, rows, ALONG_X)
    }

    #[inline(always)]
    pub fn delta_y(self, rows: &impl Rows) -> Arms<'_, R> {
        self.arms(self.y.staggered, true, rows, ALONG_Y)
    }

    #[inline(always)]
    pub fn curl(self, rows: &impl Rows) -> Curl<'_, Q> {
        Curl {
            centre: self.values(rows),
            along_x: self.arms(self.x.second, false, rows, ALONG_X),
            along_y: self.arms(self.y.second, false, rows, ALONG_Y),
            diagonal: self.x.diagonal + self.y.diagonal,
            skew: self.x.skew,
        }
    }

    #[inline(always)]
    pub fn field(self, rows: &impl Rows) -> VertexField<'_, R> {
        VertexField { dx: self.dx(rows), dy: self.dy(rows) }
    }

    /// Centred on the row's points, or, if `staggered`, half a cell ahead of them.
    #[inline(always)]
    fn arms<const N: usize>(
        self,
        weights: [f64; N],
        staggered: bool,
        rows: &impl Rows,
        [di, dj]: [isize; 2],
    ) -> Arms<'_, N> {
        let mut arms = Arms { fma: self.fma, weights, ahead: [&[]; N], behind: [&[]; N] };
        unrolled::<N>(
            #[inline(always)]
            |k| {
                let forth = k as isize + 1;
                let back = k as isize + !staggered as isize;
                arms.ahead[k] = rows.line(self.i + forth * di, forth * dj, self.n);
                arms.behind[k] = rows.line(self.i - back * di, -back * dj, self.n);
            },
        );
        arms
    }
}
