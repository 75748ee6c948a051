//! Where the points of a field lie along x and y.

use std::cell::OnceCell;
use std::ops::{Index, Range};

use hdf5_metno::Dataset;

use super::dimensions::{Dimension, Role, mesh};
use super::layout::Layout;
use super::loose::Loose;
use super::places::{Found, Places};
use super::units::Units;
use super::vectors::values;
use super::{Result, attributes};

/// A dataset's points along x or y.
pub struct Coordinate {
    pub length: usize,
    /// Ascending, whichever way they are stored.
    pub points: Option<Vec<f64>>,
    pub units: Option<Units>,
    pub(super) dimension: usize,
    pub(super) is_descending: bool,
}

/// Indexes a pair of values along x and y.
#[derive(Clone, Copy)]
enum Axis {
    X,
    Y,
}

impl<T> Index<Axis> for [T; 2] {
    type Output = T;

    fn index(&self, axis: Axis) -> &T {
        &self[axis as usize]
    }
}

/// The search for a file's coordinates along x, or along y. All its fields share what is found.
pub struct Search {
    role: Role,
    loose: OnceCell<Vec<Found<Loose>>>,
}

/// The coordinates along x and y, and whether the file tells which is which.
pub fn locate(
    field: &Field,
    layout: &Layout,
    searches: &[Search; 2],
    staggered: [bool; 2],
) -> Result<([Coordinate; 2], bool)> {
    let mut plane = layout.plane;
    let mut is_told = layout.is_told;
    let declared =
        searches.each_ref().map(|it| mesh(field.dataset, field.places, it.role).map(Loose::of));
    let candidates = |axis: Axis| match &declared[axis] {
        Some(mesh) => vec![mesh],
        None => searches[axis].candidates(field.places, staggered[axis]),
    };
    let is_last = |plane: [usize; 2], axis: Axis| plane.iter().all(|&other| other <= plane[axis]);
    if !is_told {
        let axes_that_fit = |plane: [usize; 2]| {
            let fits = |&axis: &Axis| {
                let length = field.dimensions[plane[axis]].length;
                candidates(axis).iter().any(|it| it.item.fits(length, is_last(plane, axis)))
            };
            [Axis::X, Axis::Y].into_iter().filter(fits).count()
        };
        let [x, y] = plane;
        is_told = axes_that_fit([x, y]) != axes_that_fit([y, x]);
        if axes_that_fit([y, x]) > axes_that_fit([x, y]) {
            plane = [y, x];
        }
    }

    let coordinate = |axis: Axis| {
        let Dimension { length, scale, .. } = &field.dimensions[plane[axis]];
        let (source, points) = match scale {
            Some(scale) => (Some(scale), values(scale)?),
            None => match choose(field.places, candidates(axis), *length, is_last(plane, axis))? {
                Some(loose) => (Some(&loose.dataset), Some(loose.points()?)),
                None => (None, None),
            },
        };
        Coordinate::new(plane[axis], *length, points, source).map_err(|why| {
            let source = source.map(|it| it.name()).unwrap_or_default();
            format!("the {} coordinates of {} {why} ({source})", ["x", "y"][axis], field.name)
        })
    };
    Ok(([coordinate(Axis::X)?, coordinate(Axis::Y)?], is_told))
}

/// A dataset whose coordinates are looked for.
pub struct Field<'a> {
    pub name: &'a str,
    pub dataset: &'a Dataset,
    pub dimensions: &'a [Dimension],
    pub places: &'a Places,
}

/// One that fits the field. Failing that, one of another grid, which then gets the field refused:
/// the field is unlikely to lie where it would be taken to lie without coordinates.
fn choose<'a>(
    places: &Places,
    candidates: Vec<&'a Found<Loose>>,
    length: usize,
    is_last: bool,
) -> Result<Option<&'a Loose>> {
    let fitting = candidates.iter().copied().filter(|it| it.item.fits(length, is_last));
    if let Some(found) = places.choose(fitting, Loose::points)? {
        return Ok(Some(&found.item));
    }
    let Some(misfit) = candidates.iter().find(|it| it.item.is_of_a_grid()) else { return Ok(None) };
    if misfit.item.points()?.len() == length {
        return Err(format!("the mesh {} varies along the wrong axis of the fields", misfit.name));
    }
    Ok(Some(&misfit.item))
}

impl Search {
    pub fn along_x_and_y() -> [Self; 2] {
        [Role::X, Role::Y].map(|role| Self { role, loose: OnceCell::new() })
    }

    /// A staggered component takes the points between the vertices, if the file has them.
    fn candidates(&self, places: &Places, is_staggered: bool) -> Vec<&Found<Loose>> {
        let all = self.loose.get_or_init(|| Loose::find(places, self.role));
        let (half, whole): (Vec<_>, Vec<_>) =
            all.iter().partition(|it| it.name.to_lowercase().ends_with("_half"));
        if is_staggered && !half.is_empty() { half } else { whole }
    }
}

impl Coordinate {
    fn new(
        dimension: usize,
        length: usize,
        mut points: Option<Vec<f64>>,
        source: Option<&Dataset>,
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
        let units = source.and_then(|source| attributes::text(source, "units")).map(Units);
        Ok(Self { length, points, units, dimension, is_descending })
    }

    /// The ascending indices of some stored ones, or the reverse.
    pub(super) fn mirror(&self, part: &Range<usize>) -> Range<usize> {
        if self.is_descending {
            self.length - part.end..self.length - part.start
        } else {
            part.clone()
        }
    }
}
