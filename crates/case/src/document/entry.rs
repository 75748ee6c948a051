//! Typed access to the tree, with errors that name the key and its line.

use std::path::Path;

use super::{Node, Origin, Value};
use crate::error::{excerpt, nearest};
use crate::{CaseError, Formula, Readable, limits};

/// What a value may refer to.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub tree: &'a Node,
    /// Where the case file's relative paths start.
    pub folder: &'a Path,
    pub parameters: &'a [(String, f64)],
}

impl<'a> Context<'a> {
    pub fn root(self) -> Entry<'a> {
        let Node { value, origin } = self.tree;
        Entry { value, origin, path: String::new(), context: self }
    }
}

/// A place in the tree, which the user may have left out.
pub struct Entry<'a> {
    pub value: &'a Value,
    /// Of this key or, if it is absent, of the table that lacks it.
    pub origin: &'a Origin,
    path: String,
    pub context: Context<'a>,
}

impl<'a> Entry<'a> {
    /// A table's entry, or a list's item by its index.
    pub fn get(&self, key: &str) -> Self {
        let node = match self.value {
            Value::Table(entries) => entries.iter().find(|it| it.0 == key).map(|it| &it.1),
            Value::List(items) => key.parse().ok().and_then(|index: usize| items.get(index)),
            _ => None,
        };
        Self {
            value: node.map_or(&Value::Null, |node| &node.value),
            origin: node.map_or(self.origin, |node| &node.origin),
            path: join(&self.path, key),
            context: self.context,
        }
    }

    pub fn error(&self, message: impl Into<String>) -> CaseError {
        CaseError::new(message).for_key(&self.path).at(self.origin)
    }

    /// Adds the place to an error that names a key below this entry.
    pub fn locate(&self, error: CaseError) -> CaseError {
        let mut names = error.key.as_deref().unwrap_or_default().split('.');
        let section = self.get(names.next().unwrap_or_default());
        let origin = names.fold(section, |entry, name| entry.get(name)).origin;
        error.at(origin)
    }

    pub fn expected(&self, what: &str) -> CaseError {
        self.error(format!("expected {what}, found {}", describe(self.value)))
    }

    pub fn is_absent(&self) -> bool {
        matches!(self.value, Value::Null)
    }

    /// The keys of a table whose keys the user names.
    pub fn names(&self) -> Result<Vec<&'a str>, CaseError> {
        let Value::Table(entries) = self.value else { return Ok(Vec::new()) };
        self.check_count(entries.len())?;
        let given = entries.iter().filter(|it| !matches!(it.1.value, Value::Null));
        Ok(given.map(|it| it.0.as_str()).collect())
    }

    /// The items of a list that is not empty.
    pub fn items(&self) -> Result<Vec<Self>, CaseError> {
        match self.value {
            Value::List(items) if !items.is_empty() => {
                self.check_count(items.len())?;
                Ok((0..items.len()).map(|index| self.get(&index.to_string())).collect())
            }
            _ => Err(self.expected("a list with something in it")),
        }
    }

    fn check_count(&self, count: usize) -> Result<(), CaseError> {
        if count > limits::ENTRIES {
            return Err(self.error(format!("{count} entries; the limit is {}", limits::ENTRIES)));
        }
        Ok(())
    }

    pub fn text(&self) -> Result<String, CaseError> {
        match self.value {
            Value::Text(text) => Ok(text.clone()),
            _ => Err(self.expected("text in quotes")),
        }
    }

    pub fn is_word(&self, word: &str) -> bool {
        matches!(self.value, Value::Text(text) if text.trim().eq_ignore_ascii_case(word))
    }

    /// Which of `names` this is, in upper or lower case.
    pub fn choice(&self, names: &[&str]) -> Result<usize, CaseError> {
        names.iter().position(|name| self.is_word(name)).ok_or_else(|| {
            let mut error = self.expected(&format!("one of {}", names.join(", ")));
            if let Some(name) = self.text().ok().and_then(|text| nearest(&text, names)) {
                error.message += &format!("; did you mean `{name}`?");
            }
            error
        })
    }

    pub fn formula(&self, variables: &[&str]) -> Result<Formula, CaseError> {
        let text = match self.value {
            Value::Number(number) if !number.is_finite() => {
                return Err(self.expected("a finite number"));
            }
            Value::Number(number) => &format!("{number:?}"),
            Value::Text(text) => text,
            _ => return Err(self.expected("a number, or a formula in quotes")),
        };
        let formula = Formula::parse(text, self.context.parameters, variables);
        let formula = formula.map_err(|why| self.error(why))?;
        match formula.constant() {
            Some(value) if !value.is_finite() => {
                Err(self.error(format!("`{}` is not finite: it gives {value}", excerpt(text))))
            }
            Some(value) if value.abs() > limits::MAGNITUDE => {
                Err(self.error(format!("{value:e} is beyond the limit of {:e}", limits::MAGNITUDE)))
            }
            _ => Ok(formula),
        }
    }

    pub fn real(&self) -> Result<f64, CaseError> {
        match self.formula(&[]).map(|formula| formula.constant()) {
            Ok(Some(value)) => Ok(value),
            Err(error) if self.formula(&["x", "y", "t"]).is_err() => Err(error),
            _ => Err(self.error("this cannot depend on x or y, or on t")),
        }
    }
}

pub fn join(path: &str, key: &str) -> String {
    if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") }
}

pub fn describe(value: &Value) -> String {
    match value {
        Value::Null => "null".into(),
        Value::Flag(flag) => flag.to_string(),
        Value::Number(number) => Readable(*number).to_string(),
        Value::Text(text) => format!("\"{}\"", excerpt(text)),
        Value::List(items) => format!("a list of {}", items.len()),
        Value::Table(_) => "a table".into(),
    }
}
