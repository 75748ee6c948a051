//! Initial fields from formulas.

use imhd_case::{Case, Formula, Initial};
use imhd_discretisation::{Scheme, Solenoidal};
use imhd_domain::{Field, Grid};
use imhd_storage::{agree, staggering};

use crate::error::{Error, Result};
use crate::setup;

/// On a larger grid, `check` skips rows.
const MOST_POINTS_CHECKED: usize = 1 << 22;

/// V and B. Collective.
pub fn sample(initial: &Initial, scheme: &Scheme) -> Result<[Solenoidal; 2]> {
    let [a, phi, bx, by, vx, vy] = initial.formulas();
    let solenoidal = |letter, potential, [x, y]: [Keyed; 2], mean: [f64; 2]| -> Result<_> {
        if x.1.is_none() && y.1.is_none() {
            return Ok(Solenoidal::from_potential(scheme, field(scheme, potential)?, mean));
        }
        let mut whole = super::project(scheme, letter, [field(scheme, x)?, field(scheme, y)?], 1.0);
        whole.mean = [whole.mean[0] + mean[0], whole.mean[1] + mean[1]];
        Ok(whole)
    };
    Ok([
        solenoidal("V", phi, [vx, vy], initial.mean_v)?,
        solenoidal("B", a, [bx, by], initial.mean_b)?,
    ])
}

/// Refuses a formula that is not finite on the grid.
pub fn check(case: &Case) -> Result<()> {
    let grid = setup::grid(case);
    for (key, formula) in case.initial.formulas() {
        let Some(formula) = formula else { continue };
        for i in (0..grid.nx).step_by(grid.cells().div_ceil(MOST_POINTS_CHECKED)) {
            (0..grid.ny).try_for_each(|j| value(&grid, key, formula, i, j).map(drop))?;
        }
    }
    Ok(())
}

/// A key under `initial`, and its formula if it has one.
type Keyed<'a> = (&'a str, Option<&'a Formula>);

fn field(scheme: &Scheme, (key, formula): Keyed) -> Result<Field> {
    let (domain, mut field) = (&scheme.domain, scheme.zeros());
    let Some(formula) = formula else { return Ok(field) };
    let points = domain.rows().flat_map(|i| (0..domain.grid.ny).map(move |j| (i, j)));
    let values: Result<Vec<f64>> =
        points.map(|(i, j)| value(&domain.grid, key, formula, i, j)).collect();
    field.assign(&agree(&domain.team, values)?);
    Ok(field)
}

fn value(grid: &Grid, key: &str, formula: &Formula, i: usize, j: usize) -> Result<f64> {
    let [ahead_x, ahead_y] = staggering(key).map(|is_staggered| 0.5 * f64::from(is_staggered));
    let (x, y) = (grid.x(i as f64 + ahead_x), grid.y(j as f64 + ahead_y));
    match formula.eval(x, y) {
        value if value.is_finite() => Ok(value),
        value => Err(Error::input(format!(
            "initial.{key}: the formula gives {value} at x = {x:?}, y = {y:?}; it must be finite \
             on the whole grid"
        ))),
    }
}
