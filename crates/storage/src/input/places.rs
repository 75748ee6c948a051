//! Where coordinates and times are looked for: anywhere in the file, in any letter case.
//!
//! What lies in the fields' own group counts first, and then what lies in the groups above it.
//! Elsewhere nothing tells which find is meant, so all of them must agree.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::path::Path;

use hdf5_metno::{Dataset, File, Group};

use super::Result;

pub struct Places {
    file: File,
    /// The paths of the fields' group and of those above it, the nearest first.
    enclosing: Vec<String>,
    /// A file may have very many, and one that describes its fields in full needs none.
    others: OnceCell<Vec<String>>,
}

/// A dataset or an attribute, and where it was found.
pub struct Found<T> {
    pub item: T,
    /// For messages.
    pub name: String,
    pub group: String,
}

impl Places {
    /// `fields` is the path of the fields' group.
    pub fn new(file: &File, fields: &str) -> Self {
        let enclosing = Path::new(fields).ancestors().map(|it| it.display().to_string()).collect();
        Self { file: file.clone(), enclosing, others: OnceCell::new() }
    }

    /// The path of the fields' group.
    pub fn of_fields(&self) -> &str {
        &self.enclosing[0]
    }

    pub fn enclosing(&self) -> impl Iterator<Item = Group> {
        self.enclosing.iter().flat_map(|path| self.file.group(path))
    }

    /// Every group with its path, the enclosing ones first.
    pub fn all(&self) -> impl Iterator<Item = (&String, Group)> {
        let others = std::iter::once(()).flat_map(|()| {
            self.others.get_or_init(|| {
                group_paths(&self.file)
                    .into_iter()
                    .filter(|it| !self.enclosing.contains(it))
                    .collect()
            })
        });
        let paths = self.enclosing.iter().chain(others);
        paths.filter_map(|path| Some((path, self.file.group(path).ok()?)))
    }

    /// The find that counts, of some in the order of `all`. They agree if their `numbers` do, in
    /// single precision.
    pub fn choose<'a, T>(
        &self,
        finds: impl IntoIterator<Item = &'a Found<T>>,
        numbers: impl Fn(&T) -> Result<Vec<f64>>,
    ) -> Result<Option<&'a Found<T>>> {
        let mut finds = finds.into_iter();
        let Some(first) = finds.next() else { return Ok(None) };
        if !self.enclosing.contains(&first.group) {
            let rounded = |found: &Found<T>| -> Result<Vec<f32>> {
                Ok(numbers(&found.item)?.into_iter().map(|number| number as f32).collect())
            };
            for other in finds.filter(|it| it.group != first.group) {
                if rounded(first)? != rounded(other)? {
                    let names = format!("{} and {}", first.name, other.name);
                    return Err(format!("{names} differ, and either could belong to the fields"));
                }
            }
        }
        Ok(Some(first))
    }
}

/// Those of `present` that are among `wanted`, in any letter case, and in the order of `wanted`.
pub fn matching(present: hdf5_metno::Result<Vec<String>>, wanted: &[&str]) -> Vec<String> {
    let present = present.unwrap_or_default();
    let spellings = |name| present.iter().filter(move |it| it.eq_ignore_ascii_case(name));
    wanted.iter().copied().flat_map(spellings).cloned().collect()
}

/// The datasets of a group that have one of these names.
pub fn datasets(path: &str, group: &Group, names: &[&str]) -> Vec<Found<Dataset>> {
    let open = |name: String| {
        Some(Found {
            item: group.dataset(&name).ok()?,
            name: join(path, &name),
            group: path.into(),
        })
    };
    matching(group.member_names(), names).into_iter().filter_map(open).collect()
}

/// The root first. Links between groups may form a loop, so each group is taken once.
pub fn group_paths(file: &File) -> Vec<String> {
    let mut paths = Vec::new();
    let mut seen = Vec::new();
    let mut waiting = VecDeque::from(["/".to_owned()]);
    while let Some(path) = waiting.pop_front() {
        let Ok(group) = file.group(&path) else { continue };
        let identity = group.loc_info().ok().map(|info| (group.filename(), info.token));
        if !seen.contains(&identity) {
            seen.push(identity);
            let members = group.member_names().unwrap_or_default();
            // MATLAB keeps the contents of cell arrays in `#refs#`, under letters.
            let members = members.iter().filter(|name| !name.starts_with('#'));
            waiting.extend(members.map(|name| join(&path, name)));
            paths.push(path);
        }
    }
    paths
}

fn join(path: &str, name: &str) -> String {
    format!("{}/{name}", path.trim_end_matches('/'))
}
