//! What the grid cannot hold of a field is refused, or removed with a warning.

use imhd_case::Readable;
use imhd_discretisation::{Samples, Scheme, Solenoidal};
use imhd_domain::{Domain, Field, Grid, X};

use super::Names;
use crate::console;
use crate::error::{Error, Result};

/// A part of a field below this is the round-off of single precision.
pub const NEGLIGIBLE: f64 = 1e-6;

/// The part of the variation along y that may be on a wall without a warning. Fadeev's islands have
/// 0.04 on walls at ±4, which changes them by 0.0013 on their axis.
const LITTLE: f64 = 0.05;

/// `what` names the potential. Collective.
pub fn from_potential(scheme: &Scheme, what: &str, samples: Samples, mean: [f64; 2]) -> Solenoidal {
    if let Some(walls) = &samples.walls {
        let domain = &scheme.domain;
        let field = &samples.field;
        let on_walls = spread(&walls[0]).max(spread(&walls[1]));
        let mut anywhere =
            [field.own_rows().map(|i| spread(field.row(i))).fold(on_walls, f64::max)];
        domain.comm.max(&mut anywhere);
        if on_walls > (LITTLE * anywhere[0]).max(NEGLIGIBLE * range(domain, field)) {
            console::warn(format!(
                "{what} varies along a wall by {:.3}, {:.0}% of its largest variation along y; no \
                 field may cross a wall, so that part is removed smoothly",
                Readable(on_walls),
                100.0 * on_walls / anywhere[0]
            ));
        }
    }
    Solenoidal::from_samples(scheme, samples, mean)
}

/// The components come from `key`, and were sampled on cells `coarseness` times as wide as the
/// grid's. Collective.
pub fn from_components(
    scheme: &Scheme,
    key: &str,
    names: &Names,
    [x, y]: [Samples; 2],
    coarseness: f64,
) -> Result<Solenoidal> {
    let domain = &scheme.domain;
    let [x_name, y_name] = names.components;
    let on_walls = x.walls.iter().flatten().flatten().fold(0.0, |most, it| it.abs().max(most));
    let mut components = [x.field, y.field];
    let [largest_x, largest_y] = components.each_ref().map(|it| domain.largest(it).max(on_walls));
    let size = largest_x.max(largest_y);
    require_no_mean_x(&domain.grid, key, x_name, mean_flux(domain, &components[X]), size)?;
    if on_walls > (LITTLE * largest_x).max(NEGLIGIBLE * size) {
        console::warn(format!(
            "{key}: {x_name} reaches {:.3} on a wall; no field may cross a wall, so that part is \
             removed smoothly",
            Readable(on_walls)
        ));
    }

    domain.exchange(&mut components.each_mut());
    let [whole, rough] = rms_and_roughness(domain, &components);
    let explained = coarseness.max(1.0).powi(2) * rough / 4.0 + 2.0 * on_walls;
    let (field, removed) = Solenoidal::from_components(scheme, components);
    if removed > explained.max(NEGLIGIBLE * whole) {
        console::warn(format!(
            "{key}: {x_name} and {y_name} are not free of divergence: the divergent part, {:.1e} of \
             the field (rms), was removed",
            removed / whole
        ));
    }
    Ok(field)
}

/// Only a uniform periodic grid can have one. `size` is that of the whole field.
pub fn require_no_mean_x(grid: &Grid, key: &str, name: &str, mean: f64, size: f64) -> Result<()> {
    let why = match (grid.walls, grid.is_uniform()) {
        _ if mean.abs() <= NEGLIGIBLE * size => return Ok(()),
        (true, _) => "which would be a mean field through the walls of grid.x_boundary",
        (false, false) => "but with grid.x_spacing no mean field may point along x",
        (false, true) => return Ok(()),
    };
    Err(Error::input(format!("{key}: {name} has the mean {:.3}, {why}", Readable(mean))))
}

/// From the least value to the greatest. Collective.
pub fn range(domain: &Domain, field: &Field) -> f64 {
    let [least, most] = bounds(domain, field.values());
    most - least
}

fn spread(values: &[f64]) -> f64 {
    let [least, most] = own_bounds(values.iter().copied());
    most - least
}

/// The mean of the x component that all rows have in common.
fn mean_flux(domain: &Domain, x: &Field) -> f64 {
    let means = x.own_rows().map(|i| x.row(i).iter().sum::<f64>() / domain.grid.ny as f64);
    common_part(bounds(domain, means))
}

/// Of the rows' means of an x component. What differs between them is divergence.
pub fn common_part([least, most]: [f64; 2]) -> f64 {
    least.max(0.0) + most.min(0.0)
}

fn bounds(domain: &Domain, values: impl Iterator<Item = f64>) -> [f64; 2] {
    let [least, most] = own_bounds(values);
    let mut extremes = [-least, most];
    domain.comm.max(&mut extremes);
    [-extremes[0], extremes[1]]
}

pub fn own_bounds(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let none = [f64::INFINITY, f64::NEG_INFINITY];
    values.fold(none, |[least, most], value| [least.min(value), most.max(value)])
}

/// The rms of the field and of its undivided second differences, which is (kh)² of it for one mode.
/// Sampling a field that has no divergence gives it a divergent part of at most a tenth of the
/// second.
fn rms_and_roughness(domain: &Domain, components: &[Field; 2]) -> [f64; 2] {
    let grid = &domain.grid;
    let mut sums = [0.0; 2];
    for field in components {
        for (local, i) in (0..).zip(domain.rows()) {
            let is_by_wall = grid.walls && (i == 0 || i + 1 == grid.nx);
            for (j, value) in field.row(local).iter().enumerate() {
                let along_x = field.row(local - 1)[j] - 2.0 * value + field.row(local + 1)[j];
                let along_y =
                    field.shifted_row(local, -1)[j] - 2.0 * value + field.shifted_row(local, 1)[j];
                sums[0] += value * value;
                sums[1] += along_y * along_y + if is_by_wall { 0.0 } else { along_x * along_x };
            }
        }
    }
    domain.comm.sum(&mut sums);
    sums.map(|sum| (sum / grid.cells() as f64).sqrt())
}
