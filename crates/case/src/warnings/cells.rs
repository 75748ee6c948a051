//! A spacing that makes neighbouring cells too different.

use crate::{Grid, Readable};

/// A jump is what remains on at least this many cells, so that it is the formula's and not the
/// grid's.
const CELLS_FOR_JUMPS: usize = 512;
/// Between the half points of those. A smooth spacing that spans seven decades changes by 3%.
const SMALLEST_JUMP: f64 = 1.05;
/// Between the widths of neighbouring cells. The Harris sheet on 64 cells has 1.3.
const LARGEST_RATIO: f64 = 1.4;

pub fn warning(grid: &Grid) -> Option<String> {
    jump(grid).or_else(|| steep_growth(grid))
}

fn jump(grid: &Grid) -> Option<String> {
    let spacing = grid.x_spacing.as_ref()?;
    let points = Grid { nx: grid.nx.max(CELLS_FOR_JUMPS), ..grid.clone() }.x_points()?;
    let values: Vec<f64> = points.iter().map(|&x| spacing.at(&[x])).collect();
    let Change { factor, place } = largest_change(grid, &points, &values)?;
    (factor > SMALLEST_JUMP).then(|| {
        format!(
            "grid.x_spacing jumps by a factor of {:.3} between neighbouring cells {place}, which \
             costs accuracy; smooth it",
            Readable(factor)
        )
    })
}

fn steep_growth(grid: &Grid) -> Option<String> {
    let vertices: Vec<f64> = grid.x_points()?.into_iter().step_by(2).collect();
    let Change { factor, place } = largest_change(grid, &vertices, &grid.x_widths()?)?;
    (factor > LARGEST_RATIO).then(|| {
        format!(
            "neighbouring cells differ in width by a factor of {:.3} {place}, which costs \
             accuracy; raise grid.nx, or let grid.x_spacing vary less",
            Readable(factor)
        )
    })
}

struct Change {
    /// At least 1.
    factor: f64,
    place: String,
}

/// From one of `values` to the next. Each begins at its entry of `points`.
fn largest_change(grid: &Grid, points: &[f64], values: &[f64]) -> Option<Change> {
    let factor = |i: usize| {
        let ratio = values[i] / values[(i + values.len() - 1) % values.len()];
        ratio.max(ratio.recip())
    };
    let first = usize::from(grid.has_walls());
    let worst = (first..values.len()).max_by(|&a, &b| factor(a).total_cmp(&factor(b)))?;
    let place = match worst {
        0 => "across the periodic boundary".to_owned(),
        _ => format!("at x = {:.3}", Readable(points[worst])),
    };
    Some(Change { factor: factor(worst), place })
}
