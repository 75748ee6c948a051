//! The inverse of one operator on a slab: a recursion down the rows, and one up.

use std::ops::Range;

use imhd_domain::{Buffer, Domain, Order, buffer};

use crate::factor::Factors;
use crate::modes::{Block, LANES, block_count, eigenvalue, mode_count};
use crate::operator::Matrices;
use crate::recursion::{Direction, Recursion, Spectrum};
use crate::scan::Scan;
use crate::transfer::Transfer;
use crate::{Operator, Points, Real};

pub(crate) struct Inverse<T> {
    rows: usize,
    down: Recursion<T>,
    up: Recursion<T>,
    pub down_scan: Scan<T>,
    pub up_scan: Scan<T>,
    /// For each block, the rows below the slab's upper edge that a carry from above changes. The
    /// matrix is symmetric, so those are also the rows that change what leaves upwards.
    reach: Vec<usize>,
    /// One block of each row.
    column: Buffer<Block<T>>,
}

impl<T: Real> Inverse<T> {
    /// Also multiplies by `scale`. Collective.
    pub fn new(domain: &Domain, order: Order, points: Points, of: Operator, scale: f64) -> Self {
        let grid = &domain.grid;
        let first = domain.rows().start;
        let rows = domain.rows().len();
        let matrices = Matrices::new(grid, order, points, of);
        let blocks = block_count(grid.ny);
        let varies = |&block: &usize| matrices.vary(eigenvalue(grid, order, block * LANES));
        let band = matrices.band;
        let varying = (0..blocks).take_while(varies).count();
        let mut down = Recursion::new(Direction::Down, band, rows, [varying, blocks]);
        // It goes one row beyond the slab, for the slope there.
        let mut up = Recursion::new(Direction::Up, band, rows + 1, [varying, blocks]);
        for mode in 0..mode_count(grid.ny) {
            let factors =
                Factors::new(&matrices, grid.nx, grid.walls, eigenvalue(grid, order, mode));
            down.set(mode, |i, k| {
                factors.descending(first + i, k) * if k == 0 { scale } else { 1.0 }
            });
            up.set(mode, |i, k| factors.ascending(first + i, k));
        }
        let [(down_scan, reach), (up_scan, _)] = [&down, &up].map(|recursion| {
            let (transfer, reach) = Transfer::across(recursion, rows, blocks);
            (Scan::new(domain, recursion.direction, transfer, band, blocks), reach)
        });
        Self { rows, down, up, down_scan, up_scan, reach, column: buffer(rows + band) }
    }

    pub fn band(&self) -> usize {
        self.down.band
    }

    /// Runs down these rows, as if nothing came from above the slab. Start with the last rows.
    pub fn descend(&self, spectrum: &mut Spectrum<T>, rows: Range<usize>) {
        if rows.end == self.rows {
            let top = self.rows as isize;
            spectrum.rows_mut(top..top + self.band() as isize).fill(Block::default());
        }
        self.down.sweep(spectrum, rows);
    }

    /// After the descent: prepares `down_scan`.
    pub fn offer_downwards(&mut self, spectrum: &mut Spectrum<T>) {
        for (block, carry) in self.down_scan.outflow.chunks_mut(self.down.band).enumerate() {
            (0..).zip(carry).for_each(|(i, value)| *value = *spectrum.at(i, block));
        }
    }

    /// After `down_scan`: corrects the descent for its carry, and prepares `up_scan`.
    pub fn offer_upwards(&mut self, spectrum: &mut Spectrum<T>) {
        let band = self.band();
        let carries = self.down_scan.inflow.chunks(band).zip(self.up_scan.outflow.chunks_mut(band));
        for (block, (inflow, outflow)) in carries.enumerate() {
            let reached = self.rows - self.reach[block]..self.rows;
            self.down.add_carry(spectrum, block, reached.clone(), inflow, &mut self.column);
            *spectrum.at(self.rows as isize, block) = inflow[0];
            self.up.find_carry(spectrum, block, reached, outflow, &mut self.column);
        }
    }

    /// After `up_scan`: turns these rows into the solution. Start with the first. The row above
    /// the slab may be the last.
    pub fn ascend(&self, spectrum: &mut Spectrum<T>, rows: Range<usize>) {
        if rows.start == 0 {
            for (block, carry) in self.up_scan.inflow.chunks(self.band()).enumerate() {
                (1..).zip(carry).for_each(|(back, value)| *spectrum.at(-back, block) = *value);
            }
        }
        self.up.sweep(spectrum, rows);
    }
}
