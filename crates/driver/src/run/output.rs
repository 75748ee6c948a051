//! How the history's columns and the snapshots' fields are computed.

use imhd_case::{Case, Form};
use imhd_discretisation::{Axis, Increment, Scheme, State};
use imhd_domain::{FIELD, FLOW, Field, X, Y};
use imhd_format::{Column, FIELDS, HELD_CURRENT, Quantity, Vector};
use imhd_stepping::Integrator;
use imhd_storage::Snapshot;

use super::Run;
use super::record::Checks;
use crate::error::Result;
use crate::setup::size_of;

pub fn columns(case: &Case) -> Vec<(String, Column)> {
    let probes: Vec<&str> = case.output.probes.iter().map(|probe| probe.name.as_str()).collect();
    imhd_format::columns(case.scheme.form == Form::Arakawa, &probes)
}

/// The value of each column now. Collective if there are probes.
pub fn row(
    Run { case, domain, integrator, ledger, .. }: &Run,
    Checks { divergences, grid_scale }: Checks,
    columns: &[(String, Column)],
) -> Vec<f64> {
    let scheme = integrator.scheme();
    let state = integrator.state();
    let diagnostics = integrator.diagnostics();
    let points: Vec<_> = case.output.probes.iter().map(|probe| [probe.x, probe.y]).collect();
    let probed = scheme.probe(state, &domain.grid, &points);
    let value = |column| match column {
        Column::Step => ledger.position.step as f64,
        Column::Time => ledger.position.time,
        Column::Dt => ledger.dt,
        Column::Iterations => (ledger.iterations - ledger.row_iterations) as f64,
        Column::Energy => diagnostics.energy(),
        Column::KineticEnergy => diagnostics.kinetic_energy,
        Column::MagneticEnergy => diagnostics.magnetic_energy,
        Column::CrossHelicity => diagnostics.cross_helicity,
        Column::MagneticHelicity => diagnostics.magnetic_helicity,
        Column::DissipatedEnergy => state.scalars.dissipated_energy,
        Column::MaxDivV => divergences[FLOW],
        Column::MaxDivB => divergences[FIELD],
        Column::MaxCurrent => diagnostics.max_current,
        Column::AbarSquared => diagnostics.abar_squared,
        Column::ProbeFlux(probe) => probed[probe].a,
        Column::GridScaleX => grid_scale[X],
        Column::GridScaleY => grid_scale[Y],
        Column::ThermalEnergy => diagnostics.thermal_energy,
        Column::InjectedEnergy => state.scalars.injected_energy,
        Column::ProjectedEnergy => state.scalars.projected_energy,
        Column::OmegaSquared => diagnostics.omega_squared,
        Column::CurrentSquared => diagnostics.current_squared,
        Column::FluxSquared => diagnostics.a_squared,
        Column::MaxOmega => diagnostics.max_omega,
        Column::ProbeCurrent(probe) => probed[probe].current,
        Column::CellsX => scheme.domain.grid.nx as f64,
        Column::CellsY => scheme.domain.grid.ny as f64,
    };
    columns.iter().map(|&(_, column)| value(column)).collect()
}

/// Returns the names of the fields that the case chose.
pub fn write_snapshot(run: &Run) -> Result<Vec<&'static str>> {
    let position = &run.ledger.position;
    let working = run.integrator.scheme();
    let finest = run.adaptation.finest();
    let regridded = (size_of(working) != size_of(finest))
        .then(|| finest.regrid(working, run.integrator.state()).state);
    let state = regridded.as_ref().unwrap_or(run.integrator.state());
    let is_chosen = |name| run.case.output.fields.iter().any(|chosen| chosen == name);
    let chosen = FIELDS.iter().copied().filter(|field| is_chosen(field.name));
    let held = state.held_current.is_some().then_some(HELD_CURRENT);
    let snapshot = Snapshot {
        number: position.snapshot,
        time: position.time,
        step: position.step,
        case: &run.case.to_json(),
        ranges: [run.case.grid.x, run.case.grid.y],
        mean_v: state.mean_v,
        mean_b: state.mean_b,
        fields: &chosen.clone().chain(held).collect::<Vec<_>>(),
    };
    snapshot.write(run.domain, run.folder, |quantity| {
        compute(finest, state, &run.integrator, quantity)
    })?;
    Ok(chosen.map(|field| field.name).collect())
}

/// From the end of the last step back to its middle, on the grid of `scheme`.
fn back_to_midpoint(scheme: &Scheme, integrator: &Integrator) -> Increment {
    let working = integrator.scheme();
    let last = integrator.last_increment();
    let mut back = scheme.zero_increment();
    for (back, last) in back.fields().into_iter().zip([&last.phi, &last.a]) {
        let interpolated = (size_of(working) != size_of(scheme))
            .then(|| scheme.interpolate_potential(&working.domain.grid, last));
        let last = interpolated.as_ref().unwrap_or(last);
        for i in last.own_rows() {
            back.write_row(i, |row| row.iter_mut().zip(last.row(i)).for_each(|(a, b)| *a = -b));
        }
    }
    scheme.domain.exchange(&mut back.fields());
    back
}

/// `scheme` and `state` are on the case's grid, and the integrator may be on a coarser one.
fn compute(scheme: &Scheme, state: &State, integrator: &Integrator, quantity: Quantity) -> Field {
    let component = |vector, axis| match vector {
        Vector::Velocity => scheme.component(&state.phi, state.mean_v, axis),
        Vector::MagneticField => {
            scheme.component(&scheme.stored_vector_potential(state), state.mean_b, axis)
        }
        Vector::GeneralisedField => scheme.component(&state.abar, state.mean_b, axis),
    };
    match quantity {
        Quantity::Flux => scheme.vector_potential(state),
        Quantity::GeneralisedFlux => scheme.generalised_potential(state),
        Quantity::StreamFunction => scheme.stream_function(state),
        Quantity::Vorticity => state.omega.clone(),
        Quantity::Current => state.current.clone(),
        Quantity::HeldCurrent => state.held_current.clone().unwrap_or_else(|| scheme.zeros()),
        Quantity::Pressure => scheme.pressure(state, back_to_midpoint(scheme, integrator)),
        Quantity::AlongX(vector) => component(vector, Axis::X),
        Quantity::AlongY(vector) => component(vector, Axis::Y),
    }
}
