//! `--set KEY=VALUE`: edits to the tree, made before anything in it is checked.

use super::{Node, Origin, Source, Value, json};
use crate::error::{excerpt, nearest};
use crate::formula::is_name_character;
use crate::{CaseError, limits};

pub fn apply_overrides(root: &mut Node, overrides: &[String]) -> Result<(), CaseError> {
    let declared = root.get("parameters").map(|table| table.entries().to_vec()).unwrap_or_default();
    for option in overrides {
        let origin = Origin::Override(option.as_str().into());
        apply(root, option, &origin).map_err(|message| CaseError::new(message).at(&origin))?;
    }
    refuse_idle_parameters(root, &declared)
}

fn apply(root: &mut Node, option: &str, origin: &Origin) -> Result<(), String> {
    let (key, text) = option.split_once('=').ok_or("expected KEY=VALUE, as in grid.nx=256")?;
    let key = key.replace('[', ".").replace(']', "");
    let path: Vec<&str> = key.split('.').map(str::trim).collect();
    if path.contains(&"") || path.len() > limits::DEPTH {
        return Err("expected a dotted key before the =, as in grid.nx=256".into());
    }
    let value = parse_value(text.trim(), origin)?;
    if path == ["initial", "file"]
        && !matches!(value.value, Value::Null)
        && let Value::Table(entries) = &mut child(root, "initial", origin)?.value
    {
        // A file is a whole initial state, so it replaces the one that the case gives.
        // What other options set is added to it.
        entries.retain(|(_, node)| matches!(node.origin, Origin::Override(_)));
    }
    *path.iter().try_fold(root, |node, name| child(node, name, origin))? = value;
    Ok(())
}

/// The entry `name` of a table, made if it is missing, or the item of a list at that index.
fn child<'a>(node: &'a mut Node, name: &str, origin: &Origin) -> Result<&'a mut Node, String> {
    if matches!(node.value, Value::Null) {
        node.value = Value::Table(Vec::new());
    }
    match &mut node.value {
        Value::Table(entries) => {
            let index = entries.iter().position(|entry| entry.0 == name).unwrap_or_else(|| {
                entries.push((name.into(), Node { value: Value::Null, origin: origin.clone() }));
                entries.len() - 1
            });
            Ok(&mut entries[index].1)
        }
        Value::List(items) => {
            let count = items.len();
            name.parse().ok().and_then(|index: usize| items.get_mut(index)).ok_or_else(|| {
                format!("`{}` is no index into a list of {count}, counted from 0", excerpt(name))
            })
        }
        _ => Err(format!("`{}` is looked up in a single value, which has no keys", excerpt(name))),
    }
}

/// JSON if it is JSON. Shells eat quotes, so anything else is text, or a list of texts.
fn parse_value(text: &str, origin: &Origin) -> Result<Node, String> {
    let node = |value| Node { value, origin: origin.clone() };
    let bare_list = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    match (json::parse(&Source::new("", text)), bare_list) {
        _ if text.is_empty() => Err("the value is missing; to remove a key, set it to null".into()),
        // To JSON, Python's `nx//2` would be `nx` and a comment.
        (Ok(_), _)
            if (text.contains("//") || text.contains("/*")) && !text.contains(['"', '\'']) =>
        {
            Ok(node(Value::Text(text.into())))
        }
        (Ok(mut parsed), _) => {
            set_origin(&mut parsed, origin);
            Ok(parsed)
        }
        (Err(_), Some(items)) if !items.contains(['[', '{']) => {
            let items = split_items(items).map(|item| parse_value(item, origin));
            Ok(node(Value::List(items.collect::<Result<_, _>>()?)))
        }
        (Err(error), _) if text.starts_with(['[', '{']) => Err(error.message),
        (Err(_), _) => Ok(node(Value::Text(text.into()))),
    }
}

/// Splits at the commas that are not inside a function's brackets.
fn split_items(items: &str) -> impl Iterator<Item = &str> {
    let mut open = 0;
    let is_separator = move |character| {
        open += i64::from(character == '(') - i64::from(character == ')');
        character == ',' && open == 0
    };
    items.split(is_separator).map(str::trim)
}

fn set_origin(node: &mut Node, origin: &Origin) {
    node.origin = origin.clone();
    match &mut node.value {
        Value::List(items) => items.iter_mut().for_each(|item| set_origin(item, origin)),
        Value::Table(entries) => entries.iter_mut().for_each(|(_, item)| set_origin(item, origin)),
        _ => {}
    }
}

/// A scan over a misspelt parameter would silently repeat one run.
fn refuse_idle_parameters(root: &Node, declared: &[(String, Node)]) -> Result<(), CaseError> {
    let declared: Vec<&str> = declared.iter().map(|entry| entry.0.as_str()).collect();
    for (name, node) in root.get("parameters").map_or(&[][..], Node::entries) {
        if matches!(node.origin, Origin::Override(_)) && !mentions(root, name) {
            let others: Vec<&str> = declared.iter().copied().filter(|it| it != name).collect();
            let hint = nearest(name, &others).map(|name| format!("; did you mean `{name}`?"));
            let message = format!("no formula uses this parameter{}", hint.unwrap_or_default());
            let key = format!("parameters.{name}");
            return Err(CaseError::new(message).for_key(&key).at(&node.origin));
        }
    }
    Ok(())
}

fn mentions(node: &Node, name: &str) -> bool {
    match &node.value {
        Value::Text(text) => text.split(|c| !is_name_character(c)).any(|word| word == name),
        Value::List(items) => items.iter().any(|item| mentions(item, name)),
        Value::Table(entries) => {
            entries.iter().any(|(key, item)| key != "description" && mentions(item, name))
        }
        _ => false,
    }
}
