//! Fields in an HDF5 file that any program may have written, read as the file describes them.
//!
//! Each rank opens the file by itself, so none can wait for one that failed. Errors are the reason
//! alone: the caller names the file.

mod attributes;
mod coordinates;
mod dimensions;
mod layout;
mod loose;
mod obstacles;
mod packing;
mod places;
mod times;
mod units;
mod variable;
mod vectors;

use std::path::Path;

use hdf5_metno::{File, Group};

pub use coordinates::Coordinate;
use coordinates::Search;
use places::{Places, group_paths};
pub use times::{Fit, synchronise};
pub use variable::Variable;

type Result<T> = std::result::Result<T, String>;

/// The most names that a message lists.
const MOST_LISTED: usize = 16;

pub struct InputFile {
    file: File,
    /// Where the fields are: the root, or a group in it such as Dedalus's `tasks`.
    group: Group,
    places: Places,
    searches: [Search; 2],
}

impl InputFile {
    /// Looks for the group that has some of `fields`.
    pub fn open(path: &Path, fields: &[&str]) -> Result<Self> {
        obstacles::require_file(path)?;
        // With HDF5's sieve buffer, each rank would read all that lies between the values it asks
        // for.
        let file = File::with_options().with_fapl(|access| access.sieve_buf_size(0)).open(path);
        let file = file.map_err(|error| obstacles::why_not_hdf5(path, &error))?;
        let has_fields = |path: &str| {
            file.group(path).is_ok_and(|group| fields.iter().any(|it| group.dataset(it).is_ok()))
        };
        let mut paths = if has_fields("/") { Vec::new() } else { group_paths(&file) };
        paths.retain(|path| has_fields(path));
        if let [first, second, ..] = &paths[..] {
            return Err(format!("both {first} and {second} hold fields; save one of them alone"));
        }
        let path = paths.first().map_or("/", String::as_str);
        let group = file.group(path).map_err(|error| error.to_string())?;
        let places = Places::new(&file, path);
        Ok(Self { file, group, places, searches: Search::along_x_and_y() })
    }

    /// `staggered` is where this program keeps such a field, along x and y.
    pub fn variable(&self, name: &str, staggered: [bool; 2]) -> Result<Option<Variable>> {
        let Ok(dataset) = self.group.dataset(name) else { return Ok(None) };
        Variable::new(name, dataset, &self.places, &self.searches, staggered).map(Some)
    }

    /// A small dataset, or else a numerical attribute, in the fields' group or above it.
    pub fn numbers(&self, name: &str) -> Result<Option<Vec<f64>>> {
        match self.places.enclosing().find_map(|group| group.dataset(name).ok()) {
            Some(dataset) => vectors::values(&dataset),
            None => {
                let mut groups = self.places.enclosing();
                groups.find_map(|group| attributes::parsed_numbers(&group, name)).transpose()
            }
        }
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.places.enclosing().find_map(|group| attributes::text(&group, name))
    }

    pub fn time(&self, variable: &Variable) -> Result<Option<times::Time>> {
        times::time(variable, &self.places)
    }

    /// The names of the arrays that could be fields, for a message.
    pub fn contents(&self) -> String {
        let groups = group_paths(&self.file).into_iter().flat_map(|path| self.file.group(&path));
        let datasets = groups.flat_map(|group| {
            let names = group.member_names().unwrap_or_default();
            names.into_iter().filter_map(move |name| group.dataset(&name).ok())
        });
        let names: Vec<_> = (datasets.filter(|dataset| dataset.ndim() >= 2).take(MOST_LISTED))
            .map(|dataset| dataset.name().trim_start_matches('/').escape_debug().to_string())
            .collect();
        if names.is_empty() { "no array of two dimensions".to_owned() } else { names.join(", ") }
    }
}
