//! Bringing a distributed field from other points onto the grid, one axis after the other.

mod bandwidth;
mod fourier;
mod line;
mod polynomial;

use imhd_domain::{Field, Grid, Partition, X};

use crate::{Axis, Scheme};
use fourier::Fourier;
pub use line::{Ends, Line};
use polynomial::Polynomial;

/// A function's values on the grid, before any boundary condition is put on them.
pub struct Samples {
    /// With the halo of `Scheme::zeros`, which is not current.
    pub field: Field,
    /// Along the lower and the upper wall, on every rank. The field has room for the lower only.
    pub walls: Option<[Vec<f64>; 2]>,
}

/// What is done to each line along one axis.
enum Resampling {
    /// Every new point is one of the old, with this index.
    Pick(Vec<usize>),
    Fourier(Fourier),
    /// The same for a line that is odd about the walls, as a half of its period.
    Sine(Fourier),
    Polynomial(Polynomial),
}

impl Resampling {
    fn new(from: &Line, to: &Line) -> Self {
        let mut points = to.points().to_vec();
        match (from.ends(), to.ends()) {
            (_, Ends::Walls(upper)) => points.push(upper),
            // A walled box repeats as it is in a periodic one of its width, and is mirrored in a
            // wider.
            (Ends::Walls(upper), Ends::Periodic(period))
                if period < 1.5 * (upper - from.first()) =>
            {
                let wrap = |x: f64| from.first() + (x - from.first()).rem_euclid(period);
                points.iter_mut().for_each(|x| *x = wrap(*x));
            }
            _ => {}
        }
        if let Some(indices) = points.iter().map(|&x| from.index_at(x)).collect() {
            return Self::Pick(indices);
        }
        match (from.ends(), to.ends()) {
            (Ends::Periodic(period), Ends::Periodic(_)) if from.is_even() && to.is_even() => {
                let shift = (to.first() - from.first()) / period;
                Self::Fourier(Fourier::new(from.points().len(), points.len(), shift, usize::MAX))
            }
            _ => Self::Polynomial(Polynomial::new(from, &points)),
        }
    }

    fn changes(&self, length: usize) -> bool {
        !matches!(self, Self::Pick(indices) if indices.iter().copied().eq(0..length))
    }

    fn apply(&self, lines: Vec<f64>, length: usize) -> Vec<f64> {
        if !self.changes(length) {
            return lines;
        }
        lines.chunks_exact(length).flat_map(|line| self.of_line(line)).collect()
    }

    fn of_line(&self, line: &[f64]) -> Vec<f64> {
        match self {
            Self::Pick(indices) => indices.iter().map(|&index| line[index]).collect(),
            Self::Fourier(fourier) => fourier.apply(line),
            Self::Sine(fourier) => {
                let mut values = fourier.apply(&with_mirror_image(line));
                values.truncate(values.len() / 2);
                values[0] = line[0];
                values
            }
            Self::Polynomial(polynomial) => polynomial.apply(line),
        }
    }
}

/// A whole period of a line that is odd about the walls, and begins on one.
fn with_mirror_image(line: &[f64]) -> Vec<f64> {
    let image = line[1..].iter().rev().map(|value| 2.0 * line[0] - value);
    line.iter().copied().chain([line[0]]).chain(image).collect()
}

impl Scheme {
    /// A potential on this grid, from one on a grid with the same box and spacing formula but other
    /// numbers of cells. The interpolation is trigonometric in the indices, so it loses nothing of
    /// a wave that both grids hold.
    pub fn interpolate_potential(&self, from: &Grid, potential: &Field) -> Field {
        let grid = &self.domain.grid;
        let along = |old: usize, new: usize, has_walls: bool| match has_walls {
            _ if old == new => Resampling::Pick((0..old).collect()),
            true => Resampling::Sine(Fourier::new(2 * old, 2 * new, 0.0, usize::MAX)),
            false => Resampling::Fourier(Fourier::new(old, new, 0.0, usize::MAX)),
        };
        // Row by row, which spares a copy of a field that may be far larger than the result.
        let along_y = along(from.ny, grid.ny, false);
        let rows = potential.own_rows().flat_map(|i| along_y.of_line(potential.row(i))).collect();
        let along = [along(from.nx, grid.nx, grid.walls), along(grid.ny, grid.ny, false)];
        let mut field = self.resample_with(&along, [from.nx, grid.ny], false, rows).field;
        self.domain.exchange(&mut [&mut field]);
        field
    }

    /// Takes this rank's share of the rows on the lines `from`, as `Partition` deals them, to the
    /// vertices, or to the points half a cell ahead along the axes that are `staggered`.
    pub fn resample(&self, from: &[Line; 2], staggered: [bool; 2], rows: Vec<f64>) -> Samples {
        let to = Axis::BOTH.map(|it| Line::of(&self.domain.grid, it, staggered[it as usize]));
        let along = Axis::BOTH.map(|axis| Resampling::new(&from[axis], &to[axis]));
        let lengths = from.each_ref().map(|line| line.points().len());
        self.resample_with(&along, lengths, matches!(to[X].ends(), Ends::Walls(_)), rows)
    }

    /// Drops the Fourier modes above those given for x and y. Only y may be given between walls or
    /// on a stretched grid.
    pub(crate) fn truncate(&self, field: &Field, max_modes: [Option<usize>; 2]) -> Field {
        let lengths = [self.domain.grid.nx, self.domain.grid.ny];
        let along = Axis::BOTH.map(|axis| match (lengths[axis], max_modes[axis]) {
            (n, Some(mode)) if mode < n / 2 => Resampling::Fourier(Fourier::new(n, n, 0.0, mode)),
            (n, _) => Resampling::Pick((0..n).collect()),
        });
        let mut field = self.resample_with(&along, lengths, false, field.values().collect()).field;
        self.domain.exchange(&mut [&mut field]);
        field
    }

    /// With `has_walls`, the resampling along x gives one more value, for the upper wall.
    fn resample_with(
        &self,
        [x, y]: &[Resampling; 2],
        [old_nx, old_ny]: [usize; 2],
        has_walls: bool,
        rows: Vec<f64>,
    ) -> Samples {
        let comm = &self.domain.comm;
        let nx = self.domain.grid.nx;
        let ny = self.domain.grid.ny;
        let mut rows = y.apply(rows, old_ny);
        let mut walls = None;
        if has_walls || x.changes(old_nx) {
            let mut columns = x.apply(comm.transpose(&rows, old_nx, ny), old_nx);
            if has_walls {
                let own = Partition::new(ny, comm.size()).range(comm.rank());
                walls = Some([0, nx].map(|i| {
                    let mut wall = vec![0.0; ny];
                    own.clone().zip(columns.chunks(nx + 1)).for_each(|(j, it)| wall[j] = it[i]);
                    comm.sum(&mut wall);
                    wall
                }));
                columns = columns.chunks(nx + 1).flat_map(|it| &it[..nx]).copied().collect();
            }
            rows = comm.transpose(&columns, ny, nx);
        }
        let mut field = self.zeros();
        field.assign(&rows);
        Samples { field, walls }
    }
}
