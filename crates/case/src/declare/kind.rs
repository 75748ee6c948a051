//! How one kind of value is read, written and described.

use serde::Serialize;
use serde_json::{Map, Value as Json, json};

use crate::CaseError;
use crate::document::Entry;

type Read<T> = dyn Fn(&Entry) -> Result<T, CaseError>;

pub struct Kind<T> {
    pub schema: Json,
    is_required: bool,
    read: Box<Read<T>>,
    /// Gives null for a key that is left out.
    write: Box<dyn Fn(&T) -> Json>,
}

/// A key of a table, whatever its kind.
pub struct Key {
    name: &'static str,
    schema: Json,
    is_required: bool,
}

impl<T: 'static> Kind<T> {
    pub fn new(
        schema: Json,
        read: impl Fn(&Entry) -> Result<T, CaseError> + 'static,
        write: impl Fn(&T) -> Json + 'static,
    ) -> Self {
        Self { schema, is_required: true, read: Box::new(read), write: Box::new(write) }
    }

    /// A value that is written as it is held.
    pub fn plain(schema: Json, read: impl Fn(&Entry) -> Result<T, CaseError> + 'static) -> Self
    where
        T: Serialize,
    {
        Self::new(schema, read, |value| json!(value))
    }

    /// `values` writes one for each of `keys`.
    pub fn table(
        keys: &[Key],
        read: fn(&Entry) -> Result<T, CaseError>,
        values: fn(&T) -> Vec<Json>,
    ) -> Self {
        let names: Vec<_> = keys.iter().map(|key| key.name.to_owned()).collect();
        let required = keys.iter().filter(|key| key.is_required).map(|key| key.name);
        let schemas = keys.iter().map(|key| key.schema.clone());
        let schema = json!({
            "type": "object",
            "required": Json::from_iter(required),
            "additionalProperties": false,
            "properties": Map::from_iter(names.iter().cloned().zip(schemas)),
        });
        Self::new(schema, read, move |table| {
            names.iter().zip(values(table)).filter(|(_, value)| !value.is_null()).collect()
        })
    }

    pub fn read(&self, entry: &Entry) -> Result<T, CaseError> {
        (self.read)(entry)
    }

    pub fn write(&self, value: &T) -> Json {
        (self.write)(value)
    }

    pub fn described(mut self, name: &'static str, description: &str) -> Key {
        if !description.is_empty() {
            self.schema["description"] = json!(description.trim());
        }
        Key { name, schema: self.schema, is_required: self.is_required }
    }

    pub fn or(mut self, default: T) -> Self
    where
        T: Clone,
    {
        self.schema["default"] = self.write(&default);
        let read = move |entry: &Entry| {
            if entry.is_absent() { Ok(default.clone()) } else { (self.read)(entry) }
        };
        Self { read: Box::new(read), is_required: false, schema: self.schema, write: self.write }
    }

    /// For a table that reads the same whether it is empty or left out.
    pub fn or_empty(self) -> Self {
        Self { is_required: false, ..self }
    }

    pub fn optional(self) -> Kind<Option<T>> {
        let Self { schema, read, write, .. } = self;
        let read = move |entry: &Entry| (!entry.is_absent()).then(|| read(entry)).transpose();
        Kind::new(schema, read, move |value| value.as_ref().map_or(Json::Null, &write)).or_empty()
    }

    /// Refuses a value of which `complaint` has something to say.
    pub fn unless(self, complaint: impl Fn(&T) -> Option<String> + 'static) -> Self {
        let read = move |entry: &Entry| {
            let value = (self.read)(entry)?;
            complaint(&value).map_or(Ok(value), |message| Err(entry.error(message)))
        };
        Self { read: Box::new(read), ..self }
    }

    /// Adds a keyword to the schema.
    pub fn with(mut self, keyword: &str, rule: impl Serialize) -> Self {
        self.schema[keyword] = json!(rule);
        self
    }
}
