//! Coarser grids whose cells crowd where the background varies. Lengths and widths are counted in
//! cells of the case's own grid.

use std::f64::consts::TAU;

use imhd_discretisation::Scheme;
use imhd_domain::{Grid, X};
use imhd_plot::range;

use crate::level::Level;

/// A cell is at most this part wider than its neighbour.
const WIDENING: f64 = 0.15;
/// The points are averaged over a Gaussian this many new cells wide, since differences of high order
/// need a smooth grid.
const SMOOTHING: f64 = 2.0;
/// What varies by less than this part of the speed may be its round-off.
const FAINT: f64 = 1e-4;
const BISECTIONS: usize = 40;

pub struct Crowding<'a> {
    own: &'a Level,
    /// For each cell, the length over which the background varies there. It is 1 / k for a sine, and
    /// 0.7 w in the middle of tanh(x / w).
    lengths: Vec<f64>,
}

impl<'a> Crowding<'a> {
    pub fn new(own: &'a Level) -> Self {
        let grid = own.grid();
        let differences = |values: &Vec<f64>| -> Vec<f64> {
            let ahead = values.iter().skip(1).chain(values.first().filter(|_| !grid.walls));
            ahead.zip(values).map(|(ahead, here)| ahead - here).collect()
        };
        let profiles = own.profiles();
        let steps = profiles.each_ref().map(differences);
        let faint = FAINT * own.background.speed(grid);
        let swings = profiles.iter().map(|it| range(it.iter().copied()));
        let swing = swings.fold(faint, |most, (low, high)| most.max((high - low) / 2.0));
        let steepest = steps.iter().flatten().fold(faint, |most, step| most.max(step.abs()));
        // Three cells have no third difference, and resolve only what is uniform.
        let mut lengths = vec![if grid.nx <= 3 && swing > faint { 1.0 } else { f64::MAX }; grid.nx];
        for steps in &steps {
            for (i, third) in differences(&differences(steps)).into_iter().enumerate() {
                // A layer counts if it holds much of the flow or the field, or much of their curl.
                let length = (swing / third.abs()).cbrt().min((steepest / third.abs()).sqrt());
                let least = &mut lengths[(i + 1) % grid.nx];
                *least = least.min(length);
            }
        }
        Self { own, lengths }
    }

    pub fn shortest_length(&self) -> f64 {
        range(self.lengths.iter().copied()).0
    }

    /// How many cells a grid needs to have this many in each length, or else the case's own.
    pub fn cells_for(&self, cells_per_length: f64) -> f64 {
        self.widths(cells_per_length).iter().map(|width| width.recip()).sum()
    }

    /// It has fewer cells than the case's.
    pub fn scheme(&self, cells: usize) -> Scheme {
        let rough = self.grid_through(self.points(cells));
        let reach = (8.0 * SMOOTHING) as i32;
        let offsets = (-reach..=reach).map(|half_steps| f64::from(half_steps) / 2.0);
        let weight = |offset: f64| (-0.5 * (offset / SMOOTHING).powi(2)).exp();
        let total: f64 = offsets.clone().map(weight).sum();
        let smooth = |i: f64| {
            let shifts = offsets.clone().map(|by| weight(by) * (rough.x(i + by) - rough.x(i)));
            rough.x(i) + shifts.sum::<f64>() / total
        };
        let points = (0..=2 * cells).map(|half| smooth(half as f64 / 2.0)).collect();
        let own = &self.own.scheme;
        Scheme::new(own.domain.with_grid(self.grid_through(points)), own.model)
    }

    /// x at the whole and half indices of a grid with as many cells in each length as it can have.
    fn points(&self, cells: usize) -> Vec<f64> {
        let own = self.own.grid();
        let [mut few, mut many] = [1.0 / own.nx as f64, own.nx as f64];
        for _ in 0..BISECTIONS {
            let middle = (few * many).sqrt();
            *(if self.cells_for(middle) < cells as f64 { &mut few } else { &mut many }) = middle;
        }
        let half_step = self.cells_for(many) / (2 * cells) as f64;
        let mut points = Vec::new();
        let mut index = 0.0;
        for (i, width) in self.widths(many).into_iter().enumerate() {
            while points.len() < 2 * cells {
                let part = (points.len() as f64 * half_step - index) * width;
                if part > 1.0 {
                    break;
                }
                points.push(own.x(i as f64) + part * own.width(i));
            }
            index += width.recip();
        }
        points.push(own.x(own.nx as f64));
        points
    }

    /// Of the new cells, at each of the case's.
    fn widths(&self, cells_per_length: f64) -> Vec<f64> {
        let own = self.own.grid();
        // Where nothing varies, the modes still do.
        let longest = own.nx as f64 / TAU;
        let width = |length: &f64| (length.min(longest) / cells_per_length).max(1.0);
        let mut widths: Vec<_> = self.lengths.iter().map(width).collect();
        let laps = if own.walls { 1 } else { 2 };
        for _direction in 0..2 {
            for i in 1..laps * own.nx {
                let widest = widths[(i - 1) % own.nx] + WIDENING;
                widths[i % own.nx] = widths[i % own.nx].min(widest);
            }
            widths.reverse();
        }
        widths
    }

    fn grid_through(&self, points: Vec<f64>) -> Grid {
        let own = self.own.grid();
        let x = [points[0], points[0] + own.lengths()[X]];
        let grid = Grid::new(points.len() / 2, 1, x, [own.y0, own.y(1.0)]);
        grid.shaped(own.walls, Some(points), self.own.scheme.model.order)
    }
}
