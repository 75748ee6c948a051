//! Fields in an HDF5 file that any program may have written, read as the file describes them.
//!
//! Each rank opens the file by itself, so none can wait for one that failed. Errors are the reason
//! alone: the caller names the file.

mod attributes;
mod dimensions;
mod layout;
mod loose;
mod obstacles;
mod packing;
mod variable;
mod vectors;

use std::path::Path;

use hdf5_metno::{File, Group};

pub use layout::Coordinate;
pub use variable::Variable;

type Result<T> = std::result::Result<T, String>;

/// The most names that a message lists.
const MOST_LISTED: usize = 16;

/// How deep fields are looked for. Links between groups may form a loop.
const DEEPEST_GROUP: usize = 3;

/// Where programs keep coordinates and times apart from their fields.
const GRID_GROUPS: [&str; 6] = ["grid", "mesh", "coords", "coordinates", "axes", "scales"];

pub struct InputFile {
    file: File,
    /// Where the fields are: the root, or a group in it such as Dedalus's `tasks`.
    group: Group,
    grid_groups: Vec<Group>,
}

/// The time of a field's last entry.
pub struct Time {
    pub value: f64,
    /// How many times the file gives. The field may have another number of entries.
    pub count: usize,
    pub units: Option<String>,
}

impl InputFile {
    /// Looks for the group that has some of `fields`.
    pub fn open(path: &Path, fields: &[&str]) -> Result<Self> {
        obstacles::require_file(path)?;
        let file = File::open(path).map_err(|error| obstacles::why_not_hdf5(path, &error))?;
        let has_fields = |group: &Group| fields.iter().any(|name| group.dataset(name).is_ok());
        let root = Group::clone(&file);
        let mut groups =
            if has_fields(&root) { Vec::new() } else { subgroups(&root, DEEPEST_GROUP) };
        groups.retain(has_fields);
        if let [first, second, ..] = &groups[..] {
            let (first, second) = (first.name(), second.name());
            return Err(format!("both {first} and {second} hold fields; save one of them alone"));
        }
        let grid_groups = GRID_GROUPS.iter().flat_map(|name| root.group(name)).collect();
        Ok(Self { group: groups.pop().unwrap_or(root), grid_groups, file })
    }

    /// `staggered` is where this program keeps such a field, along x and y.
    pub fn variable(&self, name: &str, staggered: [bool; 2]) -> Result<Option<Variable>> {
        let Ok(dataset) = self.group.dataset(name) else { return Ok(None) };
        Variable::new(name, dataset, &self.places(), staggered).map(Some)
    }

    /// A small dataset, or else a numerical attribute.
    pub fn numbers(&self, name: &str) -> Result<Option<Vec<f64>>> {
        match self.places().iter().find_map(|group| group.dataset(name).ok()) {
            Some(dataset) => vectors::values(&dataset),
            None => self.attribute(name).transpose(),
        }
    }

    /// Some programs write every attribute as text.
    fn attribute(&self, name: &str) -> Option<Result<Vec<f64>>> {
        let numbers = self.places().iter().find_map(|group| attributes::numbers(group, name));
        numbers.map(Ok).or_else(|| {
            let text = self.text(name)?;
            let words = text.split([' ', ',', '[', ']']).filter(|word| !word.is_empty());
            let numbers = words.map(str::parse).collect::<std::result::Result<_, _>>();
            Some(numbers.map_err(|_| format!("its attribute {name} is not a number, but {text:?}")))
        })
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.places().iter().find_map(|group| attributes::text(group, name))
    }

    /// A coordinate counts before an attribute, which xarray copies from the first of the files
    /// that it joins.
    pub fn time(&self, variable: &Variable) -> Result<Option<Time>> {
        let (places, names) = (self.places(), dimensions::TIME_NAMES);
        let named = names.iter().flat_map(|name| places.iter().flat_map(|it| it.dataset(name)));
        let last = |values: Vec<f64>, units| {
            Some(Time { value: *values.last()?, count: values.len(), units })
        };
        for dataset in variable.time_scale().cloned().into_iter().chain(named) {
            if let Some(values) = vectors::values(&dataset)? {
                return Ok(last(values, attributes::text(&dataset, "units")));
            }
        }
        // A text that is no number is the date on which the file was written.
        let attribute = names.into_iter().find_map(|name| self.attribute(name)?.ok());
        Ok(attribute.and_then(|values| last(values, None)))
    }

    /// The names of the arrays that could be fields, for a message.
    pub fn contents(&self) -> String {
        let groups =
            [Group::clone(&self.file)].into_iter().chain(subgroups(&self.file, DEEPEST_GROUP));
        let datasets = groups.flat_map(|group| {
            let names = group.member_names().unwrap_or_default();
            names.into_iter().filter_map(move |name| group.dataset(&name).ok())
        });
        let names: Vec<_> = (datasets.filter(|dataset| dataset.ndim() >= 2).take(MOST_LISTED))
            .map(|dataset| dataset.name().trim_start_matches('/').escape_debug().to_string())
            .collect();
        if names.is_empty() { "no array of two dimensions".to_owned() } else { names.join(", ") }
    }

    fn places(&self) -> Vec<&Group> {
        [&self.group, &self.file].into_iter().chain(&self.grid_groups).collect()
    }
}

fn subgroups(group: &Group, depth: usize) -> Vec<Group> {
    let names = if depth > 0 { group.member_names().unwrap_or_default() } else { Vec::new() };
    // MATLAB keeps the contents of cell arrays in `#refs#`, under letters.
    let inner = names.iter().filter(|it| !it.starts_with('#')).flat_map(|name| group.group(name));
    inner.flat_map(|inner| [vec![inner.clone()], subgroups(&inner, depth - 1)].concat()).collect()
}
