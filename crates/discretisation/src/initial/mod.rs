//! Making a state that is free of divergence, from potentials or from components.

mod balance;
mod walls;

use imhd_domain::{Field, Mirror, Sum, Y};

use crate::{Axis, Samples, Scalars, Scheme, State};

/// The field mean + (δy, −δx) of a potential that is periodic, or has one value on both walls: V
/// with φ, or B with A. Its fields have the halo of `Scheme::zeros`.
#[derive(Clone)]
pub struct Solenoidal {
    pub potential: Field,
    pub mean: [f64; 2],
    pub curl: Field,
}

impl Solenoidal {
    /// The potential's halo need not be current.
    pub fn from_potential(scheme: &Scheme, mut potential: Field, mean: [f64; 2]) -> Self {
        scheme.domain.exchange(&mut [&mut potential]);
        let mut curl = scheme.minus_laplacian(&potential);
        walls::clear(&scheme.domain, &mut curl);
        Self { potential, mean, curl }
    }

    /// From a potential that may have any values on the walls. Their difference adds to the mean
    /// field, and what varies along them is removed.
    pub fn from_samples(scheme: &Scheme, samples: Samples, mut mean: [f64; 2]) -> Self {
        let Samples { field: mut potential, walls } = samples;
        if let Some(walls) = &walls {
            mean[Y] += walls::fit(&scheme.domain, &mut potential, walls);
        }
        Self::from_potential(scheme, potential, mean)
    }

    pub fn from_curl(scheme: &Scheme, mut curl: Field, mean: [f64; 2]) -> Self {
        walls::clear(&scheme.domain, &mut curl);
        Self { potential: scheme.solve_poisson(curl.clone()), mean, curl }
    }

    /// Keeps what the grid allows of components on their edges: no divergence, nothing through a
    /// wall, and a mean along x only on a uniform periodic grid. Also returns the root mean square
    /// of the rest.
    pub fn from_components(scheme: &Scheme, [mut x, mut y]: [Field; 2]) -> (Self, f64) {
        let domain = &scheme.domain;
        let grid = &scheme.domain.grid;
        y.mirror = Mirror::TANGENTIAL;
        domain.exchange(&mut [&mut x, &mut y]);
        let mut field = Self::from_curl(scheme, scheme.curl([&x, &y]), [0.0; 2]);
        let mut squares = [0.0];
        for (axis, mut rest) in [(Axis::X, x), (Axis::Y, y)] {
            rest.combine(&scheme.component(&field.potential, [0.0; 2], axis), |all, kept| {
                all - kept
            });
            let may_have_mean = axis == Axis::Y || (grid.is_uniform() && !grid.walls);
            let mean = if may_have_mean { domain.mean(&rest) } else { 0.0 };
            squares[0] += rest.values().map(|value| (value - mean).powi(2)).sum::<Sum>().value();
            field.mean[axis] = mean;
        }
        domain.comm.sum(&mut squares);
        (field, (squares[0] / grid.cells() as f64).sqrt())
    }

    pub fn add(&mut self, other: &Self) {
        self.potential.combine(&other.potential, |a, b| a + b);
        self.curl.combine(&other.curl, |a, b| a + b);
        self.mean = Axis::BOTH.map(|axis| self.mean[axis] + other.mean[axis]);
    }

    /// Drops the Fourier modes above those given for x and y.
    pub fn truncate(&mut self, scheme: &Scheme, max_modes: [Option<usize>; 2]) {
        if max_modes != [None; 2] {
            self.potential = scheme.truncate(&self.potential, max_modes);
            self.curl = scheme.truncate(&self.curl, max_modes);
        }
    }
}

impl Scheme {
    /// Resistivity will act on J minus the held current.
    pub fn state(&self, mut v: Solenoidal, b: Solenoidal, held_current: Option<Field>) -> State {
        walls::ground(&self.domain, &mut v.potential);
        let mut abar = b.potential;
        abar.combine(&b.curl, |a, current| a + self.de2() * current);
        State {
            phi: v.potential,
            omega: v.curl,
            abar,
            held_current,
            held_vorticity: None,
            current: b.curl,
            mean_v: v.mean,
            mean_b: b.mean,
            scalars: Scalars::default(),
        }
    }
}
