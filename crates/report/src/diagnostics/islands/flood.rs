//! The closed contours around a peak, found by descending from it until they open.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::crests::crest_at;
use crate::input::{Field, X};
use crate::interpolation::{Interpolant, Point, Vertex};

const NEIGHBOURS: [Vertex; 8] =
    [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [1, -1], [-1, 1], [-1, -1]];

fn neighbours([i, j]: Vertex) -> [Vertex; 8] {
    NEIGHBOURS.map(|[di, dj]| [i + di, j + dj])
}

/// The region in which a peak is the highest point and no contour leaves for another period.
pub struct Flood {
    pub saddle: Vertex,
    /// All vertices above the saddle, in the order in which the descent reached them.
    pub inside: Vec<Vertex>,
}

/// A field as heights on the vertices.
pub struct Landscape<'a> {
    a: &'a Interpolant<'a>,
    field: &'a Field,
    /// −1 turns the minima into peaks.
    sign: f64,
    /// For each stored vertex, how far its crest lies above it.
    lifts: Vec<f64>,
    /// For each stored vertex, the last visit that queued it and the last that filled it.
    queued: Vec<Visit>,
    filled: Vec<Visit>,
    descents: u32,
}

/// Which descent reached a vertex, and in which of its periodic images.
#[derive(Clone, Copy, Default, PartialEq)]
struct Visit {
    descent: u32,
    image: [i16; 2],
}

/// A vertex ordered by height. The index settles ties, so that a plateau has one peak.
#[derive(Clone, Copy)]
struct Spot {
    height: f64,
    index: usize,
    vertex: Vertex,
}

impl<'a> Landscape<'a> {
    pub fn new(a: &'a Interpolant<'a>, sign: f64) -> Self {
        let field = a.field;
        let lift = |i, j| crest_at(a, sign, [i, j]).height - sign * field.at(i, j);
        let lifts = Field::new(field.axes.clone(), lift).values;
        let unvisited = vec![Visit::default(); lifts.len()];
        Self { a, field, sign, lifts, queued: unvisited.clone(), filled: unvisited, descents: 0 }
    }

    pub fn height(&self, vertex: Vertex) -> f64 {
        self.spot(vertex).height
    }

    /// Where the field has a vertex's height.
    pub fn position(&self, vertex: Vertex) -> Point {
        crest_at(self.a, self.sign, vertex).position
    }

    pub fn peaks_from_highest(&self) -> Vec<Vertex> {
        let [nx, ny] = self.field.shape().map(|cells| cells as i64);
        let vertices = (0..ny).flat_map(|j| (0..nx).map(move |i| [i, j]));
        let mut peaks: Vec<Vertex> = vertices.filter(|&vertex| self.is_peak(vertex)).collect();
        peaks.sort_by_cached_key(|&peak| Reverse(self.spot(peak)));
        peaks
    }

    pub fn is_peak(&self, vertex: Vertex) -> bool {
        let here = self.spot(vertex);
        !self.is_on_wall(vertex) && neighbours(vertex).iter().all(|&other| self.spot(other) < here)
    }

    fn is_on_wall(&self, [i, _]: Vertex) -> bool {
        self.field.axes[X].is_wall(i)
    }

    /// Fills the highest vertex on the region's rim again and again, until that is higher than the
    /// peak, on a wall, or an image of one already filled. The lowest on the way is the saddle.
    pub fn descend(&mut self, peak: Vertex) -> Flood {
        self.descents += 1;
        let top = self.spot(peak);
        let mut rim = BinaryHeap::from([top]);
        let mut inside = Vec::new();
        let mut saddle = top;
        let mut filled_before_saddle = 0;
        while let Some(spot) = rim.pop() {
            if spot < saddle {
                saddle = spot;
                filled_before_saddle = inside.len();
            }
            let visit = self.visit(spot.vertex);
            let earlier = self.filled[spot.index];
            if earlier == visit {
                continue;
            }
            if spot > top || earlier.descent == visit.descent || self.is_on_wall(spot.vertex) {
                break;
            }
            self.filled[spot.index] = visit;
            inside.push(spot.vertex);
            for vertex in neighbours(spot.vertex) {
                let index = self.field.index(vertex[0], vertex[1]);
                let visit = self.visit(vertex);
                if std::mem::replace(&mut self.queued[index], visit) != visit {
                    rim.push(self.spot(vertex));
                }
            }
        }
        inside.truncate(filled_before_saddle);
        Flood { saddle: saddle.vertex, inside }
    }

    fn spot(&self, vertex @ [i, j]: Vertex) -> Spot {
        let index = self.field.index(i, j);
        Spot { height: self.sign * self.field.at(i, j) + self.lifts[index], index, vertex }
    }

    fn visit(&self, [i, j]: Vertex) -> Visit {
        let period = |k: i64, cells: usize| match cells as i64 {
            cells if (0..cells).contains(&k) => 0,
            cells => k.div_euclid(cells) as i16,
        };
        let [nx, ny] = self.field.shape();
        let image = [period(i, nx), period(j, ny)];
        Visit { descent: self.descents, image }
    }
}

impl Ord for Spot {
    fn cmp(&self, other: &Self) -> Ordering {
        self.height.total_cmp(&other.height).then(self.index.cmp(&other.index))
    }
}

impl PartialOrd for Spot {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Spot {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Spot {}
