//! Between the order in memory, where y is contiguous, and that of snapshots, where x is.

/// A cache line of values.
const BAND: usize = 8;

/// The columns of a matrix, one after another. Going through a band of rows at a time uses every
/// cache line in full, on both sides.
pub(crate) fn transpose(rows: &[&[f64]]) -> Vec<f64> {
    let width = rows.first().map_or(0, |row| row.len());
    let mut columns = vec![0.0; rows.len() * width];
    for (first, band) in (0..).step_by(BAND).zip(rows.chunks(BAND)) {
        for (j, column) in columns.chunks_exact_mut(rows.len()).enumerate() {
            column[first..].iter_mut().zip(band).for_each(|(value, row)| *value = row[j]);
        }
    }
    columns
}
