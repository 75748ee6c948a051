//! The X-points that bound the islands, and how fast each reconnects.
//!
//! ∇A vanishes at an X-point, so A there changes by the electric field alone, however it moves.

mod layer;

use serde::Serialize;

use self::layer::Layer;
use super::Island;
use crate::input::{Axis, Field, X, Y};
use crate::interpolation::{Interpolant, Point};

/// Two islands share an X-point if theirs are closer than this part of a cell.
const SAME_PLACE: f64 = 0.5;

#[derive(Debug, Serialize)]
pub struct XPoint {
    /// The same in each snapshot that has this X-point, once [`Numbers`] has followed it.
    pub number: usize,
    pub position: Point,
    /// −∂A/∂t, if the snapshot has what it takes.
    #[serde(rename = "E")]
    pub electric_field: Option<f64>,
    #[serde(rename = "J")]
    pub current: f64,
    #[serde(flatten)]
    pub layer: Layer,
    /// A on its separatrix.
    #[serde(skip)]
    pub level: f64,
    /// How far it can move between snapshots and still be known again.
    #[serde(skip)]
    reach: f64,
}

impl XPoint {
    pub fn rate(&self) -> Option<f64> {
        self.electric_field.map(f64::abs)
    }

    /// What ranks it. Where nothing reconnects, the strongest current would do so first.
    pub fn strength(&self) -> f64 {
        self.rate().filter(|&rate| rate > 0.0).unwrap_or(self.current.abs())
    }
}

/// The dominant one first. Without a `current`, J is taken from the interpolant of A.
pub fn find(
    islands: &[Island],
    a: &Field,
    current: Option<&Field>,
    electric_field: Option<&Field>,
) -> Vec<XPoint> {
    let axes = &a.axes;
    let a = Interpolant::new(a);
    let current = current.map(Interpolant::new);
    let electric_field = electric_field.map(Interpolant::new);
    let current_at = |point| match &current {
        Some(current) => current.at(point),
        None => -a.patch_around(point).laplacian(point),
    };
    let mut x_points: Vec<XPoint> = Vec::new();
    for island in islands {
        let position = island.x_point;
        let vertex = a.nearest_vertex(position);
        let is_here = |other: &XPoint| {
            [X, Y].into_iter().all(|along| {
                let distance = axes[along].shortest(other.position[along] - position[along]);
                distance.abs() < SAME_PLACE * axes[along].width(vertex[along])
            })
        };
        if !axes[X].is_wall(vertex[X]) && !x_points.iter().any(is_here) {
            x_points.push(XPoint {
                number: 0,
                position,
                electric_field: electric_field.as_ref().map(|field| field.at(position)),
                current: current_at(position),
                layer: Layer::around(position, &a, current_at),
                level: island.x_level,
                reach: 0.5 * island.length,
            });
        }
    }
    let rank = |point: &XPoint| (point.rate().unwrap_or(0.0), point.current.abs());
    x_points.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
    x_points
}

/// Gives out the X-points' numbers, from 1 on. They only join the points of a curve.
#[derive(Default)]
pub struct Numbers {
    last: usize,
}

impl Numbers {
    /// Two X-points are one if each is the other's nearest. `drift` is how far the mean flow has
    /// moved since `before`.
    pub fn follow(
        &mut self,
        before: &[XPoint],
        now: &mut [XPoint],
        drift: [f64; 2],
        axes: &[Axis; 2],
    ) {
        let distance = |earlier: &XPoint, later: &XPoint| {
            let [x, y] = [X, Y].map(|along| {
                axes[along].shortest(later.position[along] - earlier.position[along] - drift[along])
            });
            x.hypot(y)
        };
        for index in 0..now.len() {
            let own = &now[index];
            let nearest =
                before.iter().min_by(|a, b| distance(a, own).total_cmp(&distance(b, own)));
            let earlier = nearest.filter(|earlier| {
                let moved = distance(earlier, own);
                moved < own.reach.max(earlier.reach)
                    && now.iter().all(|other| distance(earlier, other) >= moved)
                    && now[..index].iter().all(|other| other.number != earlier.number)
            });
            self.last += usize::from(earlier.is_none());
            now[index].number = earlier.map_or(self.last, |earlier| earlier.number);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::super::islands::find_islands;
    use super::*;
    use crate::input::{square, stretched};

    fn x_points(a: &Field, electric_field: Option<&Field>) -> Vec<XPoint> {
        find(&find_islands(a), a, None, electric_field)
    }

    #[test]
    fn an_oblique_layer_has_its_thickness_length_and_upstream_field() {
        // A Harris sheet of half-width 0.1, whose current fades along it as a Gaussian.
        let (sin, cos) = 0.5f64.sin_cos();
        let across = |x: f64, y: f64| (cos * x + sin * y) / 0.1;
        let a = Field::sampled(square(384, 320), |x, y| -0.1 * across(x, y).cosh().ln());
        let current =
            |[x, y]: Point| (-(cos * y - sin * x).powi(2)).exp() / across(x, y).cosh().powi(2);
        let layer = Layer::around([0.0; 2], &Interpolant::new(&a), current);
        let thickness = 0.2 * 2f64.sqrt().acosh();
        assert!((layer.thickness / thickness - 1.0).abs() < 1e-4, "{layer:?}");
        assert!((layer.length / (2.0 * 2f64.ln().sqrt()) - 1.0).abs() < 1e-3, "{layer:?}");
        assert!((layer.upstream_field / (thickness / 0.1).tanh() - 1.0).abs() < 2e-3, "{layer:?}");
    }

    #[test]
    fn the_x_point_with_the_largest_field_dominates_whatever_its_current() {
        let sheets =
            Field::sampled(square(64, 32), |x, y| x.cos() + 0.1 * (2.0 * x).cos() + 0.01 * y.cos());
        let electric_field = Field::sampled(square(64, 32), |x, _| x.cos() - 2.0);
        let [dominant, other] = &x_points(&sheets, Some(&electric_field))[..] else { panic!() };
        assert!((dominant.electric_field.unwrap() + 3.0).abs() < 1e-9, "{dominant:?}");
        assert!(dominant.current.abs() < 0.5 * other.current.abs(), "{dominant:?} {other:?}");
        assert_eq!(dominant.layer.length, 2.0 * PI);
    }

    #[test]
    fn a_wall_is_no_x_point() {
        let cell = |x: f64, y: f64| (0.5 * x).cos() * (0.2 + y.cos());
        let a = Field::sampled(stretched(64, 32, 0.0), cell);
        assert!(!find_islands(&a).is_empty() && x_points(&a, None).is_empty());
    }

    #[test]
    fn x_points_keep_their_numbers_through_the_boundary() {
        let mut numbers = Numbers::default();
        let mut before = Vec::new();
        for shift in (0..8).map(f64::from) {
            let sheets = |x: f64, y: f64| x.cos() + 0.01 * (y - shift * x.cos()).cos();
            let mut now = x_points(&Field::sampled(square(64, 32), sheets), None);
            now.sort_by(|a, b| a.current.total_cmp(&b.current));
            numbers.follow(&before, &mut now, [0.0; 2], &square(64, 32));
            assert_eq!(Vec::from_iter(now.iter().map(|point| point.number)), [1, 2]);
            before = now;
        }
    }
}
