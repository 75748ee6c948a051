//! What a dataset says of its own dimensions, by HDF5's scales and the CF conventions.

use std::ops::RangeInclusive;

use hdf5_metno::types::VarLenArray;
use hdf5_metno::{Dataset, ObjectReference1, ReferencedObject};

use super::attributes;
use super::places::{Found, Places};
use super::vectors::is_bare;

pub const TIME_NAMES: [&str; 3] = ["time", "t", "sim_time"];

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
            name if TIME_NAMES.contains(&name) => Some(Self::Time),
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

    /// By the CF conventions.
    fn measured_in(units: &str) -> Option<Self> {
        let units = units.to_lowercase();
        match units.strip_prefix("degree").map(|rest| rest.trim_start_matches(['s', '_'])) {
            Some("east" | "e") => Some(Self::X),
            Some("north" | "n") => Some(Self::Y),
            _ => units.contains(" since ").then_some(Self::Time),
        }
    }

    /// What a coordinate declares counts before what it is called.
    fn of(coordinate: &Dataset, label: Option<&String>) -> Option<Self> {
        let text = |key| attributes::text(coordinate, key);
        let named = |name: Option<String>| Self::named(&name?);
        let link = coordinate.name().rsplit('/').next().map(str::to_owned);
        let declared = [text("axis"), text("standard_name")].into_iter().find_map(named);
        declared
            .or_else(|| Self::measured_in(&text("units")?))
            .or_else(|| [label.cloned(), link, text("NAME")].into_iter().find_map(named))
    }
}

pub struct Dimension {
    pub length: usize,
    pub is_unlimited: bool,
    /// The path of the scale that is attached to it, even of one without points.
    pub name: Option<String>,
    pub role: Option<Role>,
    /// Its points.
    pub scale: Option<Dataset>,
}

/// The auxiliary coordinates that the dataset lists are looked for in `places`.
pub fn dimensions(dataset: &Dataset, places: &Places) -> Vec<Dimension> {
    let labels = attributes::texts(dataset, "DIMENSION_LABELS");
    let auxiliaries = auxiliaries(dataset, places, 0..=1);
    let limits = dataset.space().map(|space| space.maxdims()).unwrap_or_default();
    let dimension = |(d, length): (usize, usize)| {
        let is_unlimited = limits.get(d) == Some(&None);
        let Some(scale) = scale(dataset, d) else {
            let role = labels.get(d).and_then(|label| Role::named(label));
            return Dimension { length, is_unlimited, name: None, role, scale: None };
        };
        let is_along =
            |it: &&Dataset| self::scale(it, 0).is_some_and(|it| it.name() == scale.name());
        let along = auxiliaries.iter().filter(is_along).map(|it| (it, Role::of(it, None)));
        let mut known = [(&scale, Role::of(&scale, labels.get(d)))].into_iter().chain(along);
        let role = known.clone().find_map(|(_, role)| role);
        let points = known.find(|&(it, its_role)| its_role == role && has_points(it));
        let points = points.filter(|(it, _)| role.is_some() || it.name() == scale.name());
        let points = points.map(|(points, _)| points.clone());
        Dimension { length, is_unlimited, name: Some(scale.name()), role, scale: points }
    };
    dataset.shape().into_iter().enumerate().map(dimension).collect()
}

/// The coordinate that the dataset declares as its time, along a dimension or as a single value.
pub fn time(dataset: &Dataset, dimensions: &[Dimension], places: &Places) -> Option<Dataset> {
    let along = dimensions.iter().find(|it| it.role == Some(Role::Time));
    along.and_then(|it| it.scale.clone()).or_else(|| {
        let auxiliaries = auxiliaries(dataset, places, 0..=1);
        auxiliaries.into_iter().find(|it| Role::of(it, None) == Some(Role::Time))
    })
}

/// The auxiliary coordinate of two dimensions that the dataset declares for x or y.
pub fn mesh(dataset: &Dataset, places: &Places, role: Role) -> Option<Found<Dataset>> {
    let mut meshes = auxiliaries(dataset, places, 2..=2).into_iter();
    let mesh = meshes.find(|it| Role::of(it, None) == Some(role))?;
    Some(Found { name: mesh.name(), item: mesh, group: places.of_fields().to_owned() })
}

/// The name of the dimension along which a vector runs, if it has one.
pub fn first_dimension_name(vector: &Dataset) -> Option<String> {
    let is_scale = attributes::text(vector, "CLASS").is_some_and(|it| it == "DIMENSION_SCALE");
    if is_scale { Some(vector.name()) } else { scale(vector, 0).map(|scale| scale.name()) }
}

fn auxiliaries(dataset: &Dataset, places: &Places, ranks: RangeInclusive<usize>) -> Vec<Dataset> {
    let listed = attributes::text(dataset, "coordinates").unwrap_or_default();
    let find = |name| places.all().find_map(|(_, group)| group.dataset(name).ok());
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
