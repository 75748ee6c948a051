//! The tendencies of the staggered variational integrator:
//!
//! ```text
//! Δt ω = −Dx(vx ω − bx J) − Dy(vy ω − by J)        Δt Ā = vx by − vy bx
//! ```

use imhd_domain::kernel;

use crate::stencil::{Rows, Stencil, Vector};
use crate::window::{Ring, Window};

/// One component of the flux of vorticity at a vertex.
#[inline(always)]
fn flux(v: f64, omega: f64, b: f64, current: f64) -> f64 {
    v * omega - b * current
}

/// The electromotive force at a vertex: the rate of change of Ā.
#[inline(always)]
fn emf(v: Vector, b: Vector) -> f64 {
    v.x * b.y - v.y * b.x
}

/// The flux along x needs only its own row, so it can be made as soon as that is.
#[kernel]
pub(crate) fn flux_x<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    midpoint: &Window,
    i: isize,
    flux_x: &mut [f64],
) {
    let n = flux_x.len();
    let (dy_phi, dy_abar) = (stencil.dy(&midpoint.phi, i, n), stencil.dy(&midpoint.abar, i, n));
    let (omega, current) = (midpoint.omega.line(i, 0, n), midpoint.current.line(i, 0, n));
    for j in 0..n {
        let (vx, bx) = (midpoint.mean_v[0] + dy_phi.at(j), midpoint.mean_b[0] + dy_abar.at(j));
        flux_x[j] = flux(vx, omega[j], bx, current[j]);
    }
}

#[kernel]
pub(crate) fn flux_y_and_emf<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    midpoint: &Window,
    i: isize,
    flux_y: &mut [f64],
    abar_rate: &mut [f64],
) {
    let n = flux_y.len();
    let v = stencil.field(&midpoint.phi, midpoint.mean_v, i, n);
    let b = stencil.field(&midpoint.abar, midpoint.mean_b, i, n);
    let (omega, current) = (midpoint.omega.line(i, 0, n), midpoint.current.line(i, 0, n));
    let abar_rate = &mut abar_rate[..n];
    for j in 0..n {
        let (v, b) = (v.at(j), b.at(j));
        flux_y[j] = flux(v.y, omega[j], b.y, current[j]);
        abar_rate[j] = emf(v, b);
    }
}

#[kernel]
pub(crate) fn omega_rate<const R: usize, const Q: usize>(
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
