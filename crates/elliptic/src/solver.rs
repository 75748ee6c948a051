//! A solve in two passes over the slab, each of which lets the caller work on a row in cache.

use bytemuck::cast_slice_mut;
use imhd_domain::{Buffer, Domain, Field, buffer, prefetch};
use num_complex::Complex;

use crate::Real;
use crate::factor::Factor;
use crate::lanes::{VECTOR, halves_mut};
use crate::roots::{Factored, Operator, Order, factor};
use crate::roughness::{Meter, Roughness};
use crate::transform::Transform;

/// Inverts a product of operators on each of two fields.
pub struct Solver<T> {
    domain: Domain,
    transform: Transform<T>,
    /// What is left of the inverse in each lane once the factors are undone.
    scale: Buffer<T>,
    /// The first one's descent is part of `load`, and the last one's ascent part of `unload`.
    factors: Vec<Factor<T>>,
    spectrum: Buffer<T>,
    /// The solution in three neighbouring rows.
    window: [Buffer<T>; 3],
    meter: Meter<T>,
}

impl<T: Real> Solver<T> {
    /// At most one operator per field may be singular.
    pub fn new(domain: &Domain, order: Order, operators: [&[Operator]; 2]) -> Self {
        let (grid, rows) = (&domain.grid, domain.rows().len());
        let used = 2 * (grid.ny / 2 + 1);
        let lanes = used.next_multiple_of(VECTOR);
        let factored: Vec<Factored> =
            (0..used).map(|lane| factor(operators[lane % 2], order, &grid, lane / 2)).collect();
        let depth = |lane: &Factored| lane.roots.len() + lane.singular as usize;
        let count = factored.iter().map(depth).max().unwrap_or(0).max(1);

        let mut roots = vec![vec![Complex::ZERO; lanes]; count];
        let mut scale = buffer(lanes);
        for (l, lane) in factored.iter().enumerate() {
            // The scale must match the roots as they are rounded, or smooth modes lose digits.
            let round = |part: f64| T::narrow(part).widen();
            let rounded =
                lane.roots.iter().map(|root| Complex::new(round(root.re), round(root.im)));
            let numerator: Complex<f64> = rounded.clone().map(|r| (1.0 - r) * (1.0 - r)).product();
            scale[l] = T::narrow(numerator.re / (lane.gain * 2.0 * grid.ny as f64));
            roots[count - depth(lane)..]
                .iter_mut()
                .zip(rounded)
                .for_each(|(row, root)| row[l] = root);
        }
        let singular =
            |index: usize| (0..2).filter(|&l| index + 1 == count && factored[l].singular).collect();
        Self {
            domain: domain.clone(),
            transform: Transform::new(grid.ny),
            scale,
            factors: (0..count).map(|k| Factor::new(domain, &roots[k], singular(k))).collect(),
            spectrum: buffer(rows * 2 * lanes),
            window: [(); 3].map(|()| buffer(2 * lanes)),
            meter: Meter::new(grid.clone(), order, lanes),
        }
    }

    /// The first pass. `source` fills each row, from the last down, with the first field as the
    /// real part and the second as the imaginary part. Collective.
    pub fn load(&mut self, mut source: impl FnMut(isize, &mut [Complex<T>])) {
        let (rows, width) = (self.domain.rows().len(), 2 * self.scale.len());
        for i in (0..rows).rev() {
            source(i as isize, &mut self.transform.points);
            self.transform.forward(&self.scale, &mut self.spectrum[i * width..][..width]);
            prefetch(&self.spectrum[i.saturating_sub(1) * width..][..width]);
            self.factors[0].descend(&mut self.spectrum, i);
        }
        self.factors[0].connect(&self.domain, &mut self.spectrum);
        for k in 1..self.factors.len() {
            self.factors[k - 1].ascend(&mut self.spectrum);
            (0..rows).rev().for_each(|i| self.factors[k].descend(&mut self.spectrum, i));
            self.factors[k].connect(&self.domain, &mut self.spectrum);
        }
    }

    /// The second pass. `sink` gets each row of the solution, from the first up. Before that,
    /// `filter` may change the row's cosine and sine coefficients, a pair of fields per mode; the
    /// roughness is that of the unfiltered solution.
    pub fn unload(
        &mut self,
        mut filter: Option<impl FnMut(isize, &mut [[T; 2]], &mut [[T; 2]])>,
        mut sink: impl FnMut(isize, &[Complex<T>]),
    ) -> Roughness {
        let last = &self.factors[self.factors.len() - 1];
        let [below, x, above] = &mut self.window;
        below.copy_from_slice(last.below());
        last.ascend_row(&self.spectrum, 0, below, x);
        for i in 0..self.domain.rows().len() {
            last.ascend_row(&self.spectrum, i + 1, x, above);
            prefetch(self.spectrum.get((i + 2) * x.len()..(i + 3) * x.len()).unwrap_or_default());
            self.meter.add([below, x, above]);
            if let Some(filter) = &mut filter {
                below.copy_from_slice(x);
                let (cosine, sine) = halves_mut(below);
                filter(i as isize, cast_slice_mut(cosine), cast_slice_mut(sine));
            }
            self.transform.backward(if filter.is_some() { below } else { x });
            sink(i as isize, &self.transform.points);
            std::mem::swap(below, x);
            std::mem::swap(x, above);
        }
        self.meter.take()
    }
}

impl Solver<f64> {
    /// Replaces two sources by their solutions, without filling the halos. They share one
    /// transform, so each gets the other's round-off: keep them of like size. Collective.
    pub fn solve(&mut self, [first, second]: [&mut Field; 2]) -> Roughness {
        self.load(|i, points| {
            let pairs = first.row(i).iter().zip(second.row(i));
            points.iter_mut().zip(pairs).for_each(|(z, (&re, &im))| *z = Complex::new(re, im));
        });
        self.unload(None::<fn(isize, &mut [_], &mut [_])>, |i, points| {
            first.write_row(i, |row| row.iter_mut().zip(points).for_each(|(x, z)| *x = z.re));
            second.write_row(i, |row| row.iter_mut().zip(points).for_each(|(x, z)| *x = z.im));
        })
    }
}
