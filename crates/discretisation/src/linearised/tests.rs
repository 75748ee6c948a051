//! The matrices against central differences of the rates on a whole grid, for every term.

use std::f64::consts::TAU;

use imhd_domain::{Domain, Field, Grid};
use imhd_testing::on_ranks;
use rustfft::num_complex::Complex64;

use super::probe::rates;
use super::{Background, Linearised, Shear, Wave};
use crate::{Equations, Form, Increment, Model, Order, Scheme, Solenoidal};

const NY: usize = 10;
const HALF_STEP: f64 = 0.01;

/// Each term alone, and then all together.
fn models(form: Form, order: Order) -> Vec<Model> {
    let terms: [fn(&mut Model); 7] = [
        |model| model.de = 0.3,
        |model| model.rho_s = 0.4,
        |model| model.viscosity = 0.2,
        |model| model.resistivity = 0.3,
        |model| model.hyperviscosity = 0.02,
        |model| model.hyperresistivity = 0.03,
        |model| model.drag = 0.5,
    ];
    let with = |terms: &[fn(&mut Model)]| {
        let mut model = Model::ideal(form, order);
        terms.iter().for_each(|term| term(&mut model));
        model
    };
    terms.chunks(1).chain([&terms[..], &[]]).map(with).collect()
}

/// Also one so short that a stencil meets itself.
fn grids(order: Order) -> [Grid; 4] {
    [(67, false, false), (5, false, true), (35, true, true), (6, true, false)].map(
        |(nx, walls, is_stretched)| {
            let point = |half: usize| {
                let angle = TAU * half as f64 / (2 * nx) as f64;
                nx as f64 * (angle + 0.4 * angle.sin()) / TAU
            };
            let points = is_stretched.then(|| (0..=2 * nx).map(point).collect());
            Grid::new(nx, NY, [0.0, nx as f64], [0.0, 7.0]).shaped(walls, points, order)
        },
    )
}

/// Without any pattern, and zero on a wall.
fn rough(grid: &Grid, seed: usize, i: usize) -> f64 {
    if grid.is_wall(i as isize) { 0.0 } else { ((7 * seed + i + 1).pow(2) as f64).sin() }
}

fn phase(number: usize, j: usize) -> Complex64 {
    Complex64::cis(TAU * (number * j) as f64 / NY as f64)
}

/// The amplitude of one wave in each row.
fn amplitudes(scheme: &Scheme, field: &Field, number: usize) -> Vec<Complex64> {
    let norm = if (2 * number).is_multiple_of(NY) { 1.0 } else { 2.0 };
    let [re, im] = [Complex64::ONE, Complex64::I].map(|part| {
        let mut weighted = scheme.domain.sample(field.halo(), |_, j| (part * phase(number, j)).re);
        weighted.combine(field, |weight, value| norm * weight * value);
        scheme.mean_along_y(&weighted)
    });
    re.into_iter().zip(im).map(|(re, im)| Complex64::new(re, im)).collect()
}

/// (M − `HALF_STEP` R) of a change, from the rates.
fn residual(
    scheme: &Scheme,
    background: &Background,
    change: &[Complex64],
    number: usize,
) -> Vec<Complex64> {
    let state = scheme.state(background.flow.spread(scheme), background.field.spread(scheme), None);
    let increment = |sign: f64| {
        let halo = scheme.zero_increment().phi.halo();
        let [phi, a] = [0, 1].map(|unknown| {
            scheme
                .domain
                .sample(halo, |i, j| sign * (change[2 * i + unknown] * phase(number, j)).re)
        });
        let mut increment = Increment { phi, a };
        scheme.domain.exchange(&mut increment.fields());
        increment
    };
    let [ahead, behind] = [1.0, -1.0]
        .map(|sign| rates(scheme, &mut Equations::new(scheme), &state, &increment(sign)));
    let Increment { phi, a } = increment(1.0);
    let [flow, field] = [phi, a].map(|it| Solenoidal::from_potential(scheme, it, [0.0; 2]));
    let [omega, a, current, ahead_omega, ahead_abar, behind_omega, behind_abar] =
        [&flow.curl, &field.potential, &field.curl, &ahead[0], &ahead[1], &behind[0], &behind[1]]
            .map(|field| amplitudes(scheme, field, number));
    let row = |i: usize| {
        [
            omega[i] - HALF_STEP * (ahead_omega[i] - behind_omega[i]) / 2.0,
            a[i] + scheme.de2() * current[i] - HALF_STEP * (ahead_abar[i] - behind_abar[i]) / 2.0,
        ]
    };
    (0..scheme.domain.grid.nx).flat_map(row).collect()
}

fn check(scheme: &Scheme) {
    let grid = &scheme.domain.grid;
    let shear = |seed, mean| Shear {
        potential: (0..grid.nx).map(|i| rough(grid, seed, i)).collect(),
        mean,
    };
    let background = Background { flow: shear(1, 0.3), field: shear(2, -0.8) };
    let for_grid = Linearised::for_grid(scheme, &background);
    for number in [0, 1, 3, NY / 2] {
        let wave = Wave::on_grid(scheme, number);
        let imaginary = if (2 * number).is_multiple_of(NY) { 0.0 } else { 1.0 };
        let mut change: Vec<_> = (0..2 * grid.nx)
            .map(|n| {
                Complex64::new(
                    rough(grid, 3 + n % 2, n / 2),
                    imaginary * rough(grid, 5 + n % 2, n / 2),
                )
            })
            .collect();
        // A constant φ is no flow.
        change[0] *= f64::from(number > 0);
        let source = residual(scheme, &background, &change, number);
        let for_wave = (number == 1).then(|| Linearised::for_wave(scheme, &background, wave));
        for linearised in for_wave.iter().chain([&for_grid]) {
            let mut solution = source.clone();
            linearised.factors(wave, Complex64::ONE, -HALF_STEP).unwrap().solve(&mut solution);
            let miss: f64 = solution.iter().zip(&change).map(|(a, b)| (a - b).norm()).sum();
            assert!(miss < 1e-9, "{miss:e} in wave {number}, {:?}, {} rows", scheme.model, grid.nx);
        }
    }
}

#[test]
fn the_linearised_step_inverts_the_differences_of_the_rates() {
    on_ranks(&[1, 3], |world| {
        for order in [Order::Second, Order::Fourth, Order::Sixth, Order::SixthWithTenth] {
            for grid in grids(order) {
                let domain = Domain::new(world, grid).unwrap();
                let all = [Form::Staggered, Form::Arakawa].map(|form| models(form, order));
                // Several ranks change only who measures which row.
                let stride = if domain.comm.size() == 1 { 1 } else { 7 };
                for &model in all.iter().flatten().step_by(stride) {
                    check(&Scheme::new(domain.clone(), model));
                }
            }
        }
    });
}
