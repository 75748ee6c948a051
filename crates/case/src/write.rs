//! Writes the resolved case.

use serde_json::{Map, Value, json};

use crate::case::FORMAT_VERSION;
use crate::{Case, StepSize};

impl Case {
    /// The resolved case, which reads back to an equal case from any folder.
    pub fn to_json(&self) -> String {
        let Self { description, parameters, grid, physics, initial, time, scheme, solver, output } =
            self;
        let parameters: Map<_, _> =
            parameters.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
        let probes: Map<_, _> =
            output.probes.iter().map(|at| (at.name.clone(), json!([at.x, at.y]))).collect();
        let [a, phi, bx, by, vx, vy] =
            initial.formulas().map(|(_, formula)| formula.map(|formula| formula.text()));
        let dt = match &time.dt {
            StepSize::Fixed(dt) => json!(dt),
            StepSize::Schedule(stages) => {
                stages.iter().map(|stage| json!({ "until": stage.until, "dt": stage.dt })).collect()
            }
            StepSize::Auto => json!("auto"),
        };
        let mut case = json!({
            "format_version": FORMAT_VERSION,
            "description": description,
            "parameters": parameters,
            "grid": { "nx": grid.nx, "ny": grid.ny, "x": grid.x, "y": grid.y },
            "physics": {
                "de": physics.de,
                "viscosity": physics.viscosity,
                "resistivity": physics.resistivity,
                "hold_equilibrium": physics.hold_equilibrium,
            },
            "initial": {
                "A": a, "phi": phi, "Bx": bx, "By": by, "Vx": vx, "Vy": vy,
                "mean_B": initial.mean_b,
                "mean_V": initial.mean_v,
                "max_mode_x": initial.max_mode_x,
                "max_mode_y": initial.max_mode_y,
                "file": initial.file.as_ref().map(|path| path.to_string_lossy()),
            },
            "time": {
                "start": time.start,
                "end": time.end,
                "dt": dt,
                "dt_min": time.dt_min,
                "dt_max": time.dt_max,
                "accuracy": time.accuracy,
            },
            "scheme": {
                "form": scheme.form.name(),
                "space_order": scheme.space_order,
                "time_order": scheme.time_order,
            },
            "solver": {
                "method": solver.method.name(),
                "linear": solver.linear.name(),
                "tolerance": solver.tolerance,
                "anderson_depth": solver.anderson_depth,
            },
            "output": {
                "snapshot_every": output.snapshot_every,
                "history_every": output.history_every,
                "checkpoint_every": humantime::format_duration(output.checkpoint_every).to_string(),
                "probes": probes,
                "fields": output.fields,
            },
        });
        drop_absent(&mut case);
        format!("{case:#}\n")
    }
}

fn drop_absent(value: &mut Value) {
    if let Value::Object(table) = value {
        table.retain(|_, value| !value.is_null());
        table.values_mut().for_each(drop_absent);
    }
}
