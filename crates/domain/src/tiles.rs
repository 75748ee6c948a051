//! Brings a matrix from any tiles on any ranks to consecutive rows on each rank.
//!
//! In an all-to-all exchange each rank talks to every other. Here the values hop towards their rank
//! over distances that halve, as in Bruck's algorithm, so a rank has one partner for each power of
//! two below the number of ranks.

use std::ops::Range;

use crate::Communicator;

/// A rectangle of a matrix.
pub struct Tile {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    /// Row after row.
    pub values: Vec<f64>,
}

impl Tile {
    /// Cuts off the rows from this one on, if the tile has some on both sides of it.
    fn split_off(&mut self, row: usize) -> Option<Self> {
        if row <= self.rows.start || self.rows.end <= row {
            return None;
        }
        let values = self.values.split_off((row - self.rows.start) * self.columns.len());
        self.values.shrink_to_fit();
        let rows = row..std::mem::replace(&mut self.rows.end, row);
        Some(Self { rows, columns: self.columns.clone(), values })
    }
}

impl Communicator {
    /// This rank's rows of the matrix that the tiles of all ranks cover. `share` gives each rank
    /// its rows, which follow those of the rank before, and may be none.
    pub fn gather_rows(
        &self,
        mut tiles: Vec<Tile>,
        share: impl Fn(usize) -> Range<usize>,
        columns: usize,
    ) -> Vec<f64> {
        let ranks = self.size();
        let rows = share(ranks - 1).end;
        let own = share(self.rank());
        tiles.retain(|tile| !tile.values.is_empty());
        let mut distance = ranks.next_power_of_two() / 2;
        while distance > 0 {
            let to = (self.rank() + distance) % ranks;
            let from = (self.rank() + ranks - distance) % ranks;
            for row in [own.start, share(to).start] {
                let rest: Vec<_> = tiles.iter_mut().filter_map(|it| it.split_off(row)).collect();
                tiles.extend(rest);
            }
            // The rows of the ranks before `to` stay. Both ranks and rows count round a circle.
            let staying = share(to).start + if to < self.rank() { rows } else { 0 } - own.start;
            let leaves = |tile: &mut Tile| (tile.rows.start + rows - own.start) % rows >= staying;
            let leaving = tiles.extract_if(.., leaves).collect();
            tiles.extend(self.pass_tiles(leaving, to, from));
            distance /= 2;
        }
        join(tiles, own, columns)
    }

    fn pass_tiles(&self, tiles: Vec<Tile>, to: usize, from: usize) -> Vec<Tile> {
        let edges =
            |Tile { rows, columns, .. }: &Tile| [rows.start, rows.end, columns.start, columns.end];
        let mut count = [0];
        self.swap(vec![(to, &[tiles.len()][..])], vec![(from, &mut count[..])], || ());
        let sent: Vec<usize> = tiles.iter().flat_map(edges).collect();
        let mut received = vec![[0; 4]; count[0]];
        self.swap(vec![(to, &sent[..])], vec![(from, received.as_flattened_mut())], || ());

        let mut sent = Vec::with_capacity(tiles.iter().map(|tile| tile.values.len()).sum());
        tiles.into_iter().for_each(|tile| sent.extend(tile.values));
        let size = |&[top, bottom, left, right]: &[usize; 4]| (bottom - top) * (right - left);
        let mut values = vec![0.0; received.iter().map(size).sum()];
        self.swap(vec![(to, &sent[..])], vec![(from, &mut values[..])], || ());
        drop(sent);

        let mut rest = &values[..];
        let tile = |edges @ &[top, bottom, left, right]: &[usize; 4]| {
            let values = rest.split_off(..size(edges)).expect("all have arrived").to_vec();
            Tile { rows: top..bottom, columns: left..right, values }
        };
        received.iter().map(tile).collect()
    }
}

fn join(mut tiles: Vec<Tile>, rows: Range<usize>, columns: usize) -> Vec<f64> {
    if let [whole] = &mut tiles[..] {
        return std::mem::take(&mut whole.values);
    }
    let mut joined = vec![0.0; rows.len() * columns];
    for tile in tiles {
        for (row, values) in tile.rows.zip(tile.values.chunks_exact(tile.columns.len())) {
            joined[(row - rows.start) * columns..][tile.columns.clone()].copy_from_slice(values);
        }
    }
    joined
}

#[cfg(test)]
mod tests {
    use mpi::traits::Communicator as _;

    use super::*;
    use crate::Partition;

    const COLUMNS: usize = 11;

    fn tile(rows: Range<usize>, columns: Range<usize>) -> Tile {
        let row = |i: usize| columns.clone().map(move |j| (i * COLUMNS + j) as f64);
        Tile { values: rows.clone().flat_map(row).collect(), rows, columns }
    }

    #[test]
    fn any_tiles_become_any_shares_in_few_messages() {
        imhd_testing::on_ranks(&[1, 2, 7], |world| {
            let comm = Communicator::new(world.duplicate());
            let rank = comm.rank();
            let ranks = comm.size();
            for rows in [1, 3, 20] {
                let even = |rank| Partition::new(rows, ranks).range(rank);
                let last = |rank| 0..if rank + 1 == ranks { rows } else { 0 };
                let shares: [&dyn Fn(usize) -> Range<usize>; 2] = [&even, &last];
                for share in shares {
                    let slab = vec![tile(0..rows, Partition::new(COLUMNS, ranks).range(rank))];
                    let whole = vec![tile(last(rank), 0..COLUMNS)];
                    let halves = [0..4, 4..COLUMNS].map(|half| tile(even(ranks - 1 - rank), half));
                    for tiles in [slab, whole, halves.into()] {
                        let gathered = comm.gather_rows(tiles, share, COLUMNS);
                        assert_eq!(gathered, tile(share(rank), 0..COLUMNS).values);
                        let hops = u64::from(ranks.next_power_of_two().ilog2());
                        assert_eq!(comm.take_traffic().messages, 3 * hops);
                    }
                }
            }
        });
    }
}
