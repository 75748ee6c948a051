//! Making a state that is free of divergence, from potentials or from components.

use imhd_domain::{Field, Sum};

use crate::{Axis, Resampling, Scheme, State};

/// The field mean + (δy, −δx) of a periodic potential: V with φ, or B with A.
pub struct Solenoidal {
    pub potential: Field,
    pub mean: [f64; 2],
    curl: Field,
}

impl Solenoidal {
    /// The potential has the halo of `Scheme::zeros`, which need not be current.
    pub fn from_potential(scheme: &Scheme, mut potential: Field, mean: [f64; 2]) -> Self {
        scheme.domain.exchange(&mut [&mut potential]);
        Self { curl: scheme.minus_laplacian(&potential), potential, mean }
    }

    /// Removes the divergent part of components on their edges, which have the halo of
    /// `Scheme::zeros`. Also returns that part's root mean square, relative to the whole field's.
    pub fn from_components(scheme: &Scheme, [mut x, mut y]: [Field; 2]) -> (Self, f64) {
        let domain = &scheme.domain;
        domain.exchange(&mut [&mut x, &mut y]);
        let (curl, mean) = (scheme.curl([&x, &y]), [domain.mean(&x), domain.mean(&y)]);
        let potential = scheme.solve_poisson(curl.clone());

        let squares =
            |field: &Field| field.values().map(|value| value * value).sum::<Sum>().value();
        let whole = squares(&x) + squares(&y);
        x.combine(&scheme.component(&potential, mean, Axis::X), |given, kept| given - kept);
        y.combine(&scheme.component(&potential, mean, Axis::Y), |given, kept| given - kept);
        let mut sums = [squares(&x) + squares(&y), whole];
        domain.team.sum(&mut sums);
        let removed = if sums[1] > 0.0 { (sums[0] / sums[1]).sqrt() } else { 0.0 };
        (Self { potential, mean, curl }, removed)
    }

    /// Drops the Fourier modes above those given for x and y.
    pub fn truncate(&mut self, scheme: &Scheme, max_modes: [Option<usize>; 2]) {
        let (domain, grid) = (&scheme.domain, &scheme.domain.grid);
        let along = |points, max_mode| Resampling { points, staggered: false, max_mode };
        let resampling = [along(grid.nx, max_modes[0]), along(grid.ny, max_modes[1])];
        for field in [&mut self.potential, &mut self.curl] {
            *field = Resampling::apply(resampling, domain, field.halo(), field.values().collect());
        }
    }
}

impl Scheme {
    /// With `hold_equilibrium`, resistivity will act on J minus the J of this state.
    pub fn state(&self, v: Solenoidal, b: Solenoidal, hold_equilibrium: bool) -> State {
        let mut abar = b.potential;
        abar.combine(&b.curl, |a, current| a + self.de2() * current);
        State {
            phi: v.potential,
            omega: v.curl,
            abar,
            held_current: hold_equilibrium.then(|| b.curl.clone()),
            current: b.curl,
            mean_v: v.mean,
            mean_b: b.mean,
            dissipated_energy: 0.0,
            injected_energy: 0.0,
            projected_energy: 0.0,
        }
    }
}
