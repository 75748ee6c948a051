//! The dominant X-point, followed from one snapshot to the next.
//!
//! ∇A vanishes at an X-point, so A there changes by the electric field alone, however it moves.

use super::Island;
use crate::input::{Field, X, Y};

/// An island may be the earlier self of one whose share of the main island's flux is this much
/// larger.
const MOST_GAIN: f64 = 2.0;
/// An X-point that is further away than this part of its island's width may be another one.
const MOST_DRIFT: f64 = 0.5;

/// The island with the largest product of its flux and the current at its X-point. On a tearing
/// sheet that is the main island, and among merging islands one whose X-point is between them.
pub fn dominant(islands: &[Island]) -> Option<&Island> {
    let weight = |island: &Island| island.flux * island.x_current.abs();
    // Of equals, `max_by` takes the last.
    islands.iter().rev().max_by(|a, b| weight(a).total_cmp(&weight(b)))
}

/// By how much A has changed at the dominant X-point, if that can be found among those `before`.
pub fn flux_passed(a: &Field, before: &[Island], now: &[Island]) -> Option<f64> {
    let island = dominant(now)?;
    let offset = |earlier: &Island| [X, Y].map(|k| island.x_point[k] - earlier.x_point[k]);
    let path = |earlier: &Island| [X, Y].map(|k| a.axes[k].shortest(offset(earlier)[k]));
    let distance = |earlier: &Island| path(earlier)[X].hypot(path(earlier)[Y]);
    let is_alike = |other: &&Island| other.is_maximum == island.is_maximum;

    let least_flux = before.first()?.flux * island.flux / now[0].flux / MOST_GAIN;
    let comparable = before.iter().filter(is_alike).filter(|earlier| earlier.flux >= least_flux);
    let nearest = comparable.min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let earlier = match nearest.filter(|earlier| distance(earlier) < MOST_DRIFT * island.width) {
        Some(earlier) => earlier,
        // The strongest island's separatrix encloses the others, so A on it never jumps, even
        // where another X-point takes over.
        None if std::ptr::eq(now.iter().find(is_alike)?, island) => before.iter().find(is_alike)?,
        None => return None,
    };
    // A mean field makes A differ between periodic images.
    let between_images = [X, Y].map(|k| a.slope[k] * (offset(earlier)[k] - path(earlier)[k]));
    Some((island.x_level - earlier.x_level - between_images[X] - between_images[Y]).abs())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::super::find_islands;
    use super::*;
    use crate::input::{Axis, square, stretched};

    type Flux<'a> = &'a dyn Fn(f64, f64, f64) -> f64;

    /// From t = 0 to 1, with the dominant X-point at the end.
    fn passed(axes: [Axis; 2], mean: [f64; 2], flux: Flux) -> (f64, [f64; 2]) {
        let [before, now] = [0.0, 1.0]
            .map(|t| Field::sampled(axes.clone(), |x, y| flux(x, y, t)).with_mean_field(mean));
        let islands = [&before, &now].map(find_islands);
        let x_point = dominant(&islands[1]).unwrap().x_point;
        (flux_passed(&now, &islands[0], &islands[1]).unwrap(), x_point)
    }

    #[test]
    fn an_x_point_is_followed_along_its_sheet_and_through_the_boundary() {
        let envelope = |x: f64| (-4.0 * x * x).exp();
        let (flux, [x, y]) = passed(stretched(96, 64, 0.1), [0.0; 2], &|x, y, t| {
            -x.cosh().ln() + (0.01 + 0.003 * t) * envelope(x) * (y + 0.4 - 2.0 * t).cos()
        });
        assert!((flux / 0.003 - 1.0).abs() < 1e-3, "{flux}");
        assert!(x.abs() < 1e-3 && (y - (1.6 - PI)).abs() < 1e-3, "{x} {y}");
    }

    #[test]
    fn islands_that_drift_across_a_mean_field_do_not_reconnect() {
        let (flux, _) = passed(square(128, 128), [0.0, 0.3], &|x, y, t| {
            (x - 3.3 - 0.4 * t).cos() + 0.5 * y.cos() + 0.3 * 0.4 * t
        });
        assert!(flux < 1e-4, "{flux}");
    }

    #[test]
    fn the_x_point_between_merging_islands_dominates() {
        let (flux, [x, y]) = passed(square(128, 128), [0.0; 2], &|x, y, t| {
            let bump = (-8.0 * (x * x + y * y)).exp();
            (2.0 * y).cos() - (2.0 * x).cos() + (0.05 + 0.02 * t) * bump
        });
        assert!((flux / 0.02 - 1.0).abs() < 1e-6 && x.hypot(y) < 1e-9, "{flux} at {x}, {y}");
    }
}
