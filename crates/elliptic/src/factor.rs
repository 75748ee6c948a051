//! Inverting one factor (1 − r S)(1 − r S⁻¹), for all lanes at once.
//!
//! The descending recursion is gᵢ = fᵢ + r gᵢ₊₁ and the ascending one xᵢ = gᵢ + r xᵢ₋₁. Both
//! carries follow from one scan, because (1 − r²) x₋₁ = a₋₁ + r g₀, where aᵢ = fᵢ + r aᵢ₋₁.

use imhd_domain::{Buffer, Domain, buffer, buffer_of};
use num_complex::Complex;

use crate::Real;
use crate::lanes::{Weights, multiply_add};
use crate::mean::Moments;
use crate::scan::{Flow, Scan};

const ASCENDING: usize = 0;
const DESCENDING: usize = 1;

pub(crate) struct Factor<T> {
    rows: usize,
    /// The number of values in a transformed row.
    width: usize,
    /// r to the power of each distance within the slab.
    powers: Vec<Weights<T>>,
    real_roots: Buffer<T>,
    /// 1 / (1 − rⁿˣ): the sum over all turns around the ring.
    turns: Weights<T>,
    /// What one turn of a, and g₀, contribute to x₋₁.
    from_ascending: Weights<T>,
    from_descending: Weights<T>,
    /// The lanes whose equation is the singular one; their root is zero.
    singular: Vec<usize>,
    scan: Scan<T>,
    outflows: [Flow<T>; 2],
    inflows: [Flow<T>; 2],
    /// g one row above the slab.
    above: Buffer<T>,
    /// x one row below the slab.
    below: Buffer<T>,
}

impl<T: Real> Factor<T> {
    pub fn new(domain: &Domain, roots: &[Complex<f64>], singular: Vec<usize>) -> Self {
        let (rows, lanes) = (domain.rows().len(), roots.len());
        let weights =
            |of: &dyn Fn(Complex<f64>) -> Complex<f64>| Weights::new(roots.iter().map(|&r| of(r)));
        let turns = |root: Complex<f64>| (1.0 - root.powu(domain.grid.nx as u32)).inv();
        let mut power = vec![Complex::ONE; lanes];
        let next_power = |_| {
            let weights = Weights::new(power.iter().copied());
            power.truncate(weights.len());
            power.iter_mut().zip(roots).for_each(|(power, root)| *power *= root);
            weights
        };
        Self {
            rows,
            width: 2 * lanes,
            powers: (0..=rows).map(next_power).collect(),
            real_roots: buffer_of(roots.iter().map(|root| T::narrow(root.re))),
            turns: weights(&turns),
            from_ascending: weights(&|r| turns(r) / ((1.0 - r) * (1.0 + r))),
            from_descending: weights(&|r| r / ((1.0 - r) * (1.0 + r))),
            singular,
            scan: Scan::new(domain, roots),
            outflows: [Flow::new(lanes), Flow::new(lanes)],
            inflows: [Flow::new(lanes), Flow::new(lanes)],
            above: buffer(2 * lanes),
            below: buffer(2 * lanes),
        }
    }

    /// Turns row i from f into g with a zero carry. Call it for each row from the last down.
    pub fn descend(&mut self, spectrum: &mut [T], i: usize) {
        let (row, rest) = spectrum[i * self.width..].split_at_mut(self.width);
        let outflow = &mut self.outflows[ASCENDING];
        if rest.is_empty() {
            outflow.clear();
        }
        self.powers[self.rows - 1 - i].add_product(&mut outflow.row, row);
        if let Some(above) = rest.get(..self.width) {
            self.powers[1].add_product(row, above);
        }
    }

    /// Finds the carries after the descent, and corrects g for its own. Collective.
    pub fn connect(&mut self, domain: &Domain, spectrum: &mut [T]) {
        self.outflows[DESCENDING].row.copy_from_slice(&spectrum[..self.width]);
        for &lane in &self.singular {
            let column = spectrum[lane..].iter().step_by(self.width);
            self.outflows[ASCENDING].moments[lane] = Moments::of(column.map(|f| f.widen()));
        }
        self.scan.run(domain, &self.outflows, &mut self.inflows);

        self.above.fill(T::zero());
        self.turns.add_product(&mut self.above, &self.inflows[DESCENDING].row);
        for (row, power) in spectrum.chunks_exact_mut(self.width).rev().zip(&self.powers[1..]) {
            power.add_product(row, &self.above);
        }
        self.below.fill(T::zero());
        self.from_ascending.add_product(&mut self.below, &self.inflows[ASCENDING].row);
        self.from_descending.add_product(&mut self.below, &spectrum[..self.width]);

        for &lane in &self.singular {
            let column = spectrum[lane..].iter_mut().step_by(self.width);
            let (below, above) =
                self.inflows[ASCENDING].moments[lane].integrate(domain.grid.nx, column);
            (self.below[lane], self.above[lane]) = (T::narrow(below), T::narrow(above));
        }
    }

    /// Turns g into x in place.
    pub fn ascend(&self, spectrum: &mut [T]) {
        let mut before = &self.below[..];
        for row in spectrum.chunks_exact_mut(self.width) {
            self.powers[1].add_product(row, before);
            before = row;
        }
    }

    /// x one row below the slab.
    pub fn below(&self) -> &[T] {
        &self.below
    }

    /// Finds x in row i, which may be one above the slab, from x in the row before. The spectrum
    /// stays as it is, which spares writing it back to memory. The roots must be real.
    pub fn ascend_row(&self, spectrum: &[T], i: usize, before: &[T], x: &mut [T]) {
        let g = if i < self.rows { &spectrum[i * self.width..][..self.width] } else { &self.above };
        multiply_add(x, &self.real_roots, before, g);
    }
}
