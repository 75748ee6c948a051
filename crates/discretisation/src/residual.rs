//! What is left of the midpoint equation m = u + (dt/2) F(m) for a trial increment m − u.

use imhd_domain::Field;
use imhd_domain::kernel;
use imhd_elliptic::{Complex, Real};

use crate::stencil::{Rows, Stencil, with_stencil};
use crate::window::{Ring, Window};
use crate::{Form, Increment, Model, Scheme, State, arakawa, staggered};

/// Evaluates (dt/2) F(m) − (m − u) for ω and Ā, row by row from the last down, with stencils alone.
pub struct Residual {
    scheme: Scheme,
    midpoint: Window,
    flux_x: Ring,
    flux_y: Ring,
    /// The rates of ω and Ā in the current row.
    rates: [Field; 2],
}

impl Residual {
    pub fn new(scheme: &Scheme) -> Self {
        let ny = scheme.domain.grid.ny;
        Self {
            scheme: scheme.clone(),
            midpoint: Window::new(scheme),
            flux_x: scheme.ring(),
            flux_y: Ring::new(1, ny),
            rates: [(); 2].map(|()| Field::zeros(1, ny, 0)),
        }
    }

    /// Writes row i times `scales`, with ω as the real and Ā as the imaginary part. Call it for
    /// each own row in turn, from the last down.
    pub fn row<T: Real>(
        &mut self,
        (state, increment): (&State, &Increment),
        dt: f64,
        scales: [f64; 2],
        i: isize,
        row: &mut [Complex<T>],
    ) {
        self.evaluate(state, increment, i);
        let n = row.len();
        let lines = Lines {
            rates: [self.rates[0].row(0), self.rates[1].row(0)],
            omega: [state.omega.row(i), self.midpoint.omega.line(i, 0, n)],
            current: [state.current.row(i), self.midpoint.current.line(i, 0, n)],
            a_change: increment.a.row(i),
        };
        subtract_change(&lines, dt / 2.0, self.scheme.de2(), scales, row);
        state.current.prefetch_row(i - self.scheme.reach() as isize - 1);
        increment.a.prefetch_row(i - increment.a.halo() as isize - 1);
    }

    /// The flux of vorticity at the vertices of state + increment, without halos. The scheme must
    /// be staggered.
    pub(crate) fn fluxes(&mut self, state: &State, increment: &Increment) -> [Field; 2] {
        let n = self.scheme.domain.grid.ny;
        let mut fluxes = [(); 2].map(|()| self.scheme.zeros());
        for i in state.phi.own_rows().rev() {
            self.evaluate(state, increment, i);
            for (field, ring) in fluxes.iter_mut().zip([&self.flux_x, &self.flux_y]) {
                field.write_row(i, |row| row.copy_from_slice(ring.line(i, 0, n)));
            }
        }
        fluxes
    }

    fn evaluate(&mut self, state: &State, increment: &Increment, i: isize) {
        let Self { scheme, midpoint, flux_x, flux_y, rates: [omega_rate, abar_rate] } = self;
        let (model, reach) = (scheme.model, scheme.reach() as isize);
        // Between the kernels, which work in cache, ask for the rows that the next call reads.
        let next = i - reach - 1;
        let next_increment = next - scheme.laplacian_reach() as isize;

        let highest_new = if i + 1 == state.phi.own_rows().end { i + reach } else { i - reach };
        for new in (i - reach..=highest_new).rev() {
            midpoint.load(scheme, state, increment, new);
            state.phi.prefetch_row(next);
            if model.form == Form::Staggered {
                flux_x.write_row(new, |row| {
                    with_stencil!(scheme, |s| staggered::flux_x(s, midpoint, new, row))
                });
            }
        }
        state.omega.prefetch_row(next);

        let (omega_rate, abar_rate) = (omega_rate.row_mut(0), abar_rate.row_mut(0));
        match model.form {
            Form::Staggered => with_stencil!(scheme, |s| {
                flux_y
                    .write_row(i, |row| staggered::flux_y_and_emf(s, midpoint, i, row, abar_rate));
                increment.phi.prefetch_row(next_increment);
                staggered::omega_rate(s, [flux_x, flux_y], i, omega_rate);
            }),
            Form::Arakawa => {
                arakawa::rates(&scheme.domain.grid, midpoint, i, omega_rate, abar_rate)
            }
        }
        state.abar.prefetch_row(next);

        let Model { viscosity, resistivity, .. } = model;
        if viscosity > 0.0 {
            let omega = &midpoint.omega;
            with_stencil!(scheme, |s| add_viscosity(s, viscosity, omega, i, omega_rate));
        }
        if resistivity > 0.0 {
            add_multiple(abar_rate, -resistivity, midpoint.current.line(i, 0, abar_rate.len()));
            if let Some(held) = &state.held_current {
                add_multiple(abar_rate, resistivity, held.row(i));
            }
        }
    }
}

#[kernel]
fn add_viscosity<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    viscosity: f64,
    omega: &Ring,
    i: isize,
    rate: &mut [f64],
) {
    let n = rate.len();
    let curl = stencil.curl(omega, i, n);
    for j in 0..n {
        rate[j] -= viscosity * curl.at(j);
    }
}

#[kernel]
pub(crate) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// One row of what the residual is made of. ω and J are at the start and at the midpoint.
struct Lines<'a> {
    rates: [&'a [f64]; 2],
    omega: [&'a [f64]; 2],
    current: [&'a [f64]; 2],
    a_change: &'a [f64],
}

#[kernel]
fn subtract_change<T: Real>(
    lines: &Lines,
    half_dt: f64,
    de2: f64,
    scales: [f64; 2],
    row: &mut [Complex<T>],
) {
    let n = row.len();
    let (omega_rate, abar_rate) = (&lines.rates[0][..n], &lines.rates[1][..n]);
    let (omega_start, omega) = (&lines.omega[0][..n], &lines.omega[1][..n]);
    let (current_start, current) = (&lines.current[0][..n], &lines.current[1][..n]);
    let a_change = &lines.a_change[..n];
    for j in 0..n {
        // The rounded Ā is left out: without inertia, the energy norm magnifies its error by 1/h.
        let abar_change = a_change[j] + de2 * (current[j] - current_start[j]);
        row[j].re = T::narrow(scales[0] * (half_dt * omega_rate[j] - (omega[j] - omega_start[j])));
        row[j].im = T::narrow(scales[1] * (half_dt * abar_rate[j] - abar_change));
    }
}
