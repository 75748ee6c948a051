//! What a dataset says of its own dimensions, by HDF5's scales and the CF conventions.

use std::ops::RangeInclusive;

use hdf5_metno::types::VarLenArray;
use hdf5_metno::{Dataset, Group, ObjectReference1, ReferencedObject};

use super::attributes;
use super::vectors::is_bare;

pub const TIME_NAMES: [&str; 5] = ["time", "t", "sim_time", "Time", "TIME"];

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    X,
    Y,
    Z,
    Time,
}

impl Role {
    fn named(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        let bare = ["dim_", "projection_", "grid_"].iter().find_map(|it| name.strip_prefix(it));
        match bare.unwrap_or(&name) {
            name if TIME_NAMES.contains(&name) || name.contains(" since ") => Some(Self::Time),
            "lon" | "longitude" => Some(Self::X),
            "lat" | "latitude" | "x2" => Some(Self::Y),
            "x3" => Some(Self::Z),
            name => match name.trim_start_matches('n').chars().next()? {
                'x' => Some(Self::X),
                'y' => Some(Self::Y),
                'z' => Some(Self::Z),
                _ => None,
            },
        }
    }

    /// What a coordinate declares counts before what it is called.
    fn of(coordinate: &Dataset, label: Option<&String>) -> Option<Self> {
        let text = |key| attributes::text(coordinate, key);
        let units = text("units").filter(|it| it.contains(" since "));
        let link = coordinate.name().rsplit('/').next().map(str::to_owned);
        let names =
            [text("axis"), text("standard_name"), units, label.cloned(), link, text("NAME")];
        names.iter().flatten().find_map(|name| Self::named(name))
    }
}

pub struct Dimension {
    pub length: usize,
    pub role: Option<Role>,
    pub scale: Option<Dataset>,
}

/// The auxiliary coordinates that the dataset lists are looked for in `places`.
pub fn dimensions(dataset: &Dataset, places: &[&Group]) -> Vec<Dimension> {
    let labels = attributes::texts(dataset, "DIMENSION_LABELS");
    let auxiliaries = auxiliaries(dataset, places, 0..=1);
    let dimension = |(d, length): (usize, usize)| {
        let Some(scale) = scale(dataset, d) else {
            let role = labels.get(d).and_then(|label| Role::named(label));
            return Dimension { length, role, scale: None };
        };
        let is_along =
            |it: &&Dataset| self::scale(it, 0).is_some_and(|it| it.name() == scale.name());
        let along = auxiliaries.iter().filter(is_along).map(|it| (it, Role::of(it, None)));
        let mut known = [(&scale, Role::of(&scale, labels.get(d)))].into_iter().chain(along);
        let role = known.clone().find_map(|(_, role)| role);
        let points = known.find(|&(it, its_role)| its_role == role && has_points(it));
        let points = points.filter(|it| role.is_some() || it.0.name() == scale.name());
        Dimension { length, role, scale: points.map(|it| it.0.clone()) }
    };
    dataset.shape().into_iter().enumerate().map(dimension).collect()
}

/// The coordinate that the dataset declares as its time, along a dimension or as a single value.
pub fn time(dataset: &Dataset, dimensions: &[Dimension], places: &[&Group]) -> Option<Dataset> {
    let along = dimensions.iter().find(|it| it.role == Some(Role::Time));
    along.and_then(|it| it.scale.clone()).or_else(|| {
        let auxiliaries = auxiliaries(dataset, places, 0..=1);
        auxiliaries.into_iter().find(|it| Role::of(it, None) == Some(Role::Time))
    })
}

/// The auxiliary coordinate of two dimensions that the dataset declares for x or y.
pub fn mesh(dataset: &Dataset, places: &[&Group], role: Role) -> Option<Dataset> {
    auxiliaries(dataset, places, 2..=2).into_iter().find(|it| Role::of(it, None) == Some(role))
}

fn auxiliaries(dataset: &Dataset, places: &[&Group], ranks: RangeInclusive<usize>) -> Vec<Dataset> {
    let listed = attributes::text(dataset, "coordinates").unwrap_or_default();
    let find = |name| places.iter().find_map(|group| group.dataset(name).ok());
    listed.split_whitespace().filter_map(find).filter(|it| ranks.contains(&it.ndim())).collect()
}

/// The first that is attached to a dimension.
fn scale(dataset: &Dataset, dimension: usize) -> Option<Dataset> {
    let lists: Vec<VarLenArray<ObjectReference1>> =
        dataset.attr("DIMENSION_LIST").ok()?.read_raw().ok()?;
    match dataset.dereference(lists.get(dimension)?.first()?) {
        Ok(ReferencedObject::Dataset(scale)) => Some(scale),
        _ => None,
    }
}

/// Dedalus attaches `constant` to an axis along which a field has a single value.
fn has_points(scale: &Dataset) -> bool {
    !is_bare(scale) && !scale.name().ends_with("/constant")
}
