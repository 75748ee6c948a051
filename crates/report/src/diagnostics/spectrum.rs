//! Energy spectra and the flux of energy, by shells of |k|; on a stretched grid, of |ky|.

use std::f64::consts::{PI, TAU};

use imhd_format::Snapshot;

use super::fourier::{along_both, along_y, mode_number};
use super::transfer::{Difference, tendencies};
use crate::error::Result;
use crate::input::{Axis, Field, Run, X, Y};
use crate::numbers::{self, is_within, spread};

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
        let (shells, physics) = (Shells::of(run), &run.case.physics);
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

    fn columns_mut(&mut self) -> [&mut Vec<f64>; 4] {
        [&mut self.kinetic, &mut self.magnetic, &mut self.thermal, &mut self.flux]
    }
}

/// The spectra of the snapshots nearest to these times, each with its own time.
pub fn at_times(run: &Run, times: &[f64]) -> Result<Vec<(f64, Spectrum)>> {
    let mut nearest: Vec<_> = times.iter().filter_map(|&time| run.nearest_snapshot(time)).collect();
    nearest.dedup_by_key(|snapshot| snapshot.time);
    nearest.iter().map(|snapshot| Ok((snapshot.time, Spectrum::measure(run, snapshot)?))).collect()
}

/// The mean over the snapshots in a window of time.
pub struct Average {
    /// The first and last time that were used.
    pub window: [f64; 2],
    pub spectrum: Spectrum,
}

impl Average {
    pub fn measure(run: &Run, window: [f64; 2], remarks: &mut Vec<String>) -> Result<Option<Self>> {
        let inside: Vec<_> = run.snapshots.iter().filter(|s| is_within(s.time, window)).collect();
        let chosen = spread(&inside, run.affordable_snapshots());
        let Some((first, others)) = chosen.split_first() else {
            remarks.push(format!("no snapshot from {} to average.", numbers::window(window)));
            return Ok(None);
        };
        if chosen.len() < inside.len() {
            let (some, all) = (chosen.len(), inside.len());
            remarks.push(format!("the average is over {some} of the window's {all} snapshots."));
        }
        let mut spectrum = Spectrum::measure(run, first)?;
        for (count, snapshot) in (2..).zip(others) {
            let next = Spectrum::measure(run, snapshot)?;
            for (means, values) in spectrum.columns_mut().into_iter().zip(next.columns()) {
                means.truncate(values.len());
                means.iter_mut().zip(values).for_each(|(m, v)| *m += (v - *m) / f64::from(count));
            }
        }
        Ok(Some(Self { window: [first.time, others.last().unwrap_or(first).time], spectrum }))
    }
}

/// How modes are gathered into shells. Between walls the modes are those of the unfolded box.
struct Shells {
    axes: [Axis; 2],
    thickness: f64,
    nyquist: f64,
    /// For each column of a transform, its kx and the area for which it stands.
    columns: Vec<(f64, f64)>,
}

impl Shells {
    fn of(run: &Run) -> Self {
        Self::new(&run.axes, Difference::of_order(run.case.scheme.space_order))
    }

    fn new([x, y]: &[Axis; 2], difference: Difference) -> Self {
        let (whole, area) = (x.unfolded(), x.length() * y.length());
        let [kx, ky] = [&whole, y].map(|axis| TAU / axis.length());
        let (thickness, finest, columns) = if x.is_stretched {
            let share = |width: &f64| (0.0, area * width / whole.length());
            (ky, y.width(0), difference.widths(&whole).iter().map(share).collect())
        } else {
            let column = |i| (kx * mode_number(i, whole.cells()) as f64, area);
            // Shells any thinner would be filled unevenly in an oblong box.
            (kx.max(ky), x.width(0).min(y.width(0)), (0..whole.cells()).map(column).collect())
        };
        Self { axes: [whole, y.clone()], thickness, nyquist: PI / finest, columns }
    }

    /// Only on a stretched grid is there a shell at k = 0: the mean along y.
    fn first(&self) -> usize {
        usize::from(!self.axes[X].is_stretched)
    }

    fn shell(&self, kx: f64, j: usize) -> usize {
        let ky = TAU / self.axes[Y].length() * mode_number(j, self.axes[Y].cells()) as f64;
        ((kx.hypot(ky) / self.thickness).round() as usize).max(self.first())
    }

    fn wavenumbers(&self) -> Vec<f64> {
        let last = self.shell(self.columns[self.columns.len() / 2].0, self.axes[Y].cells() / 2);
        (self.first()..=last).map(|shell| shell as f64 * self.thickness).collect()
    }

    /// The integral over the box of the pairs' products, shell by shell.
    fn products(&self, pairs: &[[&Field; 2]]) -> Vec<f64> {
        let transform = if self.axes[X].is_stretched { along_y } else { along_both };
        let (mut sums, ny) = (vec![0.0; self.wavenumbers().len()], self.axes[Y].cells());
        for [first, second] in pairs.iter().map(|pair| pair.map(transform)) {
            // Where there is no shell at k = 0, the first coefficient is a mean field.
            for (index, (a, b)) in first.iter().zip(&second).enumerate().skip(self.first()) {
                let (kx, area) = self.columns[index / ny];
                sums[self.shell(kx, index % ny) - self.first()] += area * (a * b.conj()).re;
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
        let shells = Shells::new(&axes, Difference::of_order(6));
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
