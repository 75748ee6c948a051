//! Energy spectra and the flux of energy, by shells of |k|; on a stretched grid, of |ky|.

use std::f64::consts::{PI, TAU};

use imhd_format::Snapshot;

use super::fourier::{along_both, along_y, mode_number};
use super::transfer::{Difference, tendencies};
use crate::error::Result;
use crate::input::{Axis, Field, Run, X, Y};
use crate::numbers::{Window, spread_in_time, time_weights};

/// Values by shell. Those for which the snapshot lacks the fields are empty.
#[derive(Default)]
pub struct Spectrum {
    pub k: Vec<f64>,
    /// The integrals of these three over k are the energies, less those of the mean fields.
    pub kinetic: Vec<f64>,
    pub magnetic: Vec<f64>,
    pub thermal: Vec<f64>,
    /// The energy that passes in unit time from this shell and those below to those above.
    pub flux: Vec<f64>,
    /// Shells beyond this hold only the corners of the grid's spectrum.
    nyquist: f64,
}

impl Spectrum {
    fn measure(run: &Run, snapshot: &Snapshot) -> Result<Self> {
        let difference = Difference::of_order(run.case.scheme.advection_order());
        let shells = Shells::new(&run.axes, run.working_grid(snapshot.time), difference);
        let physics = &run.case.physics;
        let read = |name: &str| Ok(run.field(snapshot, name)?.map(Field::unfolded));
        let read = |name| -> Result<Option<Field>> {
            match (read(name)?, name) {
                (None, "Abar") if physics.de == 0.0 => read("A"),
                (None, "Bbarx") if physics.de == 0.0 => read("Bx"),
                (None, "Bbary") if physics.de == 0.0 => read("By"),
                (field, _) => Ok(field),
            }
        };
        let energy = |pairs: &[[&Field; 2]], factor: f64| {
            let sums = shells.products(pairs).into_iter();
            sums.map(|sum| 0.5 * factor * sum / shells.thickness).collect::<Vec<f64>>()
        };
        // Summation by parts makes the potentials' form and the components' equal, mode by mode.
        let by_components = |names: [&'static str; 4]| -> Result<Vec<f64>> {
            let is_plain = !run.axes[X].walls && !run.axes[X].is_stretched;
            Ok(match names.map(read) {
                [Ok(Some(a)), Ok(Some(b)), Ok(Some(c)), Ok(Some(d))] if is_plain => {
                    energy(&[[&a, &b], [&c, &d]], 1.0)
                }
                fields => fields.into_iter().collect::<Result<Vec<_>>>().map(|_| Vec::new())?,
            })
        };
        let fields = [read("phi")?, read("omega")?, read("Abar")?, read("J")?];
        let mut spectrum =
            Self { k: shells.wavenumbers(), nyquist: shells.nyquist, ..Self::default() };
        spectrum.kinetic = match &fields {
            [Some(phi), Some(omega), ..] => energy(&[[phi, omega]], 1.0),
            _ => by_components(["Vx", "Vx", "Vy", "Vy"])?,
        };
        spectrum.magnetic = match &fields {
            _ if !run.is_magnetised => Vec::new(),
            [.., Some(abar), Some(current)] => energy(&[[abar, current]], 1.0),
            _ => by_components(["Bx", "Bbarx", "By", "Bbary"])?,
        };
        if let Some(omega) = fields[1].as_ref().filter(|_| physics.rho_s > 0.0) {
            spectrum.thermal = energy(&[[omega, omega]], physics.rho_s.powi(2));
        }
        if let [Some(phi), Some(omega), Some(abar), Some(current)] = fields {
            let pairs = tendencies(&run.case, [phi, omega, abar, current]);
            let gains = shells.products(&pairs.each_ref().map(|pair| pair.each_ref()));
            let mut flux = 0.0;
            for gain in gains {
                flux -= gain;
                spectrum.flux.push(flux);
            }
        }
        Ok(spectrum)
    }

    /// Values against k, in the shells that a logarithmic axis can show and that the grid fills.
    pub fn curve(&self, values: &[f64]) -> Vec<(f64, f64)> {
        let points = self.k.iter().copied().zip(values.iter().copied());
        points.filter(|&(k, _)| k > 0.0 && k <= self.nyquist * (1.0 + 1e-9)).collect()
    }

    /// The kinetic, magnetic and thermal spectrum, and the flux.
    pub fn columns(&self) -> [&[f64]; 4] {
        [&self.kinetic, &self.magnetic, &self.thermal, &self.flux]
    }

    /// Adds a share of another spectrum. Shells beyond a working grid hold nothing, but a quantity
    /// that one snapshot lacks is unknown.
    fn add(&mut self, other: Self, weight: f64) {
        let is_first = self.k.is_empty();
        let sums = [&mut self.kinetic, &mut self.magnetic, &mut self.thermal, &mut self.flux];
        for (sums, values) in sums.into_iter().zip(other.columns()) {
            let is_known = !values.is_empty() && (is_first || !sums.is_empty());
            sums.resize(if is_known { sums.len().max(values.len()) } else { 0 }, 0.0);
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
        self.nyquist = self.nyquist.max(other.nyquist);
        if other.k.len() > self.k.len() {
            self.k = other.k;
        }
    }
}

/// The spectra of the snapshots nearest to these times, each with its own time.
pub fn at_times(run: &Run, times: &[f64]) -> Result<Vec<(f64, Spectrum)>> {
    let mut nearest: Vec<_> = times.iter().filter_map(|&time| run.nearest_snapshot(time)).collect();
    nearest.dedup_by_key(|snapshot| snapshot.time);
    nearest.iter().map(|snapshot| Ok((snapshot.time, Spectrum::measure(run, snapshot)?))).collect()
}

/// The mean over a window of time.
pub struct Average {
    /// The first and last time that were used.
    pub window: Window,
    pub spectrum: Spectrum,
}

impl Average {
    pub fn measure(run: &Run, window: Window, remarks: &mut Vec<String>) -> Result<Option<Self>> {
        let inside: Vec<_> = run.snapshots.iter().filter(|s| window.contains(s.time)).collect();
        let chosen = spread_in_time(&inside, run.affordable_snapshots(), |snapshot| snapshot.time);
        let times: Vec<f64> = chosen.iter().map(|snapshot| snapshot.time).collect();
        let Some((&start, &end)) = times.first().zip(times.last()) else {
            remarks.push(format!("no snapshot from {window} to average."));
            return Ok(None);
        };
        if chosen.len() < inside.len() {
            remarks.push(format!(
                "the average is over {} of the window's {} snapshots.",
                chosen.len(),
                inside.len()
            ));
        }
        let mut mean = Spectrum::default();
        for (snapshot, weight) in chosen.into_iter().zip(time_weights(&times)) {
            mean.add(Spectrum::measure(run, snapshot)?, weight);
        }
        Ok(Some(Self { window: Window { start, end }, spectrum: mean }))
    }
}

/// How modes are gathered into shells. Between walls the modes are those of the unfolded box.
struct Shells {
    axes: [Axis; 2],
    thickness: f64,
    nyquist: f64,
    /// The highest mode numbers along x and y that the run's working grid had.
    highest: [usize; 2],
    /// The area for which each column of a transform stands.
    areas: Vec<f64>,
}

impl Shells {
    fn new([x, y]: &[Axis; 2], working_grid: [usize; 2], difference: Difference) -> Self {
        let whole = x.unfolded();
        let area = x.length() * y.length();
        let [kx, ky] = [&whole, y].map(|axis| TAU / axis.length());
        let nyquist_x = PI * working_grid[X] as f64 / x.length();
        let nyquist_y = PI * working_grid[Y] as f64 / y.length();
        let axes = [whole.clone(), y.clone()];
        if x.is_stretched {
            let areas = difference
                .widths(&whole)
                .iter()
                .map(|width| area * width / whole.length())
                .collect();
            return Self {
                axes,
                thickness: ky,
                nyquist: nyquist_y,
                highest: [0, working_grid[Y] / 2],
                areas,
            };
        }
        Self {
            axes,
            // Shells any thinner would be filled unevenly in an oblong box.
            thickness: kx.max(ky),
            nyquist: nyquist_x.max(nyquist_y),
            highest: [working_grid[X] * (whole.cells() / x.cells()) / 2, working_grid[Y] / 2],
            areas: vec![area; whole.cells()],
        }
    }

    /// Only on a stretched grid is there a shell at k = 0: the mean along y.
    fn first(&self) -> usize {
        usize::from(!self.axes[X].is_stretched)
    }

    /// The mode numbers at an index of a transform.
    fn mode(&self, index: usize) -> [usize; 2] {
        let [nx, ny] = self.axes.each_ref().map(Axis::cells);
        [
            if self.axes[X].is_stretched { 0 } else { mode_number(index / ny, nx) },
            mode_number(index % ny, ny),
        ]
    }

    fn shell(&self, mode: [usize; 2]) -> usize {
        let [kx, ky] = [X, Y].map(|along| TAU / self.axes[along].length() * mode[along] as f64);
        ((kx.hypot(ky) / self.thickness).round() as usize).max(self.first())
    }

    fn wavenumbers(&self) -> Vec<f64> {
        (self.first()..=self.shell(self.highest))
            .map(|shell| shell as f64 * self.thickness)
            .collect()
    }

    /// The integral over the box of the pairs' products, shell by shell.
    fn products(&self, pairs: &[[&Field; 2]]) -> Vec<f64> {
        let transform = if self.axes[X].is_stretched { along_y } else { along_both };
        let mut sums = vec![0.0; self.wavenumbers().len()];
        let ny = self.axes[Y].cells();
        for [first, second] in pairs.iter().map(|pair| pair.map(transform)) {
            // Where there is no shell at k = 0, the first coefficient is a mean field.
            for (index, (a, b)) in first.iter().zip(&second).enumerate().skip(self.first()) {
                let mode = self.mode(index);
                if mode[X] <= self.highest[X] && mode[Y] <= self.highest[Y] {
                    sums[self.shell(mode) - self.first()] +=
                        self.areas[index / ny] * (a * b.conj()).re;
                }
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::{square, stretched};

    /// Asserts that the square of a field integrates to `expected`, all of it in the shell at `k`.
    fn assert_one_shell(axes: [Axis; 2], field: fn(f64, f64) -> f64, k: f64, expected: f64) {
        let shells = Shells::new(&axes, axes.each_ref().map(Axis::cells), Difference::of_order(6));
        let field = Field::sampled(axes, field).unfolded();
        for (at, sum) in shells.wavenumbers().into_iter().zip(shells.products(&[[&field; 2]])) {
            let expected = if (at / k - 1.0).abs() < 1e-9 { expected } else { 0.0 };
            assert!((sum - expected).abs() < 1e-12 + 1e-7 * expected, "{at}: {sum}");
        }
    }

    #[test]
    fn a_mode_lies_in_its_shell_on_every_grid() {
        let oblong = [Axis::uniform(30, [0.0, 2.0]), Axis::uniform(17, [0.0, 1.0])];
        let wave = |x: f64, y: f64| 7.0 + 3.0 * (TAU * (3.0 * x - 4.0 * y)).sin();
        assert_one_shell(oblong, wave, 5.0 * TAU, 9.0);

        let mut walled = square(24, 16);
        walled[X].walls = true;
        assert_one_shell(walled, |x, y| (1.5 * (x + PI)).sin() * (4.0 * y).cos(), 4.0, PI * PI);

        let layer = |x: f64, y: f64| (-2.0 * x * x).exp() * (3.0 * y).sin();
        assert_one_shell(stretched(128, 16, 0.0), layer, 3.0, 0.5 * PI.powf(1.5));
    }
}
