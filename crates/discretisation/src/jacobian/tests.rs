//! The assembled matrix against a difference of the equations along one irregular direction.

use std::f64::consts::TAU;

use imhd_domain::{Domain, Field, Grid};
use imhd_petsc::Session;
use imhd_testing::on_ranks;

use super::{Jacobian, response};
use crate::{Equations, Form, Model, Order, Potentials, Scheme, Solenoidal};

const DT: f64 = 0.3;

/// It vanishes on walls, and at the point that holds the constant in φ.
fn irregular(scheme: &Scheme, halo: usize, phase: f64) -> Field {
    let grid = &scheme.domain.grid;
    let mut field = scheme.domain.sample(halo, |i, j| {
        let is_held = grid.is_wall(i as isize) || i + j == 0;
        if is_held { 0.0 } else { (phase + ((i * grid.ny + j) as f64).powi(2)).sin() }
    });
    scheme.domain.exchange(&mut [&mut field]);
    field
}

fn irregular_pair(scheme: &Scheme, halo: usize, phase: f64) -> Potentials {
    Potentials { phi: irregular(scheme, halo, phase), a: irregular(scheme, halo, phase + 1.0) }
}

fn assert_is_exact(scheme: &Scheme) {
    let grid = &scheme.domain.grid;
    let across = f64::from(grid.is_uniform() && !grid.walls);
    let midpoint = irregular_pair(scheme, scheme.reach(), 0.0);
    let flow = Solenoidal::from_potential(scheme, midpoint.phi.clone(), [0.3 * across, 0.2]);
    let field = Solenoidal::from_potential(scheme, midpoint.a.clone(), [-0.4 * across, 0.7]);
    let state = scheme.state(flow, field, None);
    let change = irregular_pair(scheme, scheme.zero_increment().a.halo(), 2.0);

    let mut matrix = scheme.matrix(2).unwrap();
    Jacobian::new(scheme).assemble(&mut matrix, &state, &midpoint, DT, 1.0).unwrap();
    let product = matrix.multiply(scheme.pack([&change.phi, &change.a])).unwrap();
    let expected = response(&mut Equations::new(scheme), &state, change, DT);
    let size = expected.iter().fold(0.0, |size, value| value.abs().max(size));
    let is_close = |(actual, expected): (&f64, &f64)| (actual - expected).abs() <= 1e-12 * size;
    assert!(product.iter().zip(&expected).all(is_close), "{:?} on {grid:?}", scheme.model);
}

fn models(form: Form, order: Order) -> [Model; 3] {
    let ideal = Model::ideal(form, order);
    let damped = Model { viscosity: 0.2, resistivity: 0.7, drag: 0.1, rho_s: 0.3, ..ideal };
    [ideal, damped, Model { de: 0.4, hyperviscosity: 0.02, hyperresistivity: 0.03, ..damped }]
}

/// The first two have several points of one colour. On the last, a stencil meets itself.
fn grids(order: Order) -> [Grid; 3] {
    let grid = |nx, ny| Grid::new(nx, ny, [0.0, 20.0], [0.0, 9.0]);
    let x = |half_steps: u32| f64::from(half_steps) / 90.0;
    let points = (0..=90).map(|at| 20.0 * x(at) + (TAU * x(at)).sin()).collect();
    [grid(45, 3).shaped(true, Some(points), order), grid(14, 35), grid(3, 2)]
}

#[test]
fn the_matrix_has_every_term_of_the_equations() {
    on_ranks(&[1, 3], |world| {
        let _session = Session::new(&[]).unwrap();
        for form in [Form::Staggered, Form::Arakawa] {
            for order in [Order::Second, Order::Sixth, Order::SixthWithTenth] {
                for grid in grids(order) {
                    let domain = Domain::new(world, grid).unwrap();
                    for model in models(form, order) {
                        assert_is_exact(&Scheme::new(domain.clone(), model));
                    }
                }
            }
        }
    });
}
