//! The eigenvalue problem λ M u = R u of one wave on one grid.
//!
//! All work is done with T = (σ M − R)⁻¹ M, whose eigenvalues are 1 / (σ − λ). It is bounded
//! however stiff the damping is, and a product with it is one banded solve.

use imhd_discretisation::{Background, BandFactors, BandMatrix, Linearised, Scheme, Wave};
use num_complex::Complex64;

/// An eigenvalue beyond this many `Pencil::scale` is a wall's, which is infinite, or is round-off.
const FARTHEST: f64 = 1e10;
/// A shift keeps this many `Pencil::scale` from an eigenvalue, so that its matrix is not singular.
const CLEARANCE: f64 = 1e-13;
/// The relative residual of T at which a vector is an eigenvector. The eigenvalue is then known to
/// this part of its distance from the shift.
const CONVERGED: f64 = 1e-8;
/// The same, for an eigenvalue that is at most 0.6 times as far from the shift as any other. The
/// first iterations leave 2e-7 of the others, times their excess in the start.
const STANDS_OUT: f64 = 1e-3;
/// The first shift has many iterations, to single out the nearest eigenvalue. Later ones follow it.
const FIRST_ITERATIONS: usize = 30;
const LATER_ITERATIONS: usize = 6;
const MOST_SHIFTS: usize = 12;
/// Where round-off keeps the residual above `CONVERGED`, the eigenvalue must have settled to this
/// many `Pencil::scale`. A double one is known only to the root of round-off.
const SETTLED: f64 = 1e-7;
/// The force of a field below this part of the flow is lost in the flow's round-off.
const NO_FIELD: f64 = 1e-8;

/// φ and A, in turn for each row.
pub type Vector = Vec<Complex64>;

pub struct Eigenpair {
    pub value: Complex64,
    pub vector: Vector,
}

pub struct Pencil {
    linearised: Linearised,
    wave: Wave,
    pub mass: BandMatrix,
    size: usize,
    /// Without a field, A is only carried along. Its waves are no modes of the flow, and T drops them.
    has_field: bool,
    /// A typical rate, and more than any mode's growth rate.
    pub scale: f64,
}

impl Pencil {
    pub fn new(scheme: &Scheme, background: &Background, wave: Wave) -> Self {
        let linearised = Linearised::for_wave(scheme, background, wave);
        let grid = &scheme.domain.grid;
        let speed = background.speed(grid);
        let advection = 2.0 * wave.second.sqrt() * speed;
        let decay: f64 = scheme.model.damping().iter().map(|it| it.decay_rate(wave.second)).sum();
        let scale = if advection + decay > 0.0 { advection + decay } else { 1.0 };
        Self {
            mass: linearised.mass(wave),
            linearised,
            wave,
            size: 2 * grid.nx,
            has_field: background.field.values(grid).any(|it| it.abs() > NO_FIELD * speed),
            scale,
        }
    }

    /// All of them, from a dense matrix.
    pub fn eigenvalues(&self) -> Option<Vec<Complex64>> {
        let shift = Complex64::from(self.scale);
        let factors = self.factors(shift)?;
        // With φ a quarter of a wave from A, the matrix of a sheet at rest is real.
        let phase = |index: usize| [Complex64::I, Complex64::ONE][index % 2];
        let stride = if self.has_field { 1 } else { 2 };
        let column = |index: usize| {
            let mut unit = vec![Complex64::ZERO; self.size];
            unit[index] = self.scale * phase(index);
            let image = self.transformed(&factors, &unit).into_iter().enumerate();
            image.step_by(stride).map(|(index, value)| value * phase(index).conj())
        };
        let matrix: Vec<_> = (0..self.size).step_by(stride).flat_map(column).collect();
        let inverses = imhd_dense::eigenvalues(self.size / stride, &matrix)?.into_iter();
        let finite = inverses.filter(|inverse| inverse.norm() * FARTHEST > 1.0);
        Some(finite.map(|inverse| shift - self.scale * inverse.finv()).collect())
    }

    /// For each guess, the nearest eigenvalue that no earlier guess has taken. One that is not
    /// found is left out.
    pub fn nearest(&self, guesses: &[Complex64]) -> Vec<Eigenpair> {
        let mut basis = Vec::new();
        let mut pairs = Vec::new();
        for &guess in guesses {
            let Some(Eigenpair { value, vector }) = self.iterate(guess, &basis) else { continue };
            // The vector lacks its parts along the basis. T at its own eigenvalue puts them back.
            if let Some(factors) = self.factors(value + CLEARANCE * self.scale) {
                pairs.push(Eigenpair { value, vector: self.transformed(&factors, &vector) });
                basis.push(vector);
            }
        }
        pairs
    }

    /// An estimate of the eigenvalue nearest to the shift, if it stands out from the others.
    pub fn glimpse(&self, shift: Complex64) -> Option<Complex64> {
        let mut pair = self.start(shift, &[]);
        (self.improve(&mut pair, FIRST_ITERATIONS, &[])? < STANDS_OUT).then_some(pair.value)
    }

    /// Inverse iteration, at right angles to an orthonormal basis of the eigenvectors found so far.
    fn iterate(&self, guess: Complex64, basis: &[Vector]) -> Option<Eigenpair> {
        let mut pair = self.start(guess, basis);
        let mut last_move = f64::INFINITY;
        for round in 0..MOST_SHIFTS {
            let before = pair.value;
            let iterations = if round == 0 { FIRST_ITERATIONS } else { LATER_ITERATIONS };
            if self.improve(&mut pair, iterations, basis)? < CONVERGED {
                return Some(pair);
            }
            last_move = (pair.value - before).norm();
        }
        (last_move < SETTLED * self.scale).then_some(pair)
    }

    /// Its vector has no symmetry, which could keep a mode out of it.
    fn start(&self, value: Complex64, basis: &[Vector]) -> Eigenpair {
        let vector = (1..=self.size).map(|n| Complex64::cis((n * (n + basis.len())) as f64));
        Eigenpair { value, vector: normalised(vector.collect()) }
    }

    /// Iterates with the pair's value as the shift, and returns the relative residual.
    fn improve(&self, pair: &mut Eigenpair, iterations: usize, basis: &[Vector]) -> Option<f64> {
        let shift = pair.value + CLEARANCE * self.scale;
        let factors = self.factors(shift)?;
        let mut residual = f64::INFINITY;
        for _ in 0..iterations {
            let mut image = self.transformed(&factors, &pair.vector);
            for known in basis {
                remove_part(&mut image, known);
            }
            let mut rest = image.clone();
            let quotient = remove_part(&mut rest, &pair.vector);
            *pair = Eigenpair { value: shift - quotient.finv(), vector: normalised(image) };
            residual = norm(&rest) / quotient.norm();
            if residual < CONVERGED {
                break;
            }
        }
        Some(residual)
    }

    fn factors(&self, shift: Complex64) -> Option<BandFactors> {
        self.linearised.factors(self.wave, shift, -1.0)
    }

    fn transformed(&self, factors: &BandFactors, vector: &[Complex64]) -> Vector {
        let mut image = self.mass.times(vector);
        factors.solve(&mut image);
        if !self.has_field {
            image.iter_mut().skip(1).step_by(2).for_each(|a| *a = Complex64::ZERO);
        }
        image
    }
}

/// Takes away the part along a unit vector, and returns its coefficient.
fn remove_part(vector: &mut [Complex64], unit: &[Complex64]) -> Complex64 {
    let part: Complex64 = unit.iter().zip(&*vector).map(|(unit, value)| unit.conj() * value).sum();
    vector.iter_mut().zip(unit).for_each(|(value, unit)| *value -= part * unit);
    part
}

fn norm(vector: &[Complex64]) -> f64 {
    vector.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

fn normalised(mut vector: Vector) -> Vector {
    let length = norm(&vector);
    vector.iter_mut().for_each(|value| *value /= length);
    vector
}
