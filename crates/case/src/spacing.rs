//! The points of a stretched grid: equal steps of ξ = ∫ dx / spacing.

use crate::{Formula, Grid, Readable, limits};

/// The quadrature starts from this many panels, so it sees a feature of 1e-4 of the box.
const FIRST_PANELS: usize = 1024;
/// A jump or a kink takes about fifty more. Only a formula full of noise takes this many.
const MOST_PANELS: usize = 1 << 18;
/// Bisection alone reaches round-off in as many.
const MOST_ITERATIONS: usize = 64;

/// The five-point Gauss–Lobatto rule on [0, 1]. It has the ends, so no jump hides between panels.
const LOBATTO: [(f64, f64); 5] = [
    (0.0, 1.0 / 20.0),
    (0.172_673_164_646_011_43, 49.0 / 180.0),
    (0.5, 16.0 / 45.0),
    (0.827_326_835_353_988_5, 49.0 / 180.0),
    (1.0, 1.0 / 20.0),
];

impl Grid {
    /// The 2 nx + 1 vertices and half points from end to end, if `x_spacing` is given.
    pub fn x_points(&self) -> Option<Vec<f64>> {
        let coordinate = Coordinate::new(self, self.x_spacing.as_ref()?);
        let coordinate = coordinate.expect("the spacing was checked when the case was read");
        let halves = 2 * self.nx;
        let inner = (1..halves).map(|i| coordinate.x(coordinate.total * i as f64 / halves as f64));
        Some([self.x[0]].into_iter().chain(inner).chain([self.x[1]]).collect())
    }

    /// The width of each cell, if `x_spacing` is given.
    pub fn x_widths(&self) -> Option<Vec<f64>> {
        Some(self.x_points()?.windows(3).step_by(2).map(|cell| cell[2] - cell[0]).collect())
    }

    pub(crate) fn check_spacing(&self) -> Result<(), String> {
        self.x_spacing.as_ref().map_or(Ok(()), |spacing| Coordinate::new(self, spacing).map(drop))
    }
}

/// ξ(x), tabulated on panels so narrow that one quadrature rule is exact on any part of one.
struct Coordinate<'a> {
    spacing: &'a Formula,
    /// The ends of each panel, and ξ at the first.
    panels: Vec<([f64; 2], f64)>,
    total: f64,
    /// The round-off of a coordinate.
    grain: f64,
}

impl<'a> Coordinate<'a> {
    fn new(grid: &Grid, spacing: &'a Formula) -> Result<Self, String> {
        let scale = grid.x[0].abs().max(grid.x[1].abs());
        let mut table = Self { spacing, panels: vec![], total: 0.0, grain: f64::EPSILON * scale };
        let edge = |i: usize| between(grid.x, i as f64 / FIRST_PANELS as f64);
        let mut pending: Vec<_> = (0..FIRST_PANELS).rev().map(|i| [edge(i), edge(i + 1)]).collect();
        let mut lost = 0.0;
        let mut narrowest = (f64::INFINITY, 0.0);
        while let Some(panel @ [from, to]) = pending.pop() {
            let middle = between(panel, 0.5);
            let halves = [[from, middle], [middle, to]];
            let mut least = f64::INFINITY;
            let mut most = 0.0_f64;
            for x in [panel, halves[0], halves[1]]
                .iter()
                .flat_map(|&it| LOBATTO.map(|node| between(it, node.0)))
            {
                let value = positive(spacing, x)?;
                (least, most) = (least.min(value), most.max(value));
                narrowest = if value < narrowest.0 { (value, x) } else { narrowest };
            }
            let integral = table.integral(halves[0]) + table.integral(halves[1]);
            let round_off =
                8.0 * f64::EPSILON * integral + table.grain * (1.0 / least - 1.0 / most);
            if table.panels.len() > MOST_PANELS {
                return Err(format!(
                    "this is too rough to integrate near x = {:.6}",
                    Readable(from)
                ));
            } else if (table.integral(panel) - integral).abs() > round_off
                && to - from > table.grain
            {
                pending.extend([halves[1], halves[0]]);
            } else {
                table.panels.push((panel, table.total));
                // Kahan's sum.
                let before = table.total;
                let term = integral - lost;
                table.total += term;
                lost = (table.total - before) - term;
            }
        }
        let (value, x) = narrowest;
        let cell = value * table.total / grid.nx as f64;
        if !cell.is_finite() || cell < limits::smallest_cell(grid.x) {
            return Err(format!(
                "the spacing falls to {:.3} at x = {:.6}, which leaves the cells there no width",
                Readable(value),
                Readable(x)
            ));
        }
        Ok(table)
    }

    fn integral(&self, ends: [f64; 2]) -> f64 {
        let terms = LOBATTO.map(|(node, weight)| weight / self.spacing.at(&[between(ends, node)]));
        (ends[1] - ends[0]) * terms.iter().sum::<f64>()
    }

    /// Inverts ξ(x) by Newton's method, kept inside a shrinking bracket.
    fn x(&self, xi: f64) -> f64 {
        let (panel, start) = self.panels[self.panels.partition_point(|it| it.1 <= xi) - 1];
        let mut bracket = panel;
        let mut x = panel[0];
        for _ in 0..MOST_ITERATIONS {
            let excess = self.integral([panel[0], x]) - (xi - start);
            bracket[usize::from(excess > 0.0)] = x;
            let next = x - excess * self.spacing.at(&[x]);
            if (next - x).abs() <= self.grain {
                return next;
            }
            x = if bracket[0] < next && next <= bracket[1] { next } else { between(bracket, 0.5) };
        }
        x
    }
}

/// Exact at both ends.
fn between([from, to]: [f64; 2], fraction: f64) -> f64 {
    if fraction == 1.0 { to } else { from + fraction * (to - from) }
}

fn positive(spacing: &Formula, x: f64) -> Result<f64, String> {
    let value = spacing.at(&[x]);
    if value > 0.0 && value.is_finite() {
        return Ok(value);
    }
    Err(format!(
        "the spacing is {:.6} at x = {:.6}; it must be positive and finite in the whole box",
        Readable(value),
        Readable(x)
    ))
}
