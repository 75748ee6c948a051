//! Small least-squares problems, from their inner products.

/// A column with less than this part of its square outside the earlier ones is round-off.
const INDEPENDENT: f64 = 1e-12;

/// The weights of n columns that come closest to a target. `gram` is the (n + 1)² matrix of inner
/// products of the columns and then the target; only its upper triangle is read. A column that
/// adds nothing to those before it gets no weight.
pub(crate) fn fit(mut gram: Vec<f64>, n: usize) -> Vec<f64> {
    let at = |row: usize, column: usize| row * (n + 1) + column;
    let squares: Vec<f64> = (0..n).map(|k| gram[at(k, k)]).collect();
    let mut used = Vec::new();
    for pivot in 0..n {
        if gram[at(pivot, pivot)] > INDEPENDENT * squares[pivot] {
            used.push(pivot);
            for row in pivot + 1..n {
                let factor = gram[at(pivot, row)] / gram[at(pivot, pivot)];
                (row..=n)
                    .for_each(|column| gram[at(row, column)] -= factor * gram[at(pivot, column)]);
            }
        }
    }
    let mut weights = vec![0.0; n];
    for &row in used.iter().rev() {
        let known: f64 = (row + 1..n).map(|column| gram[at(row, column)] * weights[column]).sum();
        weights[row] = (gram[at(row, n)] - known) / gram[at(row, row)];
    }
    weights
}

#[cfg(test)]
mod tests {
    use imhd_discretisation::dot;

    #[test]
    fn a_dependent_column_gets_no_weight() {
        let columns = [[1.0, 1.0, 0.0], [2.0, 2.0, 0.0], [0.0, 1.0, 0.0], [3.0, 5.0, 7.0]];
        let gram = columns.iter().flat_map(|a| columns.iter().map(|b| dot(a, b))).collect();
        assert_eq!(super::fit(gram, 3), [3.0, 0.0, 2.0]);
    }
}
