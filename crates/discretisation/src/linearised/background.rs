//! The state about which the equations are linearised.

use imhd_domain::{Field, Grid, Y};

use crate::reduce::total;
use crate::{Scheme, Solenoidal, State};

/// φ, ω, Ā and J, averaged along y, in each row of the grid. Checkpoints store it.
pub type Profile = Vec<[f64; 4]>;

/// A flow and a field along y that depend on x alone. Every rank has all of it.
#[derive(Clone, Debug)]
pub struct Background {
    pub flow: Shear,
    pub field: Shear,
}

/// The component along y of V or B: `mean` − δx `potential`.
#[derive(Clone, Debug)]
pub struct Shear {
    /// At each row of the grid.
    pub potential: Vec<f64>,
    pub mean: f64,
}

impl Scheme {
    /// The same on all ranks. Collective.
    pub fn profile(&self, state: &State) -> Profile {
        let fields = [&state.phi, &state.omega, &state.abar, &state.current];
        let means = fields.map(|field| self.mean_along_y(field));
        (0..self.domain.grid.nx).map(|i| means.each_ref().map(|mean| mean[i])).collect()
    }

    /// At each row of the grid, on all ranks. Collective.
    pub fn mean_along_y(&self, field: &Field) -> Vec<f64> {
        let grid = &self.domain.grid;
        let mut means = vec![0.0; grid.nx];
        for (i, mean) in (0..).zip(&mut means[self.domain.rows()]) {
            *mean = total(field.row(i)) / grid.ny as f64;
        }
        self.domain.comm.sum(&mut means);
        means
    }
}

impl Background {
    /// With the uniform fields along y of `state`. It may have none along x.
    pub fn of_profile(scheme: &Scheme, profile: &Profile, state: &State) -> Self {
        let phi = profile.iter().map(|&[phi, ..]| phi);
        let a = profile.iter().map(|&[.., abar, current]| abar - scheme.de2() * current);
        Self {
            flow: Shear { potential: phi.collect(), mean: state.mean_v[Y] },
            field: Shear { potential: a.collect(), mean: state.mean_b[Y] },
        }
    }

    /// The largest magnitude of the flow or the field.
    pub fn speed(&self, grid: &Grid) -> f64 {
        let values = self.flow.values(grid).chain(self.field.values(grid));
        values.fold(0.0, |most, value| value.abs().max(most))
    }
}

impl Shear {
    /// Its mean over each cell.
    pub fn values(&self, grid: &Grid) -> impl Iterator<Item = f64> {
        let rise = |i: usize| self.potential[(i + 1) % grid.nx] - self.potential[i];
        (0..grid.nx).map(move |i| self.mean - rise(i) / grid.width(i))
    }

    /// As a field on the scheme's grid. Collective.
    pub fn spread(&self, scheme: &Scheme) -> Solenoidal {
        let halo = scheme.zeros().halo();
        let potential = scheme.domain.sample(halo, |i, _| self.potential[i]);
        Solenoidal::from_potential(scheme, potential, [0.0, self.mean])
    }
}
