//! A step that its host gives up leaves no trace.

use std::cell::Cell;
use std::f64::consts::PI;

use imhd_discretisation::{Forcing, Form, Model, Order, Scheme, Solenoidal};
use imhd_domain::{Domain, Grid};
use imhd_stepping::{Failure, Host, Integrator, Kind, Method, Outcome, Settings, Unwatched};
use imhd_testing::on_ranks;
use mpi::traits::Communicator;

/// Only one rank wants to look, and the step is given up after so many looks.
struct Impatient {
    is_due: bool,
    looks_left: Cell<usize>,
    has_memory: bool,
}

impl Host for Impatient {
    fn is_due(&self) -> bool {
        self.is_due
    }

    fn may_go_on(&self, _: usize) -> bool {
        self.looks_left.replace(self.looks_left.get().saturating_sub(1)) > 0
    }

    fn make_sure_of_memory(&self, _: f64) -> Result<(), String> {
        if self.has_memory { Ok(()) } else { Err("there is none".to_owned()) }
    }
}

/// A sheet, and a flow across it of this size.
fn integrator(world: &impl Communicator, flow: f64, settings: Settings) -> Integrator {
    let domain = Domain::new(world, Grid::new(16, 16, [-PI, PI], [-PI, PI])).unwrap();
    let model = Model { de: 0.1, ..Model::ideal(Form::Staggered, Order::Second) };
    let scheme = Scheme::new(domain, model);
    let field = |potential: &dyn Fn(f64, f64) -> f64| {
        let grid = &scheme.domain.grid;
        let value = |i, j| potential(grid.x(i as f64), grid.y(j as f64));
        Solenoidal::from_potential(&scheme, scheme.domain.sample(scheme.reach(), value), [0.0; 2])
    };
    let v = field(&|x, y| flow * (y.sin() - (x + y).cos()));
    let state = scheme.state(v, field(&|x, _| 2.0 * x.cos()), None);
    Integrator::new(scheme, state, Forcing::default(), settings).unwrap()
}

/// Interrupts each try at each step half way, and compares with a run that is left alone. Returns
/// what all the tries took.
fn interrupt(
    world: &impl Communicator,
    flow: f64,
    settings: Settings,
    steps: &[f64],
) -> Vec<Outcome> {
    let [mut whole, mut broken] = [(); 2].map(|()| integrator(world, flow, settings));
    let mut outcomes = Vec::new();
    for &dt in steps {
        loop {
            let expected = whole.step(0.0, dt, &Unwatched).unwrap();
            let looks_left = Cell::new(expected.iterations / 2);
            let host = Impatient { is_due: world.rank() == 0, looks_left, has_memory: true };
            assert_eq!(broken.step(0.0, dt, &host).unwrap_err(), Failure::Interrupted);

            let scheme = broken.scheme().clone();
            let mut resumed =
                Integrator::new(scheme, broken.state().clone(), Forcing::default(), settings)
                    .unwrap();
            let history = broken.history();
            let stored = |name: &str| history.iter().find(|(own, _)| own == name).map(|it| it.1);
            let read =
                |name: &str, field: &mut _| stored(name).map(|it| *field = it.clone()).ok_or(());
            resumed.restore(&broken.memory(), read).unwrap();
            broken = resumed;

            let outcome = broken.step(0.0, dt, &Unwatched).unwrap();
            assert_eq!(outcome.iterations, expected.iterations);
            assert!(broken.state().phi.values().eq(whole.state().phi.values()));
            outcomes.push(outcome);
            if !expected.must_be_repeated {
                break;
            }
        }
    }
    outcomes
}

const AUTO: Settings = Settings { method: Method::Auto, tolerance: 1e-13, time_order: 2 };

#[test]
fn an_interrupted_step_is_repeated_bit_for_bit_after_a_restart() {
    on_ranks(&[1, 2], |world| {
        for time_order in [2, 4] {
            interrupt(world, 1.0, Settings { time_order, ..AUTO }, &[0.05; 10]);
        }
        let long = interrupt(world, 1e-4, AUTO, &[2.0; 10]);
        assert!(long.iter().all(|it| it.preconditioner == Some(Kind::LinearisedStep)));
    });
}

#[test]
fn a_lack_of_memory_ends_a_step_and_does_not_change_its_solver() {
    on_ranks(&[1], |world| {
        let mut sheet = integrator(world, 1e-4, AUTO);
        let host = Impatient { is_due: false, looks_left: Cell::new(0), has_memory: false };
        sheet.step(0.0, 0.1, &host).unwrap();
        assert!(matches!(sheet.step(0.0, 2.0, &host), Err(Failure::NoMemory { .. })));
        let outcome = sheet.step(0.0, 2.0, &Unwatched).unwrap();
        assert_eq!(outcome.preconditioner, Some(Kind::LinearisedStep));
    });
}

#[test]
fn a_step_that_needs_newtons_method_or_substeps_is_repeated_bit_for_bit_too() {
    on_ranks(&[1], |world| {
        let _petsc = imhd_stepping::Petsc::start(&[]).unwrap();
        let outcomes = interrupt(world, 1.0, AUTO, &[0.1, 8.0, 0.1]);
        assert!(outcomes.iter().any(|it| it.substeps > 1));
        let has_newton = outcomes.iter().any(|it| it.solver == Some(Kind::Newton));
        assert_eq!(has_newton, cfg!(feature = "petsc"));
    });
}
