//! Which dimension of a dataset is x, which y and which time, and where its points lie.

use hdf5_metno::types::VarLenArray;
use hdf5_metno::{Dataset, Group, Hyperslab, ObjectReference1, ReferencedObject, SliceOrIndex};

use super::packing::Packing;
use super::{Result, attributes, obstacles};

pub const TIME_NAMES: [&str; 3] = ["time", "t", "sim_time"];

/// No side of a grid is longer.
const MOST_POINTS: usize = 1 << 24;

/// How netCDF names the scale of a dimension that has no coordinates.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not a netCDF variable";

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

#[derive(Clone, Copy, PartialEq)]
enum Role {
    X,
    Y,
    Z,
    Time,
}

impl Role {
    fn named(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        let letter = name.trim_start_matches("dim_").trim_start_matches('n').chars().next();
        match letter {
            _ if TIME_NAMES.contains(&name.as_str()) => Some(Self::Time),
            Some('x') => Some(Self::X),
            Some('y') => Some(Self::Y),
            Some('z') => Some(Self::Z),
            _ => None,
        }
    }
}

struct Dimension {
    length: usize,
    role: Option<Role>,
    scale: Option<Dataset>,
}

impl Layout {
    /// Coordinates that are not attached to the dataset are looked for in `places`, by name.
    pub fn of(
        name: &str,
        dataset: &Dataset,
        places: &[&Group],
        staggered: [bool; 2],
    ) -> Result<Self> {
        let (shape, dimensions) = (dataset.shape(), dimensions(dataset));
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

        let loose = [0, 1].map(|axis| Loose::find(places, ["x", "y"][axis], staggered[axis]));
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
        let time = dimensions.iter().find(|it| it.role == Some(Role::Time));
        Ok(Self {
            coordinates: [coordinate(0)?, coordinate(1)?],
            is_told,
            entries: series.map_or(1, |it| it.length),
            time_scale: time.and_then(|it| it.scale.clone()),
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

fn dimensions(dataset: &Dataset) -> Vec<Dimension> {
    let labels = attributes::texts(dataset, "DIMENSION_LABELS");
    let lists = dataset.attr("DIMENSION_LIST").and_then(|lists| lists.read_raw());
    let lists: Vec<VarLenArray<ObjectReference1>> = lists.unwrap_or_default();
    let dimension = |(d, length): (usize, usize)| {
        let first = lists.get(d).and_then(|list| list.first());
        let scale = match first.map(|reference| dataset.dereference(reference)) {
            Some(Ok(ReferencedObject::Dataset(scale))) => Some(scale),
            _ => None,
        };
        let of_scale = |key| attributes::text(scale.as_ref()?, key);
        let link = scale.as_ref().and_then(|it| Some(it.name().rsplit('/').next()?.to_owned()));
        let names = [of_scale("axis"), labels.get(d).cloned(), link, of_scale("NAME")];
        let role = names.iter().flatten().find_map(|name| Role::named(name));
        // Dedalus attaches `constant` to an axis along which a field has a single value.
        let has_points = |it: &Dataset| !is_bare(it) && !it.name().ends_with("/constant");
        Dimension { length, role, scale: scale.filter(has_points) }
    };
    dataset.shape().into_iter().enumerate().map(dimension).collect()
}

fn is_bare(scale: &Dataset) -> bool {
    attributes::text(scale, "NAME").is_some_and(|name| name.starts_with(BARE_DIMENSION))
}

/// Coordinates that lie beside the fields, as MATLAB and Julia leave them: a vector or a mesh.
struct Loose {
    dataset: Dataset,
    points: Vec<f64>,
    /// For a mesh: whether it varies along its last dimension.
    varies_last: Option<bool>,
}

impl Loose {
    fn find(places: &[&Group], letter: &str, is_staggered: bool) -> Result<Option<Self>> {
        let names = [format!("{letter}_half"), letter.to_uppercase(), letter.to_owned()];
        let names = names.iter().skip(usize::from(!is_staggered));
        let mut found = names.flat_map(|name| places.iter().flat_map(|group| group.dataset(name)));
        let Some(dataset) = found.next().filter(|it| !is_bare(it)) else { return Ok(None) };
        let &[rows @ 2..=MOST_POINTS, columns @ 2..=MOST_POINTS] = &dataset.shape()[..] else {
            return Ok(values(&dataset)?.map(|points| Self { dataset, points, varies_last: None }));
        };
        let edge = |part: [SliceOrIndex; 2]| {
            let read = dataset.read_slice_1d::<f64, _>(Hyperslab::from(part.to_vec()));
            unpacked(&dataset, read.map(|edge| edge.to_vec()))
        };
        let row = |at: usize| edge([at.into(), (..).into()]);
        let column = |at: usize| edge([(..).into(), at.into()]);
        let (points, varies_last) = match (row(0)?, column(0)?) {
            (first, _) if first == row(rows - 1)? => (first, Some(true)),
            (_, first) if first == column(columns - 1)? => (first, Some(false)),
            _ => {
                return Err(format!(
                    "the mesh {letter} is curved or skewed; it must be rectilinear"
                ));
            }
        };
        Ok(Some(Self { dataset, points, varies_last }))
    }

    fn fits(&self, length: usize, is_last: bool) -> bool {
        self.points.len() == length && self.varies_last.is_none_or(|varies| varies == is_last)
    }
}

/// All of a small dataset. `None` if it only stands for a dimension.
pub fn values(dataset: &Dataset) -> Result<Option<Vec<f64>>> {
    if is_bare(dataset) {
        return Ok(None);
    } else if dataset.size() > MOST_POINTS + 1 {
        return Err(format!("{} has too many values, {}", dataset.name(), dataset.size()));
    }
    unpacked(dataset, dataset.read_raw()).map(Some)
}

fn unpacked(dataset: &Dataset, stored: hdf5_metno::Result<Vec<f64>>) -> Result<Vec<f64>> {
    let path = dataset.name();
    let name = path.trim_start_matches('/');
    let stored = stored.map_err(|error| obstacles::why_unreadable(name, dataset, &error))?;
    let packing = Packing::of(name, dataset)?;
    let value = |(at, stored)| packing.unpack(stored).map_err(|it| format!("{name}[{at}] is {it}"));
    stored.into_iter().enumerate().map(value).collect()
}
