//! Initial fields from formulas.

use imhd_case::{Case, Formula, Readable};
use imhd_discretisation::{Axis, Ends, Line, Samples, Scheme, Solenoidal};
use imhd_domain::{Grid, X, Y};
use imhd_format::staggering;

use super::{constraints, names};
use crate::error::{Error, Result};
use crate::sampling::{Vector, checked_rows, not_finite};
use crate::setup;

pub const EQUILIBRIUM: &str = "physics.equilibrium";

/// Rises along the two walls that differ by less than this part are mostly a uniform field's.
const SAME_RISE: f64 = 0.5;

/// Whether the case has a formula for this field.
pub fn gives(case: &Case, vector: Vector) -> bool {
    let names = names(vector);
    names.components.iter().chain([&names.potential]).any(|name| formula(case, name).is_some())
}

/// With the case's mean field. `None` if the case gives neither. Collective.
pub fn sample(case: &Case, vector: Vector, scheme: &Scheme) -> Result<Option<Solenoidal>> {
    let names = names(vector);
    let mean = mean(case, vector);
    let key = |name| format!("initial.{name}");
    if !gives(case, vector) && mean == [0.0; 2] {
        return Ok(None);
    } else if names.components.iter().all(|name| formula(case, name).is_none()) {
        let formula = formula(case, names.potential);
        return potential(scheme, &key(names.potential), formula, mean).map(Some);
    }
    let [x, y] = names.components.map(|name| samples(scheme, &key(name), formula(case, name)));
    let mut field = constraints::from_components(scheme, "initial", &names, [x?, y?], 1.0)?;
    field.mean = Axis::BOTH.map(|axis| field.mean[axis] + mean[axis]);
    Ok(Some(field))
}

/// The field of the potential at `key`. Collective.
pub fn potential(
    scheme: &Scheme,
    key: &str,
    formula: Option<&Formula>,
    mean: [f64; 2],
) -> Result<Solenoidal> {
    Ok(constraints::from_potential(scheme, key, samples(scheme, key, formula)?, mean))
}

/// Refuses a formula that does not suit the grid. Both `check` and a run begin with this.
pub fn check(case: &Case) -> Result<()> {
    let grid = setup::grid(case);
    for vector in [Vector::V, Vector::B] {
        let names = names(vector);
        let key = |name| format!("initial.{name}");
        check_potential(&grid, &key(names.potential), formula(case, names.potential))?;
        let [x, y] = names.components.map(|name| measure(&grid, &key(name), formula(case, name)));
        let x = x?;
        let size = x.largest.max(y?.largest);
        constraints::require_no_mean_x(
            &grid,
            "initial",
            names.components[X],
            x.common_mean(),
            size,
        )?;
    }
    check_potential(&grid, EQUILIBRIUM, case.physics.equilibrium.as_ref())
}

fn check_potential(grid: &Grid, key: &str, formula: Option<&Formula>) -> Result<()> {
    measure(grid, key, formula)?;
    formula.map_or(Ok(()), |formula| require_no_flux_through_walls(grid, key, formula))
}

/// What a formula comes to on the rows that are checked.
#[derive(Default)]
struct Measurements {
    largest: f64,
    row_means: Vec<f64>,
}

impl Measurements {
    fn common_mean(&self) -> f64 {
        let bounds = constraints::own_bounds(self.row_means.iter().copied());
        if self.row_means.is_empty() { 0.0 } else { constraints::common_part(bounds) }
    }
}

fn measure(grid: &Grid, key: &str, formula: Option<&Formula>) -> Result<Measurements> {
    let mut measurements = Measurements::default();
    let Some(formula) = formula else { return Ok(measurements) };
    let [x, y] = lines(grid, key);
    let rows = checked_rows(grid).map(|i| &x.points()[i]);
    for &x in rows.chain(walls(&x).iter().flatten()) {
        let values = row(key, formula, x, &y)?;
        measurements.largest =
            values.iter().fold(measurements.largest, |most, value| most.max(value.abs()));
        measurements.row_means.push(values.iter().sum::<f64>() / grid.ny as f64);
    }
    if measurements.largest.powi(2).is_infinite() {
        return Err(Error::input("initial: the energy overflows; scale the fields down"));
    }
    Ok(measurements)
}

pub fn mean(case: &Case, vector: Vector) -> [f64; 2] {
    match vector {
        Vector::V => case.initial.mean_v,
        Vector::B => case.initial.mean_b,
    }
}

fn formula<'a>(case: &'a Case, name: &str) -> Option<&'a Formula> {
    case.initial.formulas().into_iter().find(|formula| formula.0 == name)?.1
}

fn staggered(key: &str) -> [bool; 2] {
    staggering(key.trim_start_matches("initial."))
}

fn lines(grid: &Grid, key: &str) -> [Line; 2] {
    Axis::BOTH.map(|axis| Line::of(grid, axis, staggered(key)[axis]))
}

fn walls(line: &Line) -> Option<[f64; 2]> {
    let Ends::Walls(upper) = line.ends() else { return None };
    Some([line.first(), upper])
}

fn samples(scheme: &Scheme, key: &str, formula: Option<&Formula>) -> Result<Samples> {
    let domain = &scheme.domain;
    let mut field = scheme.zeros();
    let Some(formula) = formula else { return Ok(Samples { field, walls: None }) };
    let [x, y] = lines(&domain.grid, key);
    let filled = (0..).zip(&x.points()[domain.rows()]).try_for_each(|(local, &x)| {
        row(key, formula, x, &y)
            .map(|values| field.write_row(local, |it| it.copy_from_slice(&values)))
    });
    domain.comm.agree(filled)?;
    let Some([lower, upper]) = walls(&x) else { return Ok(Samples { field, walls: None }) };
    let walls = Some([row(key, formula, lower, &y)?, row(key, formula, upper, &y)?]);
    Ok(Samples { field, walls })
}

fn row(key: &str, formula: &Formula, x: f64, along_y: &Line) -> Result<Vec<f64>> {
    let value = |&y: &f64| match formula.eval(x, y) {
        value if value.is_finite() => Ok(value),
        value => Err(not_finite(key, value, x, y)),
    };
    along_y.points().iter().map(value).collect()
}

/// A potential that rises by the same amount along the whole length of both walls is a mean field
/// through them.
fn require_no_flux_through_walls(grid: &Grid, key: &str, formula: &Formula) -> Result<()> {
    let [x, y] = lines(grid, key);
    let Some(walls) = walls(&x).filter(|_| grid.ny > 1) else { return Ok(()) };
    let length = grid.lengths()[Y];
    let rise = |x| formula.eval(x, y.first() + length) - formula.eval(x, y.first());
    let size = x.points().iter().flat_map(|&x| [0, grid.ny / 3].map(|j| (x, y.points()[j])));
    let size = size.map(|(x, y)| formula.eval(x, y).abs()).fold(0.0, f64::max);
    let [lower, upper] = walls.map(rise);
    let is_common = (lower - upper).abs() < SAME_RISE * lower.abs();
    if is_common && lower.abs() > constraints::NEGLIGIBLE * size {
        return Err(Error::input(format!(
            "{key}: it rises along the walls, which is a mean field of {:.3} through them; with \
             grid.x_boundary = walls it must be periodic in y",
            Readable(lower / length)
        )));
    }
    Ok(())
}
