//! The quantities that users read, under their names.

use imhd_case::{Case, FIELD_NAMES, Form};
use imhd_discretisation::{Axis, Diagnostics};
use imhd_domain::Field;
use imhd_stepping::Integrator;
use imhd_storage::Snapshot;

use super::Run;
use crate::error::Result;

/// A column of the history, from the diagnostics and the dissipated energy.
type Column = (&'static str, fn(&Diagnostics, f64) -> f64);

/// The last is written for the Arakawa form only.
const COLUMNS: [Column; 10] = [
    ("energy", |it, _| it.energy()),
    ("kinetic_energy", |it, _| it.kinetic_energy),
    ("magnetic_energy", |it, _| it.magnetic_energy),
    ("cross_helicity", |it, _| it.cross_helicity),
    ("magnetic_helicity", |it, _| it.magnetic_helicity),
    ("dissipated_energy", |_, dissipated| dissipated),
    ("max_div_V", |it, _| it.max_div_v),
    ("max_div_B", |it, _| it.max_div_b),
    ("max_J", |it, _| it.max_current),
    ("abar_squared", |it, _| it.abar_squared),
];

fn columns(case: &Case) -> &'static [Column] {
    &COLUMNS[..COLUMNS.len() - usize::from(case.scheme.form != Form::Arakawa)]
}

pub fn history_names(case: &Case) -> Vec<String> {
    let probes = case.output.probes.iter().map(|probe| format!("A_{}", probe.name));
    columns(case).iter().map(|column| column.0.to_owned()).chain(probes).collect()
}

/// Collective if there are probes.
pub fn history_values(Run { case, integrator, .. }: &Run) -> Vec<f64> {
    let (state, diagnostics) = (integrator.state(), integrator.diagnostics());
    let points: Vec<_> = case.output.probes.iter().map(|probe| [probe.x, probe.y]).collect();
    let values = columns(case).iter().map(|column| column.1(diagnostics, state.dissipated_energy));
    values.chain(integrator.scheme().probe(state, &points)).collect()
}

/// Returns the names of its fields.
pub fn write_snapshot(run: &Run) -> Result<Vec<&'static str>> {
    let is_wanted = |name: &&str| run.case.output.fields.iter().any(|field| field == name);
    let fields: Vec<_> = FIELD_NAMES.into_iter().filter(is_wanted).collect();
    let (position, state) = (&run.ledger.position, run.integrator.state());
    let snapshot = Snapshot {
        number: position.snapshot,
        time: position.time,
        step: position.step,
        case: &run.case.to_json(),
        mean_v: state.mean_v,
        mean_b: state.mean_b,
        fields: &fields,
    };
    snapshot.write(run.domain, run.folder, |name| field(&run.integrator, name))?;
    Ok(fields)
}

fn field(integrator: &Integrator, name: &str) -> Field {
    let (scheme, state) = (integrator.scheme(), integrator.state());
    let axis = if name.ends_with('x') { Axis::X } else { Axis::Y };
    match name {
        "A" => scheme.vector_potential(state),
        "Abar" => state.abar.clone(),
        "phi" => scheme.stream_function(state),
        "omega" => state.omega.clone(),
        "J" => state.current.clone(),
        "Vx" | "Vy" => scheme.component(&state.phi, state.mean_v, axis),
        "Bx" | "By" => scheme.component(&scheme.vector_potential(state), state.mean_b, axis),
        "Bbarx" | "Bbary" => scheme.component(&state.abar, state.mean_b, axis),
        "P" => integrator.pressure(),
        _ => unreachable!("{name} is not one of FIELD_NAMES"),
    }
}
