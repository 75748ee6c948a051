use std::f64::consts::TAU;

use imhd_domain::{Domain, Field, Grid, Mirror, Order};
use imhd_elliptic::{Norm, Operator, Points, Real, Solver};
use imhd_testing::on_ranks;
use mpi::traits::Communicator;

const ORDERS: [(Order, &[f64]); 3] = [
    (Order::Second, &[1.0]),
    (Order::Fourth, &[9.0 / 8.0, -1.0 / 24.0]),
    (Order::Sixth, &[75.0 / 64.0, -25.0 / 384.0, 3.0 / 640.0]),
];

/// A sum of plane waves, each of which an operator only scales.
fn waves(
    grid: &Grid,
    weights: &[f64],
    inverse_of: &[Operator],
    has_mean: bool,
    [i, j]: [usize; 2],
) -> f64 {
    let symbol = |angle: f64, h: f64| {
        let terms = weights.iter().zip([0.5, 1.5, 2.5]).map(|(w, at)| 2.0 * w * (at * angle).sin());
        (terms.sum::<f64>() / h).powi(2)
    };
    let nx = grid.nx;
    let ny = grid.ny;
    let modes = [(0, 0), (1, 0), (0, 1), (2, 1), (5, 0), (3, 7), (nx / 2, 1), (nx / 2, ny / 2)];
    let wave = |(kx, ky): (usize, usize)| {
        let angle = |k: usize, n: usize| TAU * (k % n) as f64 / n as f64;
        let eigenvalue = symbol(angle(kx, nx), grid.hx) + symbol(angle(ky, ny), grid.hy);
        let gain: f64 = inverse_of.iter().map(|o| o.at(eigenvalue)).product();
        let phase = angle(kx * i, nx) + angle(ky * j, ny) + 0.3 + kx as f64;
        if has_mean || eigenvalue != 0.0 { phase.cos() / gain } else { 0.0 }
    };
    modes.into_iter().map(wave).sum()
}

fn check<T: Real>(world: &impl Communicator, tolerance: f64) {
    let viscous = [Operator::POISSON, Operator::helmholtz(0.01)];
    let pairs: [[&[Operator]; 2]; 3] = [
        [&[Operator::POISSON], &[Operator::helmholtz(0.04)]],
        [&viscous, &[Operator::IDENTITY]],
        [&[Operator::helmholtz(1e-9)], &[Operator([1.5, 0.0, 1e-5])]],
    ];
    for (nx, ny) in [(1, 1), (2, 3), (13, 17), (8, 64), (200, 12)] {
        let Some(domain) = Domain::new(world, Grid::new(nx, ny, [0.0, 6.0], [0.0, 5.0])) else {
            continue;
        };
        let grid = &domain.grid;
        for ((order, weights), operators) in ORDERS.into_iter().flat_map(|o| pairs.map(|p| (o, p)))
        {
            let has_mean = operators.map(|operators| operators[0] != Operator::POISSON);
            let sample = |f: usize, inverse_of: &[Operator]| {
                domain.sample(0, |i, j| waves(grid, weights, inverse_of, has_mean[f], [i, j]))
            };
            let sources = [0, 1].map(|f| sample(f, &[]));
            let mut errors = [0, 1].map(|f| sample(f, operators[f]));
            let mut solver = Solver::<T, 2>::new(&domain, order, Points::Vertices, operators);
            solver.load(|i, rows| {
                for (row, source) in rows.into_iter().zip(&sources) {
                    row.iter_mut().zip(source.row(i)).for_each(|(to, &from)| *to = T::narrow(from));
                }
            });
            solver.unload(None, |i, rows| {
                for (error, row) in errors.iter_mut().zip(rows) {
                    error.row_mut(i).iter_mut().zip(row).for_each(|(want, x)| *want -= x.widen());
                }
            });
            for (mut error, has_mean) in errors.into_iter().zip(has_mean) {
                let constant = if has_mean { 0.0 } else { domain.mean(&error) };
                error.apply(|error| error - constant);
                let error = domain.largest(&error);
                assert!(error < tolerance, "{nx}x{ny} {order:?} {operators:?}: {error:e}");
            }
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

/// −L by its definition, δδ, with the images that a halo holds.
fn minus_laplacian(domain: &Domain, weights: &[f64], f: &mut Field) -> Field {
    domain.exchange(&mut [f]);
    let grid = &domain.grid;
    let first = domain.rows().start as isize;
    let half = f.mirror.half as isize;
    let width =
        |at: isize| if at % 2 == 0 { grid.weight(at / 2) } else { grid.half_weight(at >> 1) };
    let delta = |of: &dyn Fn(isize) -> f64, at: isize| -> f64 {
        (1..).step_by(2).zip(weights).map(|(by, w)| w * (of(at + by) - of(at - by))).sum()
    };
    let mut result = domain.sample(f.halo(), |i, j| {
        let i = i as isize;
        let j = j as isize;
        let ny = grid.ny as isize;
        let along_x = |at: isize| f.row((at >> 1) - first)[j as usize];
        let along_y = |at: isize| f.row(i - first)[(at / 2).rem_euclid(ny) as usize];
        -delta(&|at| delta(&along_x, at) / width(at), 2 * i + half) / width(2 * i + half)
            - delta(&|at| delta(&along_y, at), 2 * j) / grid.hy.powi(2)
    });
    result.mirror = f.mirror;
    result
}

#[test]
fn walls_and_stretching_are_inverted_at_vertices_and_centres() {
    on_ranks(&[1, 2, 5], |world| {
        let shapes = [(true, 0.0), (true, 0.7), (false, 0.7)];
        for (nx, (walls, squeeze)) in [3, 7, 40].into_iter().flat_map(|n| shapes.map(|s| (n, s))) {
            for (order, weights) in ORDERS {
                let angles = (0..=2 * nx).map(|at| TAU * at as f64 / (2 * nx) as f64);
                let points = angles.map(|a| a + squeeze * ((a + 0.4).sin() - 0.4_f64.sin()));
                let grid = Grid::new(nx, 18, [0.0, TAU], [0.0, 300.0]);
                let grid = grid.shaped(walls, (squeeze > 0.0).then(|| points.collect()), order);
                let Some(domain) = Domain::new(world, grid) else { continue };
                for operator in [Operator::POISSON, Operator([1.0, 0.3, 0.02])] {
                    for (points, mirror) in [
                        (Points::Vertices, Mirror::POTENTIAL),
                        (Points::Centres, Mirror::TANGENTIAL),
                    ] {
                        let is_held = walls && !mirror.half;
                        let mut want = domain.sample(5, |i, j| {
                            if is_held && i == 0 {
                                0.0
                            } else {
                                ((i * i + 3 * i * j + j) % 7) as f64
                            }
                        });
                        want.mirror = mirror;
                        let mut once = minus_laplacian(&domain, weights, &mut want);
                        let mut f = minus_laplacian(&domain, weights, &mut once);
                        f.combine(&once, |twice, once| {
                            operator.0[2] * twice + operator.0[1] * once
                        });
                        f.combine(&want, |sum, want| sum + operator.0[0] * want);
                        Solver::new(&domain, order, points, [&[operator]]).solve([&mut f]);
                        f.combine(&want, |found, want| found - want);
                        let is_free = operator == Operator::POISSON && !is_held;
                        let constant = if is_free { domain.mean(&f) } else { 0.0 };
                        f.apply(|error| error - constant);
                        let error = domain.largest(&f);
                        assert!(
                            error < 1e-9,
                            "{nx} {walls} {order:?} {points:?} {operator:?}: {error:e}"
                        );
                    }
                }
            }
        }
    });
}

#[test]
fn a_length_far_beyond_the_box_keeps_the_mean() {
    on_ranks(&[1, 3], |world| {
        let domain = Domain::new(world, Grid::new(64, 2, [0.0, 1.0], [0.0, 1.0])).unwrap();
        for (order, _) in ORDERS {
            let mut f = domain.sample(0, |i, _| 3.0 + (TAU * i as f64 / 64.0).sin());
            Solver::new(&domain, order, Points::Vertices, [&[Operator::helmholtz(1e10)]])
                .solve([&mut f]);
            f.apply(|value| value - 3.0);
            assert!(domain.largest(&f) < 1e-7, "{order:?}: {:e}", domain.largest(&f));
        }
    });
}

#[test]
fn the_norm_is_that_of_the_solution() {
    on_ranks(&[1, 3], |world| {
        let domain = Domain::new(world, Grid::new(9, 6, [0.0, 3.0], [0.0, 2.0])).unwrap();
        let mut source = domain.sample(0, |i, j| ((i * i + 3 * i * j + j) % 7) as f64);
        let mean = domain.mean(&source);
        source.apply(|f| f - mean);
        let mut solution = source.clone();
        let mut square =
            Solver::new(&domain, Order::Second, Points::Vertices, [&[Operator::POISSON]])
                .measuring([Norm { inertia: 0.3, constant: 0.0 }])
                .solve([&mut solution]);
        solution.combine(&source, |x, f| x * f + 0.3 * f * f);
        domain.comm.sum(&mut square);
        assert!((square[0] - domain.mean(&solution)).abs() < 1e-13, "{square:?}");
    });
}
