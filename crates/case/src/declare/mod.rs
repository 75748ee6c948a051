//! What follows from the declarations in `case.rs`: the reader, the writer, the schema and the
//! resume check.

mod kind;
pub mod kinds;

use std::sync::LazyLock;

use serde_json::{Value as Json, json};

pub use kind::Kind;

use crate::{Case, FORMAT_VERSION};

/// It is also the reader's list of valid keys.
pub(crate) static SCHEMA: LazyLock<Json> = LazyLock::new(|| {
    let mut schema = Case::kind().schema;
    schema["$schema"] = json!("https://json-schema.org/draft/2020-12/schema");
    schema["title"] = json!("An imhd-mpi case");
    schema["properties"]["$schema"] =
        json!({ "type": "string", "description": "For editors; otherwise ignored." });
    schema["properties"]["format_version"] =
        json!({ "enum": Vec::from_iter(1..=FORMAT_VERSION), "description": "The case format." });
    schema
});

/// The JSON Schema of a case, for editors.
pub fn schema() -> String {
    format!("{:#}\n", *SCHEMA)
}

impl Case {
    /// The resolved case, which reads back to an equal case from any folder.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", self.to_value())
    }

    pub fn to_value(&self) -> Json {
        let mut case = Self::kind().write(self);
        if let Json::Object(keys) = &mut case {
            keys.shift_insert(0, "format_version".into(), json!(FORMAT_VERSION));
        }
        case
    }

    /// The first key that keeps a run of this stored case from resuming as `new`, if any.
    pub fn resume_conflict(&self, new: &Case) -> Option<String> {
        let [old, new] = [self, new].map(|case| {
            let mut case = case.clone();
            case.time.start = case.start_time();
            case.scheme.advection_order = Some(case.scheme.advection_order());
            // Folders move, so only the file's own name counts.
            case.initial.file =
                case.initial.file.map(|it| it.file_name().unwrap_or_default().into());
            case
        });
        old.conflict(&new)
    }
}

/// Structs whose fields are keys. On resume a key is `fixed`, is `free` to change, or is a
/// `section` whose own keys say.
macro_rules! keys {
    ($(
        $(#[$attribute:meta])*
        pub struct $table:ident {$(
            $(#[doc = $description:literal])*
            $on_resume:ident $field:ident $(as $key:literal)?: $type:ty = $kind:expr,
        )+}
    )+) => {$(
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $table {
            $($(#[doc = $description])* pub $field: $type,)+
        }

        impl $table {
            pub(crate) fn kind() -> $crate::declare::Kind<Self> {
                $crate::declare::Kind::table(
                    &[$($kind.described(keys!(@key $field $($key)?), concat!($($description),*))),+],
                    |entry| Ok(Self { $($field: $kind.read(&entry.get(keys!(@key $field $($key)?)))?),+ }),
                    |table| vec![$($kind.write(&table.$field)),+],
                )
            }

            #[allow(dead_code, unused_variables, reason = "not every table is a section with fixed keys")]
            pub(crate) fn conflict(&self, new: &Self) -> Option<String> {
                None$(.or(keys!(@$on_resume keys!(@key $field $($key)?), self.$field, new.$field)))+
            }
        }
    )+};
    (@key $field:ident) => { stringify!($field) };
    (@key $field:ident $key:literal) => { $key };
    (@free $key:expr, $old:expr, $new:expr) => { None };
    (@fixed $key:expr, $old:expr, $new:expr) => { ($old != $new).then(|| $key.to_owned()) };
    (@section $key:expr, $old:expr, $new:expr) => {
        $old.conflict(&$new).map(|inner| format!("{}.{inner}", $key))
    };
}

/// An enum that a case spells as a word. The first word is the default.
macro_rules! choice {
    ($choice:ident { $($variant:ident = $name:literal),+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $choice { $($variant),+ }

        impl $choice {
            /// The word for it in a case.
            pub fn name(self) -> &'static str {
                [$($name),+][self as usize]
            }

            fn kind() -> $crate::declare::Kind<Self> {
                $crate::declare::kinds::word(&[$(Self::$variant),+], Self::name)
            }
        }
    };
}

pub(crate) use {choice, keys};
