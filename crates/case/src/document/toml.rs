//! TOML.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Node, Source, Value};
use crate::CaseError;

pub fn parse(source: &Source) -> Result<Node, CaseError> {
    let root = DeTable::parse(source.text).map_err(|error| {
        source.syntax_error(error.span().map_or(0, |span| span.start), error.message())
    })?;
    convert(source, Spanned::new(0..0, DeValue::Table(root.into_inner())), 0)
}

fn convert(source: &Source, value: Spanned<DeValue>, depth: usize) -> Result<Node, CaseError> {
    let offset = value.span().start;
    source.check_depth(offset, depth)?;
    let inner = |value| convert(source, value, depth + 1);
    let number = |number: Option<f64>| {
        number.map(Value::Number).ok_or_else(|| source.syntax_error(offset, "invalid number"))
    };
    let value = match value.into_inner() {
        DeValue::Boolean(flag) => Value::Flag(flag),
        DeValue::Integer(whole) => {
            number(i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64))?
        }
        DeValue::Float(real) => number(real.as_str().parse().ok())?,
        DeValue::String(text) => Value::Text(text.into_owned()),
        // TOML takes a bare 01:30:00 for a time of day, where a duration is meant.
        DeValue::Datetime(time) if time.date.is_none() => Value::Text(time.to_string()),
        DeValue::Datetime(_) => return Err(source.syntax_error(offset, "unexpected date")),
        DeValue::Array(list) => Value::List(list.into_iter().map(inner).collect::<Result<_, _>>()?),
        DeValue::Table(table) => {
            let entries = table
                .into_iter()
                .map(|(key, value)| Ok((key.into_inner().into_owned(), inner(value)?)));
            Value::Table(entries.collect::<Result<_, CaseError>>()?)
        }
    };
    Ok(Node { value, origin: source.origin(offset) })
}
