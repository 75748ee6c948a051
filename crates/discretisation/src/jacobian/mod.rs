//! The Jacobian of the midpoint equation in φ and A, as a sparse matrix.
//!
//! No term is written here. The equations are quadratic, so a central difference of
//! `Equations::rates` is exact. They are local, so one difference gives the columns of all the
//! points of one colour, which lie so far apart that no equation reaches two of them.

mod pattern;
#[cfg(test)]
mod tests;

use imhd_domain::{FIELD, FLOW, Field};
use imhd_petsc::{Error, Matrix};

use self::pattern::Coupling;
use crate::colouring::Colouring;
use crate::{Departure, Equations, Forcing, Increment, Potentials, Scheme, Solenoidal};
use crate::{State, Trial};

/// φ and A.
const UNKNOWNS: usize = 2;

/// Where the entries of this rank's rows lie, and how to measure them.
pub struct Jacobian {
    scheme: Scheme,
    probes: Vec<Probe>,
}

/// A change of one unknown at all the points of one colour.
struct Probe {
    unknown: usize,
    rows: Vec<usize>,
    columns: Vec<usize>,
    /// The entries that it gives.
    places: Vec<Place>,
}

/// In the numbering of `Scheme::pack`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    own_row: usize,
    column: usize,
}

impl Jacobian {
    pub fn new(scheme: &Scheme) -> Self {
        let grid = &scheme.domain.grid;
        let along_x = Colouring::new(grid.nx, scheme.coupling_reach());
        let along_y = Colouring::new(grid.ny, scheme.coupling_reach());
        let mut probes = Vec::new();
        for colour_x in 0..along_x.count() {
            for colour_y in 0..along_y.count() {
                probes.extend((0..UNKNOWNS).map(|unknown| Probe {
                    unknown,
                    rows: along_x.points_of(colour_x).collect(),
                    columns: along_y.points_of(colour_y).collect(),
                    places: Vec::new(),
                }));
            }
        }

        let pattern = pattern::measure(scheme);
        let colours_y = along_y.count();
        for (own_i, i) in scheme.domain.rows().enumerate() {
            for j in 0..grid.ny {
                for place in places_of_point(scheme, &pattern, own_i, [i, j]) {
                    let point = place.column / UNKNOWNS;
                    let colour = along_x.colour_of(point / grid.ny) * colours_y
                        + along_y.colour_of(point % grid.ny);
                    probes[UNKNOWNS * colour + place.column % UNKNOWNS].places.push(place);
                }
            }
        }
        Self { scheme: scheme.clone(), probes }
    }

    /// The evaluations of the equations that `assemble` takes.
    pub fn evaluations(&self) -> usize {
        2 * self.probes.len()
    }

    /// The matrix that takes a change of the potentials to the residual that it removes, in a step
    /// of `dt` that has this `midpoint`. Only the uniform fields of `state` count. `speed` is a
    /// typical one, so that neither the probes nor the midpoint are lost in the other's round-off.
    /// Collective.
    pub fn assemble(
        &self,
        matrix: &mut Matrix,
        state: &State,
        midpoint: &Potentials,
        dt: f64,
        speed: f64,
    ) -> Result<(), Error> {
        let scheme = &self.scheme;
        let grid = &scheme.domain.grid;
        let flow = Solenoidal::from_potential(scheme, midpoint.phi.clone(), state.mean_v);
        let field = Solenoidal::from_potential(scheme, midpoint.a.clone(), state.mean_b);
        let midpoint = scheme.state(flow, field, None);
        let mut equations = Equations::new(scheme);
        let amplitude = |i: usize| speed * grid.weight(i as isize).min(grid.hy);
        let first_row = UNKNOWNS * scheme.domain.rows().start * grid.ny;
        matrix.assemble(|entries| {
            for probe in &self.probes {
                let change = probe.change(scheme, amplitude);
                let response = response(&mut equations, &midpoint, change, dt);
                for &Place { own_row, column } in &probe.places {
                    let entry = response[own_row] / amplitude(column / (UNKNOWNS * grid.ny));
                    entries.add(first_row + own_row, column, entry);
                }
            }
            // Walls hold both unknowns. Without them, a spring holds the free constant in φ.
            if scheme.has_wall_row() {
                (0..UNKNOWNS * grid.ny).for_each(|row| entries.add(row, row, 1.0));
            } else if scheme.domain.comm.is_root() {
                entries.add(0, 0, grid.weight(0).min(grid.hy).powi(-2));
            }
        })
    }
}

impl Probe {
    /// Collective.
    fn change(&self, scheme: &Scheme, amplitude: impl Fn(usize) -> f64) -> Increment {
        let domain = &scheme.domain;
        let mut change = scheme.zero_increment();
        let field: &mut Field = change.fields().into_iter().nth(self.unknown).expect("φ or A");
        let is_free = |i: &&usize| domain.rows().contains(i) && !domain.grid.is_wall(**i as isize);
        for &i in self.rows.iter().filter(is_free) {
            field.write_row((i - domain.rows().start) as isize, |row| {
                self.columns.iter().for_each(|&j| row[j] = amplitude(i))
            });
        }
        domain.exchange(&mut [field]);
        change
    }
}

/// The Jacobian times a change, packed.
fn response(equations: &mut Equations, state: &State, mut change: Increment, dt: f64) -> Vec<f64> {
    let ny = state.phi.row(0).len();
    let mut packed = vec![[0.0; UNKNOWNS]; state.phi.own_rows().len() * ny];
    let mut omega = vec![0.0; ny];
    let mut abar = vec![0.0; ny];
    for weight in [-0.5, 0.5] {
        let trial = Trial { state, change: Departure::By(&change), forcing: &Forcing::default() };
        for i in state.phi.own_rows().rev() {
            equations.rates(trial, i).write_residual(dt, [weight; 2], [&mut omega, &mut abar]);
            for (j, sum) in packed[i as usize * ny..][..ny].iter_mut().enumerate() {
                sum[FLOW] += omega[j];
                sum[FIELD] += abar[j];
            }
        }
        change.fields().into_iter().for_each(|field| field.apply(|value| -value));
    }
    packed.into_flattened()
}

/// Each place once: on a small grid, or beside a wall, a stencil meets itself.
fn places_of_point(
    scheme: &Scheme,
    pattern: &[Coupling],
    own_i: usize,
    [i, j]: [usize; 2],
) -> Vec<Place> {
    let grid = &scheme.domain.grid;
    let place = |&Coupling { equation, unknown, offset: [di, dj] }: &Coupling| {
        let (half_steps, _is_image) = grid.fold(2 * (i as isize + di));
        let other_j = (j as isize + dj).rem_euclid(grid.ny as isize) as usize;
        let is_held = grid.is_wall(i as isize) || grid.is_wall(i as isize + di);
        (!is_held).then_some(Place {
            own_row: UNKNOWNS * (own_i * grid.ny + j) + equation,
            column: UNKNOWNS * (half_steps / 2 * grid.ny + other_j) + unknown,
        })
    };
    let mut places: Vec<_> = pattern.iter().filter_map(place).collect();
    places.sort_unstable();
    places.dedup();
    places
}
