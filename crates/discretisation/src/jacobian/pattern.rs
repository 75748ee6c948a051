//! Which unknowns each equation reads, measured on a small patch of irregular fields.

use imhd_domain::{Domain, Grid};
use mpi::topology::SimpleCommunicator;

use super::{Probe, UNKNOWNS, response};
use crate::{Equations, Model, Scheme, Solenoidal};

/// An equation reads an unknown that lies `offset` points away, along x and y.
pub(super) struct Coupling {
    pub equation: usize,
    pub unknown: usize,
    pub offset: [isize; 2],
}

/// Each rank finds the same by itself.
pub(super) fn measure(scheme: &Scheme) -> Vec<Coupling> {
    let centre = scheme.coupling_reach();
    let side = 2 * centre + 1;
    let length = side as f64;
    // The cells are irregular too, since some entries cancel on equal or square ones.
    let point = |half_steps: usize| {
        let x = half_steps as f64 / 2.0;
        x + 0.1 * x * (length - x) / length
    };
    let points = Some((0..=2 * side).map(point).collect());
    let grid = Grid::new(side, side, [0.0, length], [0.0, 0.7 * length]);
    let grid = grid.shaped(false, points, scheme.model.order);
    let domain = Domain::new(&SimpleCommunicator::self_comm(), grid).expect("it has rows");
    let patch = Scheme::new(domain, with_unit_coefficients(scheme.model));
    let [flow, field] = [1.0, 2.0].map(|phase| {
        let value = |i: usize, j: usize| (phase + ((i * side + j) as f64).powi(2)).sin();
        Solenoidal::from_potential(&patch, patch.domain.sample(patch.reach(), value), [0.0; 2])
    });
    let state = patch.state(flow, field, None);

    let mut equations = Equations::new(&patch);
    let mut couplings = Vec::new();
    for unknown in 0..UNKNOWNS {
        let probe = Probe { unknown, rows: vec![centre], columns: vec![centre], places: vec![] };
        let response = response(&mut equations, &state, probe.change(&patch, |_| 1.0), 1.0);
        for row in (0..response.len()).filter(|&row| response[row] != 0.0) {
            let point = row / UNKNOWNS;
            let offset = [point / side, point % side].map(|at| centre as isize - at as isize);
            couplings.push(Coupling { equation: row % UNKNOWNS, unknown, offset });
        }
    }
    couplings
}

/// The same terms, none of which is lost in the round-off of another.
fn with_unit_coefficients(model: Model) -> Model {
    let unit = |coefficient: f64| f64::from(coefficient != 0.0);
    Model {
        de: unit(model.de),
        viscosity: unit(model.viscosity),
        resistivity: unit(model.resistivity),
        rho_s: unit(model.rho_s),
        hyperviscosity: unit(model.hyperviscosity),
        hyperresistivity: unit(model.hyperresistivity),
        drag: unit(model.drag),
        form: model.form,
        order: model.order,
    }
}
