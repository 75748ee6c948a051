//! What is valid in a case, but probably not meant.

use crate::{Case, Grid, Integrator, Readable, Solver};

/// Points per side at which a formula is compared across the box.
const SAMPLES: usize = 64;
/// A jump below this fraction of the formula's range is the tail of a localised profile.
const NEGLIGIBLE_JUMP: f64 = 1e-8;
/// A spacing that doubles inside a cell makes two ratios of √2. The Harris sheet on 64 cells has 1.3.
const LARGEST_RATIO: f64 = 1.4;
/// How far a ratio may stand out from the two beside it. A jump of a fifth always does, and the
/// Harris sheet on 64 cells has 0.006.
const LARGEST_SUDDEN_RATIO: f64 = 1.05;

impl Case {
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.seams();
        warnings.extend(self.lost_perturbations());
        warnings.extend(uneven_cells(&self.grid));
        warnings.extend(self.unused_solver_keys());
        if self.output.probes.iter().any(|probe| probe.name == "squared") {
            warnings.push(
                "output.probes.squared repeats the column names A_squared and J_squared".into(),
            );
        }
        warnings
    }

    /// One line for each direction in which a formula is not periodic.
    fn seams(&self) -> Vec<String> {
        let Self { initial, physics, forcing, .. } = self;
        let mut formulas: Vec<_> =
            initial.formulas().map(|(key, formula)| (format!("initial.{key}"), formula)).into();
        let others = [
            ("physics.equilibrium", &physics.equilibrium),
            ("forcing.phi", &forcing.phi),
            ("forcing.A", &forcing.a),
        ];
        formulas.extend(others.map(|(key, formula)| (key.to_owned(), formula.as_ref())));
        let random = [
            ("initial.random_V", &initial.random_v),
            ("initial.random_B", &initial.random_b),
            ("forcing.random_V", &forcing.random_v),
            ("forcing.random_B", &forcing.random_b),
        ];
        formulas.extend(random.map(|(key, field)| {
            (format!("{key}.envelope"), field.as_ref().and_then(|it| it.envelope.as_ref()))
        }));
        // A force may be zero at the start, the middle and the end.
        let start = self.start_time().unwrap_or(0.0);
        let time = start + (self.time.end - start) / std::f64::consts::E;
        let mut warnings = Vec::new();
        for (key, formula) in formulas {
            let Some(formula) = formula else { continue };
            let hint = match key.as_str() {
                "initial.A" => " (a uniform field goes in initial.mean_B)",
                "initial.phi" => " (a uniform field goes in initial.mean_V)",
                _ => "",
            };
            for (axis, jump) in jumps(|x, y| formula.at(&[x, y, time]), &self.grid) {
                warnings.push(format!(
                    "{key} is not periodic in {axis}: it jumps by {:.4} across the box, which puts \
                     a sheet at the boundary{hint}",
                    Readable(jump)
                ));
            }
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
            let share = lost(SAMPLES).and_then(|_| lost(32 * SAMPLES))?;
            Some(format!(
                "initial.{key} has a term that is too small beside the rest for double precision: \
                 it is {:.2} of that, and is lost in round-off. Make it 1e-12 or more",
                Readable(share)
            ))
        };
        self.initial.formulas().into_iter().filter_map(warning).collect()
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

fn jumps(value: impl Fn(f64, f64) -> f64, grid: &Grid) -> Vec<(&'static str, f64)> {
    let along = |[from, to]: [f64; 2], i: usize| from + (to - from) * i as f64 / SAMPLES as f64;
    let at = |i, j| value(along(grid.x, i), along(grid.y, j));
    let (mut jump_x, mut jump_y) = (0.0_f64, 0.0_f64);
    let (mut lowest, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
    for i in 0..=SAMPLES {
        jump_x = jump_x.max((at(SAMPLES, i) - at(0, i)).abs());
        jump_y = jump_y.max((at(i, SAMPLES) - at(i, 0)).abs());
        for value in (0..=SAMPLES).map(|j| at(i, j)).filter(|value| value.is_finite()) {
            (lowest, highest) = (lowest.min(value), highest.max(value));
        }
    }
    // Along a side of one cell nothing varies, whatever the formula says.
    let sides = [("x", jump_x, grid.nx > 1 && !grid.has_walls()), ("y", jump_y, grid.ny > 1)];
    let negligible = NEGLIGIBLE_JUMP * (highest - lowest).max(0.0);
    sides.into_iter().filter(|it| it.2 && it.1 > negligible).map(|it| (it.0, it.1)).collect()
}

/// The worst jump in width between neighbouring cells, if it matters.
fn uneven_cells(grid: &Grid) -> Option<String> {
    let widths = grid.x_widths()?;
    let cells = widths.len() as isize;
    // Of the cells on both sides of vertex i. A wall's two cells are mirror images.
    let log_ratio = |i: isize| {
        let width = |i: isize| {
            widths[if grid.has_walls() { i.clamp(0, cells - 1) } else { i.rem_euclid(cells) }
                as usize]
        };
        (width(i) / width(i - 1)).ln()
    };
    let is_jump = |&i: &isize| {
        let [before, here, after] = [i - 1, i, i + 1].map(log_ratio);
        let sudden = (here - 0.5 * (before + after)).abs();
        here.abs() > LARGEST_RATIO.ln() || (here.abs().min(sudden) > LARGEST_SUDDEN_RATIO.ln())
    };
    let worst = (0..cells)
        .filter(is_jump)
        .max_by(|&a, &b| log_ratio(a).abs().total_cmp(&log_ratio(b).abs()))?;
    let place = match worst {
        0 => "across the periodic boundary".to_owned(),
        _ => format!(
            "at x = {:.4}",
            Readable(grid.x[0] + widths[..worst as usize].iter().sum::<f64>())
        ),
    };
    Some(format!(
        "grid.x_spacing jumps by a factor of {:.3} between neighbouring cells {place}, which costs \
         accuracy; smooth it, or raise grid.nx",
        Readable(log_ratio(worst).abs().exp())
    ))
}
