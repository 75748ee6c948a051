//! The modes of a random field, and their amplitudes.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use imhd_case::{RandomField, Readable};
use imhd_domain::{Grid, X, Y};

use crate::error::{Error, Result};

/// Every rank holds them all. In a square box they reach 1600 times its lowest wavenumber.
const MOST_MODES: usize = 1 << 22;
/// A wavenumber on an end of the band is inside it, whatever the round-off of the box's length.
const EDGE: f64 = 1e-9;
/// Cells where the envelope is below this fraction of its peak need not resolve the modes.
const NEGLIGIBLE_ENVELOPE: f64 = 1e-3;
/// Points along y at which the envelope is looked at for that.
const ENVELOPE_SAMPLES: usize = 64;

/// The potential a cos(m kx x + n ky y + phase), or between walls √2 a sin(m kx x) cos(n ky y +
/// phase).
pub struct Mode {
    pub m: isize,
    pub n: usize,
    pub amplitude: f64,
}

pub struct Band {
    /// The lowest wavenumber along x.
    pub kx: f64,
    pub modes: Vec<Mode>,
    /// The lowest wavenumber in the band that is too fine for the grid.
    pub first_left_out: Option<f64>,
}

impl Band {
    pub fn new(key: &str, field: &RandomField, grid: &Grid) -> Result<Self> {
        let refuse = |part: &str, why: String| Error::input(format!("{key}.{part}: {why}"));
        let lattice = Lattice::new(field, grid);
        let mut modes: Vec<_> = lattice.modes(field.k).take(MOST_MODES + 1).collect();
        let band = format!("[{}, {}]", Readable(field.k[0]), Readable(field.k[1]));
        if modes.is_empty() {
            let [kx, ky] = lattice.lowest.map(Readable);
            let [m, n] = lattice.highest;
            return Err(refuse(
                "k",
                format!(
                    "{band} holds no mode of this grid, whose wavenumbers are up to {m} times {kx:.4} \
                 along x, and up to {n} times {ky:.4} along y"
                ),
            ));
        } else if modes.len() > MOST_MODES {
            return Err(refuse("k", format!("{band} holds more than {MOST_MODES} modes")));
        }

        // A shell's energy is shared by its modes, whose number varies by a quarter from 2πk.
        let thickness = TAU / grid.lengths().into_iter().fold(f64::INFINITY, f64::min);
        let shell = |mode: &Mode| (lattice.wavenumber(mode) / thickness).round() as u64;
        let mut counts = HashMap::<u64, f64>::new();
        modes.iter().for_each(|mode| *counts.entry(shell(mode)).or_default() += 1.0);
        let energy = |mode: &Mode| {
            let k = lattice.wavenumber(mode);
            match field.spectrum.as_ref().map_or(1.0, |spectrum| spectrum.at(&[k])) {
                value if value >= 0.0 && value.is_finite() => Ok(value / counts[&shell(mode)]),
                value => Err(refuse(
                    "spectrum",
                    format!(
                        "E(k) is {:.4} at k = {:.4}; it must be finite and not negative in the band",
                        Readable(value),
                        Readable(k)
                    ),
                )),
            }
        };
        let energies = modes.iter().map(energy).collect::<Result<Vec<_>>>()?;
        let total: f64 = energies.iter().sum();
        if !(total > 0.0 && total.is_finite()) {
            return Err(refuse("spectrum", format!("E(k) adds up to {total} over {band}")));
        }
        for (mode, energy) in modes.iter_mut().zip(energies) {
            mode.amplitude = field.rms * (2.0 * energy / total).sqrt() / lattice.wavenumber(mode);
        }
        Ok(Self { kx: lattice.lowest[X], modes, first_left_out: lattice.first_left_out(field.k) })
    }

    pub fn highest_m(&self) -> usize {
        self.modes.iter().map(|mode| mode.m.unsigned_abs()).max().unwrap_or(0)
    }
}

/// The wave vectors that a grid resolves: those with more than two cells to a wavelength.
struct Lattice {
    lowest: [f64; 2],
    highest: [usize; 2],
    walls: bool,
}

impl Lattice {
    fn new(field: &RandomField, grid: &Grid) -> Self {
        let [lx, ly] = grid.lengths();
        let walls = grid.walls;
        let kx = if walls { PI } else { TAU } / lx;
        let widest = if grid.points().is_some() { widest_cell(field, grid) } else { grid.hx };
        let highest_m = ((1.0 - EDGE) * PI / (widest * kx)) as usize;
        Self { lowest: [kx, TAU / ly], highest: [highest_m, (grid.ny - 1) / 2], walls }
    }

    fn wavenumber(&self, mode: &Mode) -> f64 {
        (mode.m as f64 * self.lowest[X]).hypot(mode.n as f64 * self.lowest[Y])
    }

    /// The least and the greatest m ≥ 0 that put the mode (m, n) in the band, on any grid.
    fn reach(&self, [from, to]: [f64; 2], n: usize) -> Option<[usize; 2]> {
        let ky = n as f64 * self.lowest[Y];
        let m = |k: f64| (k * k - ky * ky).max(0.0).sqrt() / self.lowest[X];
        let from = from * (1.0 - EDGE);
        let to = to * (1.0 + EDGE);
        let least = (m(from).ceil() as usize).max(usize::from(n == 0 || self.walls));
        (ky <= to && least <= m(to) as usize).then(|| [least, m(to) as usize])
    }

    /// One of each pair of opposite wave vectors.
    fn modes(&self, band: [f64; 2]) -> impl Iterator<Item = Mode> {
        let lines = (0..=self.highest[Y]).filter_map(move |n| Some((n, self.reach(band, n)?)));
        lines.flat_map(move |(n, [least, greatest])| {
            (least..=greatest.min(self.highest[X])).flat_map(move |m| {
                let signs: &[isize] = if m == 0 || n == 0 || self.walls { &[1] } else { &[1, -1] };
                signs.iter().map(move |sign| Mode { m: sign * m as isize, n, amplitude: 0.0 })
            })
        })
    }

    /// A side of one cell is meant to have no modes.
    fn first_left_out(&self, band: [f64; 2]) -> Option<f64> {
        let [highest_m, highest_n] = self.highest;
        let left_out = (0..=highest_n + usize::from(highest_n > 0)).filter_map(|n| {
            let [least, greatest] = self.reach(band, n)?;
            let m = if n > highest_n { least } else { least.max(highest_m + 1) };
            let mode = Mode { m: m as isize, n, amplitude: 0.0 };
            (m <= greatest && (highest_m > 0 || m == 0)).then(|| self.wavenumber(&mode))
        });
        left_out.min_by(f64::total_cmp)
    }
}

/// Of those on which the field lies.
fn widest_cell(field: &RandomField, grid: &Grid) -> f64 {
    let height = |i: usize| {
        let Some(envelope) = &field.envelope else { return 1.0 };
        let y = |j: usize| grid.y((j * grid.ny) as f64 / ENVELOPE_SAMPLES as f64);
        let values = (0..ENVELOPE_SAMPLES).map(|j| envelope.eval(grid.x(i as f64 + 0.5), y(j)));
        values.filter(|value| value.is_finite()).map(f64::abs).fold(0.0, f64::max)
    };
    let heights: Vec<f64> = (0..grid.nx).map(height).collect();
    let least = NEGLIGIBLE_ENVELOPE * heights.iter().copied().fold(0.0, f64::max);
    let cells = (0..grid.nx).filter(|&i| heights[i] >= least);
    cells.map(|i| grid.width(i)).fold(0.0, f64::max)
}
