//! Initial fields from `initial.file`.

use std::fmt::Display;
use std::path::Path;

use imhd_case::Case;
use imhd_discretisation::{Resampling, Scheme, Solenoidal};
use imhd_domain::{Domain, Field, Partition, Sum};
use imhd_storage::{InputFile, StorageError, agree, staggering};

use crate::error::{Error, Result};
use crate::{console, memory};

const COMPONENTS: [&str; 4] = ["Vx", "Vy", "Bx", "By"];

/// The copies of a field that reading and resampling hold at once.
const COPIES: f64 = 4.0;

/// An open file whose components have a usable shape.
pub struct Source<'a> {
    path: &'a Path,
    file: InputFile,
    shape: Vec<usize>,
}

impl<'a> Source<'a> {
    /// `None` if the case has no file.
    pub fn open(case: &'a Case) -> Result<Option<Self>> {
        let Some(path) = &case.initial.file else { return Ok(None) };
        let file = InputFile::open(path).map_err(keyed)?;
        let source = Self { path, shape: file.shape(COMPONENTS[0]).unwrap_or_default(), file };
        source.check_shape(case.grid.nx, case.grid.ny).map_err(|why| source.refuse(why))?;
        source.compare_box(case);
        Ok(Some(source))
    }

    fn check_shape(&self, nx: usize, ny: usize) -> std::result::Result<(), String> {
        let shape = &self.shape;
        for name in COMPONENTS {
            let own = self.file.shape(name).ok_or_else(|| {
                format!("there is no dataset {name}; Vx, Vy, Bx and By are needed, at the root")
            })?;
            if own != *shape {
                return Err(format!("{name} has shape {own:?}, but Vx has {shape:?}"));
            }
        }
        // In a snapshot the shape is no slip.
        let is_foreign = self.file.numbers("format_version").is_none();
        let problem = match shape[..] {
            _ if shape.contains(&0) => "are empty",
            [rows, columns] | [_, rows, columns] => {
                let is_inverse = rows as u128 * ny as u128 == columns as u128 * nx as u128;
                if is_foreign && nx != ny && is_inverse {
                    "are transposed"
                } else if is_foreign && [rows, columns] == [ny + 1, nx + 1] {
                    "seem to repeat the periodic boundary"
                } else {
                    return Ok(());
                }
            }
            _ => "have the wrong number of dimensions",
        };
        Err(format!("the arrays {problem}: their shape is {shape:?}, and (ny, nx) is [{ny}, {nx}]"))
    }

    fn compare_box(&self, case: &Case) {
        for (axis, [from, to]) in [("x", case.grid.x), ("y", case.grid.y)] {
            let points = self.file.numbers(axis).unwrap_or_default();
            let [first, .., last] = points[..] else { continue };
            let length = (last - first) * points.len() as f64 / (points.len() - 1) as f64;
            if (length / (to - from) - 1.0).abs() > 1e-4 {
                console::warn(format!(
                    "initial.file is {length:.6} long in {axis}, and is stretched to fit grid.{axis}"
                ));
            }
        }
    }

    /// The last, if there are several.
    pub fn time(&self) -> Option<f64> {
        ["time", "t"].into_iter().find_map(|name| self.file.numbers(name)?.pop())
    }

    /// V and B. Collective.
    pub fn read(&self, scheme: &Scheme) -> Result<[Solenoidal; 2]> {
        let (domain, [nx, ny]) = (&scheme.domain, self.points());
        let own_rows = nx.div_ceil(domain.team.size()) as f64;
        memory::require(domain, "initial.file", COPIES * 8.0 * own_rows * ny as f64)?;
        let [coarser_x, coarser_y] =
            [(domain.grid.nx, nx), (domain.grid.ny, ny)].map(|(to, from)| to as f64 / from as f64);
        if [nx, ny] != [domain.grid.nx, domain.grid.ny] {
            console::note(format!("initial.file has {nx} × {ny} cells, and is interpolated"));
        }
        if let [times @ (2..), _, _] = self.shape[..] {
            console::note(format!("initial.file has {times} times; the last is taken"));
        }
        let solenoidal = |letter| -> Result<_> {
            let component = |axis| self.resampled(scheme, &format!("{letter}{axis}"));
            let components = [component('x')?, component('y')?];
            Ok(super::project(scheme, letter, components, coarser_x.max(coarser_y)))
        };
        let (v, mut b) = (solenoidal("V")?, solenoidal("B")?);
        // B does not tell the constant in A, on which probes and the magnetic helicity depend.
        let has = |name: &&str| self.file.shape(name).is_some_and(|shape| shape == self.shape);
        if let Some(name) = ["A", "Abar"].into_iter().find(has) {
            let mut total = [self.slab(domain, name)?.into_iter().sum::<Sum>().value()];
            domain.team.sum(&mut total);
            b.potential.apply(|a| a + total[0] / (nx as f64 * ny as f64));
        }
        Ok([v, b])
    }

    fn resampled(&self, scheme: &Scheme, name: &str) -> Result<Field> {
        let (points, staggered) = (self.points(), staggering(name));
        let along = |axis: usize| Resampling {
            points: points[axis],
            staggered: staggered[axis],
            max_mode: None,
        };
        let slab = self.slab(&scheme.domain, name)?;
        Ok(Resampling::apply([along(0), along(1)], &scheme.domain, scheme.reach(), slab))
    }

    /// This rank's share of the file's own rows.
    fn slab(&self, domain: &Domain, name: &str) -> Result<Vec<f64>> {
        let [nx, ny] = self.points();
        let rows = Partition::new(nx, domain.team.size()).range(domain.team.rank());
        let slab = self.file.slab(name, rows.clone()).map_err(keyed).and_then(|slab| {
            let Some(at) = slab.iter().position(|value| !value.is_finite()) else {
                return Ok(slab);
            };
            let (i, j) = (rows.start + at / ny, at % ny);
            Err(self.refuse(format!("{name}[{j}, {i}] is {}", slab[at])))
        });
        agree(&domain.team, slab)
    }

    /// Along x and y.
    fn points(&self) -> [usize; 2] {
        [1, 2].map(|from_the_end| self.shape[self.shape.len() - from_the_end])
    }

    fn refuse(&self, why: impl Display) -> Error {
        Error::input(format!("initial.file: {}: {why}", self.path.display()))
    }
}

fn keyed(error: StorageError) -> Error {
    Error::input(format!("initial.file: {error}"))
}
