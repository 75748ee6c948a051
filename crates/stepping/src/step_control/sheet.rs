//! When a step may pass over the waves on a sheet, and follow its tearing mode alone.
//!
//! A seed also starts Alfvén waves, which hardly decay. Their frequency differs from row to row,
//! so they mix to ever finer scales. Once neighbouring rows are out of phase, the grid no longer
//! holds them, and steps that follow them are wasted.

use std::f64::consts::{PI, TAU};

use imhd_discretisation::total;
use serde::{Deserialize, Serialize};

use crate::solution::Solution;

/// Up to this `Waves::tilt`, the perturbation is linear outside the sheet's own layer.
const LINEAR: f64 = 1e-3;

/// It is stored in checkpoints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct TearingWatch {
    /// The largest difference in phase that the longest wave has gained between two rows.
    mixing: f64,
    /// The size of the flux's perturbation where the mean field reverses, after the last step.
    flux: f64,
}

impl TearingWatch {
    /// After a step of `dt`: the flux's γ dt, if it grows and nothing else needs following.
    /// Collective.
    pub fn update(&mut self, solution: &Solution, dt: f64) -> Option<f64> {
        let Solution { scheme, state, survey, forcing } = solution;
        let (grid, model) = (&scheme.domain.grid, scheme.model);
        let can_tear = model.de > 0.0 || !model.damping()[1].is_none();
        if !(can_tear && survey.waves.tilt < LINEAR && forcing.is_steady()) {
            *self = Self::default();
            return None;
        }
        let (mut square, mut shear) = ([0.0], [0.0_f64]);
        for ((i, row), [_, by]) in (0..).zip(scheme.domain.rows()).zip(&survey.waves.profile) {
            let mean = |values: &[f64]| total(values) / grid.ny as f64;
            let jump = mean(state.current.row(i)).abs() * grid.weight(row as isize);
            shear[0] = shear[0].max(jump);
            if by.abs() <= jump {
                let (abar, current, de2) =
                    (state.abar.row(i), state.current.row(i), model.de.powi(2));
                let levels = [mean(abar), mean(current)];
                let flux = |(abar, current): (&f64, &f64)| {
                    (abar - levels[0]) - de2 * (current - levels[1])
                };
                square[0] += abar.iter().zip(current).map(flux).map(|it| it * it).sum::<f64>();
            }
        }
        scheme.domain.team.sum_and_max(&mut square, &mut shear);
        self.mixing += dt * shear[0] * TAU / grid.lengths()[1];
        let before = std::mem::replace(&mut self.flux, square[0].sqrt());
        (self.mixing > PI && before > 0.0 && self.flux > before).then(|| (self.flux / before).ln())
    }
}
