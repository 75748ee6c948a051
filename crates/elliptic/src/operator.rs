//! The operators that can be inverted, and their symmetric matrices along x.

use imhd_domain::{Grid, Order};

/// c₀ + c₁ K + c₂ K², with K = −L and no negative coefficient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Operator(pub [f64; 3]);

impl Operator {
    pub const IDENTITY: Self = Self([1.0, 0.0, 0.0]);

    /// −L. Without walls its source must have zero mean, and its solution has any mean.
    pub const POISSON: Self = Self([0.0, 1.0, 0.0]);

    /// 1 − β L.
    pub fn helmholtz(beta: f64) -> Self {
        Self([1.0, beta, 0.0])
    }

    /// Its value where K is `square`, the square of a wavenumber.
    pub fn at(self, square: f64) -> f64 {
        self.0[0] + square * (self.0[1] + square * self.0[2])
    }

    pub fn degree(self) -> usize {
        self.0.iter().rposition(|&coefficient| coefficient != 0.0).unwrap_or(0)
    }
}

/// Where along x the unknowns lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Points {
    /// The solution is zero on walls.
    Vertices,
    /// Its slope is zero on walls.
    Centres,
}

/// One row of a symmetric matrix. Its sum stands for the diagonal: where that is nearly zero, the
/// diagonal would have lost its digits.
#[derive(Clone)]
pub(crate) struct Row {
    pub sum: f64,
    /// The entries 1, 2, ... columns before the diagonal.
    pub before: Vec<f64>,
}

/// The powers 0, 1 and 2 of −δxδx, each row times its weight, which makes them symmetric.
pub(crate) struct Matrices {
    pub band: usize,
    operator: Operator,
    /// Whether a constant solves the equation without a source.
    has_null_space: bool,
    /// None on a wall. All rows of a uniform periodic grid are the first.
    rows: Vec<Option<[Row; 3]>>,
}

impl Matrices {
    pub fn new(grid: &Grid, order: Order, points: Points, operator: Operator) -> Self {
        let band = (operator.degree() * order.laplacian_reach()).max(1);
        let line = Line { grid, order, shift: (points == Points::Centres) as isize };
        let row = |i: isize| {
            let powers = [0, 1, 2].map(|power| line.power(i, power.min(operator.degree())));
            (!line.is_wall(i)).then(|| powers.map(|entries| line.fold(i, &entries, band)))
        };
        let distinct = if grid.is_uniform() && !grid.walls { 1 } else { grid.nx as isize };
        Self {
            band,
            operator,
            has_null_space: operator.0[0] == 0.0 && !line.is_wall(0),
            rows: (0..distinct).map(row).collect(),
        }
    }

    pub fn degree(&self) -> usize {
        self.operator.degree()
    }

    /// Whether the rows differ for the mode with this eigenvalue along y.
    pub fn vary(&self, eigenvalue: f64) -> bool {
        self.rows.len() > 1 || self.is_singular(eigenvalue)
    }

    /// Writes row i for a mode, and returns the weight of its source. None on a wall.
    pub fn row(&self, i: usize, eigenvalue: f64, row: &mut Row) -> Option<f64> {
        let powers = self.rows[i.min(self.rows.len() - 1)].as_ref()?;
        let [_, linear, quadratic] = self.operator.0;
        let factors = [linear + 2.0 * quadratic * eigenvalue, quadratic];
        let mix = |first: f64, second: f64| factors[0] * first + factors[1] * second;
        row.sum = self.operator.at(eigenvalue) * powers[0].sum + mix(powers[1].sum, powers[2].sum);
        for (k, entry) in row.before.iter_mut().enumerate() {
            *entry = mix(powers[1].before[k], powers[2].before[k]);
        }
        // A spring on one row holds the free constant. A source of zero mean does not stretch it.
        if i == 0 && self.is_singular(eigenvalue) {
            row.sum += linear / powers[0].sum;
        }
        Some(powers[0].sum)
    }

    fn is_singular(&self, eigenvalue: f64) -> bool {
        self.has_null_space && eigenvalue == 0.0
    }
}

/// The points along x, continued without end.
struct Line<'a> {
    grid: &'a Grid,
    order: Order,
    /// 1 for centres.
    shift: isize,
}

impl Line<'_> {
    fn is_wall(&self, i: isize) -> bool {
        self.shift == 0 && self.grid.is_wall(i)
    }

    fn weight(&self, i: isize) -> f64 {
        if self.shift == 0 { self.grid.weight(i) } else { self.grid.half_weight(i) }
    }

    fn weight_between(&self, i: isize) -> f64 {
        if self.shift == 0 { self.grid.half_weight(i) } else { self.grid.weight(i + 1) }
    }

    /// The columns and entries of row i of a power of −δxδx. A column may come more than once.
    fn power(&self, i: isize, power: usize) -> Vec<(isize, f64)> {
        if power == 0 {
            return vec![(i, 1.0)];
        }
        let sides = self.order.second_difference(|k| 1.0 / self.weight_between(i + k));
        let mut entries = Vec::new();
        for (side, weights) in [1, -1].into_iter().zip(sides) {
            for (distance, weight) in (1..).zip(weights) {
                let weight = weight / self.weight(i);
                entries.extend([(i, weight), (i + side * distance, -weight)]);
            }
        }
        let times = |(column, entry): (isize, f64)| {
            self.power(column, power - 1).into_iter().map(move |(at, inner)| (at, entry * inner))
        };
        entries.into_iter().flat_map(times).collect()
    }

    /// Weighs a row, and moves its entries beyond a wall to their mirror images.
    fn fold(&self, i: isize, entries: &[(isize, f64)], band: usize) -> Row {
        let sum = if entries.len() == 1 { self.weight(i) } else { 0.0 };
        let mut row = Row { sum, before: vec![0.0; band] };
        for &(column, entry) in entries {
            let (image, is_mirrored) = self.grid.fold(2 * column + self.shift);
            let column = if self.grid.walls { image as isize / 2 } else { column };
            let sign = match self.is_wall(column) {
                true => 0.0,
                false if is_mirrored && self.shift == 0 => -1.0,
                false => 1.0,
            };
            row.sum += (sign - 1.0) * self.weight(i) * entry;
            if column < i {
                row.before[(i - column - 1) as usize] += sign * self.weight(i) * entry;
            }
        }
        row
    }
}
