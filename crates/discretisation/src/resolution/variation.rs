//! How large a field is, and how much of it varies along each axis.

use imhd_domain::{Domain, Field, kernel};

use crate::Scheme;

#[derive(Clone, Copy)]
pub struct Variation {
    /// The largest magnitude.
    pub whole: f64,
    /// Half the largest range on any line along x, and on any along y. A perturbation shows here
    /// however strong a background is that depends on the other coordinate alone.
    pub along: [f64; 2],
}

impl Scheme {
    /// Collective.
    pub fn variation(&self, field: &Field) -> Variation {
        let mut ranges = Ranges::new(&self.domain);
        field.own_rows().rev().for_each(|i| ranges.add(field.row(i)));
        ranges.finish(&self.domain)
    }
}

/// Gathers a `Variation` row by row.
pub(super) struct Ranges {
    /// For each column its highest value, then for each its lowest negated, and last the largest
    /// range in a row. So all are maxima over the ranks.
    extremes: Vec<f64>,
}

impl Ranges {
    pub fn new(domain: &Domain) -> Self {
        Self { extremes: vec![f64::NEG_INFINITY; 2 * domain.grid.ny + 1] }
    }

    pub fn add(&mut self, row: &[f64]) {
        let (highest, rest) = self.extremes.split_at_mut(row.len());
        let (lowest, in_rows) = rest.split_at_mut(row.len());
        in_rows[0] = in_rows[0].max(widen(row, highest, lowest));
    }

    /// Collective.
    pub fn finish(mut self, domain: &Domain) -> Variation {
        domain.comm.max(&mut self.extremes);
        let in_rows = self.extremes.pop().expect("never empty");
        let (highest, lowest) = self.extremes.split_at(domain.grid.ny);
        let in_columns =
            highest.iter().zip(lowest).map(|(high, low)| high + low).fold(0.0, f64::max);
        let whole = self.extremes.iter().copied().fold(0.0, f64::max);
        Variation { whole, along: [in_columns / 2.0, in_rows / 2.0] }
    }
}

/// Lets each column's extremes hold the row, and returns the row's own range.
#[kernel]
fn widen(row: &[f64], highest: &mut [f64], negated_lowest: &mut [f64]) -> f64 {
    const LANES: usize = 8;
    // Unlike `f64::max`, this is one instruction.
    let max = |a: f64, b: f64| if a > b { a } else { b };
    for ((&value, high), low) in row.iter().zip(highest).zip(negated_lowest) {
        *high = max(*high, value);
        *low = max(*low, -value);
    }
    let (chunks, rest) = row.as_chunks::<LANES>();
    let mut high = [row[0]; LANES];
    let mut low = [-row[0]; LANES];
    for chunk in chunks {
        (0..LANES).for_each(|l| high[l] = max(high[l], chunk[l]));
        (0..LANES).for_each(|l| low[l] = max(low[l], -chunk[l]));
    }
    let [high, low] = std::hint::black_box([high, low]);
    let high = high.into_iter().chain(rest.iter().copied()).fold(row[0], max);
    high + low.into_iter().chain(rest.iter().map(|value| -value)).fold(-row[0], max)
}
