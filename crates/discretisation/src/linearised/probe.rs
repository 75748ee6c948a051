//! Measuring the linearised equations, on a grid with the same rows and four points along y.
//!
//! A probe is a change of one potential in a few rows, with the values 1, 0, −1, 0 along y. Moving
//! it by two points reverses its sign. So half the difference of the rates at points two apart is a
//! central difference, which is exact for quadratic equations. The cell's height gives the probe
//! any wavenumber.

use std::f64::consts::FRAC_PI_2;

use imhd_domain::Field;

use super::banded::Layout;
use super::{Background, layout};
use crate::colouring::Colouring;
use crate::{Departure, Equations, Forcing, Increment, Scheme, State, Trial};

const COSINE: [f64; 4] = [1.0, 0.0, -1.0, 0.0];

/// The entries of M, and of R = `even` + i `Wave::first` `odd`, where `Wave::second` is `square`.
pub(super) struct Response {
    pub square: f64,
    pub mass: Vec<f64>,
    pub even: Vec<f64>,
    pub odd: Vec<f64>,
}

impl Response {
    /// Collective.
    pub fn measure(scheme: &Scheme, background: &Background, square: f64) -> Self {
        let layout = layout(scheme);
        let thin = thin_scheme(scheme, square);
        let domain = &thin.domain;
        let grid = &domain.grid;
        let slope = thin.model.order.central_symbol(FRAC_PI_2) / grid.hy;
        let state = thin.state(background.flow.spread(&thin), background.field.spread(&thin), None);
        let mut equations = Equations::new(&thin);
        // A probe's field is as strong as the background's, so neither is lost in the other's
        // round-off.
        let speed = Some(background.speed(grid)).filter(|&speed| speed > 0.0).unwrap_or(1.0);
        let amplitude = |row: usize| speed * grid.weight(row as isize);

        let [mut mass, mut even, mut odd] = [(); 3].map(|()| vec![0.0; layout.entries()]);
        for columns in colours(&layout, grid.walls) {
            let mut change = thin.zero_increment().phi;
            let zeros = change.clone();
            for &column in columns.iter().filter(|column| domain.rows().contains(column)) {
                let values = COSINE.map(|cosine| amplitude(column) * cosine);
                let local = (column - domain.rows().start) as isize;
                change.write_row(local, |row| row.copy_from_slice(&values));
            }
            domain.exchange(&mut [&mut change]);
            let curl = thin.minus_laplacian(&change);
            let probes = [
                Increment { phi: change.clone(), a: zeros.clone() },
                Increment { phi: zeros, a: change.clone() },
            ];
            let rates = probes.map(|probe| rates(&thin, &mut equations, &state, &probe));

            for &column in &columns {
                for row in layout.neighbours(column).filter(|row| domain.rows().contains(row)) {
                    let local = (row - domain.rows().start) as isize;
                    let part = |field: &Field, j: usize| {
                        (field.row(local)[j] - field.row(local)[j + 2]) / (2.0 * amplitude(column))
                    };
                    let at =
                        |equation, unknown| layout.entry(2 * row + equation, 2 * column + unknown);
                    mass[at(0, 0)] = part(&curl, 0);
                    mass[at(1, 1)] = part(&change, 0) + thin.de2() * part(&curl, 0);
                    for (equation, unknown) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                        even[at(equation, unknown)] = part(&rates[unknown][equation], 0);
                        odd[at(equation, unknown)] = -part(&rates[unknown][equation], 1) / slope;
                    }
                }
            }
        }
        let [mass, even, odd] = [mass, even, odd].map(|own| gather(scheme, &layout, own));
        Self { square, mass, even, odd }
    }
}

/// The rates of ω and Ā at state + increment, without forces. Collective.
pub(super) fn rates(
    scheme: &Scheme,
    equations: &mut Equations,
    state: &State,
    increment: &Increment,
) -> [Field; 2] {
    let trial = Trial { state, change: Departure::By(increment), forcing: &Forcing::default() };
    let mut fields = [scheme.zeros(), scheme.zeros()];
    for i in fields[0].own_rows().rev() {
        let rates = equations.rates(trial, i);
        for (field, rate) in fields.iter_mut().zip([rates.omega, rates.abar]) {
            field.write_row(i, |row| row.copy_from_slice(rate));
        }
    }
    fields
}

/// One on which −δyδy multiplies a probe by `square`.
fn thin_scheme(scheme: &Scheme, square: f64) -> Scheme {
    let mut domain = scheme.domain.clone();
    domain.grid.ny = COSINE.len();
    domain.grid.hy = scheme.model.order.staggered_symbol(FRAC_PI_2) / square.sqrt();
    Scheme::new(domain, scheme.model)
}

/// Sets of rows that are so far apart that no equation reaches two of one set.
fn colours(layout: &Layout, has_walls: bool) -> Vec<Vec<usize>> {
    let colouring = Colouring::new(layout.rows, layout.reach);
    let rows = |colour| colouring.points_of(colour).filter(|&row| row > 0 || !has_walls).collect();
    (0..colouring.count()).map(rows).collect()
}

/// Gives all ranks the entries that each has for its own rows. A maximum is exact, and far cheaper
/// than our reproducible sum.
fn gather(scheme: &Scheme, layout: &Layout, mut entries: Vec<f64>) -> Vec<f64> {
    let own = scheme.domain.rows();
    for unknown in (0..2 * layout.rows).filter(|unknown| !own.contains(&(unknown / 2))) {
        entries[layout.entries_of(unknown)].fill(f64::NEG_INFINITY);
    }
    scheme.domain.comm.max(&mut entries);
    entries
}
