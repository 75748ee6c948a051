//! Typed access to the tree, with errors that name the key and its line.

use std::ops::RangeInclusive;

use crate::document::{Node, Origin, Value};
use crate::error::{excerpt, nearest};
use crate::{CaseError, Formula, limits};

/// A place in the tree, which the user may have left out.
pub struct Entry<'a, 'p> {
    pub value: &'a Value,
    /// Of this key or, if it is absent, of the table that lacks it.
    pub origin: &'a Origin,
    path: String,
    parameters: &'p [(String, f64)],
}

impl<'a, 'p> Entry<'a, 'p> {
    pub fn root(node: &'a Node, parameters: &'p [(String, f64)]) -> Self {
        Self { value: &node.value, origin: &node.origin, path: String::new(), parameters }
    }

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
            parameters: self.parameters,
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

    fn expected(&self, what: &str) -> CaseError {
        self.error(format!("expected {what}, found {}", describe(self.value)))
    }

    pub fn optional<T>(
        &self,
        read: impl FnOnce(&Self) -> Result<T, CaseError>,
    ) -> Result<Option<T>, CaseError> {
        if matches!(self.value, Value::Null) { Ok(None) } else { read(self).map(Some) }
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

    pub fn flag(&self) -> Result<bool, CaseError> {
        match self.value {
            Value::Flag(flag) => Ok(*flag),
            _ => Ok(self.choice(&["false", "true"])? == 1),
        }
    }

    pub fn formula(&self) -> Result<Formula, CaseError> {
        let text = match self.value {
            Value::Number(number) if !number.is_finite() => {
                return Err(self.expected("a finite number"));
            }
            Value::Number(number) => &format!("{number:?}"),
            Value::Text(text) => text,
            _ => return Err(self.expected("a number, or a formula in quotes")),
        };
        let formula = Formula::parse(text, self.parameters).map_err(|why| self.error(why))?;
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
        self.formula()?.constant().ok_or_else(|| self.error("this cannot depend on x or y"))
    }

    /// A real number for which `holds` is true, and which is otherwise not `what` is expected.
    pub fn real_where(&self, what: &str, holds: impl Fn(f64) -> bool) -> Result<f64, CaseError> {
        let value = self.real()?;
        if holds(value) {
            return Ok(value);
        }
        Err(self.error(format!("expected {what}, found {}", describe(&Value::Number(value)))))
    }

    pub fn positive(&self) -> Result<f64, CaseError> {
        self.real_where("a number above 0", |value| value > 0.0)
    }

    pub fn not_negative(&self) -> Result<f64, CaseError> {
        self.real_where("0 or more", |value| value >= 0.0)
    }

    pub fn fraction(&self) -> Result<f64, CaseError> {
        self.real_where("a number above 0 and below 1", |value| value > 0.0 && value < 1.0)
    }

    pub fn whole(&self, range: RangeInclusive<usize>) -> Result<usize, CaseError> {
        let (least, most) = range.into_inner();
        let holds = |value: f64| {
            // A formula such as `100 * 1.1` misses its whole number by round-off.
            (value - value.round()).abs() <= 4.0 * f64::EPSILON * value.abs()
                && (least as f64..=most as f64).contains(&value.round())
        };
        let what = format!("a whole number from {least} to {most}");
        Ok(self.real_where(&what, holds)?.round() as usize)
    }

    pub fn pair(&self) -> Result<[f64; 2], CaseError> {
        match self.items().as_deref() {
            Ok([first, second]) => Ok([first.real()?, second.real()?]),
            _ => Err(self.expected("a list of two numbers")),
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
        Value::Number(number) => format!("{number:?}").trim_end_matches(".0").into(),
        Value::Text(text) => format!("\"{}\"", excerpt(text)),
        Value::List(items) => format!("a list of {}", items.len()),
        Value::Table(_) => "a table".into(),
    }
}
