//! The kinds of value that keys have.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use super::Kind;
use crate::document::{Entry, Origin, Value};
use crate::{
    Condition, Form, Formula, Probe, RandomField, Readable, Stage, StepSize, limits, parse_duration,
};

pub fn text() -> Kind<String> {
    Kind::plain(json!({ "type": "string" }), |entry| entry.text())
}

pub fn flag() -> Kind<bool> {
    Kind::plain(json!({ "type": "boolean" }), |entry| match entry.value {
        Value::Flag(flag) => Ok(*flag),
        _ => Ok(entry.choice(&["false", "true"])? == 1),
    })
}

/// The first choice is the default.
pub fn word<T: Copy>(choices: &'static [T], name: fn(T) -> &'static str) -> Kind<T> {
    let names: Vec<_> = choices.iter().map(|&choice| name(choice)).collect();
    let schema = json!({ "enum": names });
    Kind::new(schema, move |entry| Ok(choices[entry.choice(&names)?]), move |it| json!(name(*it)))
        .or(choices[0])
}

/// At least one of `names`, in their order.
pub fn some_of(names: &'static [&str]) -> Kind<Vec<String>> {
    Kind::plain(json!({ "type": "array", "minItems": 1, "items": { "enum": names } }), |list| {
        let chosen = list.items()?.into_iter().map(|item| item.choice(names));
        let chosen = chosen.collect::<Result<std::collections::BTreeSet<_>, _>>()?;
        Ok(chosen.into_iter().map(|index| names[index].to_owned()).collect())
    })
}

pub fn formula(variables: &'static [&str]) -> Kind<Formula> {
    Kind::new(real().schema, |entry| entry.formula(variables), |formula| json!(formula.text()))
}

/// A number, or a formula in a string.
pub fn real() -> Kind<f64> {
    Kind::plain(json!({ "type": ["number", "string"] }), |entry| entry.real())
}

fn real_where(what: String, holds: impl Fn(f64) -> bool + 'static) -> Kind<f64> {
    real()
        .unless(move |&it| (!holds(it)).then(|| format!("expected {what}, found {}", Readable(it))))
}

pub fn not_negative() -> Kind<f64> {
    real_where("0 or more".into(), |value| value >= 0.0).with("minimum", 0)
}

pub fn positive() -> Kind<f64> {
    real_where("a number above 0".into(), |value| value > 0.0).with("exclusiveMinimum", 0)
}

pub fn fraction() -> Kind<f64> {
    let kind = real_where("a number above 0 and below 1".into(), |it| it > 0.0 && it < 1.0);
    kind.with("exclusiveMinimum", 0).with("exclusiveMaximum", 1)
}

pub fn whole(range: RangeInclusive<usize>) -> Kind<usize> {
    let (least, most) = range.into_inner();
    let number = real_where(format!("a whole number from {least} to {most}"), move |value| {
        // A formula such as `100 * 1.1` misses its whole number by round-off.
        (value - value.round()).abs() <= 4.0 * f64::EPSILON * value.abs()
            && (least as f64..=most as f64).contains(&value.round())
    });
    let schema = json!({ "type": ["integer", "string"], "minimum": least, "maximum": most });
    Kind::plain(schema, move |entry| Ok(number.read(entry)?.round() as usize))
}

pub fn order(orders: &'static [usize]) -> Kind<usize> {
    let words: Vec<_> = orders.iter().map(usize::to_string).collect();
    let last = words.len() - 1;
    let what = format!("{} or {}", words[..last].join(", "), words[last]);
    let number = real_where(what, |value| orders.iter().any(|&order| order as f64 == value));
    Kind::plain(json!({ "enum": orders }), move |it| Ok(number.read(it)? as usize))
}

pub fn pair(item: Kind<f64>) -> Kind<[f64; 2]> {
    let schema = json!({ "type": "array", "minItems": 2, "maxItems": 2, "items": item.schema });
    Kind::plain(schema, move |entry| match entry.items().as_deref() {
        Ok([first, second]) => Ok([item.read(first)?, item.read(second)?]),
        _ => Err(entry.expected("a list of two numbers")),
    })
}

pub fn band() -> Kind<[f64; 2]> {
    pair(not_negative()).unless(|[from, to]| (to < from).then(|| "put the lower end first".into()))
}

pub fn random_field() -> Kind<RandomField> {
    let mut kind = RandomField::kind();
    kind.schema["properties"].as_object_mut().map(|keys| keys.shift_remove("correlation_time"));
    kind
}

pub fn random_force() -> Kind<RandomField> {
    RandomField::kind().with("required", ["rms", "k", "correlation_time"])
}

/// An absolute path. It is not opened: a resumed run and a report do not need the file.
pub fn path() -> Kind<PathBuf> {
    Kind::plain(text().schema, |entry| {
        let text = entry.text()?;
        if text.trim().is_empty() {
            return Err(entry.error("the path is empty"));
        }
        let path = match (text.strip_prefix("~/").zip(std::env::home_dir()), entry.origin) {
            (Some((rest, home)), _) => home.join(rest),
            // On the command line a path means what it means to the shell.
            (None, Origin::Override(_)) => PathBuf::from(&text),
            (None, Origin::Line { .. }) => entry.context.folder.join(&text),
        };
        match std::path::absolute(path) {
            Ok(path) if path.to_str().is_some() => Ok(path),
            Ok(path) => Err(entry.error(format!("the path {} is not UTF-8", path.display()))),
            Err(error) => Err(entry.error(format!("cannot tell the current folder: {error}"))),
        }
    })
}

pub fn wall_time() -> Kind<Duration> {
    let read = |entry: &Entry| {
        // Beside keys in simulated time, a bare number could mean that, seconds, minutes or steps.
        if entry.real().is_ok() && !entry.text().is_ok_and(|text| text.contains('-')) {
            return Err(entry.error("this is wall time and needs a unit, as in \"90s\" or \"15m\""));
        }
        parse_duration(&entry.text()?).map_err(|error| entry.error(error.message))
    };
    Kind::new(text().schema, read, |time| json!(humantime::format_duration(*time).to_string()))
}

pub fn step_size() -> Kind<StepSize> {
    let schedule = |list: &Entry| {
        let mut stages: Vec<Stage> = Vec::new();
        for item in list.items()? {
            let stage = Stage::kind().read(&item)?;
            if let Some(before) = stages.last().filter(|before| before.until >= stage.until) {
                let later = format!("a time after the previous stage's {}", Readable(before.until));
                return Err(item.get("until").expected(&later));
            }
            stages.push(stage);
        }
        Ok(StepSize::Schedule(stages))
    };
    let read = move |dt: &Entry| match dt.value {
        _ if dt.is_word("auto") => Ok(StepSize::Auto),
        Value::List(_) => schedule(dt),
        _ => positive().read(dt).map(StepSize::Fixed).map_err(|mut error| {
            error.message += " (time.dt is a number, \"auto\", or a list of {until, dt})";
            error
        }),
    };
    let kind = Kind::new(positive().schema, read, |dt| match dt {
        StepSize::Fixed(dt) => json!(dt),
        StepSize::Schedule(stages) => stages.iter().map(|it| Stage::kind().write(it)).collect(),
        StepSize::Auto => json!("auto"),
    });
    let kind = kind.with("type", ["number", "string", "array"]);
    kind.with("minItems", 1).with("items", Stage::kind().schema)
}

pub fn condition() -> Kind<Condition> {
    let read = |entry: &Entry| {
        let root = entry.context.root();
        let is_arakawa = root.get("scheme").get("form").is_word(Form::Arakawa.name());
        let probes = root.get("output").get("probes").names()?;
        let columns = imhd_format::column_names(is_arakawa, &probes);
        Condition::parse(&entry.text()?, entry.context.parameters, columns)
            .map_err(|why| entry.error(why))
    };
    Kind::new(text().schema, read, |condition| json!(condition.text()))
}

/// They are read before all other keys, whose formulas need them.
pub fn parameters() -> Kind<Vec<(String, f64)>> {
    Kind::new(
        json!({ "type": "object", "additionalProperties": real().schema }),
        |entry| Ok(entry.context.parameters.to_vec()),
        |parameters| parameters.iter().cloned().collect(),
    )
}

pub fn probes() -> Kind<Vec<Probe>> {
    let probe = |entry: Entry, name: &str| {
        // The name goes into a CSV header as it is.
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
        if !is_plain || !(1..=limits::PROBE_NAME_LENGTH).contains(&name.len()) {
            return Err(entry.error(format!(
                "a probe's name is 1 to {} ASCII letters, digits, _ or -",
                limits::PROBE_NAME_LENGTH
            )));
        }
        pair(real()).read(&entry).map(|[x, y]| Probe { name: name.to_owned(), x, y })
    };
    Kind::<Vec<Probe>>::new(
        json!({ "type": "object", "additionalProperties": pair(real()).schema }),
        move |table| table.names()?.into_iter().map(|name| probe(table.get(name), name)).collect(),
        |probes| probes.iter().map(|at| (&at.name, [at.x, at.y])).collect(),
    )
}
