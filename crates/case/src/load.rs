//! Finds a case and takes it from bytes to a [`Case`].

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::document::{self, Node, Syntax};
use crate::{Case, CaseError, built_in, limits, read, text};

/// Loads the file at `source`, or else the built-in case of that name, and applies the
/// `KEY=VALUE` overrides in order.
pub fn load(source: &str, overrides: &[String]) -> Result<Case, CaseError> {
    resolve(source, parse(source)?, overrides)
}

/// The same for each of `settings` as the last override.
pub fn load_each(
    source: &str,
    overrides: &[String],
    settings: &[String],
) -> Result<Vec<Case>, CaseError> {
    let root = parse(source)?;
    settings
        .chunks(1)
        .map(|last| resolve(source, root.clone(), &[overrides, last].concat()))
        .collect()
}

fn parse(source: &str) -> Result<Node, CaseError> {
    let path = Path::new(source);
    let is_file = path.exists() && !path.is_dir();
    let text = match built_in(source) {
        Ok(case) if !is_file => case.text.to_owned(),
        Err(unknown) if !path.exists() && !source.contains(['/', '.']) => {
            return Err(CaseError::new(format!("no such file, and {unknown}")));
        }
        _ => read_text(path).map_err(|error| error.at(source))?,
    };
    document::parse(source, &text, syntax_of(path, &text))
}

fn resolve(source: &str, mut root: Node, overrides: &[String]) -> Result<Case, CaseError> {
    document::apply_overrides(&mut root, overrides)?;
    read::case(&root, Path::new(source).parent().unwrap_or(Path::new("")))
}

/// The name of the run's default folder: the file's stem, or the built-in case's name.
pub fn case_name(source: &str) -> String {
    let stem = Path::new(source).file_stem().and_then(|stem| stem.to_str());
    stem.filter(|stem| !matches!(*stem, "." | "..")).unwrap_or("case").to_owned()
}

impl Case {
    /// Reads what [`Case::to_json`] wrote, or any other case in JSON.
    pub fn from_json(text: &str) -> Result<Self, CaseError> {
        read::case(&document::parse("case", text, Syntax::Json)?, Path::new(""))
    }
}

fn read_text(path: &Path) -> Result<String, CaseError> {
    if path.is_dir() {
        return Err(CaseError::new("this is a folder; a run's case is the case.json inside it"));
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| CaseError::new(format!("cannot read the case: {error}")))?;
    let text = text::decode(&bytes);
    if bytes.starts_with(b"\x89HDF") {
        Err(CaseError::new("this is an HDF5 file, not a case; to start from it, set initial.file"))
    } else if bytes.len() > limits::FILE_BYTES {
        Err(CaseError::new(format!("a case may be at most {} MiB", limits::FILE_BYTES >> 20)))
    } else if text.contains('\0') {
        Err(CaseError::new("this is a binary file, not a case in JSON or TOML"))
    } else {
        Ok(text)
    }
}

fn syntax_of(path: &Path, text: &str) -> Syntax {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    // No TOML starts with a brace or a slash, and every case in JSON does.
    if extension == "json" || text.trim_start().starts_with(['{', '/']) {
        Syntax::Json
    } else {
        Syntax::Toml
    }
}
