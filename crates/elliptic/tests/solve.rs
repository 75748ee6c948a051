use std::f64::consts::TAU;

use imhd_domain::{Domain, Grid};
use imhd_elliptic::{Complex, Operator, Order, Real, Solver};
use imhd_testing::on_ranks;
use mpi::traits::Communicator;

const ORDERS: [(Order, &[f64]); 3] = [
    (Order::Second, &[1.0]),
    (Order::Fourth, &[9.0 / 8.0, -1.0 / 24.0]),
    (Order::Sixth, &[75.0 / 64.0, -25.0 / 384.0, 3.0 / 640.0]),
];

/// A sum of plane waves, each of which an operator only scales.
fn waves(grid: &Grid, weights: &[f64], inverse_of: &[Operator], i: usize, j: usize) -> f64 {
    let symbol = |angle: f64, h: f64| {
        let terms = weights.iter().zip([0.5, 1.5, 2.5]).map(|(w, at)| 2.0 * w * (at * angle).sin());
        (terms.sum::<f64>() / h).powi(2)
    };
    let (nx, ny) = (grid.nx, grid.ny);
    let modes = [(0, 0), (1, 0), (0, 1), (2, 1), (5, 0), (3, 7), (nx / 2, 1), (nx / 2, ny / 2)];
    let wave = |(kx, ky): (usize, usize)| {
        let angle = |k: usize, n: usize| TAU * (k % n) as f64 / n as f64;
        let eigenvalue = symbol(angle(kx, nx), grid.hx) + symbol(angle(ky, ny), grid.hy);
        let gain: f64 = inverse_of.iter().map(|o| o.alpha + o.beta * eigenvalue).product();
        let phase = angle(kx * i, nx) + angle(ky * j, ny) + 0.3 + kx as f64;
        if gain == 0.0 { 0.0 } else { phase.cos() / gain }
    };
    modes.into_iter().map(wave).sum()
}

fn check<T: Real>(world: &impl Communicator, tolerance: f64) {
    let viscous = [Operator::POISSON, Operator::helmholtz(0.01)];
    let pairs: [[&[Operator]; 2]; 3] = [
        [&[Operator::POISSON], &[Operator::helmholtz(0.04)]],
        [&viscous, &[Operator::helmholtz(0.0)]],
        [&[Operator::helmholtz(1e-9)], &[Operator::POISSON]],
    ];
    for (nx, ny) in [(1, 1), (2, 3), (13, 17), (8, 64), (200, 12)] {
        let Some(domain) = Domain::new(world, Grid::new(nx, ny, [0.0, 6.0], [0.0, 5.0])) else {
            continue;
        };
        let (grid, first_row) = (&domain.grid, domain.rows().start);
        for ((order, weights), operators) in ORDERS.into_iter().flat_map(|o| pairs.map(|p| (o, p)))
        {
            let mut solver = Solver::<T>::new(&domain, order, operators);
            solver.load(|i, row| {
                for (j, z) in row.iter_mut().enumerate() {
                    let source = T::narrow(waves(&grid, weights, &[], first_row + i as usize, j));
                    *z = Complex::new(source, -source);
                }
            });
            solver.unload(None::<fn(isize, &mut [_], &mut [_])>, |i, row| {
                for (j, z) in row.iter().enumerate() {
                    let want =
                        operators.map(|o| waves(&grid, weights, o, first_row + i as usize, j));
                    let error = (z.re.widen() - want[0]).abs() + (z.im.widen() + want[1]).abs();
                    assert!(error < tolerance, "{nx}x{ny} {order:?} {operators:?}: {error:e}");
                }
            });
        }
    }
}

#[test]
fn plane_waves_are_scaled_by_the_inverse_symbol() {
    on_ranks(&[1, 2, 3, 6, 7], |world| {
        check::<f64>(world, 1e-13);
        check::<f32>(world, 5e-5);
    });
}

#[test]
fn roughness_is_that_of_the_solution() {
    on_ranks(&[1, 3], |world| {
        let domain = Domain::new(world, Grid::new(9, 6, [0.0, 3.0], [0.0, 2.0])).unwrap();
        let source = domain.sample(0, |i, j| ((i * i + 3 * i * j + j) % 7) as f64);
        let (mut first, mut second) = (source.clone(), source.clone());
        let operators: [&[Operator]; 2] = [&[Operator::POISSON]; 2];
        let roughness =
            Solver::new(&domain, Order::Second, operators).solve([&mut first, &mut second]);
        let mean = domain.mean(&source);
        let mut errors = [
            roughness.gradient[0]
                - first.values().zip(source.values()).map(|(x, f)| x * f).sum::<f64>(),
            roughness.laplacian[1] - source.values().map(|f| (f - mean).powi(2)).sum::<f64>(),
        ];
        domain.team.sum(&mut errors);
        assert!(errors.iter().all(|error| error.abs() < 1e-11), "{errors:?}");
    });
}
