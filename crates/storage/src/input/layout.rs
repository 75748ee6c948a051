//! Which of a dataset's dimensions are x, y and time.

use hdf5_metno::Dataset;

use super::Result;
use super::dimensions::{Dimension, Role};
use super::places::Places;
use super::times::Times;

/// Every other dimension has length 1.
pub struct Layout {
    /// Along x and y. Where the dimensions do not tell which is which, x is the later one.
    pub plane: [usize; 2],
    /// Whether they do tell.
    pub is_told: bool,
    pub time: Option<usize>,
}

impl Layout {
    pub fn of(
        name: &str,
        dataset: &Dataset,
        dimensions: &[Dimension],
        places: &Places,
    ) -> Result<Self> {
        let shape = dataset.shape();
        if shape.contains(&0) {
            return Err(format!("{name} is empty: its shape is {shape:?}"));
        }
        let time = time_axis(dataset, dimensions, places);
        let having = |role| -> Vec<usize> {
            (0..shape.len()).filter(|&d| dimensions[d].role == role && Some(d) != time).collect()
        };
        let [x, y, mut unnamed] = [Some(Role::X), Some(Role::Y), None].map(having);
        // The longest make the plane, so an axis of length 1 does only if no other is left.
        unnamed.sort_by_key(|&d| shape[d]);
        let needed = usize::from(x.is_empty()) + usize::from(y.is_empty());
        let mut unnamed = unnamed.split_off(unnamed.len().saturating_sub(needed));
        unnamed.sort();

        let misshapen = format!(
            "{name} has the wrong number of dimensions, or others than x, y and time: its shape is \
             {shape:?}"
        );
        let mut choose = |named: &[usize]| match named {
            [] => unnamed.pop().ok_or(misshapen.clone()),
            &[only] => Ok(only),
            _ => Err(misshapen.clone()),
        };
        let plane = [choose(&x)?, choose(&y)?];
        let is_extra = |&d: &usize| shape[d] != 1 && !plane.contains(&d) && Some(d) != time;
        if let Some(extra) = (0..shape.len()).find(is_extra) {
            let called = dimensions[extra].name.as_ref().map(|name| format!(", {name},"));
            return Err(format!(
                "{misshapen}, and the file does not say that dimension {extra}{} is time. Save one \
                 plane, or add a coordinate named time with {} values",
                called.unwrap_or_default(),
                shape[extra]
            ));
        }
        Ok(Self { plane, is_told: needed < 2, time })
    }
}

/// The dimension that the file declares as time. Failing that, the only one that is unlimited and
/// has no other name, or the only one for whose indices the file has times.
fn time_axis(dataset: &Dataset, dimensions: &[Dimension], places: &Places) -> Option<usize> {
    let all = || 0..dimensions.len();
    let declared = all().find(|&d| dimensions[d].role == Some(Role::Time));
    if declared.is_some() || dimensions.len() < 3 {
        return declared;
    }
    let only = |found: Vec<usize>| if let [only] = found[..] { Some(only) } else { None };
    let unlimited = only(all().filter(|&d| dimensions[d].is_unlimited).collect());
    unlimited.filter(|&d| dimensions[d].role.is_none() && dimensions[d].name.is_none()).or_else(
        || {
            let times = Times::find(dataset, places);
            let is_timed = |&d: &usize| {
                let dimension = &dimensions[d];
                dimension.role.is_none() && times.iter().any(|it| it.item.runs_along(dimension))
            };
            only(all().filter(is_timed).collect()).or_else(|| {
                // A side of the plane may be as long as the series, which does not lie between the
                // sides.
                let long: Vec<_> = all().filter(|&d| dimensions[d].length > 1).collect();
                let [first, _, last] = long[..] else { return None };
                only([first, last].into_iter().filter(is_timed).collect())
            })
        },
    )
}
