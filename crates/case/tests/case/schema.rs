use std::collections::BTreeSet;

use imhd_case::{built_in_cases, load, schema};
use serde_json::{Value, json};

use crate::minimal;

/// Validates by the keywords that our schema uses, and panics on any other.
fn fits(value: &Value, schema: &Value) -> bool {
    let Some(keywords) = schema.as_object() else { return schema == true };
    let list = value.as_array();
    let table = value.as_object();
    let any = |rule: &Value, holds: &dyn Fn(&Value) -> bool| {
        rule.as_array().map_or_else(|| holds(rule), |rules| rules.iter().any(holds))
    };
    keywords.iter().all(|(keyword, rule)| match keyword.as_str() {
        "$schema" | "title" | "description" | "default" | "properties" => true,
        "type" => any(rule, &|name| has_type(value, name.as_str().unwrap())),
        "enum" | "const" => any(rule, &|allowed| allowed == value),
        "minimum" => !value.is_number() || value.as_f64() >= rule.as_f64(),
        "exclusiveMinimum" => !value.is_number() || value.as_f64() > rule.as_f64(),
        "maximum" => !value.is_number() || value.as_f64() <= rule.as_f64(),
        "exclusiveMaximum" => !value.is_number() || value.as_f64() < rule.as_f64(),
        "minItems" => list.is_none_or(|list| Some(list.len() as u64) >= rule.as_u64()),
        "maxItems" => list.is_none_or(|list| Some(list.len() as u64) <= rule.as_u64()),
        "items" => list.into_iter().flatten().all(|item| fits(item, rule)),
        "required" => !any(rule, &|key| value.get(key.as_str().unwrap()).is_none()),
        "additionalProperties" => (table.into_iter().flatten())
            .all(|(key, inner)| fits(inner, schema["properties"].get(key).unwrap_or(rule))),
        other => panic!("unknown keyword {other}"),
    })
}

fn has_type(value: &Value, name: &str) -> bool {
    match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(number) => name == "number" || (name == "integer" && !number.is_f64()),
        Value::String(_) => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    }
}

fn parse(text: &str) -> Value {
    let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    serde_json::from_str(&code).unwrap()
}

/// The dotted path of every key in the schema.
pub fn keys() -> BTreeSet<String> {
    let mut keys = BTreeSet::new();
    for (section, inner) in parse(&schema())["properties"].as_object().unwrap() {
        match inner["properties"].as_object() {
            Some(inner) => keys.extend(inner.keys().map(|key| format!("{section}.{key}"))),
            None => keys.extend([section.clone()]),
        }
    }
    keys
}

#[test]
fn every_built_in_case_fits_as_written_and_as_resolved() {
    let schema = parse(&schema());
    for case in built_in_cases() {
        let mut written = parse(case.text);
        assert!(fits(&written, &schema), "{}", case.name);
        assert!(fits(&parse(&load(case.name, &[]).unwrap().to_json()), &schema), "{}", case.name);
        written["grid"]["nx"] = json!(0);
        assert!(!fits(&written, &schema));
    }
}

#[test]
fn every_key_has_a_description_and_its_default_is_the_readers() {
    let schema = parse(&schema());
    let resolved = minimal(&[]).unwrap().to_value();
    for key in keys() {
        let declared = key.split('.').fold(&schema, |table, name| &table["properties"][name]);
        assert!(declared["description"].is_string(), "{key}");
        if let Some(default) = declared.get("default") {
            assert_eq!(resolved.pointer(&format!("/{}", key.replace('.', "/"))), Some(default));
        }
        assert_eq!(minimal(&[&format!("{key}=[[]]")]).is_ok(), key == "$schema", "{key}");
    }
}
