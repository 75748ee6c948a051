//! JSON, with comments and trailing commas.

use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};

use super::{Node, Source, Value};
use crate::CaseError;

pub fn parse(source: &Source) -> Result<Node, CaseError> {
    // Leniency stops where it could misread: without commas, `[1 -2]` would be two numbers.
    let options = ParseOptions {
        allow_missing_commas: false,
        allow_hexadecimal_numbers: false,
        ..ParseOptions::default()
    };
    let parsed = parse_to_ast(source.text, &CollectOptions::default(), &options)
        .map_err(|error| source.syntax_error(error.range().start, &error.kind().to_string()))?;
    match parsed.value {
        Some(root) => convert(source, root, 0),
        None => Ok(Node { value: Value::Null, origin: source.origin(0) }),
    }
}

fn convert(source: &Source, value: ast::Value, depth: usize) -> Result<Node, CaseError> {
    let offset = value.range().start;
    source.check_depth(offset, depth)?;
    let inner = |value| convert(source, value, depth + 1);
    let value = match value {
        ast::Value::NullKeyword(_) => Value::Null,
        ast::Value::BooleanLit(flag) => Value::Flag(flag.value),
        ast::Value::NumberLit(number) => Value::Number(
            number.value.parse().map_err(|_| source.syntax_error(offset, "Invalid number"))?,
        ),
        ast::Value::StringLit(text) => Value::Text(text.value.into_owned()),
        ast::Value::Array(list) => {
            Value::List(list.elements.into_iter().map(inner).collect::<Result<_, _>>()?)
        }
        ast::Value::Object(table) => {
            let entries = table.properties.into_iter().map(|entry| {
                let origin = source.origin(entry.range.start);
                Ok((entry.name.into_string(), Node { origin, ..inner(entry.value)? }))
            });
            Value::Table(entries.collect::<Result<_, CaseError>>()?)
        }
    };
    Ok(Node { value, origin: source.origin(offset) })
}
