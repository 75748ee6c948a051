//! When a field was taken, and which record of a series is read.

use hdf5_metno::types::TypeDescriptor::{Float, Integer, Unsigned};
use hdf5_metno::{Dataset, Location};

use super::dimensions::{Dimension, TIME_NAMES, first_dimension_name};
use super::places::{Found, Places, datasets, matching};
use super::{Result, Variable, attributes, vectors};

/// The time of the record that is read.
pub struct Time {
    pub value: f64,
    pub fit: Fit,
    pub units: Option<String>,
    /// The dataset or attribute that gave it, unless the field declares that as its coordinate.
    pub loose_source: Option<String>,
}

/// How the times that a file gives go with a field's records, the best first.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub enum Fit {
    OneForEach,
    OneForAll,
    /// There are several, but not as many as the records. The last is taken.
    Mismatch,
}

/// Numbers that are called time.
pub enum Times {
    Dataset(Dataset),
    Attribute(Vec<f64>),
}

impl Times {
    /// The field's own attributes first. In each group a dataset counts before an attribute, which
    /// xarray copies from the first of the files that it joins.
    pub fn find(field: &Dataset, places: &Places) -> Vec<Found<Self>> {
        let mut finds = Self::in_attributes(field, &field.name(), places.of_fields());
        for (path, group) in places.all() {
            let found = datasets(path, &group, &TIME_NAMES).into_iter();
            finds.extend(found.filter(|it| is_list_of_numbers(&it.item)).map(|it| Found {
                item: Self::Dataset(it.item),
                name: it.name,
                group: it.group,
            }));
            finds.extend(Self::in_attributes(&group, path, path));
        }
        finds
    }

    /// A text that is no number is the date on which the file was written.
    fn in_attributes(on: &Location, path: &str, group: &str) -> Vec<Found<Self>> {
        let found = |name: String| {
            let values = attributes::parsed_numbers(on, &name)?.ok().filter(|it| !it.is_empty())?;
            let name = format!("the attribute {name} of {path}");
            Some(Found { item: Self::Attribute(values), name, group: group.to_owned() })
        };
        matching(on.attr_names(), &TIME_NAMES).into_iter().filter_map(found).collect()
    }

    /// Whether they lie along this dimension: by its name, or else by their number. A single time
    /// says nothing about any dimension.
    pub fn runs_along(&self, dimension: &Dimension) -> bool {
        let own = match self {
            Self::Dataset(dataset) => first_dimension_name(dataset),
            Self::Attribute(_) => None,
        };
        match own.zip(dimension.name.as_ref()) {
            Some((own, its)) => own == *its,
            None => self.count() == dimension.length && dimension.length > 1,
        }
    }

    fn count(&self) -> usize {
        match self {
            Self::Dataset(dataset) => dataset.size(),
            Self::Attribute(values) => values.len(),
        }
    }

    fn fit(&self, field: &Variable) -> Fit {
        match field.time_axis() {
            Some(axis) if self.runs_along(axis) && field.record() < self.count() => Fit::OneForEach,
            _ if self.count() == 1 && field.records() == 1 => Fit::OneForEach,
            _ if self.count() == 1 => Fit::OneForAll,
            _ => Fit::Mismatch,
        }
    }

    fn of(&self, field: &Variable) -> Result<Time> {
        let (values, units) = match self {
            Self::Dataset(dataset) => {
                (vectors::values(dataset)?.unwrap_or_default(), attributes::text(dataset, "units"))
            }
            Self::Attribute(values) => (values.clone(), None),
        };
        let fit = self.fit(field);
        let index = if fit == Fit::OneForEach { field.record() } else { values.len() - 1 };
        Ok(Time { value: values[index], fit, units, loose_source: None })
    }
}

fn is_list_of_numbers(dataset: &Dataset) -> bool {
    // The binding has no descriptor for long doubles.
    let kind = dataset.dtype().and_then(|kind| kind.to_descriptor());
    matches!(kind, Ok(Float(_) | Integer(_) | Unsigned(_)) | Err(_))
        && dataset.size() > 0
        && vectors::long_dimensions(dataset).len() <= 1
        && !vectors::is_bare(dataset)
}

/// The coordinate that the field declares, or else the times in the file that fit it best.
pub fn time(field: &Variable, places: &Places) -> Result<Option<Time>> {
    if let Some(declared) = field.declared_times().filter(|it| is_list_of_numbers(it)) {
        return Times::Dataset(declared.clone()).of(field).map(Some);
    }
    let finds = Times::find(field.dataset(), places);
    // T is as often a temperature or a duration.
    let is_capital_t = |name: &str| name.ends_with("/T") || name.starts_with("the attribute T ");
    let rank = |found: &Found<Times>| (found.item.fit(field), is_capital_t(&found.name));
    let best = finds.iter().map(rank).min();
    let best = finds.iter().filter(|found| Some(rank(found)) == best);
    let Some(found) = places.choose(best, |times| Ok(vec![times.of(field)?.value]))? else {
        return Ok(None);
    };
    Ok(Some(Time { loose_source: Some(found.name.clone()), ..found.item.of(field)? }))
}

/// Sets each series to its record at the latest time that all of them have.
pub fn synchronise(fields: &mut [Variable]) -> Result<()> {
    // An axis of length 1 is dropped, but not where another field has its time axis.
    for dimension in fields.iter().filter_map(Variable::time_dimension).collect::<Vec<_>>() {
        fields.iter_mut().for_each(|field| field.take_as_time(dimension));
    }
    let mut series: Vec<_> = fields.iter_mut().filter(|it| it.time_axis().is_some()).collect();
    let axis_name = |field: &Variable| field.time_axis().and_then(|axis| axis.name.clone());
    let Some(first) = series.first() else { return Ok(()) };
    let is_on_first_axis = |other: &Variable| match axis_name(first).zip(axis_name(other)) {
        Some((first, other)) => first == other,
        None => first.records() == other.records(),
    };
    let Some(other) = series.iter().find(|it| !is_on_first_axis(it)) else {
        // A field that has not been written at the last times is shorter.
        let fewest = series.iter().map(|it| it.records()).min().unwrap_or(1);
        series.iter_mut().for_each(|field| field.set_record(fewest - 1));
        return Ok(());
    };

    let counts = format!(
        "{} has {} times, and {} has {} of its own",
        first.name,
        first.records(),
        other.name,
        other.records()
    );
    let is_same_count = series.iter().all(|it| it.records() == first.records());
    let times_of = |field: &&mut Variable| {
        let times = field.declared_times().map(vectors::values).transpose()?.flatten();
        Ok(times.map(|times| times.into_iter().take(field.records()).collect()))
    };
    let Some(times): Option<Vec<Vec<f64>>> = series.iter().map(times_of).collect::<Result<_>>()?
    else {
        let unknown = format!("{counts}, and no coordinates tell which go together; save one time");
        return if is_same_count { Ok(()) } else { Err(unknown) };
    };
    let records_at = |time: &f64| -> Option<Vec<usize>> {
        times.iter().map(|own| own.iter().rposition(|own| own == time)).collect()
    };
    let records = times[0].iter().rev().find_map(records_at);
    let records = records.ok_or(format!("{counts}, and no time is common to all fields"))?;
    series.iter_mut().zip(records).for_each(|(field, record)| field.set_record(record));
    Ok(())
}
