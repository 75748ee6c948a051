//! The numbers of cells that an axis of the working grid may have.

/// The roughness at which an axis would grow if it were at its finest. With it, the vortex and
/// the paper's reconnection end within 1e-4 of the run on the finest grid.
const LIMIT: f64 = 4e-3;

/// A coarser grid must be smoother by this power of its cells, since early errors have the longest
/// to grow. A flat limit doubled the vortex's error.
const STRICTNESS: f64 = 1.5;

/// Sizes are multiples of this, which suits the kernels' vectors.
const UNIT: usize = 8;

/// From one size to the next.
const RATIO: f64 = 1.1;

#[derive(Clone, Copy)]
pub struct Ladder {
    pub finest: usize,
    /// The order in space, which is that of the roughness too.
    pub order: usize,
}

impl Ladder {
    /// The first size with at least this many cells, or else the finest.
    pub fn at_least(self, cells: f64) -> usize {
        let mut size = UNIT;
        while size < self.finest && (size as f64) < cells {
            let least = ((RATIO * size as f64) as usize).max(size + 1).next_multiple_of(UNIT);
            size = (least..).step_by(UNIT).find(|&it| is_cheap_to_transform(it)).expect("no end");
        }
        // A size within half a rung of the finest would not repay another change of grid.
        if size as f64 * RATIO.sqrt() > self.finest as f64 { self.finest } else { size }
    }

    /// A roughness on this many cells, as a multiple of what they may have.
    pub fn excess(self, cells: usize, roughness: f64) -> f64 {
        if cells == self.finest {
            return 0.0;
        }
        roughness / (LIMIT * (cells as f64 / self.finest as f64).powf(STRICTNESS))
    }

    /// The size on which such an excess would be gone.
    pub fn grown(self, cells: usize, excess: f64) -> usize {
        let factor = excess.powf(1.0 / (self.order as f64 + STRICTNESS));
        if excess <= 1.0 {
            cells
        } else {
            self.at_least((factor * cells as f64).max(cells as f64 + 1.0))
        }
    }
}

fn is_cheap_to_transform(mut size: usize) -> bool {
    for prime in [2, 3, 5, 7] {
        while size.is_multiple_of(prime) {
            size /= prime;
        }
    }
    size == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_about_a_tenth_apart_and_end_at_the_finest() {
        let ladder = Ladder { finest: 5001, order: 6 };
        let mut size = ladder.at_least(100.0);
        while size < ladder.finest {
            let next = ladder.grown(size, 1.01);
            assert!((1.04..1.21).contains(&(next as f64 / size as f64)), "{size}, {next}");
            size = next;
        }
        assert_eq!(size, 5001);
        assert_eq!(Ladder { finest: 3, order: 2 }.at_least(0.0), 3);
        assert_eq!(ladder.at_least(f64::INFINITY), 5001);
    }

    #[test]
    fn one_growth_removes_any_excess_of_a_smooth_wave() {
        let ladder = Ladder { finest: 4096, order: 4 };
        let excess = |cells: usize| ladder.excess(cells, (20.0 / cells as f64).powi(4));
        let grown = ladder.grown(32, excess(32));
        assert!(excess(32) > 1e4 && (0.4..=1.0).contains(&excess(grown)), "{grown}");
    }
}
