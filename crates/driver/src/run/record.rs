//! What a checkpoint holds. Old checkpoints must stay readable: give new entries a default.

use std::collections::BTreeMap;

use imhd_case::{Case, Position, Step};
use imhd_discretisation::{Scalars, State};
use imhd_domain::{Domain, Field};
use imhd_format::SolverCounts;
use imhd_stepping::{Integrator, Kind, Memory, Outcome};
use imhd_storage::Checkpoint;
use serde::{Deserialize, Serialize};

use super::Run;
use super::warnings::{EarlierChange, LayerWatch};
use crate::error::Result;
use crate::setup::{Size, size_of};
use crate::{memory, setup};

/// The datasets of a state. The last two are there only with `hold_equilibrium` and `hold_flow`.
const STATE_FIELDS: [&str; 6] = ["phi", "omega", "Abar", "J", "held_J", "held_omega"];

/// The columns of the history that are not measured at every step, as they last were.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Checks {
    /// Of V and B̄.
    pub divergences: [f64; 2],
    /// Along x and y.
    pub grid_scale: [f64; 2],
}

/// How far a run has come and what that took, over all its jobs.
#[derive(Clone, Deserialize, Serialize)]
pub struct Ledger {
    pub position: Position,
    /// Of the last step.
    pub dt: f64,
    pub iterations: u64,
    #[serde(default)]
    pub solver_counts: SolverCounts,
    /// The step of the newest history row, and the iterations up to it.
    pub row_step: u64,
    pub row_iterations: u64,
    /// How many the history has. Version 1 did not count them.
    pub rows: Option<u64>,
    pub history_lost_until: Option<f64>,
    pub checks: Option<Checks>,
    pub unresolved_from: Option<f64>,
    #[serde(default)]
    pub layers: LayerWatch,
    pub snapshot_step: u64,
    #[serde(skip)]
    pub checkpoint_step: Option<u64>,
    initial_energy: f64,
    /// The most energy that the run has held or been given, if that is more than it began with.
    #[serde(default)]
    most_energy: f64,
    /// The largest so far, relative to `energy_scale`.
    pub energy_error: f64,
    #[serde(default)]
    pub has_projected_much: bool,
    #[serde(skip)]
    pub earlier_change: Option<EarlierChange>,
    #[serde(default)]
    pub has_warned_of_form: bool,
    pub wall_seconds: f64,
    pub step_seconds: f64,
    pub phase_seconds: BTreeMap<String, f64>,
}

impl Ledger {
    pub fn new(position: Position, initial_energy: f64) -> Self {
        Self {
            position,
            dt: 0.0,
            iterations: 0,
            solver_counts: SolverCounts::default(),
            row_step: 0,
            row_iterations: 0,
            rows: Some(0),
            history_lost_until: None,
            checks: None,
            unresolved_from: None,
            layers: LayerWatch::default(),
            snapshot_step: 0,
            checkpoint_step: None,
            initial_energy,
            most_energy: 0.0,
            energy_error: 0.0,
            has_projected_much: false,
            earlier_change: None,
            has_warned_of_form: false,
            wall_seconds: 0.0,
            step_seconds: 0.0,
            phase_seconds: BTreeMap::new(),
        }
    }

    pub fn count_row(&mut self) {
        (self.row_step, self.row_iterations) = (self.position.step, self.iterations);
        self.rows = self.rows.map(|rows| rows + 1);
    }

    /// Whether these can be the steps of all the rows that the run wrote.
    pub fn wrote_just(&self, steps: &[u64]) -> bool {
        match self.rows {
            Some(rows) => steps.len() as u64 == rows,
            None => (steps.first(), steps.last()) == (Some(&0), Some(&self.row_step)),
        }
    }

    /// For each try at a step, whether or not it must be repeated.
    pub fn count_work(&mut self, outcome: &Outcome, seconds: f64) {
        self.iterations += outcome.iterations as u64;
        self.step_seconds += seconds;
        let counts = &mut self.solver_counts;
        counts.fallbacks += outcome.fallbacks as u64;
        counts.factorisations += outcome.factorisations as u64;
        counts.matrix_evaluations += outcome.matrix_evaluations as u64;
        if outcome.must_be_repeated {
            counts.repeated_steps += 1;
        } else {
            let name = |kind: Option<Kind>| kind.map_or("none".to_owned(), |kind| kind.to_string());
            *counts.steps_by_solver.entry(name(outcome.solver)).or_default() += 1;
            *counts.steps_by_preconditioner.entry(name(outcome.preconditioner)).or_default() += 1;
        }
    }

    pub fn count_step(&mut self, step: &Step, after: &Integrator) {
        (self.position, self.dt) = (step.position, step.dt);
        let state = after.state();
        let earlier_scale = self.energy_scale();
        let given = self.initial_energy + state.scalars.injected_energy;
        // A held equilibrium gives energy too, as a negative dissipation.
        self.most_energy = self.most_energy.max(given).max(given - state.scalars.dissipated_energy);
        let error = (after.diagnostics().energy() + state.scalars.dissipated_energy - given).abs();
        let scale = self.energy_scale();
        self.energy_error = (self.energy_error * (earlier_scale / scale)).max(error / scale);
    }

    /// Positive, even at rest.
    pub fn energy_scale(&self) -> f64 {
        self.initial_energy.max(self.most_energy).max(f64::MIN_POSITIVE)
    }
}

/// All but the fields.
#[derive(Deserialize, Serialize)]
pub struct Record {
    pub case: serde_json::Value,
    pub ledger: Ledger,
    /// The working grid of the fields, and that of the next step. Before version 3, both were the
    /// case's.
    size: Option<Size>,
    pub next_size: Option<Size>,
    #[serde(default)]
    pub grid_errors: [f64; 2],
    mean_v: [f64; 2],
    mean_b: [f64; 2],
    /// The dataset `Abar` lacks their `abar_constant`.
    #[serde(flatten)]
    scalars: Scalars,
    /// Another release's may not be understood, which costs only iterations.
    memory: serde_json::Value,
}

pub fn fields(integrator: &Integrator) -> Vec<(String, &Field)> {
    let State { phi, omega, abar, current, held_current, held_vorticity, .. } = integrator.state();
    let held = [held_current, held_vorticity].map(Option::as_ref);
    let state = [phi, omega, abar, current].map(Some).into_iter().chain(held);
    let named =
        STATE_FIELDS.into_iter().zip(state).filter_map(|(name, it)| Some((name.into(), it?)));
    named.chain(integrator.history()).collect()
}

pub fn save(run: &Run) -> Result<()> {
    let state = run.integrator.state();
    let record = Record {
        case: run.case.to_value(),
        ledger: run.ledger.clone(),
        size: Some(size_of(run.integrator.scheme())),
        next_size: Some(run.adaptation.wanted()),
        grid_errors: run.adaptation.errors,
        mean_v: state.mean_v,
        mean_b: state.mean_b,
        scalars: state.scalars,
        memory: serde_json::json!(run.integrator.memory()),
    };
    let step = run.ledger.position.step;
    let working = &run.integrator.scheme().domain;
    Ok(Checkpoint::write(working, run.folder, step, &record, &fields(&run.integrator))?)
}

impl Record {
    /// The integrator as it was, but with the settings of `case`.
    pub fn restore(&self, file: &Checkpoint, case: &Case, domain: &Domain) -> Result<Integrator> {
        memory::require(domain, "grid", setup::needed_bytes(case, domain.rows().len()))?;
        let size = self.size.unwrap_or([case.grid.nx, case.grid.ny]);
        let scheme = setup::scheme_of_size(case, domain, size);
        let domain = &scheme.domain.clone();
        let read = |name| -> Result<Field> {
            let mut field = scheme.zeros();
            file.read(domain, name, &mut field)?;
            domain.exchange(&mut [&mut field]);
            Ok(field)
        };
        let [phi, omega, abar, current, held_current, held_vorticity] = STATE_FIELDS;
        let state = State {
            phi: read(phi)?,
            omega: read(omega)?,
            abar: read(abar)?,
            current: read(current)?,
            held_current: case.physics.hold_equilibrium.then(|| read(held_current)).transpose()?,
            held_vorticity: case.physics.hold_flow.then(|| read(held_vorticity)).transpose()?,
            mean_v: self.mean_v,
            mean_b: self.mean_b,
            scalars: self.scalars,
        };
        let forcing = crate::forcing::of(case, &scheme, self.ledger.position.time)?;
        let mut integrator = setup::integrator(case, scheme, state, forcing)?;
        let memory = Memory::deserialize(&self.memory).unwrap_or_default();
        integrator.restore(&memory, |name, field| file.read(domain, name, field))?;
        Ok(integrator)
    }
}
