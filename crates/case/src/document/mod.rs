//! A case as written: a tree of values, each of which knows where it came from.

mod entry;
mod json;
mod overrides;
mod toml;

use std::fmt;
use std::rc::Rc;

pub use entry::{Context, Entry, describe, join};
pub use overrides::apply_overrides;

use crate::error::excerpt;
use crate::{CaseError, limits};

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// The same as leaving the key out.
    Null,
    Flag(bool),
    Number(f64),
    Text(String),
    List(Vec<Node>),
    /// In the order written, duplicates included.
    Table(Vec<(String, Node)>),
}

#[derive(Clone, Debug)]
pub enum Origin {
    Line { file: Rc<str>, line: usize },
    Override(Rc<str>),
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line { file, line } => write!(formatter, "{file}:{line}"),
            Self::Override(option) => write!(formatter, "--set {}", excerpt(option)),
        }
    }
}

impl Node {
    /// The entries of a table, and none for any other value.
    pub fn entries(&self) -> &[(String, Node)] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => &[],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries().iter().find(|entry| entry.0 == key).map(|entry| &entry.1)
    }
}

#[derive(Clone, Copy)]
pub enum Syntax {
    Json,
    Toml,
}

pub fn parse(file: &str, text: &str, syntax: Syntax) -> Result<Node, CaseError> {
    let source = Source::new(file, text);
    let root = match syntax {
        Syntax::Json => json::parse(&source)?,
        Syntax::Toml => toml::parse(&source)?,
    };
    match &root.value {
        Value::Table(entries) if !entries.is_empty() => Ok(root),
        Value::Table(_) | Value::Null => {
            Err(CaseError::new("the case is empty; it needs grid, initial and time").at(file))
        }
        _ => Err(CaseError::new("a case is a table of keys, in { }").at(root.origin)),
    }
}

/// Text whose byte offsets can be told as lines.
struct Source<'a> {
    file: Rc<str>,
    text: &'a str,
    line_ends: Vec<usize>,
}

impl<'a> Source<'a> {
    fn new(file: &str, text: &'a str) -> Self {
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset).collect();
        Self { file: file.into(), text, line_ends }
    }

    fn lines_before(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset)
    }

    fn origin(&self, offset: usize) -> Origin {
        Origin::Line { file: self.file.clone(), line: self.lines_before(offset) + 1 }
    }

    fn check_depth(&self, offset: usize, depth: usize) -> Result<(), CaseError> {
        if depth > limits::DEPTH {
            let message = format!("nested more than {} deep", limits::DEPTH);
            return Err(CaseError::new(message).at(self.origin(offset)));
        }
        Ok(())
    }

    /// A parser's complaint, with the line's text and, for the common slips, the cure.
    fn syntax_error(&self, offset: usize, complaint: &str) -> CaseError {
        let line = self.text.lines().nth(self.lines_before(offset)).unwrap_or_default().trim();
        let mut message = complaint.to_owned();
        if !line.is_empty() {
            message += &format!(" in `{}`", excerpt(line));
        }
        if let Some(cure) = cure(line) {
            message += &format!("; {cure}");
        }
        CaseError::new(message).at(self.origin(offset))
    }
}

fn cure(line: &str) -> Option<&'static str> {
    let unquoted: String = line.split('"').step_by(2).collect();
    let code = unquoted.split("//").next().unwrap_or_default();
    let is_fortran = |three: &[u8]| {
        matches!(three, [b'0'..=b'9' | b'.', b'd' | b'D', b'0'..=b'9' | b'+' | b'-'])
    };
    if code.contains(['“', '”', '‘', '’']) {
        Some("use straight quotes (\")")
    } else if line.starts_with("```") {
        Some("remove Markdown's fences around the case")
    } else if code.contains(|it: char| it.is_whitespace() && !it.is_ascii()) {
        Some("it has a no-break space, as text from a web page may; type a plain one")
    } else if line.contains(char::REPLACEMENT_CHARACTER) {
        Some("save the file as UTF-8")
    } else if code.as_bytes().windows(3).any(is_fortran) {
        Some("write the exponent with e (1e-3), or put the number in quotes (\"1.d-3\")")
    } else if code.contains(['*', '/', '^', '(']) || code.to_lowercase().contains("pi") {
        Some("a formula goes in quotes, as in \"2 * pi\"")
    } else {
        None
    }
}
