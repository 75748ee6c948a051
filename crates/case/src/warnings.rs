//! What is valid in a case, but probably not meant.

use crate::{Case, Formula, Grid};

/// Points per side at which a potential is compared across the box.
const SAMPLES: usize = 64;
/// A jump below this fraction of the potential's range is the tail of a localised profile.
const NEGLIGIBLE_JUMP: f64 = 1e-8;

impl Case {
    /// One line for each direction in which a potential is not periodic.
    pub fn warnings(&self) -> Vec<String> {
        let potentials = [("A", &self.initial.a, "mean_B"), ("phi", &self.initial.phi, "mean_V")];
        let mut warnings = Vec::new();
        for (key, potential, mean) in potentials {
            let Some(potential) = potential else { continue };
            for (axis, jump) in jumps(potential, &self.grid) {
                warnings.push(format!(
                    "initial.{key} is not periodic in {axis}: it jumps by {jump:.3e} across the \
                     box, which puts a sheet at the boundary (a uniform field goes in \
                     initial.{mean})"
                ));
            }
        }
        warnings
    }
}

fn jumps(potential: &Formula, grid: &Grid) -> impl Iterator<Item = (&'static str, f64)> {
    let along = |[from, to]: [f64; 2], i: usize| from + (to - from) * i as f64 / SAMPLES as f64;
    let at = |i, j| potential.eval(along(grid.x, i), along(grid.y, j));
    let (mut range, mut jump_x, mut jump_y) = (0.0_f64, 0.0_f64, 0.0_f64);
    let (mut lowest, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
    for i in 0..=SAMPLES {
        jump_x = jump_x.max((at(SAMPLES, i) - at(0, i)).abs());
        jump_y = jump_y.max((at(i, SAMPLES) - at(i, 0)).abs());
        for value in (0..=SAMPLES).map(|j| at(i, j)).filter(|value| value.is_finite()) {
            (lowest, highest) = (lowest.min(value), highest.max(value));
            range = highest - lowest;
        }
    }
    // Along a side of one cell nothing varies, whatever the formula says.
    let sides = [("x", jump_x, grid.nx), ("y", jump_y, grid.ny)].into_iter();
    sides
        .filter(move |&(_, jump, cells)| cells > 1 && jump > NEGLIGIBLE_JUMP * range)
        .map(|(axis, jump, _)| (axis, jump))
}
