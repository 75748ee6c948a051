//! The tendencies of the staggered variational integrator:
//!
//! ```text
//! Δt ω = −Dx(vx ω − bx J) − Dy(vy ω − by J)        Δt Ā = vx by − vy bx
//! ```

use imhd_domain::{Buffer, Fma, buffer, kernel};

use super::window::Window;
use crate::ring::{Cursor, Ring};
use crate::stencil::{Rows, Stencil, Vector, differentiate, with_stencil};
use crate::{Potentials, Scheme};

/// The fields at a vertex, and the uniform parts that v and b leave out.
struct Vertex {
    v: Vector,
    b: Vector,
    mean_v: Vector,
    mean_b: Vector,
    omega: f64,
    current: f64,
}

impl Vertex {
    /// The flux of vorticity.
    #[inline(always)]
    fn flux(&self, fma: Fma) -> Vector {
        let v = self.v + self.mean_v;
        let b = self.b + self.mean_b;
        let component = |v: f64, b: f64| fma.of(v, self.omega, -b * self.current);
        Vector { x: component(v.x, b.x), y: component(v.y, b.y) }
    }

    /// The electromotive force, v × b. That of the uniform fields alone is left out, since it would
    /// take a weak wave's digits.
    #[inline(always)]
    fn emf(&self, fma: Fma) -> f64 {
        let cross = |v: Vector, b: Vector, rest: f64| fma.of(v.x, b.y, fma.of(-v.y, b.x, rest));
        let v = self.v + self.mean_v;
        cross(v, self.b, fma.of(self.v.x, self.mean_b.y, -self.v.y * self.mean_b.x))
    }
}

/// Makes the fluxes `lead` rows ahead of the cursor, and their divergence at it.
pub(super) struct Staggered {
    lead: usize,
    pub flux_x: Ring,
    pub flux_y: Ring,
    /// One row of vx, vy, bx and by.
    components: [Buffer<f64>; 4],
}

impl Staggered {
    pub fn new(scheme: &Scheme, lead: usize) -> Self {
        let ny = scheme.domain.grid.ny;
        Self {
            lead,
            flux_x: Ring::of_depth(lead + scheme.difference_reach() + 1, ny),
            flux_y: Ring::of_depth(lead + 1, ny),
            components: [(); 4].map(|()| buffer(ny)),
        }
    }

    /// Finds the fluxes and the emf from a window that is loaded. Only the flux along x is of use
    /// beyond the slab, and only that has its neighbours in the window there.
    pub fn read(&mut self, scheme: &Scheme, fields: &Window, at: Cursor, emf: &mut Ring) {
        for i in at.entering_slab(self.lead, scheme.difference_reach()) {
            let flux_x = self.flux_x.next_row(i);
            self.flux_y.write_row(i, |flux_y| {
                with_stencil!(scheme, |s| fluxes(s, fields, i, flux_x, flux_y, emf.next_row(i)))
            });
        }
    }

    /// The same from φ and A themselves, without de and ρs. It leaves their curls in the window.
    pub fn differentiate(
        &mut self,
        scheme: &Scheme,
        Potentials { phi, a }: &Potentials,
        fields: &mut Window,
        at: Cursor,
        emf: &mut Ring,
    ) {
        for i in at.entering_slab(self.lead, fields.reach) {
            let [vx, vy, bx, by] = &mut self.components;
            with_stencil!(scheme, |s| {
                fields.omega.write_row(i, |omega| differentiate(s, phi, i, omega, vx, vy));
                fields.current.write_row(i, |current| differentiate(s, a, i, current, bx, by));
            });
            let flux_x = self.flux_x.next_row(i);
            self.flux_y.write_row(i, |flux_y| {
                fluxes_of(&self.components, fields, i, flux_x, flux_y, emf.next_row(i))
            });
        }
    }

    pub fn write_omega_rate(&self, scheme: &Scheme, i: isize, rate: &mut [f64]) {
        with_stencil!(scheme, |s| omega_rate(s, self, i, rate))
    }
}

/// From any way to find v and b at the points of row i.
#[inline(always)]
fn write_fluxes(
    fma: Fma,
    v_and_b: impl Fn(usize) -> [Vector; 2],
    fields: &Window,
    i: isize,
    [flux_x, flux_y, emf]: [&mut [f64]; 3],
) {
    let n = emf.len();
    assert!(flux_x.len() == n && flux_y.len() == n);
    let omega = fields.omega.line(i, 0, n);
    let current = fields.current.line(i, 0, n);
    let mean_v = fields.mean_v.into();
    let mean_b = fields.mean_b.into();
    for j in 0..n {
        let [v, b] = v_and_b(j);
        let vertex = Vertex { v, b, mean_v, mean_b, omega: omega[j], current: current[j] };
        Vector { x: flux_x[j], y: flux_y[j] } = vertex.flux(fma);
        emf[j] = vertex.emf(fma);
    }
}

#[kernel]
fn fluxes<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    fields: &Window,
    i: isize,
    flux_x: &mut [f64],
    flux_y: &mut [f64],
    emf: &mut [f64],
) {
    let stencil = stencil.on_row(FMA, i, emf.len());
    let v = stencil.field(&fields.phi);
    let b = stencil.field(&fields.abar);
    write_fluxes(
        FMA,
        #[inline(always)]
        |j| [v.at(j), b.at(j)],
        fields,
        i,
        [flux_x, flux_y, emf],
    );
}

#[kernel]
fn fluxes_of(
    [vx, vy, bx, by]: &[Buffer<f64>; 4],
    fields: &Window,
    i: isize,
    flux_x: &mut [f64],
    flux_y: &mut [f64],
    emf: &mut [f64],
) {
    let n = emf.len();
    let vx = &vx[..n];
    let vy = &vy[..n];
    let bx = &bx[..n];
    let by = &by[..n];
    let v_and_b = |j: usize| [Vector { x: vx[j], y: vy[j] }, Vector { x: bx[j], y: by[j] }];
    write_fluxes(FMA, v_and_b, fields, i, [flux_x, flux_y, emf]);
}

#[kernel]
fn omega_rate<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    Staggered { flux_x, flux_y, .. }: &Staggered,
    i: isize,
    rate: &mut [f64],
) {
    let stencil = stencil.on_row(FMA, i, rate.len());
    let dx_flux = stencil.dx(flux_x);
    let dy_flux = stencil.dy(flux_y);
    for j in 0..rate.len() {
        rate[j] = -dx_flux.at(j) - dy_flux.at(j);
    }
}
