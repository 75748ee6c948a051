//! A and J at any points.
//!
//! A probe is exact at the vertices of the case's grid, and between them it is a polynomial of the
//! scheme's order. A coarser working grid is first interpolated to those vertices, so that a probe
//! does not jump when the grid grows.

use std::f64::consts::PI;

use imhd_domain::{Field, Grid};

use crate::{Scheme, State, dot};

impl Scheme {
    /// The periodic part of A, and J, at each point. `finest` is the case's grid. Collective.
    pub fn probe(&self, state: &State, finest: &Grid, points: &[[f64; 2]]) -> Vec<Probed> {
        let mut sums: Vec<_> = points.iter().map(|&at| self.own_part(state, finest, at)).collect();
        if !sums.is_empty() {
            self.domain.comm.sum(sums.as_flattened_mut());
        }
        let probed = |[abar, current]: [f64; 2]| Probed {
            a: abar - self.de2() * current + state.scalars.abar_constant,
            current,
        };
        sums.into_iter().map(probed).collect()
    }

    /// This rank's share of Ā and J at a point.
    fn own_part(&self, state: &State, finest: &Grid, [x, y]: [f64; 2]) -> [f64; 2] {
        let grid = &self.domain.grid;
        let [length, height] = finest.lengths();
        let x = finest.x0 + (x - finest.x0).rem_euclid(length);
        let y = finest.y0 + (y - finest.y0).rem_euclid(height);
        let x_cell = (finest.index_of(x) as usize).min(finest.nx - 1) as isize;
        let y_cell = ((y - finest.y0) / finest.hy) as isize;
        let x_nodes = self.lagrange(x, x_cell, |i| finest.x(i));
        let y_nodes = self.lagrange(y, y_cell, |j| finest.y(j));
        let along_x = on_line(&x_nodes, finest.nx, grid.nx, grid.walls);
        let along_y = on_line(&y_nodes, finest.ny, grid.ny, false);

        let own = self.domain.rows();
        let value = |field: &Field| {
            let rows = (0..).zip(&along_x[own.clone()]).filter(|&(_, &weight)| weight != 0.0);
            rows.map(|(i, weight)| weight * dot(&along_y, field.row(i))).sum()
        };
        [value(&state.abar), value(&state.current)]
    }

    /// The indices around the `cell` that holds a point, with their weights.
    fn lagrange(&self, point: f64, cell: isize, at: impl Fn(f64) -> f64) -> Vec<(isize, f64)> {
        let reach = self.model.order.staggered().len() as isize;
        let at = |index: isize| at(index as f64);
        let is_on = |&node: &isize| (point - at(node)).abs() < 1e-9 * (at(cell + 1) - at(cell));
        if let Some(node) = (cell..=cell + 1).find(is_on) {
            return vec![(node, 1.0)];
        }
        let nodes = cell + 1 - reach..=cell + reach;
        let weight = |node: isize| {
            let others = nodes.clone().filter(|&other| other != node);
            others.map(|other| (point - at(other)) / (at(node) - at(other))).product()
        };
        nodes.clone().map(|node| (node, weight(node))).collect()
    }
}

pub struct Probed {
    pub a: f64,
    pub current: f64,
}

/// From weights of the nodes of a line with `finest` cells, which may lie beyond its ends, to the
/// weights of all points of one with `cells`. That is an even number, if it is fewer.
fn on_line(nodes: &[(isize, f64)], finest: usize, cells: usize, has_walls: bool) -> Vec<f64> {
    let period = if has_walls { 2 * cells } else { cells };
    let mut weights = vec![0.0; period];
    for &(node, weight) in nodes {
        let scaled = node * cells as isize;
        if scaled % finest as isize == 0 {
            weights[(scaled / finest as isize).rem_euclid(period as isize) as usize] += weight;
            continue;
        }
        let sine = (PI * scaled.rem_euclid(2 * finest as isize) as f64 / finest as f64).sin();
        for (i, sum) in weights.iter_mut().enumerate() {
            let distance = (scaled - (i * finest) as isize) as f64 / finest as f64;
            let sine = if i % 2 == 0 { sine } else { -sine };
            *sum += weight * sine / (period as f64 * (PI * distance / period as f64).tan());
        }
    }
    // Beyond the walls a value is twice theirs, less its mirror image.
    for (k, weight) in weights.split_off(cells).into_iter().enumerate() {
        weights[0] += 2.0 * weight;
        weights[(cells - k) % cells] -= weight;
    }
    weights
}
