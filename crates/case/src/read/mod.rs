//! From the tree to a [`Case`]: first its keys, then each value, then the values together.

mod entry;
mod keys;
mod rules;
mod sections;

use std::path::Path;

use entry::Entry;

use crate::case::FORMAT_VERSION;
use crate::document::Node;
use crate::formula::is_parameter_name;
use crate::schema::SCHEMA;
use crate::{Case, CaseError};

/// `folder` is where the case file's relative paths start.
pub fn case(root: &Node, folder: &Path) -> Result<Case, CaseError> {
    // A newer format may have keys that we do not know, so its version is looked at first.
    check_version(&Entry::root(root, &[]).get("format_version"))?;
    keys::check(root, &SCHEMA, "")?;
    let parameters = parameters(root)?;
    let root = Entry::root(root, &parameters);
    let case = Case {
        description: root.get("description").optional(Entry::text)?.unwrap_or_default(),
        parameters: parameters.clone(),
        grid: sections::grid(&root.get("grid"))?,
        physics: sections::physics(&root.get("physics"))?,
        initial: sections::initial(&root.get("initial"), folder)?,
        time: sections::time(&root.get("time"))?,
        scheme: sections::scheme(&root.get("scheme"))?,
        solver: sections::solver(&root.get("solver"))?,
        output: sections::output(&root.get("output"))?,
    };
    rules::check(&case).map_err(|error| root.locate(error))?;
    Ok(case)
}

fn check_version(entry: &Entry) -> Result<(), CaseError> {
    match entry.optional(|entry| entry.whole(1..=u32::MAX as usize))? {
        Some(version) if version > FORMAT_VERSION => Err(entry.error(format!(
            "this case has format {version}, and this imhd-mpi reads up to {FORMAT_VERSION}; \
             it needs a newer imhd-mpi"
        ))),
        _ => Ok(()),
    }
}

/// Each parameter may use those before it.
fn parameters(root: &Node) -> Result<Vec<(String, f64)>, CaseError> {
    let mut parameters = Vec::new();
    for name in Entry::root(root, &[]).get("parameters").names()? {
        let entry = Entry::root(root, &parameters).get("parameters").get(name);
        if !is_parameter_name(name) {
            return Err(entry.error(
                "a parameter's name is letters, digits and _, starts with no digit, \
                 and is not x, y or pi",
            ));
        }
        let value = entry.real()?;
        parameters.push((name.to_owned(), value));
    }
    Ok(parameters)
}
