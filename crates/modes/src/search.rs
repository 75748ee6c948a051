//! Finding the fastest modes: all eigenvalues on a grid that is small enough, followed from there
//! to the case's own grid.

use imhd_discretisation::{Background, Scheme, Wave};
use num_complex::Complex64;

use crate::crowding::Crowding;
use crate::level::{Level, Sampled};
use crate::mode::Mode;
use crate::pencil::{Eigenpair, Pencil};

/// The dense solve takes a few tenths of a second on the first, and grows as the cube of the cells.
const DENSE_CELLS: [usize; 2] = [256, 512];
/// With this many cells in each length of the background, a shear layer shows all its modes that
/// grow at a third of its largest rate.
const CELLS_PER_LENGTH: f64 = 4.0;
/// With fewer, it hides even some that grow at half of that rate.
const FEWEST_CELLS_PER_LENGTH: f64 = 2.0;
/// This many more modes are followed than are wanted, since a finer grid may rank them differently.
const SPARE_MODES: usize = 4;
/// A shift singles out a mode that grows at 0.4 to 1.6 times its rate, so this ratio leaves no gap.
const SHIFT_RATIO: f64 = 4.0;
/// They reach down to 4e-9 of the first.
const SHIFTS: i32 = 14;
/// Growth rates within this part of each other are equal, and the positive frequency comes first.
const TIE: f64 = 1e-8;

pub struct Search {
    /// From the grid of the dense solve to the case's. Each has at most twice the cells of the
    /// last.
    levels: Vec<Level>,
    /// Two thirds of the case's cells. From order 2 on, its eigenvalue differs from the case's by
    /// more than the error of that, which includes the error of sampling the background.
    comparison: Level,
    /// Whether the grid of the dense solve does.
    resolves_background: bool,
}

impl Search {
    /// `scheme_with` gives the case's scheme on this rank alone, with this many cells along x and
    /// one along y. `sampled` is for the flow and the field.
    pub fn new(
        background: &Background,
        sampled: [Sampled; 2],
        scheme_with: impl Fn(usize) -> Scheme,
    ) -> Self {
        let cells = background.field.potential.len();
        let own = Level { scheme: scheme_with(cells), background: background.clone() };
        let crowding = Crowding::new(&own);
        let needed = crowding.cells_for(CELLS_PER_LENGTH);
        let dense = DENSE_CELLS.into_iter().find(|&dense| needed <= dense as f64);
        let resolves_background =
            dense.is_some() && crowding.shortest_length() >= FEWEST_CELLS_PER_LENGTH;
        let dense = dense.unwrap_or(DENSE_CELLS[1]);
        let coarser = (0..).map(|doublings| dense << doublings).take_while(|&it| it < cells);
        let level = |cells| own.resampled(crowding.scheme(cells), sampled);
        let mut levels: Vec<_> = coarser.map(level).collect();
        // The parity is kept, so that a sheet in the middle stays on a vertex or between two.
        let fewer = cells - 2 * cells.div_ceil(6).min(cells / 2);
        let other = scheme_with(if fewer < 2 { cells + 2 } else { fewer });
        let comparison = own.resampled(other, sampled);
        levels.push(own);
        Self { levels, comparison, resolves_background }
    }

    /// Up to `count` modes, fastest first. `None` if none is found.
    pub fn fastest(&self, k: f64, wave: Wave, count: usize) -> Option<Vec<Mode>> {
        let mut pencil = self.levels[0].pencil(wave);
        let mut guesses = pencil.eigenvalues()?;
        guesses.sort_by(|a, b| rank(*b).total_cmp(&rank(*a)));
        guesses.truncate(if self.levels.len() > 1 { count + SPARE_MODES } else { count });
        let mut pairs = fastest_near(&pencil, &guesses);
        for level in &self.levels[1..] {
            pencil = level.pencil(wave);
            // Aiming at twice the growth rate keeps clear of the many modes that do not grow.
            guesses = pairs.iter().map(|pair| pair.value + pair.value.re.max(0.0)).collect();
            pairs = fastest_near(&pencil, &guesses);
        }
        if let [_, .., own] = &self.levels[..] {
            let slowest = pairs.get(count - 1).map_or(0.0, |pair| pair.value.re);
            let thin = thin_modes(own, &pencil, wave, slowest);
            if !thin.is_empty() {
                guesses = pairs.iter().map(|pair| pair.value).chain(thin).collect();
                pairs = fastest_near(&pencil, &guesses);
            }
        }

        let comparison = self.comparison.pencil(wave);
        let modes = pairs.iter().take(count).map(|pair| {
            let other = comparison.nearest(&[pair.value]).pop();
            let error = other.map_or(pencil.scale, |other| (other.value - pair.value).norm());
            Mode::new(k, &pencil, pair, error, self.resolves_background)
        });
        Some(modes.collect()).filter(|modes: &Vec<_>| !modes.is_empty())
    }
}

fn fastest_near(pencil: &Pencil, guesses: &[Complex64]) -> Vec<Eigenpair> {
    let mut pairs = pencil.nearest(guesses);
    pairs.sort_by(|a, b| rank(b.value).total_cmp(&rank(a.value)));
    pairs
}

fn rank(value: Complex64) -> f64 {
    value.re - TIE * value.re.abs() * value.im.signum()
}

/// A mode whose own layer is thinner than a coarse grid's cells leaves no trace there, however well
/// that grid resolves the background. So shifts go down from `Pencil::scale` to the growth rate
/// `slowest`, at each frequency that such a mode may have.
fn thin_modes(level: &Level, pencil: &Pencil, wave: Wave, slowest: f64) -> Vec<Complex64> {
    let rates = (1..=SHIFTS).map(|n| pencil.scale / SHIFT_RATIO.powi(n));
    let rates = rates.take_while(|&rate| 2.0 * rate > slowest);
    let shifts = level
        .critical_flows()
        .into_iter()
        .flat_map(|flow| rates.clone().map(move |rate| Complex64::new(rate, -wave.first * flow)));
    let growing =
        |shift: Complex64| pencil.glimpse(shift).filter(|value| value.re > shift.re / SHIFT_RATIO);
    shifts.filter_map(growing).collect()
}
