//! Which ranks read and write which parts of a dataset.

use std::ops::Range;

use imhd_domain::Partition;

/// No rank reads or writes fewer at once, unless the dataset has fewer. A mebibyte is the usual
/// stripe of a parallel file system, and ranks that share a stripe wait for each other's locks.
pub(crate) const FEWEST_VALUES: usize = (1 << 20) / size_of::<f64>();

/// Consecutive shares of some items, for ranks that are spread evenly over the job, and so over
/// its nodes.
pub(crate) struct Blocks {
    partition: Partition,
    blocks: usize,
    ranks: usize,
}

impl Blocks {
    pub fn new(items: usize, most_blocks: usize, ranks: usize) -> Self {
        let blocks = most_blocks.min(items).clamp(1, ranks);
        Self { partition: Partition::new(items, blocks), blocks, ranks }
    }

    /// Empty for a rank that has no block.
    pub fn of(&self, rank: usize) -> Range<usize> {
        let start = |rank: usize| {
            let blocks_before = (rank * self.blocks).div_ceil(self.ranks);
            self.partition.range(blocks_before).start
        };
        start(rank)..start(rank + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_blocks_are_spread_over_many_ranks() {
        let shares = |most| [0, 1, 2, 3].map(|rank| Blocks::new(9, most, 4).of(rank));
        assert_eq!(shares(0), [0..9, 9..9, 9..9, 9..9]);
        assert_eq!(shares(2), [0..5, 5..5, 5..9, 9..9]);
        assert_eq!(shares(7), [0..3, 3..5, 5..7, 7..9]);
    }
}
