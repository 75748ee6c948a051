//! From the tree to a [`Case`]: first its keys, then each value, then the values together.

mod keys;
mod rules;

use std::path::Path;

use crate::declare::{SCHEMA, kinds};
use crate::document::{Context, Entry, Node};
use crate::formula::is_parameter_name;
use crate::{Case, CaseError, FORMAT_VERSION};

/// `folder` is where the case file's relative paths start.
pub fn case(tree: &Node, folder: &Path) -> Result<Case, CaseError> {
    let bare = Context { tree, folder, parameters: &[] };
    // A newer format may have keys that we do not know, so its version is looked at first.
    check_version(&bare.root().get("format_version"))?;
    keys::check(tree, &SCHEMA, "")?;
    let parameters = parameters(bare)?;
    let root = Context { parameters: &parameters, ..bare }.root();
    let mut case = Case::kind().read(&root)?;
    if root.get("initial").is_absent() && !case.forcing.is_some() {
        return Err(root.get("initial").error("this key is required, unless there is a force"));
    }
    if case.physics.equilibrium.is_some() {
        let hold = root.get("physics").get("hold_equilibrium");
        if !hold.is_absent() && !case.physics.hold_equilibrium {
            return Err(
                hold.error("physics.equilibrium is there to be held; remove one of the two")
            );
        }
        case.physics.hold_equilibrium = true;
    }
    rules::check(&case).map_err(|error| root.locate(error))?;
    Ok(case)
}

fn check_version(entry: &Entry) -> Result<(), CaseError> {
    match kinds::whole(1..=u32::MAX as usize).or(1).read(entry)? as u64 {
        version if version > FORMAT_VERSION => Err(entry.error(format!(
            "this case has format {version}, and this imhd-mpi reads up to {FORMAT_VERSION}; \
             it needs a newer imhd-mpi"
        ))),
        _ => Ok(()),
    }
}

/// Each parameter may use those before it.
fn parameters(bare: Context) -> Result<Vec<(String, f64)>, CaseError> {
    let mut parameters = Vec::new();
    for name in bare.root().get("parameters").names()? {
        let entry = Context { parameters: &parameters, ..bare }.root().get("parameters").get(name);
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
