//! What is valid in a case, but probably not meant.

mod boundaries;
mod cells;

use crate::{Case, Grid, Integrator, RandomField, Readable, Solver, StepSize};

/// Per side, to look for a term that is lost in round-off, and to make sure of it.
const FEW_POINTS: usize = 64;
const MANY_POINTS: usize = 2048;
/// In correlation times. Steps of 2 inject 5% too much energy, and steps of 4 twice too much.
const COARSEST_SAMPLING: f64 = 2.0;

impl Case {
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = boundaries::warnings(self);
        warnings.extend(self.lost_perturbations());
        warnings.extend(cells::warning(&self.grid));
        warnings.extend(self.undersampled_forces());
        warnings.extend(self.unused_solver_keys());
        if self.output.probes.iter().any(|probe| probe.name == "squared") {
            warnings.push(
                "output.probes.squared repeats the column names A_squared and J_squared".into(),
            );
        }
        warnings
    }

    fn lost_perturbations(&self) -> Vec<String> {
        let Grid { nx, ny, x, y, .. } = self.grid;
        let points = |cells: usize, [from, to]: [f64; 2]| -> Vec<f64> {
            (0..cells).map(|i| from + (to - from) * (i as f64 + 0.3) / cells as f64).collect()
        };
        let warning = |(key, formula): (&str, Option<&crate::Formula>)| {
            let lost = |most: usize| {
                formula?.lost_term(&points((4 * nx).min(most), x), &points((4 * ny).min(most), y))
            };
            // A few points may see only the tail of a narrow term.
            let share = lost(FEW_POINTS).and_then(|_| lost(MANY_POINTS))?;
            Some(format!(
                "initial.{key} has a term that is too small beside the rest for double precision: \
                 it is {:.2} of that, and is lost in round-off. Make it 1e-12 or more",
                Readable(share)
            ))
        };
        self.initial.formulas().into_iter().filter_map(warning).collect()
    }

    /// A step holds the force still, which then acts as if it were correlated for half of that
    /// step.
    fn undersampled_forces(&self) -> Vec<String> {
        let (name, longest) = match &self.time.dt {
            StepSize::Fixed(dt) => ("time.dt", *dt),
            StepSize::Schedule(stages) => {
                ("time.dt", stages.iter().map(|it| it.dt).fold(0.0, f64::max))
            }
            StepSize::Auto => ("time.dt_min", self.time.dt_min.unwrap_or(0.0)),
        };
        let warning = |(key, field): (&str, Option<&RandomField>)| {
            let time =
                field?.correlation_time.filter(|&time| longest > COARSEST_SAMPLING * time)?;
            Some(format!(
                "{key}.correlation_time, {}, is short beside {name}, {}: the force will inject too \
                 much energy. Take steps below the correlation time",
                Readable(time),
                Readable(longest)
            ))
        };
        self.random_fields().into_iter().filter_map(warning).collect()
    }

    fn unused_solver_keys(&self) -> Vec<String> {
        if self.scheme.integrator != Integrator::Explicit {
            return Vec::new();
        }
        let kind = Solver::kind();
        let written = kind.write(&self.solver);
        (written.as_object().into_iter().flatten())
            .filter(|&(key, value)| *value != kind.schema["properties"][key]["default"])
            .map(|(key, _)| format!("solver.{key} has no effect with scheme.integrator = explicit"))
            .collect()
    }
}
