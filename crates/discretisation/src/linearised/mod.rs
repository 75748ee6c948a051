//! The midpoint equation, linearised about the mean of a state along y.
//!
//! Each mode along y then has a banded system of its own along x, in the changes of φ and A. A
//! bracket {f, δg} with a profile f is Dy of a banded operator on δg.

mod band;

use std::f64::consts::TAU;

use imhd_elliptic::Operator;

use self::band::Band;
use crate::reduce::total;
use crate::{Form, Scheme, State};

/// φ, ω, Ā and J, averaged along y, in each row of the grid.
pub type Profile = Vec<[f64; 4]>;

pub struct Linearised {
    scheme: Scheme,
    identity: Band,
    /// −δxδx.
    second_difference: Band,
    /// The ideal rate of ω or Ā from a change of φ or A is Dy (U + V K) of it. These are U and V.
    ideal: [[[Band; 2]; 2]; 2],
}

impl Scheme {
    /// The same on all ranks. Collective.
    pub fn profile(&self, state: &State) -> Profile {
        let (grid, fields) =
            (&self.domain.grid, [&state.phi, &state.omega, &state.abar, &state.current]);
        let mut profile = vec![[0.0; 4]; grid.nx];
        for (i, means) in (0..).zip(&mut profile[self.domain.rows()]) {
            *means = fields.map(|field| total(field.row(i)) / grid.ny as f64);
        }
        self.domain.team.sum(profile.as_flattened_mut());
        profile
    }
}

impl Linearised {
    /// The uniform fields are those along y: there may be none along x.
    pub fn new(scheme: &Scheme, profile: &Profile, [mean_v, mean_b]: [f64; 2]) -> Self {
        let (rho2, de2) = (scheme.model.rho_s.powi(2), scheme.de2());
        let of = |field: fn(&[f64; 4], f64) -> f64| Slopes {
            scheme,
            values: profile.iter().map(|row| field(row, rho2)).collect(),
        };
        let (phi, omega) = (of(|row, rho2| row[0] + rho2 * row[1]), of(|row, _| row[1]));
        let (abar, current) = (of(|row, _| row[2]), of(|row, _| row[3]));
        let (by_omega, by_current) = (omega.arakawa(0.0), current.arakawa(0.0));
        let [phi, omega, abar, current] = match scheme.model.form {
            Form::Staggered => {
                [phi.plain(mean_v), omega.flux(), abar.plain(mean_b), current.flux()]
            }
            Form::Arakawa => {
                [phi.arakawa(mean_v), by_omega.clone(), abar.arakawa(mean_b), by_current.clone()]
            }
        };
        type Sum<'a> = &'a [(f64, &'a Band)];
        let ideal: [[[Sum; 2]; 2]; 2] = [
            [
                [&[(-1.0, &omega)], &[(1.0, &phi), (-rho2, &omega)]],
                [&[(1.0, &current)], &[(-1.0, &abar), (de2, &current)]],
            ],
            [
                [&[(-1.0, &abar)], &[(-rho2, &abar), (rho2 * de2, &by_current)]],
                [&[(1.0, &phi)], &[(de2, &phi), (-rho2 * de2, &by_omega)]],
            ],
        ];
        Self {
            scheme: scheme.clone(),
            identity: Band::diagonal(&scheme.domain.grid, |_| 1.0),
            second_difference: second_difference(scheme),
            ideal: ideal.map(|rate| rate.map(|change| change.map(Band::sum))),
        }
    }

    /// The most rows that an equation reaches.
    pub fn reach(scheme: &Scheme) -> usize {
        let (model, laplacian) = (scheme.model, scheme.laplacian_reach());
        let has_wide_bracket = model.form == Form::Arakawa || model.rho_s > 0.0 || model.de > 0.0;
        let damping = model.damping().map(|damping| damping.depth() * laplacian);
        let bracket = if has_wide_bracket { scheme.difference_reach() } else { 0 };
        laplacian + damping.into_iter().fold(bracket, usize::max)
    }

    /// Hands `add` each term of a mode's matrix: (equation, row), (unknown, row), and its real and
    /// imaginary parts. The matrix takes a correction to the residual that it removes.
    pub fn assemble(
        &self,
        mode: usize,
        dt: f64,
        mut add: impl FnMut([usize; 2], [usize; 2], [f64; 2]),
    ) {
        let (grid, model) = (&self.scheme.domain.grid, self.scheme.model);
        let angle = TAU * mode as f64 / grid.ny as f64;
        let eigenvalue = (model.order.staggered_symbol(angle) / grid.hy).powi(2);
        let k = Band::sum(&[(1.0, &self.second_difference), (eigenvalue, &self.identity)]);
        let mut add_band = |equation: usize, unknown: usize, band: &Band, factor: [f64; 2]| {
            for (i, offset, entry) in band.iter() {
                let column = (i + offset).rem_euclid(grid.nx as isize) as usize;
                add([equation, i as usize], [unknown, column], factor.map(|part| part * entry));
            }
        };

        let polynomial = |Operator([c0, c1, c2])| {
            let inner = Band::sum(&[(c1, &self.identity), (c2, &k)]);
            Band::sum(&[
                (c0, &self.identity),
                (f64::from(c1 != 0.0 || c2 != 0.0), &inner.times(&k)),
            ])
        };
        let [flow, field] = model.damping().map(|it| polynomial(it.implicit_operator(dt / 2.0)));
        add_band(0, 0, &flow.times(&k), [1.0, 0.0]);
        add_band(1, 1, &field, [1.0, 0.0]);
        let turn = [0.0, -dt / 2.0 * model.order.central_symbol(angle) / grid.hy];
        for (equation, unknown) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let [u, v] = &self.ideal[equation][unknown];
            add_band(equation, unknown, u, turn);
            add_band(equation, unknown, &v.times(&k), turn);
        }

        // Walls hold both unknowns. Without them, a spring holds the free constant in φ.
        if grid.walls {
            (0..2).for_each(|field| add([field, 0], [field, 0], [1.0, 0.0]));
        } else if mode == 0 {
            add([0, 0], [0, 0], [grid.weight(0).powi(-2), 0.0]);
        }
    }
}

fn second_difference(scheme: &Scheme) -> Band {
    let grid = &scheme.domain.grid;
    Band::new(grid, scheme.laplacian_reach(), |i| {
        let sides = scheme.model.order.second_difference(|k| 1.0 / grid.half_weight(i + k));
        let arms = [1, -1].into_iter().zip(sides).flat_map(|(side, weights)| {
            (1..).zip(weights).map(move |(k, weight)| (side * k, weight / grid.weight(i)))
        });
        arms.flat_map(|(offset, weight)| [(0, weight), (offset, -weight)]).collect()
    })
}

/// The ways in which the slope of a profile f multiplies a change g.
struct Slopes<'a> {
    scheme: &'a Scheme,
    values: Vec<f64>,
}

impl Slopes<'_> {
    /// (Dx f − the uniform field) g.
    fn plain(&self, uniform: f64) -> Band {
        let slope = |i| self.arms(i).into_iter().map(|(_, entry)| entry).sum::<f64>();
        Band::diagonal(&self.scheme.domain.grid, |i| slope(i) - uniform)
    }

    /// Dx(f g) − f Dx g.
    fn flux(&self) -> Band {
        Band::new(&self.scheme.domain.grid, self.scheme.difference_reach(), |i| self.arms(i))
    }

    fn arakawa(&self, uniform: f64) -> Band {
        let (spread, reach) =
            (self.scheme.spread_of_uniform_advection(), self.scheme.difference_reach());
        let mean = Band::new(&self.scheme.domain.grid, reach, |_| {
            (-(reach as isize)..=reach as isize).map(|k| (k, spread[k.unsigned_abs()])).collect()
        });
        Band::sum(&[(2.0 / 3.0, &self.plain(0.0)), (1.0 / 3.0, &self.flux()), (-uniform, &mean)])
    }

    /// The terms of Dx f in row i, by offset.
    fn arms(&self, i: isize) -> Vec<(isize, f64)> {
        let grid = &self.scheme.domain.grid;
        let at = |i: isize| {
            let (image, is_mirrored) = grid.fold(2 * i);
            let value = self.values[image / 2 % grid.nx];
            if is_mirrored { 2.0 * self.values[0] - value } else { value }
        };
        let weights = (1..).zip(self.scheme.model.order.central());
        let arms = weights.flat_map(|(k, &weight)| [(k, weight), (-k, -weight)]);
        arms.map(|(k, weight)| (k, weight * (at(i + k) - at(i)) / grid.weight(i))).collect()
    }
}
