//! The y-mean of the Poisson equation, which is singular: 2xᵢ − xᵢ₋₁ − xᵢ₊₁ = fᵢ − mean f.
//!
//! Its Green's function is a parabola in the distance, so three moments of the source around the
//! ring give a rank the value and the slope at its edge. From there it integrates twice.

/// Σ f, Σ d f and Σ d² f, with d the number of rows between f and an edge.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments(pub [f64; 3]);

impl Moments {
    /// About the upper edge of a slab.
    pub fn of(source: impl DoubleEndedIterator<Item = f64>) -> Self {
        let mut moments = Self::default();
        for (distance, f) in source.rev().enumerate() {
            moments.add(Self([f, 0.0, 0.0]), distance);
        }
        moments
    }

    /// Adds the moments about an edge that lies `gap` rows further back.
    pub fn add(&mut self, Self([sum, first, second]): Self, gap: usize) {
        let gap = gap as f64;
        self.0[0] += sum;
        self.0[1] += first + gap * sum;
        self.0[2] += second + gap * (2.0 * first + gap * sum);
    }

    /// From the moments of all `nx` rows about a slab's lower edge, replaces the slab's source by
    /// the solution, and returns the solution one row below and one above.
    pub fn integrate<'a, T: crate::Real>(
        self,
        nx: usize,
        column: impl Iterator<Item = &'a mut T>,
    ) -> (f64, f64) {
        let (Self([sum, first, second]), n) = (self, nx as f64);
        let below = (second - n * first) / (2.0 * n) + sum * (n * n - 1.0) / (12.0 * n);
        let mut slope = (2.0 * first + (1.0 - n) * sum) / (2.0 * n);
        let mut x = below + slope;
        for value in column {
            slope -= value.widen() - sum / n;
            *value = T::narrow(x);
            x += slope;
        }
        (below, x)
    }
}
