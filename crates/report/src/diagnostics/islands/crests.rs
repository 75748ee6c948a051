//! Where ridges cross the grid's lines.
//!
//! The vertices miss the top of a ridge by varying amounts, so their values show a row of false
//! peaks and saddles along it. Each vertex therefore stands for the crest beside it, if it has one.

use crate::input::{Along, X, Y};
use crate::interpolation::{Interpolant, OWN_RANGE, Point, Vertex};

pub struct Crest {
    pub position: Point,
    /// The field times the sign.
    pub height: f64,
}

/// The highest maximum of `sign` times the field on the two lines through a vertex, within the
/// vertex's own range. Without one it is the vertex itself.
pub fn crest_at(a: &Interpolant, sign: f64, vertex @ [i, j]: Vertex) -> Crest {
    let axes = &a.field.axes;
    let position = [X, Y].map(|along| axes[along].vertex(vertex[along]));
    let mut crest = Crest { position, height: sign * a.field.at(i, j) };
    if axes[X].is_wall(i) {
        return crest;
    }
    for along in [X, Y] {
        for (offset, height) in maxima(a, sign, vertex, along).into_iter().flatten() {
            if height > crest.height {
                crest = Crest { position, height };
                crest.position[along] += offset * axes[along].width(vertex[along]);
            }
        }
    }
    crest
}

/// The offset and height of the maximum on either side of a vertex.
fn maxima(a: &Interpolant, sign: f64, vertex: Vertex, along: Along) -> [Option<(f64, f64)>; 2] {
    let height = |index: i64| sign * a.on_line(vertex, along, index);
    // Most vertices lie on a plain slope, and need no polynomial.
    let nearby = [-2, -1, 0, 1, 2].map(|step| height(vertex[along] + step));
    let mut after_rise = nearby.windows(2).skip_while(|pair| pair[1] <= pair[0]);
    if !after_rise.any(|pair| pair[1] < pair[0]) {
        return [None; 2];
    }
    let line = a.line(along, vertex[along], height);
    let slope = line.derivative();
    [slope.falling_root(-OWN_RANGE, 0.0), slope.falling_root(0.0, OWN_RANGE)]
        .map(|root| root.map(|offset| (offset, line.at(offset))))
}
