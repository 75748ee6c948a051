//! Banded operators along x, on functions that are periodic, or odd about the walls.

use imhd_domain::Grid;

#[derive(Clone)]
pub(super) struct Band {
    reach: isize,
    /// For each row, the entries from `reach` columns before the diagonal on.
    entries: Vec<f64>,
}

impl Band {
    /// `row(i)` gives offsets and entries, as if there were no walls. A wall's row is zero.
    pub fn new(grid: &Grid, reach: usize, row: impl Fn(isize) -> Vec<(isize, f64)>) -> Self {
        let mut band = Self::zeros(grid.nx, reach as isize);
        for i in (0..grid.nx as isize).filter(|&i| !grid.is_wall(i)) {
            for (offset, entry) in row(i).into_iter().filter(|it| !grid.is_wall(i + it.0)) {
                let (image, is_mirrored) = grid.fold(2 * (i + offset));
                let offset = if grid.walls { image as isize / 2 - i } else { offset };
                *band.at(i, offset) += if is_mirrored { -entry } else { entry };
            }
        }
        band
    }

    pub fn diagonal(grid: &Grid, entry: impl Fn(isize) -> f64) -> Self {
        Self::new(grid, 0, |i| vec![(0, entry(i))])
    }

    /// Σ factor × band.
    pub fn sum(terms: &[(f64, &Self)]) -> Self {
        let present = || terms.iter().filter(|(factor, _)| *factor != 0.0);
        let reach = present().map(|(_, band)| band.reach).max().unwrap_or(0);
        let mut sum = Self::zeros(terms[0].1.rows(), reach);
        for (factor, band) in present() {
            band.iter().for_each(|(i, offset, entry)| *sum.at(i, offset) += factor * entry);
        }
        sum
    }

    /// This, applied after `first`.
    pub fn times(&self, first: &Self) -> Self {
        let (rows, width) = (self.rows(), first.width());
        let mut product = Self::zeros(rows, self.reach + first.reach);
        for (i, offset, entry) in self.iter() {
            let inner = &first.entries[(i + offset).rem_euclid(rows as isize) as usize * width..];
            let start = product.index(i, offset - first.reach);
            for (sum, inner) in product.entries[start..][..width].iter_mut().zip(inner) {
                *sum += entry * inner;
            }
        }
        product
    }

    /// The row, offset and value of each entry that is not zero.
    pub fn iter(&self) -> impl Iterator<Item = (isize, isize, f64)> {
        let rows = (0..).zip(self.entries.chunks_exact(self.width()));
        let all =
            rows.flat_map(|(i, row)| (-self.reach..).zip(row).map(move |(k, &it)| (i, k, it)));
        all.filter(|&(.., entry)| entry != 0.0)
    }

    fn zeros(rows: usize, reach: isize) -> Self {
        Self { reach, entries: vec![0.0; rows * (2 * reach as usize + 1)] }
    }

    fn width(&self) -> usize {
        2 * self.reach as usize + 1
    }

    fn rows(&self) -> usize {
        self.entries.len() / self.width()
    }

    fn index(&self, i: isize, offset: isize) -> usize {
        i as usize * self.width() + (self.reach + offset) as usize
    }

    fn at(&mut self, i: isize, offset: isize) -> &mut f64 {
        let index = self.index(i, offset);
        &mut self.entries[index]
    }
}
