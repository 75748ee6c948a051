//! Coordinates that are not attached to the fields: vectors or meshes, known by their names.

use std::cell::OnceCell;

use hdf5_metno::{Dataset, Hyperslab, SliceOrIndex};

use super::Result;
use super::dimensions::Role;
use super::places::{Found, Places, datasets};
use super::vectors::{MOST_POINTS, is_bare, long_dimensions, unpacked, values};

/// Those for staggered components come first.
const X_NAMES: [&str; 5] = ["x_half", "x", "x1", "lon", "longitude"];
const Y_NAMES: [&str; 5] = ["y_half", "y", "x2", "lat", "latitude"];

pub struct Loose {
    pub dataset: Dataset,
    /// Without the axes of length 1.
    shape: Vec<usize>,
    line: OnceCell<Result<Line>>,
}

#[derive(Clone)]
struct Line {
    points: Vec<f64>,
    /// For a mesh: whether it varies along its last dimension.
    varies_last: Option<bool>,
}

impl Loose {
    /// All in the file for x, or all for y.
    pub fn find(places: &Places, role: Role) -> Vec<Found<Self>> {
        let names = if role == Role::X { X_NAMES } else { Y_NAMES };
        let found = places.all().flat_map(|(path, group)| datasets(path, &group, &names));
        found.filter(|it| !is_bare(&it.item)).map(Self::of).collect()
    }

    pub fn of(Found { item: dataset, name, group }: Found<Dataset>) -> Found<Self> {
        let shape = dataset.shape().into_iter().filter(|&length| length != 1).collect();
        Found { item: Self { dataset, shape, line: OnceCell::new() }, name, group }
    }

    /// Whether it has a point for each of a field's along one axis, which may be the field's last.
    pub fn fits(&self, length: usize, is_last: bool) -> bool {
        match self.shape[..] {
            [] | [_] => self.dataset.size() == length,
            [rows, columns] => {
                length == if is_last { columns } else { rows }
                    && self.line().is_ok_and(|line| line.varies_last == Some(is_last))
            }
            _ => false,
        }
    }

    /// False of other things that are called x, such as the positions of particles.
    pub fn is_of_a_grid(&self) -> bool {
        let is_sorted = |it: Vec<f64>| it.is_sorted() || it.iter().rev().is_sorted();
        self.shape.len() > 1 || (self.shape.len() == 1 && self.points().is_ok_and(is_sorted))
    }

    pub fn points(&self) -> Result<Vec<f64>> {
        self.line().map(|line| line.points)
    }

    fn line(&self) -> Result<Line> {
        let read = || match self.shape[..] {
            [] | [_] => {
                Ok(Line { points: values(&self.dataset)?.unwrap_or_default(), varies_last: None })
            }
            [rows @ 2..=MOST_POINTS, columns @ 2..=MOST_POINTS] => self.mesh_line(rows, columns),
            _ => Err(format!("{} is neither a vector nor a plane mesh", self.dataset.name())),
        };
        self.line.get_or_init(read).clone()
    }

    /// Only the mesh's edges are read.
    fn mesh_line(&self, rows: usize, columns: usize) -> Result<Line> {
        let edge = |part: [SliceOrIndex; 2]| {
            let mut selection = vec![SliceOrIndex::Index(0); self.dataset.ndim()];
            for (dimension, part) in long_dimensions(&self.dataset).into_iter().zip(part) {
                selection[dimension] = part;
            }
            let read = self.dataset.read_slice_1d::<f64, _>(Hyperslab::from(selection));
            unpacked(&self.dataset, read.map(|edge| edge.to_vec()))
        };
        let row = |at: usize| edge([at.into(), (..).into()]);
        let column = |at: usize| edge([(..).into(), at.into()]);
        let points = row(0)?;
        if points == row(rows - 1)? {
            return Ok(Line { points, varies_last: Some(true) });
        }
        let points = column(0)?;
        if points == column(columns - 1)? {
            return Ok(Line { points, varies_last: Some(false) });
        }
        Err(format!("the mesh {} is curved or skewed; it must be rectilinear", self.dataset.name()))
    }
}
