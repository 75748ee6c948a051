//! Interpolation from any points to any others.
//!
//! In each cell, the polynomials centred on its two ends are blended linearly. Unlike a single
//! polynomial for each cell, that has a continuous slope, so the current of an interpolated
//! potential has no spikes at the old points, however much finer the new grid is.

use super::line::{Ends, Line, Node};

/// A polynomial takes this many points on each side: the error is of order 9 or more, beyond that
/// of any scheme. More gained nothing on the Harris sheet's 64 cells, which grow by 30% each.
const REACH: isize = 4;

pub struct Polynomial {
    /// For each new point: old indices and their weights.
    terms: Vec<Vec<(usize, f64)>>,
}

impl Polynomial {
    pub fn new(from: &Line, points: &[f64]) -> Self {
        Self { terms: points.iter().map(|&x| terms(from, x)).collect() }
    }

    pub fn apply(&self, line: &[f64]) -> Vec<f64> {
        let value = |terms: &Vec<(usize, f64)>| terms.iter().map(|&(i, it)| it * line[i]).sum();
        self.terms.iter().map(value).collect()
    }
}

fn terms(line: &Line, x: f64) -> Vec<(usize, f64)> {
    let cell = line.cell(x);
    let [below, above] = [cell, cell + 1].map(|i| line.node(i).x);
    let upper_share = ((x - below) / (above - below)).clamp(0.0, 1.0);
    let mut terms = Vec::new();
    for (centre, share) in [(cell, 1.0 - upper_share), (cell + 1, upper_share)] {
        let nodes = nodes_around(line, centre);
        for (k, node) in nodes.iter().enumerate() {
            let others = nodes[..k].iter().chain(&nodes[k + 1..]);
            let weight = share * others.map(|it| (x - it.x) / (node.x - it.x)).product::<f64>();
            if node.is_mirrored {
                terms.extend([(0, 2.0 * weight), (node.index, -weight)]);
            } else {
                terms.push((node.index, weight));
            }
        }
    }
    terms
}

/// Near an open end they lie to one side.
fn nodes_around(line: &Line, centre: isize) -> Vec<Node> {
    let mut first = centre - REACH;
    let mut count = 2 * REACH + 1;
    if line.ends() == Ends::Open {
        let n = line.points().len() as isize;
        count = count.min(n);
        first = first.clamp(0, n - count);
    }
    (first..first + count).map(|i| line.node(i)).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;

    fn largest_error(cells: u32, width: f64, ends: Ends, f: fn(f64) -> f64) -> f64 {
        let stretch = |s: f64| width * (s + 0.1 * (TAU * s).sin());
        let old: Vec<_> = (0..cells).map(|i| stretch(f64::from(i) / f64::from(cells))).collect();
        let values: Vec<_> = old.iter().copied().map(f).collect();
        let beyond = if ends == Ends::Open { 1.0 } else { 5.0 };
        let new: Vec<_> = (0..=500).map(|i| beyond * width * f64::from(i) / 500.0).collect();
        let got = Polynomial::new(&Line::new(old, ends), &new).apply(&values);
        got.iter().zip(new).map(|(got, x)| (got - f(x)).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn the_error_is_beyond_the_sixth_order_at_every_kind_of_end() {
        let odd: fn(f64) -> f64 = |x| 3.0 + x.sin() * x.cos().exp();
        for (width, ends) in [(TAU, Ends::Periodic(TAU)), (PI, Ends::Walls(PI)), (2.0, Ends::Open)]
        {
            let [coarse, fine] = [32, 64].map(|cells| largest_error(cells, width, ends, odd));
            assert!(fine < 1e-6 && coarse / fine > 128.0, "{ends:?}: {coarse:e}, {fine:e}");
        }
    }
}
