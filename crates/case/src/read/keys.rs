//! Checks a tree's shape against the schema: no key unknown, repeated, missing or misplaced.

use std::collections::HashMap;

use serde_json::Value as Schema;

use crate::CaseError;
use crate::declare::SCHEMA;
use crate::document::{Node, Value, describe, join};
use crate::error::suggestion;

pub fn check(node: &Node, schema: &Schema, path: &str) -> Result<(), CaseError> {
    let error = |message: String| Err(CaseError::new(message).for_key(path).at(&node.origin));
    match &node.value {
        Value::Null => Ok(()),
        Value::Table(_) if schema["type"] == "object" => check_table(node, schema, path),
        other if schema["type"] == "object" => {
            error(format!("expected a table of keys, found {}", describe(other)))
        }
        Value::List(items) => items.iter().enumerate().try_for_each(|(index, item)| {
            check(item, &schema["items"], &join(path, &index.to_string()))
        }),
        Value::Text(text) if text.contains(char::REPLACEMENT_CHARACTER) => {
            error("this text is not UTF-8; save the file as UTF-8".into())
        }
        Value::Text(text) if text.contains('\0') => error("this text holds a NUL character".into()),
        _ => Ok(()),
    }
}

fn check_table(table: &Node, schema: &Schema, path: &str) -> Result<(), CaseError> {
    let mut seen = HashMap::new();
    for (key, node) in table.entries() {
        let path = join(path, key);
        let error = |message: String| Err(CaseError::new(message).for_key(&path).at(&node.origin));
        if let Some(first) = seen.insert(key, &node.origin) {
            return error(format!("duplicate key; it is first given at {first}"));
        }
        let inner = schema["properties"].get(key).unwrap_or(&schema["additionalProperties"]);
        if !inner.is_object() {
            return error(format!("unknown key; {}", hint(key, schema)));
        }
        check(node, inner, &path)?;
    }
    let required = schema["required"].as_array().into_iter().flatten().filter_map(Schema::as_str);
    for key in required {
        if table.get(key).is_none_or(|node| matches!(node.value, Value::Null)) {
            let origin = &table.get(key).unwrap_or(table).origin;
            return Err(CaseError::new("this key is required")
                .for_key(&join(path, key))
                .at(origin));
        }
    }
    Ok(())
}

/// The section that an unknown key belongs in, or else the nearest key where it stands.
fn hint(key: &str, schema: &Schema) -> String {
    let names: Vec<&str> = properties(schema).map(|(name, _)| name).collect();
    let differs_in_case = names.iter().any(|name| name.eq_ignore_ascii_case(key));
    let bare = key.rsplit('.').next().unwrap_or(key);
    let home = properties(&SCHEMA).find(|(_, section)| section["properties"].get(bare).is_some());
    match home {
        Some((section, _)) if bare != key => format!("write `{bare}` inside the table `{section}`"),
        Some((section, _)) if !differs_in_case => format!("did you mean `{section}.{key}`?"),
        _ => suggestion(key, &names),
    }
}

fn properties(schema: &Schema) -> impl Iterator<Item = (&str, &Schema)> {
    let properties = schema["properties"].as_object().into_iter().flatten();
    properties.map(|(name, inner)| (name.as_str(), inner))
}
