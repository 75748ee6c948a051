//! Finding the fastest modes: all eigenvalues on a grid that is small enough, followed from there
//! to the case's own grid.

use imhd_discretisation::{Axis, Background, Line, Scheme, Shear, Wave};
use num_complex::Complex64;

use crate::mode::Mode;
use crate::pencil::{Eigenpair, Pencil};

/// The dense solve takes a few tenths of a second on this many cells, and grows as their cube.
const MOST_DENSE_CELLS: usize = 256;
/// This many more modes are followed than are wanted, since a finer grid may rank them differently.
const SPARE_MODES: usize = 4;
/// A shift singles out a mode that grows at 0.4 to 1.6 times its rate, so this ratio leaves no gap.
const SHIFT_RATIO: f64 = 4.0;
/// They reach down to 4e-9 of the first.
const SHIFTS: i32 = 14;
/// Where the field is only round-off, it reverses everywhere.
const MOST_REVERSALS: usize = 8;
/// Growth rates within this part of each other are equal, and the positive frequency comes first.
const TIE: f64 = 1e-8;

pub struct Search {
    /// From the grid of the dense solve to the case's. Each has at most twice the cells of the
    /// last.
    levels: Vec<Level>,
    /// Two thirds of the case's cells. From order 2 on, its eigenvalue differs from the case's by
    /// more than the error of that.
    comparison: Level,
}

struct Level {
    scheme: Scheme,
    background: Background,
}

impl Search {
    /// `scheme_with` gives the case's scheme on this rank alone, with this many cells along x and
    /// one along y.
    pub fn new(background: &Background, scheme_with: impl Fn(usize) -> Scheme) -> Self {
        let cells = background.field.potential.len();
        let own = Level { scheme: scheme_with(cells), background: background.clone() };
        let coarser =
            (0..).map(|doublings| MOST_DENSE_CELLS << doublings).take_while(|&it| it < cells);
        let mut levels: Vec<_> = coarser.map(|cells| own.resampled(scheme_with(cells))).collect();
        // The parity is kept, so that a sheet in the middle stays on a vertex or between two.
        let fewer = cells - 2 * cells.div_ceil(6).min(cells / 2);
        let comparison = own.resampled(scheme_with(if fewer < 2 { cells + 2 } else { fewer }));
        levels.push(own);
        Self { levels, comparison }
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
            let thin = own.tearing_modes(&pencil, wave, slowest);
            if !thin.is_empty() {
                guesses = pairs.iter().map(|pair| pair.value).chain(thin).collect();
                pairs = fastest_near(&pencil, &guesses);
            }
        }

        let comparison = self.comparison.pencil(wave);
        let modes = pairs.iter().take(count).map(|pair| {
            let other = comparison.nearest(&[pair.value]).pop();
            let error = other.map_or(pencil.scale, |other| (other.value - pair.value).norm());
            Mode::new(k, &pencil, pair, error)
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

impl Level {
    fn pencil(&self, wave: Wave) -> Pencil {
        Pencil::new(&self.scheme, &self.background, wave)
    }

    /// A tearing mode whose layer is thinner than a coarse grid's cells leaves no trace there. It
    /// moves with the flow where the field reverses, so shifts go down from `Pencil::scale` to the
    /// growth rate `slowest` at each such frequency.
    fn tearing_modes(&self, pencil: &Pencil, wave: Wave, slowest: f64) -> Vec<Complex64> {
        let rates = (1..=SHIFTS).map(|n| pencil.scale / SHIFT_RATIO.powi(n));
        let rates = rates.take_while(|&rate| 2.0 * rate > slowest);
        let shifts = self.flows_at_reversals().into_iter().flat_map(|flow| {
            rates.clone().map(move |rate| Complex64::new(rate, -wave.first * flow))
        });
        let growing = |shift: Complex64| {
            pencil.glimpse(shift).filter(|value| value.re > shift.re / SHIFT_RATIO)
        };
        shifts.filter_map(growing).collect()
    }

    /// The different ones, from the steepest reversal on.
    fn flows_at_reversals(&self) -> Vec<f64> {
        let grid = &self.scheme.domain.grid;
        let flow: Vec<_> = self.background.flow.values(grid).collect();
        let field: Vec<_> = self.background.field.values(grid).collect();
        let neighbours =
            (usize::from(grid.walls)..grid.nx).map(|i| ((i + grid.nx - 1) % grid.nx, i));
        let mut reversals: Vec<_> =
            neighbours.filter(|&(i, j)| (field[i] > 0.0) != (field[j] > 0.0)).collect();
        let steepness = |&(i, j): &(usize, usize)| (field[j] - field[i]).abs() / grid.width(j);
        reversals.sort_by(|a, b| steepness(b).total_cmp(&steepness(a)));
        let flow_at = |&(i, j): &(usize, usize)| {
            flow[i] + (flow[j] - flow[i]) * field[i] / (field[i] - field[j])
        };
        let mut flows: Vec<_> = reversals.iter().take(MOST_REVERSALS).map(flow_at).collect();
        flows.dedup();
        flows
    }

    fn resampled(&self, scheme: Scheme) -> Self {
        let lines = Axis::BOTH.map(|axis| Line::of(&self.scheme.domain.grid, axis, false));
        let resampled = |shear: &Shear| {
            let samples = scheme.resample(&lines, [false; 2], shear.potential.clone());
            Shear { potential: samples.field.values().collect(), mean: shear.mean }
        };
        let Background { flow, field } = &self.background;
        let background = Background { flow: resampled(flow), field: resampled(field) };
        Self { scheme, background }
    }
}
