//! One linear mode, and how far to trust it.

use imhd_domain::Unknown;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::pencil::{Eigenpair, Pencil};

/// A growth rate is resolved if its error is below this part of it.
const RESOLVED: f64 = 0.01;
/// Round-off moves a simple eigenvalue by up to this many `Pencil::scale`, and a double one, such
/// as an ideal sheet has at zero, by its root.
const ROUND_OFF: f64 = 1e-14;
/// A growth rate or a frequency below this part of its eigenvalue is not known, and is given as
/// zero.
const SIGNIFICANT: f64 = 1e-8;
/// Peaks within this part of each other are equal, and the first counts.
const SAME_PEAK: f64 = 1e-6;

/// It varies as the real part of its eigenfunctions times exp(i k y − i frequency t + growth_rate
/// t).
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Mode {
    pub k: f64,
    pub growth_rate: f64,
    pub frequency: f64,
    /// The distance to the nearest eigenvalue on another grid. Where the fastest mode is unknown,
    /// it is more than any growth rate.
    pub error: f64,
    pub verdict: Verdict,
    /// If the search did not, a faster mode may have escaped it.
    pub resolves_background: bool,
    /// At each row of the grid. The larger of φ and A is 1 at its peak.
    pub phi: Vec<Complex64>,
    pub a: Vec<Complex64>,
    pub omega: Vec<Complex64>,
    pub current: Vec<Complex64>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub enum Verdict {
    Grows,
    /// It grows on this grid, and at another rate or not at all on the other. Or it does not
    /// grow, on a background that is not resolved.
    Unresolved,
    Stable,
}

impl Mode {
    pub(crate) fn new(
        k: f64,
        pencil: &Pencil,
        pair: &Eigenpair,
        mut error: f64,
        resolves_background: bool,
    ) -> Self {
        let peak = peak(&pair.vector);
        let [phi, a] = Unknown::BOTH.map(|unknown| {
            pair.vector
                .iter()
                .skip(unknown as usize)
                .step_by(2)
                .map(|value| value.fdiv(peak))
                .collect::<Vec<_>>()
        });
        // M takes a φ to its ω.
        let curl = |potential: &[Complex64]| {
            let as_flow: Vec<_> = potential.iter().flat_map(|&it| [it, Complex64::ZERO]).collect();
            pencil.mass.times(&as_flow).into_iter().step_by(2).collect()
        };
        let noise = (SIGNIFICANT * pair.value.norm()).max(ROUND_OFF * pencil.scale);
        let significant = |part: f64| if part.abs() > noise { part } else { 0.0 };
        let growth_rate = significant(pair.value.re);
        let frequency = significant(-pair.value.im);
        let verdict = if error.max(ROUND_OFF * pencil.scale) < RESOLVED * growth_rate {
            Verdict::Grows
        } else if growth_rate > ROUND_OFF.sqrt() * pencil.scale {
            Verdict::Unresolved
        } else if resolves_background {
            Verdict::Stable
        } else {
            error = pencil.scale;
            Verdict::Unresolved
        };
        Self {
            k,
            growth_rate,
            frequency,
            error,
            verdict,
            resolves_background,
            omega: curl(&phi),
            current: curl(&a),
            phi,
            a,
        }
    }

    /// On this grid, whether or not it is resolved.
    pub fn grows(&self) -> bool {
        self.verdict != Verdict::Stable && self.growth_rate > 0.0
    }

    /// The one with the largest growth rate, or the first of equals.
    pub fn fastest<'a>(modes: impl IntoIterator<Item = &'a Self>) -> Option<&'a Self> {
        modes.into_iter().min_by(|a, b| b.growth_rate.total_cmp(&a.growth_rate))
    }
}

/// The largest magnitude, with the phase of the first value that reaches it.
fn peak(values: &[Complex64]) -> Complex64 {
    let largest = values.iter().map(|value| value.norm()).fold(0.0, f64::max);
    let first = values.iter().find(|value| value.norm() >= (1.0 - SAME_PEAK) * largest);
    Complex64::from_polar(largest, first.map_or(0.0, |value| value.arg()))
}
