//! Which rank holds which rows.

use std::ops::Range;

/// Consecutive shares that differ by at most one row. With more ranks than rows, the last are
/// empty.
#[derive(Clone, Copy, Debug)]
pub struct Partition {
    rows: usize,
    ranks: usize,
}

impl Partition {
    pub fn new(rows: usize, ranks: usize) -> Self {
        Self { rows, ranks }
    }

    pub fn range(&self, rank: usize) -> Range<usize> {
        self.start(rank)..self.start(rank + 1)
    }

    /// The number of ranks that have rows. They are the first.
    pub fn owners(&self) -> usize {
        self.ranks.min(self.rows)
    }

    pub fn owner(&self, row: usize) -> usize {
        let share = self.rows / self.ranks;
        let longer = self.rows % self.ranks;
        if row < longer * (share + 1) { row / (share + 1) } else { (row - longer) / share }
    }

    fn start(&self, rank: usize) -> usize {
        rank * (self.rows / self.ranks) + rank.min(self.rows % self.ranks)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn shares_are_even_and_cover_each_row_once(rows in 1..300_usize, ranks in 1..400_usize) {
            let partition = Partition::new(rows, ranks);
            let mut next = 0;
            for rank in 0..ranks {
                let range = partition.range(rank);
                prop_assert_eq!(range.start, next);
                prop_assert!((rows / ranks..=rows.div_ceil(ranks)).contains(&range.len()));
                next = range.end;
                prop_assert!(range.into_iter().all(|row| partition.owner(row) == rank));
            }
            prop_assert_eq!(next, rows);
        }
    }
}
