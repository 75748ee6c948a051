//! Whether the fields of a file join smoothly across a periodic box.

use std::ops::Range;

use imhd_discretisation::Axis;
use imhd_domain::{Communicator, Tile};

use super::Placed;
use super::placement::letter;
use crate::console;
use crate::initial::constraints::NEGLIGIBLE;

/// How many lines are looked at along each axis.
const LINES: usize = 7;

/// A shorter line has too little inside to compare its seam with.
const FEWEST_POINTS: usize = 8;

/// A second difference across the seam that is this many times the largest inside is a jump or a
/// kink. A smooth field has about the same next to the seam as on it.
const STANDS_OUT: f64 = 4.0;

/// A field's values on a few lines across the box.
pub struct Profiles {
    pub name: String,
    /// The lines along x, and those along y.
    along: [Lines; 2],
}

struct Lines {
    length: usize,
    /// How many points apart they lie.
    spacing: usize,
    /// Line after line.
    values: Vec<f64>,
}

impl Profiles {
    /// They are zero until tiles are added.
    pub fn new(field: &Placed) -> Self {
        let [nx, ny] = field.lengths();
        let lines = |length: usize, across: usize| {
            let spacing = across.div_ceil(LINES);
            Lines { length, spacing, values: vec![0.0; length * across.div_ceil(spacing)] }
        };
        Self { name: field.variable.name.clone(), along: [lines(nx, ny), lines(ny, nx)] }
    }

    /// Collective.
    pub fn of_slabs(field: &Placed, slab: &Tile, comm: &Communicator) -> Self {
        let mut profiles = Self::new(field);
        profiles.add(slab);
        profiles.along.iter_mut().for_each(|lines| comm.sum(&mut lines.values));
        profiles
    }

    pub fn add(&mut self, Tile { rows, columns, values }: &Tile) {
        let [along_x, along_y] = &mut self.along;
        let value =
            |i: usize, j: usize| values[(i - rows.start) * columns.len() + j - columns.start];
        along_x.fill(rows, columns, value);
        along_y.fill(columns, rows, |j, i| value(i, j));
    }
}

impl Lines {
    fn fill(
        &mut self,
        along: &Range<usize>,
        across: &Range<usize>,
        value: impl Fn(usize, usize) -> f64,
    ) {
        for at in across.clone().filter(|at| at % self.spacing == 0) {
            let line = &mut self.values[at / self.spacing * self.length..];
            along.clone().for_each(|point| line[point] = value(point, at));
        }
    }

    fn bends(&self) -> Bends {
        let n = self.length;
        let mut bends = Bends::default();
        for line in self.values.chunks_exact(n).filter(|_| n >= FEWEST_POINTS) {
            for (i, value) in line.iter().enumerate() {
                let bend = (line[(i + n - 1) % n] - 2.0 * value + line[(i + 1) % n]).abs();
                let most =
                    if i == 0 || i == n - 1 { &mut bends.at_seam } else { &mut bends.inside };
                *most = most.max(bend);
                bends.size = bends.size.max(value.abs());
            }
        }
        bends
    }
}

/// Warns once for each axis that is not known to be smooth. The fields are the parts of V or B.
pub fn warn(fields: &[&Profiles], is_smooth: [bool; 2]) {
    for axis in Axis::BOTH.into_iter().filter(|&axis| !is_smooth[axis]) {
        let bends: Vec<_> = fields.iter().map(|field| field.along[axis].bends()).collect();
        let size = bends.iter().map(|bends| bends.size).fold(0.0, f64::max);
        let is_broken = |it: &Bends| it.at_seam > (STANDS_OUT * it.inside).max(NEGLIGIBLE * size);
        if let Some(broken) = bends.iter().position(is_broken) {
            console::warn(format!(
                "initial.file: {} is not periodic in {}: it or its slope jumps across the box, which \
                 puts a sheet at the boundary",
                fields[broken].name,
                letter(axis)
            ));
        }
    }
}

/// The largest magnitudes of second differences, and of the values.
#[derive(Default)]
struct Bends {
    at_seam: f64,
    inside: f64,
    size: f64,
}
