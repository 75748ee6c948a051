use std::f64::consts::PI;

use imhd_discretisation::{Forcing, Form, Model, Order, Scheme, Solenoidal, State};
use imhd_domain::{Domain, Grid};
use imhd_stepping::{Failure, Integrator, Method, Settings, Unwatched};
use imhd_testing::on_ranks;
use mpi::traits::Communicator;

const CHEBYSHEV: Settings = Settings { method: Method::Chebyshev, tolerance: 1e-13, time_order: 2 };

fn scheme(
    world: &impl Communicator,
    [nx, ny]: [usize; 2],
    form: Form,
    order: Order,
    de: f64,
) -> Scheme {
    let domain = Domain::new(world, Grid::new(nx, ny, [-PI, PI], [-PI, PI])).unwrap();
    Scheme::new(domain, Model { de, ..Model::ideal(form, order) })
}

fn unforced(scheme: &Scheme, state: State, settings: Settings) -> Integrator {
    Integrator::new(scheme.clone(), state, Forcing::default(), settings).unwrap()
}

fn field(scheme: &Scheme, mean: [f64; 2], potential: fn(f64, f64) -> f64) -> Solenoidal {
    let grid = &scheme.domain.grid;
    let sampled =
        scheme.domain.sample(scheme.reach(), |i, j| potential(grid.x(i as f64), grid.y(j as f64)));
    Solenoidal::from_potential(scheme, sampled, mean)
}

fn sheet(scheme: &Scheme) -> State {
    let mut b = field(scheme, [0.0; 2], |x, _| 1.29 / x.cosh().powi(2));
    b.truncate(scheme, [Some(11), None]);
    scheme.state(field(scheme, [0.0; 2], |x, y| 2e-3 * x.sin() * y.sin()), b, None)
}

fn vortex(scheme: &Scheme) -> State {
    let v = field(scheme, [0.3, -0.1], |x, y| y.sin() - (x + y).cos());
    scheme.state(v, field(scheme, [0.2, 0.5], |x, y| 0.5 * (2.0 * y).cos() - (x - 1.0).cos()), None)
}

fn iterations(integrator: &mut Integrator, steps: usize, dt: f64) -> usize {
    (0..steps).map(|_| integrator.step(0.0, dt, &Unwatched).unwrap().iterations).sum()
}

#[test]
fn a_step_followed_by_its_reverse_returns_the_start() {
    on_ranks(&[1, 3], |world| {
        let staggered =
            [Order::Second, Order::Fourth, Order::Sixth].map(|order| (Form::Staggered, order));
        for (form, order) in staggered.into_iter().chain([(Form::Arakawa, Order::Second)]) {
            for (de, time_order) in [(0.0, 2), (0.2, 2), (0.2, 4)] {
                let scheme = scheme(world, [23, 18], form, order, de);
                let start = vortex(&scheme);
                let settings = Settings { time_order, ..CHEBYSHEV };
                let mut integrator = unforced(&scheme, start.clone(), settings);
                let mut distance_after = |dt| {
                    integrator.step(0.0, dt, &Unwatched).unwrap();
                    let state = integrator.state();
                    let phi = [state, &start].map(|state| scheme.stream_function(state));
                    [(&phi[0], &phi[1]), (&state.abar, &start.abar)].map(|(now, then)| {
                        let mut change = now.clone();
                        change.combine(then, |now, then| now - then);
                        scheme.domain.largest(&change)
                    })
                };
                let away = distance_after(0.1);
                let back = distance_after(-0.1);
                assert!(away.iter().all(|&distance| distance > 1e-2), "{away:?}");
                assert!(
                    back.iter().all(|&distance| distance < 1e-12),
                    "{form:?} {order:?} {de}: {back:?}"
                );
            }
        }
    });
}

#[test]
fn smooth_sheets_take_few_iterations() {
    on_ranks(&[1, 3], |world| {
        for (de, most) in [(0.2, 270), (0.0, 220)] {
            let scheme = scheme(world, [128, 128], Form::Staggered, Order::Second, de);
            let mut integrator = unforced(&scheme, sheet(&scheme), CHEBYSHEV);
            let taken = iterations(&mut integrator, 100, 0.1);
            assert!(taken <= most, "de = {de}: {taken} iterations");
        }
    });
}

#[test]
fn fast_flows_take_few_iterations_on_slabs_of_any_width() {
    on_ranks(&[1, 3, 16], |world| {
        for (de, dt, most) in [(0.0, 0.03, 70), (0.0, -0.2, 150), (1.0, 0.1, 100)] {
            let scheme = scheme(world, [48, 41], Form::Staggered, Order::Second, de);
            let v = field(&scheme, [2.0, -1.0], |x, y| y.sin() - 0.3 * (x + y).cos());
            let b = field(&scheme, [0.0; 2], |x, y| 0.01 * (4.0 * (x.cos() + y.sin())).sin());
            let start = scheme.state(v, b, None);
            let mut integrator = unforced(&scheme, start.clone(), CHEBYSHEV);
            // The first step is not preconditioned, and takes 18, 94 and 52 iterations.
            integrator.step(0.0, dt, &Unwatched).unwrap();
            let taken = iterations(&mut integrator, 9, dt);
            assert!(taken <= most, "de = {de}, dt = {dt}: {taken} iterations");

            iterations(&mut integrator, 10, -dt);
            let mut change = integrator.state().omega.clone();
            change.combine(&start.omega, |now, then| now - then);
            assert!(scheme.domain.largest(&change) < 1e-11, "de = {de}, dt = {dt}");
        }
    });
}

#[test]
fn stiff_steps_keep_the_energy_far_below_the_tolerance() {
    on_ranks(&[1], |world| {
        let scheme = scheme(world, [48, 48], Form::Staggered, Order::Second, 0.0);
        let settings = Settings { tolerance: 1e-10, ..CHEBYSHEV };
        let mut integrator = unforced(&scheme, vortex(&scheme), settings);
        let energy = integrator.diagnostics().energy();
        assert!(iterations(&mut integrator, 5, 0.1) > 100);
        let error = integrator.diagnostics().energy() / energy - 1.0;
        assert!(error.abs() < 2e-11, "{error:e}");
    });
}

#[test]
fn a_failed_step_leaves_the_state_as_it_was() {
    on_ranks(&[2], |world| {
        for time_order in [2, 4] {
            let scheme = scheme(world, [16, 16], Form::Staggered, Order::Second, 0.0);
            let start = vortex(&scheme);
            let settings = Settings { time_order, ..CHEBYSHEV };
            let mut integrator = unforced(&scheme, start.clone(), settings);
            let failure = integrator.step(0.0, 30.0, &Unwatched).unwrap_err();
            assert!(
                matches!(failure, Failure::Diverged { .. } | Failure::Stalled { .. }),
                "{failure}"
            );
            assert!(integrator.state().omega.values().eq(start.omega.values()));
            integrator.step(0.0, 0.01, &Unwatched).unwrap();
        }
    });
}

#[test]
fn traffic_grows_with_the_logarithm_of_the_ranks() {
    on_ranks(&[2, 4, 8, 16, 32, 64], |world| {
        let scheme = scheme(world, [256, 128], Form::Staggered, Order::Second, 0.2);
        let comm = scheme.domain.comm.clone();
        let rounds = world.size().ilog2() as u64;
        let mut integrator = unforced(&scheme, sheet(&scheme), CHEBYSHEV);
        iterations(&mut integrator, 2, 0.1);
        comm.take_traffic();
        let taken = iterations(&mut integrator, 1, 0.1) as u64;
        let traffic = comm.take_traffic();

        let neighbours = if world.size() == 2 { 1 } else { 2 };
        assert_eq!(traffic.messages, taken * (neighbours + 2 * rounds));
        // The predictor's fit, and the sums and maxima of the new state.
        assert_eq!(traffic.collectives, taken + 3);
        let halos = 2 * 2 * 2 * 128 * 8;
        let carry = (2 * 144 + 6) * 4;
        assert!(
            (halos..=halos + 2 * rounds * carry).contains(&(traffic.bytes / taken)),
            "{traffic:?}"
        );
    });
}
