//! The modes of one command, and the files that show them.

mod figures;
mod hdf5;
mod table;

use std::fmt::Display;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use imhd_plot::range;

use crate::{Mode, Verdict};

pub struct Study {
    /// The key of a scan.
    pub key: Option<String>,
    /// One for each value of that key, or else just one.
    pub dispersions: Vec<Dispersion>,
}

/// The modes of one case. One that failed has none.
#[derive(Default)]
pub struct Dispersion {
    /// Of the scan's key, as the user wrote it.
    pub value: Option<String>,
    /// The resolved case, as JSON.
    pub case: String,
    /// Of the rows, and last of the upper wall if there is one.
    pub x: Vec<f64>,
    /// For each wavenumber, fastest first.
    pub modes: Vec<Vec<Mode>>,
}

/// growth rate = `coefficient` × value ^ `power`.
#[derive(Clone, Copy)]
pub struct PowerLaw {
    pub power: f64,
    pub coefficient: f64,
    /// The least and the greatest value in the fit.
    pub span: (f64, f64),
}

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {why}", path.display())]
pub struct WriteError {
    path: PathBuf,
    why: String,
}

impl Dispersion {
    fn fastest(&self) -> Option<&Mode> {
        Mode::fastest(self.modes.iter().flatten())
    }

    fn number(&self) -> Option<f64> {
        self.value.as_ref()?.parse().ok().filter(|value: &f64| value.is_finite())
    }
}

impl Study {
    /// The least-squares line through the logarithms of the key and of the largest growth rate,
    /// over the positive values at which that is resolved.
    pub fn power_law(&self) -> Option<PowerLaw> {
        let logarithms = |dispersion: &Dispersion| {
            let mode = dispersion.fastest().filter(|mode| mode.verdict == Verdict::Grows)?;
            Some((dispersion.number().filter(|&value| value > 0.0)?.ln(), mode.growth_rate.ln()))
        };
        let points: Vec<_> = self.dispersions.iter().filter_map(logarithms).collect();
        points.iter().find(|point| point.0 != points[0].0)?;
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(x, y)| term(x, y)).sum::<f64>() / points.len() as f64
        };
        let centre = mean(&|x, _| x);
        let power = mean(&|x, y| (x - centre) * y) / mean(&|x, _| (x - centre).powi(2));
        let coefficient = mean(&|x, y| y - power * x).exp();
        Some(PowerLaw { power, coefficient, span: range(points.iter().map(|point| point.0.exp())) })
    }

    /// Replaces the files of an earlier study in the folder, and touches no others.
    pub fn write(&self, folder: &Path) -> Result<(), WriteError> {
        fs::create_dir_all(folder).map_err(|why| WriteError::new(folder, why))?;
        publish(&folder.join("modes.csv"), |path| fs::write(path, self.table() + "\n"))?;
        publish(&folder.join("modes.h5"), |path| hdf5::write(self, path))?;
        for (name, figure) in figures::all(self) {
            let path = folder.join(name);
            match figure {
                Some(figure) => publish(&path, |path| fs::write(path, figure.png()))?,
                None => remove(&path)?,
            }
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.rows().next().is_none()
    }

    fn rows(&self) -> impl Iterator<Item = (&Dispersion, &Mode)> {
        self.dispersions.iter().flat_map(|it| it.modes.iter().flatten().map(move |mode| (it, mode)))
    }
}

impl WriteError {
    fn new(path: &Path, why: impl Display) -> Self {
        Self { path: path.to_owned(), why: why.to_string() }
    }
}

/// Writes under another name first, so that a file that has its name is whole.
fn publish<E: Display>(
    path: &Path,
    write: impl FnOnce(&Path) -> Result<(), E>,
) -> Result<(), WriteError> {
    let draft = path.with_extension("part");
    if let Err(why) = write(&draft) {
        // The first failure is the one to report.
        let _ = fs::remove_file(&draft);
        return Err(WriteError::new(path, why));
    }
    fs::rename(&draft, path).map_err(|why| WriteError::new(path, why))
}

fn remove(path: &Path) -> Result<(), WriteError> {
    match fs::remove_file(path) {
        Err(why) if why.kind() != ErrorKind::NotFound => Err(WriteError::new(path, why)),
        _ => Ok(()),
    }
}
