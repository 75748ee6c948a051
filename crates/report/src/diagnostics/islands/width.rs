//! The width of an island, from chords through the interpolant.

use crate::input::{Along, X, Y};
use crate::interpolation::{Interpolant, OWN_RANGE, Point, REACH};

/// A chord that sinks this near to the separatrix, as a part of the flux, has met an X-point. Of
/// several X-points at nearly one level, that of the separatrix may not be the one on its way.
const TOUCHING: f64 = 0.02;
/// The search for the longest chord ends at this part of the island's size, and so misses its
/// length by about the square of it.
const FINEST_STEP: f64 = 3e-3;

/// The region around an O-point that a separatrix bounds.
pub struct Interior<'a> {
    pub a: &'a Interpolant<'a>,
    pub o_point: Point,
    pub o_level: f64,
    pub separatrix: f64,
}

#[derive(Clone, Copy)]
struct Chord {
    middle: Point,
    length: f64,
}

impl Interior<'_> {
    /// The longest chords along x and along y. Neither is longer than the box.
    pub fn diameters(&self) -> [f64; 2] {
        let first = [X, Y].map(|along| self.chord(self.o_point, along));
        [X, Y].map(|along| self.longest(first[along], along, 0.25 * first[along.other()].length))
    }

    /// Moves a chord sideways for as long as it grows, in ever smaller steps.
    fn longest(&self, mut chord: Chord, along: Along, first_step: f64) -> f64 {
        let box_length = self.a.field.axes[along].length();
        let mut step = first_step;
        while step > FINEST_STEP * first_step && chord.length < box_length {
            let shifted = [step, -step].into_iter().map(|shift| {
                let mut start = chord.middle;
                start[along.other()] += shift;
                self.chord(start, along)
            });
            match shifted.into_iter().find(|other| other.length > chord.length * (1.0 + 1e-9)) {
                Some(longer) => chord = longer,
                None => step *= 0.5,
            }
        }
        chord.length.min(box_length)
    }

    fn chord(&self, start: Point, along: Along) -> Chord {
        let [low, high] = [-1, 1].map(|direction| self.edge(start, along, direction));
        let mut middle = start;
        middle[along] = 0.5 * (low + high);
        Chord { middle, length: high - low }
    }

    /// Where a line from `start` first meets the separatrix or a wall, or has run the box's length.
    fn edge(&self, start: Point, along: Along, direction: i64) -> f64 {
        let axis = &self.a.field.axes[along];
        let height = self.heights_on_line(start, along);
        let mut index = axis.nearest(start[along]);
        let mut position = start[along];
        for _ in 0..=axis.cells() {
            let line = self.a.line(along, index, &height);
            let from = axis.offset(index, position);
            if line.at(from) <= 0.0 {
                break;
            }
            let is_at_wall = axis.is_wall(index) && (index == 0) == (direction < 0);
            let to = if is_at_wall { 0.0 } else { direction as f64 * OWN_RANGE };
            let descent = line.derivative().scaled(-direction as f64);
            let dip = descent.falling_root(from, to).filter(|&dip| line.at(dip) < TOUCHING);
            let end = line.falling_root(from, dip.unwrap_or(to)).or(dip);
            position = axis.vertex(index) + end.unwrap_or(to) * axis.width(index);
            if end.is_some() || is_at_wall {
                break;
            }
            index += direction;
        }
        position
    }

    /// A at each index along a line through a point: 1 at the O-point, and 0 on the separatrix.
    fn heights_on_line(&self, point: Point, along: Along) -> impl Fn(i64) -> f64 {
        let across = along.other();
        let axis = &self.a.field.axes[across];
        let nearest = axis.nearest(point[across]);
        let weights = self.a.basis(across, nearest).weights(axis.offset(nearest, point[across]));
        move |index| {
            let above_separatrix =
                |step: i64| self.a.on_line([index; 2], across, nearest + step) - self.separatrix;
            let terms =
                (-REACH..).zip(weights).map(|(step, weight)| weight * above_separatrix(step));
            terms.sum::<f64>() / (self.o_level - self.separatrix)
        }
    }
}
