//! Each matrix against the matrix-free operators, on random fields.

use imhd_domain::{Domain, Field, Grid};
use imhd_petsc::Session;
use imhd_testing::on_ranks;

use crate::fixtures::{advection_rates, random};
use crate::{Axis, Form, Half, Model, Order, Scheme};

const DT: f64 = 0.3;
const AXES: [Axis; 2] = [Axis::X, Axis::Y];

/// Also on grids so small that a stencil meets itself.
fn on_grids(check: impl Fn(&Scheme)) {
    on_ranks(&[1, 3], |world| {
        let _session = Session::new(&[]).unwrap();
        for ((nx, ny), on) in [((7, 5), 1.0), ((8, 6), 0.0), ((3, 2), 1.0), ((4, 1), 1.0)] {
            let domain = Domain::new(world, Grid::new(nx, ny, [0.0, 2.0], [0.0, 3.0])).unwrap();
            let de = 0.4 * on;
            let viscosity = 0.2 * on;
            let resistivity = 0.7 * on;
            let ideal = Model::ideal(Form::Staggered, Order::Second);
            check(&Scheme::new(domain, Model { de, viscosity, resistivity, ..ideal }));
        }
    });
}

fn random_pair(scheme: &Scheme, seed: usize) -> [Field; 2] {
    [seed, seed + 1].map(|seed| random(scheme, seed))
}

fn sum(terms: &[(f64, &Field)]) -> Field {
    let mut sum = terms[0].1.clone();
    sum.apply(|_| 0.0);
    terms.iter().for_each(|(weight, term)| sum.combine(term, |sum, term| sum + weight * term));
    sum
}

fn times(first: &Field, second: &Field) -> Field {
    let mut product = first.clone();
    product.combine(second, |a, b| a * b);
    product
}

fn assert_close(actual: Vec<f64>, expected: Vec<f64>) {
    assert_eq!(actual.len(), expected.len());
    let close = actual.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-13);
    assert!(close, "{actual:?}\n{expected:?}");
}

#[test]
fn momentum_matrix_is_the_operator() {
    on_grids(|scheme| {
        let v = random_pair(scheme, 0);
        let flow = random_pair(scheme, 2);
        let q = random(scheme, 4);
        let omega = scheme.curl(flow.each_ref());
        let length = scheme.pressure_length();
        let [x, y] = [(0, 1, 1.0), (1, 0, -1.0)].map(|(k, across, sign)| {
            let force = scheme.interpolate(&times(&v[across], &omega), AXES[across], Half::Ahead);
            sum(&[
                (1.0, &flow[k]),
                (-sign * DT / 2.0, &force),
                (scheme.model.viscosity * DT / 2.0, &scheme.minus_laplacian(&flow[k])),
                (length, &scheme.difference(&q, AXES[k], Half::Behind)),
            ])
        });
        let [dx, dy] = [0, 1].map(|k| scheme.difference(&flow[k], AXES[k], Half::Ahead));
        let origin = scheme.domain.sample(scheme.reach(), |i, j| f64::from(i + j == 0));
        let divergence = sum(&[(length, &dx), (length, &dy), (1.0, &times(&origin, &q))]);

        let mut matrix = scheme.matrix(3).unwrap();
        scheme.assemble_momentum(&mut matrix, &flow, 1.0).unwrap();
        scheme.assemble_momentum(&mut matrix, &v, DT).unwrap();
        let product = matrix.multiply(scheme.pack([&flow[0], &flow[1], &q])).unwrap();
        assert_close(product, scheme.pack([&x, &y, &divergence]));
    });
}

#[test]
fn induction_matrix_is_the_operator() {
    on_grids(|scheme| {
        let v = random_pair(scheme, 0);
        let field = random_pair(scheme, 2);
        let b = scheme.at_vertices(&field);
        let emf = sum(&[(1.0, &times(&v[0], &b[1])), (-1.0, &times(&v[1], &b[0]))]);
        let rate = scheme.on_edges(&emf, [0.0; 2]);
        let expected = [0, 1].map(|k| sum(&[(1.0, &field[k]), (-DT / 2.0, &rate[k])]));

        let mut matrix = scheme.matrix(2).unwrap();
        scheme.assemble_induction(&mut matrix, &v, DT).unwrap();
        let product = matrix.multiply(scheme.pack(field.each_ref())).unwrap();
        assert_close(product, scheme.pack(expected.each_ref()));
    });
}

#[test]
fn constraint_matrix_is_the_operator() {
    on_grids(|scheme| {
        let field = random_pair(scheme, 0);
        let inertia = scheme.on_edges(&scheme.curl(field.each_ref()), [0.0; 2]);
        let expected = [0, 1].map(|k| {
            let diffusion =
                (scheme.model.resistivity * DT / 2.0, &scheme.minus_laplacian(&field[k]));
            sum(&[(1.0, &field[k]), (scheme.de2(), &inertia[k]), diffusion])
        });

        let mut matrix = scheme.matrix(2).unwrap();
        scheme.assemble_constraint(&mut matrix, DT).unwrap();
        let product = matrix.multiply(scheme.pack(field.each_ref())).unwrap();
        assert_close(product, scheme.pack(expected.each_ref()));
    });
}

/// Each field z is put in the place of both ω and Ā, and the mean of their rates is its advection.
fn assert_advects_as_the_equations_do(scheme: &Scheme, phi: Field, mean_v: [f64; 2]) {
    let z = random_pair(scheme, 4);
    let expected = z.each_ref().map(|z| {
        let [omega, abar] = advection_rates(scheme, &phi, mean_v, [z, z]);
        sum(&[(1.0, z), (-DT / 4.0, &omega), (-DT / 4.0, &abar)])
    });
    let flow = scheme.at_vertices(&scheme.on_edges(&phi, mean_v));
    let mut matrix = scheme.matrix(2).unwrap();
    scheme.assemble_advection(&mut matrix, &[flow.clone(), flow], DT).unwrap();
    let product = matrix.multiply(scheme.pack(z.each_ref())).unwrap();
    assert_close(product, scheme.pack(expected.each_ref()));
}

/// It is only a preconditioner: beyond the paper's scheme, it is exact for a uniform flow.
#[test]
fn advection_matrix_is_the_advection_of_the_equations() {
    on_grids(|Scheme { domain, .. }| {
        let ideal = |form, order| Scheme::new(domain.clone(), Model::ideal(form, order));
        let scheme = ideal(Form::Staggered, Order::Second);
        assert_advects_as_the_equations_do(&scheme, random(&scheme, 0), [0.3, -0.2]);
        for form in [Form::Staggered, Form::Arakawa] {
            for scheme in [Order::Second, Order::Fourth, Order::Sixth, Order::SixthWithTenth]
                .map(|it| ideal(form, it))
            {
                assert_advects_as_the_equations_do(&scheme, scheme.zeros(), [0.3, -0.2]);
            }
        }
    });
}
