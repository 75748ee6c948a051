//! The tendencies of the staggered variational integrator:
//!
//! ```text
//! Δt ω = −Dx(vx ω − bx J) − Dy(vy ω − by J)        Δt Ā = vx by − vy bx
//! ```

use imhd_domain::kernel;

use super::window::Window;
use crate::Scheme;
use crate::ring::{Cursor, Ring};
use crate::stencil::{Rows, Stencil, Vector, with_stencil};

/// One component of the flux of vorticity at a vertex.
#[inline(always)]
fn flux(v: f64, omega: f64, b: f64, current: f64) -> f64 {
    v.mul_add(omega, -b * current)
}

/// The electromotive force at a vertex: the rate of change of Ā.
#[inline(always)]
fn emf(v: Vector, b: Vector) -> f64 {
    v.x * b.y - v.y * b.x
}

pub(super) struct Staggered {
    pub flux_x: Ring,
    pub flux_y: Ring,
}

impl Staggered {
    pub fn new(scheme: &Scheme) -> Self {
        let ny = scheme.domain.grid.ny;
        Self { flux_x: Ring::new(scheme.difference_reach(), ny), flux_y: Ring::new(0, ny) }
    }

    /// Writes the rates of ω and Ā.
    pub fn write(&mut self, scheme: &Scheme, fields: &Window, at: Cursor, rates: [&mut [f64]; 2]) {
        let [omega, abar] = rates;
        with_stencil!(scheme, |s| {
            for i in at.entering(scheme.difference_reach()) {
                self.flux_x.write_row(i, |row| flux_x(s, fields, i, row));
            }
            self.flux_y.write_row(at.i, |row| flux_y_and_emf(s, fields, at.i, row, abar));
            omega_rate(s, [&self.flux_x, &self.flux_y], at.i, omega);
        })
    }
}

/// The flux along x needs only its own row, so it can be made as soon as that is.
#[kernel]
fn flux_x<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    fields: &Window,
    i: isize,
    flux_x: &mut [f64],
) {
    let n = flux_x.len();
    let (dy_phi, dy_abar) = (stencil.dy(&fields.phi, i, n), stencil.dy(&fields.abar, i, n));
    let (omega, current) = (fields.omega.line(i, 0, n), fields.current.line(i, 0, n));
    for j in 0..n {
        let (vx, bx) = (fields.mean_v[0] + dy_phi.at(j), fields.mean_b[0] + dy_abar.at(j));
        flux_x[j] = flux(vx, omega[j], bx, current[j]);
    }
}

#[kernel]
fn flux_y_and_emf<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    fields: &Window,
    i: isize,
    flux_y: &mut [f64],
    abar_rate: &mut [f64],
) {
    let n = flux_y.len();
    let v = stencil.field(&fields.phi, fields.mean_v, i, n);
    let b = stencil.field(&fields.abar, fields.mean_b, i, n);
    let (omega, current) = (fields.omega.line(i, 0, n), fields.current.line(i, 0, n));
    let abar_rate = &mut abar_rate[..n];
    for j in 0..n {
        let (v, b) = (v.at(j), b.at(j));
        flux_y[j] = flux(v.y, omega[j], b.y, current[j]);
        abar_rate[j] = emf(v, b);
    }
}

#[kernel]
fn omega_rate<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    [flux_x, flux_y]: [&Ring; 2],
    i: isize,
    omega_rate: &mut [f64],
) {
    let n = omega_rate.len();
    let (dx_flux, dy_flux) = (stencil.dx(flux_x, i, n), stencil.dy(flux_y, i, n));
    for j in 0..n {
        omega_rate[j] = -dx_flux.at(j) - dy_flux.at(j);
    }
}
