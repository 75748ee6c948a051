//! Several runs as a scan: the keys in which they differ, and the growth rate's power of one.

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;

use super::Diagnostics;
use crate::error::{ReportError, Result};
use crate::numbers::Line;

/// The sections of a case that change the problem, in the order in which a scan's key is sought.
const PROBLEM: [&str; 2] = ["physics.", "parameters."];

#[derive(Serialize)]
pub struct Scan {
    /// The keys in which the runs differ, each with its value in every run.
    pub keys: IndexMap<String, Vec<Value>>,
    /// The one against which the growth rate is drawn.
    pub against: Option<String>,
    pub series: Vec<ScanSeries>,
    /// Another column of `runs.csv`, which is drawn in place of the growth rate.
    pub plot: Option<Plot>,
}

#[derive(Serialize)]
pub struct Plot {
    pub column: String,
    pub series: Vec<ScanSeries>,
}

/// What a run has to draw.
#[derive(Clone, Copy)]
enum Outcome {
    Value(f64),
    Stable,
    Missing,
}

/// Runs that differ in no key of the problem but the scan's, and those that follow from it.
#[derive(Default, Serialize)]
pub struct ScanSeries {
    /// The values that set it apart from the other series.
    pub label: String,
    /// The key's value and the run's result, in rising order.
    pub points: Vec<(f64, f64)>,
    /// The key's values in the runs that are stable and have no rate,
    pub stable: Vec<f64>,
    /// and in the other runs without one.
    pub unfitted: Vec<f64>,
    /// Of the least-squares fit result = coefficient × value^power, in the logarithms.
    pub power: Option<f64>,
    pub coefficient: Option<f64>,
}

impl Scan {
    pub fn of(measured: &[Diagnostics], against: Option<&str>) -> Result<Self> {
        let mut keys = differing_keys(measured);
        let scanned = scanned_key(measured).map(|(key, values)| {
            keys.entry(key.to_owned()).or_insert(values);
            key
        });
        let numeric: Vec<&str> = (keys.iter())
            .filter(|(_, values)| values.iter().all(Value::is_number))
            .map(|(key, _)| key.as_str())
            .collect();
        let rank = |key: &&str| {
            let section = PROBLEM.iter().position(|section| key.starts_with(section));
            (section.is_none(), repeats(&keys[*key]).count(), section)
        };
        let against = match against {
            Some(key) if !numeric.contains(&key) => {
                let choice =
                    if numeric.is_empty() { "none".to_owned() } else { numeric.join(", ") };
                return Err(ReportError::Request(format!(
                    "--against {key} is not a number in which the runs differ; those are: {choice}"
                )));
            }
            Some(key) => Some(key),
            None if scanned.is_some() => scanned.filter(|key| numeric.contains(key)),
            None => numeric.iter().copied().min_by_key(rank),
        };
        let outcome = |Diagnostics { growth, .. }: &Diagnostics| match growth.fit {
            Some(fit) => Outcome::Value(fit.rate),
            None if growth.is_stable => Outcome::Stable,
            None => Outcome::Missing,
        };
        let outcomes: Vec<_> = measured.iter().map(outcome).collect();
        let series = against.map(|key| series(&outcomes, &keys, key)).unwrap_or_default();
        Ok(Self { against: against.map(str::to_owned), series, keys, plot: None })
    }

    /// `values` has a column's cell for each run.
    pub fn choose_plot(&mut self, column: &str, values: Vec<Option<f64>>) -> Result<()> {
        let against = self.against.as_deref().ok_or_else(|| {
            ReportError::Request("--plot needs runs that differ in a number".to_owned())
        })?;
        let outcome = |value: Option<f64>| value.map_or(Outcome::Missing, Outcome::Value);
        let series = series(&Vec::from_iter(values.into_iter().map(outcome)), &self.keys, against);
        self.plot = Some(Plot { column: column.to_owned(), series });
        Ok(())
    }

    /// A key's value without the quotes of JSON.
    pub fn text(value: &Value) -> String {
        match value {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        }
    }
}

/// The key of `run --scan` with each run's value, if all runs come from scans of one key.
fn scanned_key<'a>(measured: &[Diagnostics<'a>]) -> Option<(&'a str, Vec<Value>)> {
    let key = &measured[0].run.scanned.as_ref()?.key;
    let value = |diagnostics: &Diagnostics| {
        let text = &diagnostics.run.scanned.as_ref().filter(|it| it.key == *key)?.value;
        Some(serde_json::from_str(text).unwrap_or_else(|_| text.as_str().into()))
    };
    Some((key, measured.iter().map(value).collect::<Option<_>>()?))
}

fn differing_keys(measured: &[Diagnostics]) -> IndexMap<String, Vec<Value>> {
    let mut keys: IndexMap<String, Vec<Value>> = IndexMap::new();
    for (index, diagnostics) in measured.iter().enumerate() {
        for (key, value) in leaves(diagnostics.run.case.to_value()) {
            keys.entry(key).or_insert_with(|| vec![Value::Null; measured.len()])[index] = value;
        }
    }
    keys.retain(|key, values| {
        key != "description" && values.iter().any(|value| *value != values[0])
    });
    keys
}

/// The values in nested tables, by their dotted keys.
fn leaves(value: Value) -> Vec<(String, Value)> {
    let Value::Object(table) = value else { return vec![(String::new(), value)] };
    let prefixed = |(name, value): (String, Value)| {
        leaves(value).into_iter().map(move |(rest, leaf)| match rest.is_empty() {
            true => (name.clone(), leaf),
            false => (format!("{name}.{rest}"), leaf),
        })
    };
    table.into_iter().flat_map(prefixed).collect()
}

/// Each run whose value an earlier run has too, with that run.
fn repeats(values: &[Value]) -> impl Iterator<Item = (usize, usize)> {
    let earlier = |run: usize| Some((run, values[..run].iter().position(|v| *v == values[run])?));
    (0..values.len()).filter_map(earlier)
}

fn series(
    outcomes: &[Outcome],
    keys: &IndexMap<String, Vec<Value>>,
    against: &str,
) -> Vec<ScanSeries> {
    let is_independent =
        |values: &[Value]| repeats(&keys[against]).any(|(a, b)| values[a] != values[b]);
    let mut others: Vec<_> = keys.iter().filter(|(_, values)| is_independent(values)).collect();
    // A finer grid or a later end for the slow runs must not split a series.
    let is_of_problem = |key: &str| PROBLEM.iter().any(|section| key.starts_with(section));
    if others.iter().any(|(key, _)| is_of_problem(key)) {
        others.retain(|(key, _)| is_of_problem(key));
    }
    // Nor must a key that varies with both directions of the scan, and so never repeats.
    others.retain(|(_, values)| repeats(values).count() > 0);
    let mut groups: IndexMap<String, ScanSeries> = IndexMap::new();
    for (index, &outcome) in outcomes.iter().enumerate() {
        let setting = |(key, values): &(&String, &Vec<Value>)| {
            format!("{key} = {}", Scan::text(&values[index]))
        };
        let label = others.iter().map(setting).collect::<Vec<_>>().join(", ");
        let Some(value) = keys[against][index].as_f64() else { continue };
        let series = groups.entry(label).or_default();
        match outcome {
            Outcome::Value(result) => series.points.push((value, result)),
            Outcome::Stable => series.stable.push(value),
            Outcome::Missing => series.unfitted.push(value),
        }
    }
    let fitted = |(label, mut series): (String, ScanSeries)| {
        series.points.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        series.stable.sort_by(f64::total_cmp);
        series.unfitted.sort_by(f64::total_cmp);
        let logarithms: Vec<_> = series.points.iter().map(|(x, y)| (x.ln(), y.ln())).collect();
        let line = Line::fit(&logarithms);
        let (power, coefficient) = line.map(|line| (line.slope, line.at(0.0).exp())).unzip();
        ScanSeries { label, power, coefficient, ..series }
    };
    groups.into_iter().map(fitted).collect()
}
