//! The `bench` command: the first steps of a case, timed, with no output.

use std::time::Instant;

use imhd_case::{Case, Integrator, Method};
use imhd_domain::{Domain, instruction_set};
use imhd_report::{BenchResult, FORMAT_VERSION};
use imhd_stepping::Unwatched;
use serde_json::json;

use crate::adapt::Adaptation;
use crate::error::{Error, Exit, Result};
use crate::setup::size_of;
use crate::{cli, console, initial, launch, memory, setup};

pub fn bench(arguments: &cli::Bench) -> u8 {
    let cli::Bench { case, overrides, petsc, .. } = arguments;
    launch::with_case(case, &overrides.set, petsc, |case, domain| measure(arguments, case, &domain))
}

fn measure(arguments: &cli::Bench, case: &Case, domain: &Domain) -> Result<Exit> {
    let comm = &domain.comm;
    let grid = &domain.grid;
    let memory_before = memory::peak();
    let (mut integrator, timeline) = initial::begin(case, domain)?;
    let mut position = timeline.beginning();
    let mut adaptation =
        Adaptation::new(case, domain, size_of(integrator.scheme()), position.time)?;
    // A barrier, so that no rank's clock counts another's set-up.
    comm.max(&mut [0.0]);
    domain.timers.take();
    comm.take_traffic();

    let started = Instant::now();
    let mut iterations = 0;
    let mut cell_iterations = 0.0;
    while position.step < arguments.steps
        && let Some(step) = setup::next_step(case, &timeline, &position, &mut integrator)
    {
        let failed = |failure| setup::step_error(case, position.time, step.dt, &failure);
        if adaptation.before_step(&mut integrator, &position, step.dt)? {
            continue;
        }
        let mut outcome = integrator.step(position.time, step.dt, &Unwatched).map_err(failed)?;
        iterations += outcome.iterations as u64;
        cell_iterations += (outcome.iterations * integrator.scheme().domain.grid.cells()) as f64;
        adaptation.after_step(&mut integrator, position.time, step.dt, &mut outcome)?;
        if !outcome.must_be_repeated {
            position = step.position;
        }
    }
    let seconds = started.elapsed().as_secs_f64();
    let traffic = comm.take_traffic();
    if iterations == 0 {
        return Err(Error::input("time.end: the case has no steps to time"));
    } else if position.step < arguments.steps {
        console::note(format!("the case ends after {}", console::count(position.step, "step")));
    }

    let per_iteration = |count: u64| count as f64 / iterations as f64;
    let [messages, bytes, collectives] =
        [traffic.messages, traffic.bytes, traffic.collectives].map(per_iteration);
    let mut most = [seconds, messages, bytes, collectives];
    let mut memory = [memory::peak() - memory_before];
    comm.max(&mut most);
    comm.sum(&mut memory);
    let [step_seconds, messages_per_iteration, bytes_per_iteration, collectives_per_iteration] =
        most;
    let phases = domain.timers.take().into_iter().map(|(name, time)| (name.to_owned(), time));
    console::print(json!(BenchResult {
        format_version: FORMAT_VERSION,
        case: imhd_case::case_name(&arguments.case),
        nx: grid.nx,
        ny: grid.ny,
        ranks: comm.size(),
        method: method_name(case),
        steps: position.step,
        iterations,
        step_seconds,
        ns_per_cell_iteration: 1e9 * step_seconds / cell_iterations,
        cells_per_iteration: Some(cell_iterations / iterations as f64),
        instruction_set: Some(instruction_set().to_owned()),
        phase_seconds: phases.collect(),
        peak_bytes_per_cell: memory[0] / grid.cells() as f64,
        messages_per_iteration,
        bytes_per_iteration,
        collectives_per_iteration,
    }))
}

fn method_name(case: &Case) -> String {
    match case.solver.method {
        _ if case.scheme.integrator == Integrator::Explicit => "explicit".to_owned(),
        Method::Picard => format!("picard/{}", case.solver.linear.name()),
        method => method.name().to_owned(),
    }
}
