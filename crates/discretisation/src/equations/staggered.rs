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
    /// vx and bx, from `flux_x` for `flux_y_and_emf`.
    across: [Ring; 2],
}

impl Staggered {
    pub fn new(scheme: &Scheme) -> Self {
        let (reach, ny) = (scheme.difference_reach(), scheme.domain.grid.ny);
        let across = [(); 2].map(|()| Ring::of_depth(reach + 1, ny));
        Self { flux_x: Ring::new(reach, ny), flux_y: Ring::new(0, ny), across }
    }

    /// Writes the rates of ω and Ā.
    pub fn write(&mut self, scheme: &Scheme, fields: &Window, at: Cursor, rates: [&mut [f64]; 2]) {
        let [omega, abar] = rates;
        with_stencil!(scheme, |s| {
            for i in at.entering(scheme.difference_reach()) {
                let [vx, bx] = &mut self.across;
                flux_x(s, fields, i, vx.next_row(i), bx.next_row(i), self.flux_x.next_row(i));
            }
            self.flux_y
                .write_row(at.i, |row| flux_y_and_emf(s, fields, &self.across, at.i, row, abar));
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
    vx: &mut [f64],
    bx: &mut [f64],
    flux_x: &mut [f64],
) {
    let n = flux_x.len();
    let (dy_phi, dy_abar) = (stencil.dy(&fields.phi, i, n), stencil.dy(&fields.abar, i, n));
    let (omega, current) = (fields.omega.line(i, 0, n), fields.current.line(i, 0, n));
    let (vx, bx) = (&mut vx[..n], &mut bx[..n]);
    for j in 0..n {
        (vx[j], bx[j]) = (fields.mean_v[0] + dy_phi.at(j), fields.mean_b[0] + dy_abar.at(j));
        flux_x[j] = flux(vx[j], omega[j], bx[j], current[j]);
    }
}

#[kernel]
fn flux_y_and_emf<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    fields: &Window,
    [vx, bx]: &[Ring; 2],
    i: isize,
    flux_y: &mut [f64],
    abar_rate: &mut [f64],
) {
    let n = flux_y.len();
    let (dx_phi, dx_abar) = (stencil.dx(&fields.phi, i, n), stencil.dx(&fields.abar, i, n));
    let (omega, current) = (fields.omega.line(i, 0, n), fields.current.line(i, 0, n));
    let (vx, bx, abar_rate) = (vx.line(i, 0, n), bx.line(i, 0, n), &mut abar_rate[..n]);
    for j in 0..n {
        let v = Vector { x: vx[j], y: fields.mean_v[1] - dx_phi.at(j) };
        let b = Vector { x: bx[j], y: fields.mean_b[1] - dx_abar.at(j) };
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
