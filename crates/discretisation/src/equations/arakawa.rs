//! Arakawa's bracket at any order, as the mean of three forms:
//!
//! ```text
//! 3 {f, g} = (Dx f Dy g − Dy f Dx g) + Dx(f Dy g − g Dy f) + Dy(g Dx f − f Dx g)
//! ```
//!
//! A uniform field is a linear part of f. In the bracket it advects a mean of g across its
//! direction, and on a stretched grid g itself. The bracket of two uniform fields is left out.

use std::array::from_fn;

use imhd_domain::kernel;

use super::window::Window;
use crate::Scheme;
use crate::ring::{Cursor, Ring};
use crate::stencil::{Stencil, with_stencil};

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Phi,
    Omega,
    Abar,
    Current,
}

impl Operand {
    /// Its periodic part, and the uniform field of its linear part.
    fn of(self, fields: &Window) -> (&Ring, [f64; 2]) {
        match self {
            Self::Phi => (&fields.phi, fields.mean_v),
            Self::Omega => (&fields.omega, [0.0; 2]),
            Self::Abar => (&fields.abar, fields.mean_b),
            Self::Current => (&fields.current, [0.0; 2]),
        }
    }
}

/// c {f, g}.
pub(super) type Bracket = (f64, Operand, Operand);

/// A sum of brackets. They share the differences of their fluxes.
pub(super) struct Brackets {
    terms: Vec<Bracket>,
    flux_x: Ring,
    flux_y: Ring,
}

impl Brackets {
    pub fn new(scheme: &Scheme, mut terms: Vec<Bracket>) -> Self {
        let ny = scheme.domain.grid.ny;
        terms.retain(|&(factor, ..)| factor != 0.0);
        Self { terms, flux_x: Ring::new(scheme.difference_reach(), ny), flux_y: Ring::new(0, ny) }
    }

    pub fn add(&mut self, scheme: &Scheme, fields: &Window, at: Cursor, rate: &mut [f64]) {
        if self.terms.is_empty() {
            return;
        }
        let terms = || self.terms.iter().map(|&(c, f, g)| (c, f.of(fields), g.of(fields)));
        // Each uniform velocity, and what it carries.
        let carried = |axis: usize| {
            let both =
                terms().flat_map(move |(c, f, g)| [(c * f.1[axis], g.0), (-c * g.1[axis], f.0)]);
            both.filter(|&(speed, _)| speed != 0.0)
        };
        let spread = scheme.spread_of_uniform_advection();
        with_stencil!(scheme, |s| {
            for i in at.entering(scheme.difference_reach()) {
                self.flux_x.write_row(i, |flux| {
                    flux.fill(0.0);
                    terms().for_each(|(c, f, g)| add_flux_x(s, c / 3.0, [f.0, g.0], i, flux));
                    carried(0).for_each(|it| add_uniform_flux::<_, _, 0>(s, it, &spread, i, flux));
                });
            }
            self.flux_y.write_row(at.i, |flux| {
                flux.fill(0.0);
                terms().for_each(|(c, f, g)| add_rest(s, c / 3.0, [f.0, g.0], at.i, flux, rate));
                carried(1).for_each(|it| add_uniform_flux::<_, _, 1>(s, it, &spread, at.i, flux));
            });
            add_divergence(s, [&self.flux_x, &self.flux_y], at.i, rate);
        })
    }
}

impl Scheme {
    /// The weights of the mean that a uniform field advects in the bracket: those of the points
    /// 0, 1, 2, ... cells aside.
    pub(crate) fn spread_of_uniform_advection(&self) -> [f64; 6] {
        let central = |k: usize| self.model.order.central().get(k - 1).copied().unwrap_or(0.0);
        match self.domain.grid.is_uniform() {
            true => from_fn(|k| if k == 0 { 2.0 / 3.0 } else { k as f64 * central(k) / 3.0 }),
            false => from_fn(|k| f64::from(k == 0)),
        }
    }
}

#[kernel]
fn add_flux_x<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    factor: f64,
    [f, g]: [&Ring; 2],
    i: isize,
    flux_x: &mut [f64],
) {
    let stencil = stencil.on_row(FMA, i, flux_x.len());
    let dy_f = stencil.dy(f);
    let dy_g = stencil.dy(g);
    let f = stencil.values(f);
    let g = stencil.values(g);
    for j in 0..flux_x.len() {
        flux_x[j] += factor * (f[j] * dy_g.at(j) - g[j] * dy_f.at(j));
    }
}

/// The flux along y, and the form that is no flux.
#[kernel]
fn add_rest<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    factor: f64,
    [f, g]: [&Ring; 2],
    i: isize,
    flux_y: &mut [f64],
    rate: &mut [f64],
) {
    let n = flux_y.len();
    let stencil = stencil.on_row(FMA, i, n);
    let dx_f = stencil.dx(f);
    let dx_g = stencil.dx(g);
    let dy_f = stencil.dy(f);
    let dy_g = stencil.dy(g);
    let f = stencil.values(f);
    let g = stencil.values(g);
    let rate = &mut rate[..n];
    for j in 0..n {
        let dx_f = dx_f.at(j);
        let dx_g = dx_g.at(j);
        flux_y[j] += factor * (g[j] * dx_f - f[j] * dx_g);
        rate[j] += factor * (dx_f * dy_g.at(j) - dy_f.at(j) * dx_g);
    }
}

#[kernel]
fn add_uniform_flux<const R: usize, const Q: usize, const AXIS: usize>(
    stencil: &Stencil<R, Q>,
    (speed, carried): (f64, &Ring),
    spread: &[f64; 6],
    i: isize,
    flux: &mut [f64],
) {
    let stencil = stencil.on_row(FMA, i, flux.len());
    let aside = if AXIS == 0 { stencil.dy(carried) } else { stencil.dx(carried) };
    let here = stencil.values(carried);
    let own_weight = spread[0];
    let weights = from_fn(|k| spread[k + 1]);
    for j in 0..flux.len() {
        flux[j] -= speed * FMA.of(own_weight, here[j], aside.sum_at(weights, j));
    }
}

#[kernel]
fn add_divergence<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    [flux_x, flux_y]: [&Ring; 2],
    i: isize,
    rate: &mut [f64],
) {
    let stencil = stencil.on_row(FMA, i, rate.len());
    let dx_flux = stencil.dx(flux_x);
    let dy_flux = stencil.dy(flux_y);
    for j in 0..rate.len() {
        rate[j] += dx_flux.at(j) + dy_flux.at(j);
    }
}
