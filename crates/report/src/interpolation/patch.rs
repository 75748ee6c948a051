//! The polynomial in x and y around one vertex, and the points where its gradient vanishes.

use std::array::from_fn;

use super::polynomial::TERMS;
use super::{Basis, Point, Polynomial, REACH, Vertex};
use crate::input::{Field, X, Y};
use crate::numbers::largest;

/// The polynomial is trusted up to this many cells from its vertex.
const TRUSTED: f64 = 2.0;
/// Newton's iteration ends at a step of this many cells,
const CONVERGED: f64 = 1e-9;
/// or after this many steps, which only a null without curvature needs.
const MOST_STEPS: usize = 20;

/// A displacement from the vertex, in cells.
type Offset = [f64; 2];

pub struct Patch {
    centre: Point,
    cell: [f64; 2],
    /// For each power of the offset along x, its coefficient as a polynomial along y.
    terms: [Polynomial; TERMS],
}

/// The first and second derivatives, by the offset.
struct Derivatives {
    x: f64,
    y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Patch {
    pub(super) fn new(field: &Field, vertex @ [i, j]: Vertex, bases: [&Basis; 2]) -> Self {
        let rows: [Polynomial; TERMS] =
            from_fn(|row| bases[X].through(|step| field.at(i + step, j + row as i64 - REACH)));
        Self {
            centre: [X, Y].map(|along| field.axes[along].vertex(vertex[along])),
            cell: [X, Y].map(|along| field.axes[along].width(vertex[along])),
            terms: from_fn(|power| bases[Y].through(|step| rows[(step + REACH) as usize].0[power])),
        }
    }

    pub fn value(&self, point: Point) -> f64 {
        let [x, y] = self.offset(point);
        Polynomial(self.terms.map(|term| term.at(y))).at(x)
    }

    pub fn laplacian(&self, point: Point) -> f64 {
        let Derivatives { xx, yy, .. } = self.derivatives(self.offset(point));
        xx / self.cell[X].powi(2) + yy / self.cell[Y].powi(2)
    }

    pub fn gradient(&self, point: Point) -> [f64; 2] {
        let Derivatives { x, y, .. } = self.derivatives(self.offset(point));
        [x / self.cell[X], y / self.cell[Y]]
    }

    /// A unit vector, in the plane's own lengths.
    pub fn most_curved_direction(&self, point: Point) -> [f64; 2] {
        let Derivatives { xx, xy, yy, .. } = self.derivatives(self.offset(point));
        let [dx, dy] = self.cell;
        most_curved(xx / (dx * dx), xy / (dx * dy), yy / (dy * dy))
    }

    /// The nearby point at which the gradient vanishes.
    ///
    /// A thin island lies on a ridge that is nearly level, and may be curved. Newton's iteration in
    /// the plane would leave it, so each step along the ridge is followed by a climb back onto it.
    /// Where the ridge is too level to place the null, the result is its point nearest to the
    /// start.
    pub fn null_near(&self, start: Point) -> Point {
        let climb =
            |from: Offset| iterate(from, |at| Some(self.newton_step(at, Principal::Across)));
        let Some(on_ridge) = climb(self.offset(start)) else { return start };
        let null = iterate(on_ridge, |at| climb(self.newton_step(at, Principal::Along)));
        let offset = null.unwrap_or(on_ridge);
        [X, Y].map(|along| self.centre[along] + offset[along] * self.cell[along])
    }

    fn newton_step(&self, from: Offset, principal: Principal) -> Offset {
        let Derivatives { x, y, xx, xy, yy } = self.derivatives(from);
        let [cos, sin] = most_curved(xx, xy, yy);
        let [dx, dy] = match principal {
            Principal::Across => [cos, sin],
            Principal::Along => [-sin, cos],
        };
        let distance = -(x * dx + y * dy) / (xx * dx * dx + 2.0 * xy * dx * dy + yy * dy * dy);
        [from[X] + distance * dx, from[Y] + distance * dy]
    }

    fn offset(&self, point: Point) -> Offset {
        [X, Y].map(|along| (point[along] - self.centre[along]) / self.cell[along])
    }

    fn derivatives(&self, [x, y]: Offset) -> Derivatives {
        let value = Polynomial(self.terms.map(|term| term.at(y)));
        let by_y = Polynomial(self.terms.map(|term| term.derivative().at(y)));
        let by_yy = Polynomial(self.terms.map(|term| term.derivative().derivative().at(y)));
        Derivatives {
            x: value.derivative().at(x),
            y: by_y.at(x),
            xx: value.derivative().derivative().at(x),
            xy: by_y.derivative().at(x),
            yy: by_yy.at(x),
        }
    }
}

fn most_curved(xx: f64, xy: f64, yy: f64) -> [f64; 2] {
    let sign = (xx + yy).signum();
    let (sin, cos) = (0.5 * (2.0 * sign * xy).atan2(sign * (xx - yy))).sin_cos();
    [cos, sin]
}

/// The directions of the greatest and of the least curvature.
#[derive(Clone, Copy)]
enum Principal {
    Across,
    Along,
}

/// The fixed point of a step, or `None` if the steps lead away from the patch.
fn iterate(mut offset: Offset, step: impl Fn(Offset) -> Option<Offset>) -> Option<Offset> {
    for _ in 0..MOST_STEPS {
        let next = step(offset).filter(|&next| largest(next) <= TRUSTED)?;
        let change = largest([X, Y].map(|along| next[along] - offset[along]));
        offset = next;
        if change < CONVERGED {
            break;
        }
    }
    Some(offset)
}
