//! Internal to imhd-mpi: the grid, its partition, and fields with halos.
//!
//! The grid is cut into slabs along x. A *row* is the line of all points with one x; it is
//! contiguous in memory and never shared between ranks.

mod agreement;
mod binned;
mod buffer;
mod communicator;
mod field;
mod grid;
mod halo;
mod index;
mod instructions;
mod library_sums;
mod order;
mod partition;
mod phase;
mod sum;
mod tiles;
mod walls;

use std::ops::Range;
use std::rc::Rc;

use mpi::topology::Color;

pub use buffer::{Buffer, buffer, buffer_of};
pub use communicator::{Communicator, Traffic};
pub use field::{Field, Mirror, Value};
pub use grid::Grid;
pub use imhd_kernel::kernel;
pub use index::Axis::{X, Y};
pub use index::{Axis, FIELD, FLOW, Unknown};
pub use instructions::{Fma, instruction_set};
pub use order::Order;
pub use partition::Partition;
pub use phase::{Phase, Timers};
pub use sum::Sum;
pub use tiles::Tile;

/// One rank's slab of the grid, and its way to the other slabs. Clones share everything.
#[derive(Clone)]
pub struct Domain {
    pub grid: Grid,
    pub partition: Partition,
    pub comm: Rc<Communicator>,
    pub timers: Rc<Timers>,
    rows: Range<usize>,
    routes: Rc<halo::Routes>,
}

impl Domain {
    /// Collective over `world`. Ranks beyond the number of rows get no slab.
    pub fn new(world: &impl mpi::traits::Communicator, grid: Grid) -> Option<Self> {
        let has_rows = (world.rank() as usize) < grid.nx;
        let color = if has_rows { Color::with_value(0) } else { Color::undefined() };
        let comm = Rc::new(Communicator::new(world.split_by_color(color)?));
        let partition = Partition::new(grid.nx, comm.size());
        let rows = partition.range(comm.rank());
        Some(Self { grid, partition, comm, rows, timers: Rc::default(), routes: Rc::default() })
    }

    /// The same ranks on another grid. If it has fewer rows than there are ranks, the last have
    /// empty slabs, and take part in collectives only.
    pub fn with_grid(&self, grid: Grid) -> Self {
        let partition = Partition::new(grid.nx, self.comm.size());
        let rows = partition.range(self.comm.rank());
        Self { grid, partition, rows, routes: Rc::default(), ..self.clone() }
    }

    /// The global indices of this rank's rows.
    #[inline]
    pub fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    /// A field of zeros with room for `halo` rows on each side.
    pub fn zeros(&self, halo: usize) -> Field {
        Field::zeros(self.rows().len(), self.grid.ny, halo)
    }

    /// The field whose value at the global point (i, j) is `value(i, j)`. Its halo is not filled.
    pub fn sample(&self, halo: usize, mut value: impl FnMut(usize, usize) -> f64) -> Field {
        let mut field = self.zeros(halo);
        for (local, i) in (0..).zip(self.rows()) {
            field.write_row(local, |row| {
                row.iter_mut().enumerate().for_each(|(j, point)| *point = value(i, j));
            });
        }
        field
    }

    /// The mean over the whole box. Collective.
    pub fn mean(&self, field: &Field) -> f64 {
        let grid = &self.grid;
        let rows = (0..).zip(self.rows()).map(|(local, i)| {
            let area = match field.mirror.half {
                true => grid.half_weight(i as isize) * grid.hy,
                false => grid.vertex_area(i),
            };
            area / (grid.hx * grid.hy) * field.row(local).iter().copied().sum::<Sum>().value()
        });
        let mut total = [rows.sum::<Sum>().value()];
        self.comm.sum(&mut total);
        total[0] / grid.cells() as f64
    }

    /// The largest magnitude on the whole grid, infinite if there is a NaN. Collective.
    pub fn largest(&self, field: &Field) -> f64 {
        let magnitude = |value: f64| if value.is_nan() { f64::INFINITY } else { value.abs() };
        let mut largest = [field.values().map(magnitude).fold(0.0, f64::max)];
        self.comm.max(&mut largest);
        largest[0]
    }
}
