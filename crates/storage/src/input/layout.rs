//! Where a dataset has x, y and time, and where its points lie.

use hdf5_metno::{Dataset, Group};

use super::dimensions::{Dimension, Role, dimensions, mesh, time};
use super::loose::Loose;
use super::vectors::values;
use super::{Result, attributes};

/// A dataset's points along x or y.
pub struct Coordinate {
    pub length: usize,
    /// Ascending, whichever way they are stored.
    pub points: Option<Vec<f64>>,
    pub units: Option<String>,
    pub(super) dimension: usize,
    pub(super) is_descending: bool,
}

pub struct Layout {
    pub coordinates: [Coordinate; 2],
    /// Whether the file tells x from y. If not, the last two dimensions are taken as (y, x).
    pub is_told: bool,
    /// The entries along time.
    pub entries: usize,
    pub time_scale: Option<Dataset>,
}

impl Layout {
    /// Coordinates that are not attached to the dataset are looked for in `places`, by name.
    pub fn of(
        name: &str,
        dataset: &Dataset,
        places: &[&Group],
        staggered: [bool; 2],
    ) -> Result<Self> {
        let (shape, dimensions) = (dataset.shape(), dimensions(dataset, places));
        let having = |role| (0..shape.len()).filter(|&d| dimensions[d].role == role).collect();
        let [x, y, mut unnamed]: [Vec<usize>; 3] = [Some(Role::X), Some(Role::Y), None].map(having);
        let misshapen = || {
            format!(
                "{name} has the wrong number of dimensions, or others than x, y and time: its \
                 shape is {shape:?}"
            )
        };
        let mut choose = |named: &[usize]| match named {
            [] => unnamed.pop().ok_or_else(misshapen),
            &[only] => Ok(only),
            _ => Err(misshapen()),
        };
        let mut plane = [choose(&x)?, choose(&y)?];
        let mut others = (0..shape.len()).filter(|d| !plane.contains(d) && shape[*d] != 1);
        let series = others.next().map(|d| &dimensions[d]);
        if others.next().is_some() || series.is_some_and(|it| it.role == Some(Role::Z)) {
            return Err(misshapen());
        } else if shape.contains(&0) {
            return Err(format!("{name} is empty: its shape is {shape:?}"));
        }

        let loose = [(Role::X, "x", staggered[0]), (Role::Y, "y", staggered[1])].map(
            |(role, letter, is_staggered)| match mesh(dataset, places, role) {
                Some(mesh) => Loose::of(mesh, letter),
                None => Loose::find(places, letter, is_staggered),
            },
        );
        let loose = loose.into_iter().collect::<Result<Vec<_>>>()?;
        let mut is_told = !(x.is_empty() && y.is_empty());
        if !is_told {
            let fits = |order: [usize; 2]| {
                let is_last = |axis: usize| order[axis] > order[1 - axis];
                let fits = |axis: usize, it: &Loose| it.fits(shape[order[axis]], is_last(axis));
                (0..2).all(|axis| loose[axis].as_ref().is_none_or(|it| fits(axis, it)))
            };
            let swapped = [plane[1], plane[0]];
            is_told = fits(plane) != fits(swapped);
            if is_told && fits(swapped) {
                plane = swapped;
            }
        }

        let coordinate = |axis: usize| {
            let Dimension { length, scale, .. } = &dimensions[plane[axis]];
            let (source, points) = match (scale, &loose[axis]) {
                (Some(scale), _) => (Some(scale), values(scale)?),
                (None, Some(loose)) => (Some(&loose.dataset), Some(loose.points.clone())),
                (None, None) => (None, None),
            };
            let units = source.and_then(|source| attributes::text(source, "units"));
            Coordinate::new(plane[axis], *length, points, units)
                .map_err(|why| format!("the {} coordinates of {name} {why}", ["x", "y"][axis]))
        };
        Ok(Self {
            coordinates: [coordinate(0)?, coordinate(1)?],
            is_told,
            entries: series.map_or(1, |it| it.length),
            time_scale: time(dataset, &dimensions, places),
        })
    }
}

impl Coordinate {
    fn new(
        dimension: usize,
        length: usize,
        mut points: Option<Vec<f64>>,
        units: Option<String>,
    ) -> Result<Self> {
        let mut is_descending = false;
        if let Some(points) = &mut points {
            is_descending = points.first() > points.last();
            if is_descending {
                points.reverse();
            }
            if points.len() != length {
                return Err(format!("are {}, but it has {length} points there", points.len()));
            } else if !points.is_sorted_by(|a, b| a < b) {
                return Err("neither ascend nor descend; sort the file by them".to_owned());
            }
        }
        Ok(Self { length, points, units, dimension, is_descending })
    }
}
