//! The lists of `--k` and `--scan`: values and ranges, with commas between them.

use std::str::FromStr;

use imhd_case::Readable;

const MOST_IN_A_RANGE: usize = 10_000;
const RANGE: &str = "a range is FROM:TO:COUNT, or FROM:TO:COUNT:log for equal ratios";

#[derive(Clone)]
pub struct Wavenumbers(pub Vec<f64>);

#[derive(Clone)]
pub struct Scan {
    pub key: String,
    /// As `--set` takes them.
    pub values: Vec<String>,
}

impl FromStr for Wavenumbers {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let wavenumber = |text: &String| {
            let k = number(text).filter(|&k| k > 0.0);
            k.ok_or_else(|| format!("expected a wavenumber above 0, found `{text}`"))
        };
        values(text)?.iter().map(wavenumber).collect::<Result<_, _>>().map(Self)
    }
}

impl FromStr for Scan {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (key, list) =
            text.split_once('=').ok_or("expected KEY=LIST, as in physics.de=0.1,0.2")?;
        Ok(Self { key: key.trim().to_owned(), values: values(list)? })
    }
}

/// A comma inside brackets belongs to its value.
fn values(list: &str) -> Result<Vec<String>, String> {
    let mut depth = 0;
    let is_separator = |character: char| {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        character == ',' && depth == 0
    };
    let mut values = Vec::new();
    for item in list.split(is_separator).map(str::trim) {
        if item.contains(':') && !item.contains('{') {
            values.extend(range(item).map_err(|why| format!("`{item}`: {why}"))?);
        } else {
            values.push(item.to_owned());
        }
    }
    Ok(values)
}

fn range(text: &str) -> Result<Vec<String>, String> {
    let (text, is_logarithmic) =
        text.strip_suffix(":log").map_or((text, false), |rest| (rest, true));
    let parts: Vec<_> = text.split(':').map(str::trim).collect();
    let [from, to, count] = parts[..] else { return Err(RANGE.into()) };
    let (from, to) = number(from).zip(number(to)).ok_or(RANGE)?;
    let count = count.parse().ok().filter(|count| (2..=MOST_IN_A_RANGE).contains(count));
    let count =
        count.ok_or(format!("the count must be a whole number from 2 to {MOST_IN_A_RANGE}"))?;
    if is_logarithmic && from.min(to) <= 0.0 {
        return Err("equal ratios need ends above 0".into());
    }
    let value = |index: usize| {
        let part = index as f64 / (count - 1) as f64;
        if is_logarithmic { from * (to / from).powf(part) } else { from * (1.0 - part) + to * part }
    };
    // Twelve digits drop the round-off, so that 0.3 and 128 come out as such.
    Ok((0..count).map(|index| format!("{:.12}", Readable(value(index)))).collect())
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}
