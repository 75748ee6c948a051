//! A background on one grid along x, and the same on others.

use imhd_discretisation::{Axis, Background, Ends, Line, Scheme, Shear, Solenoidal, Wave};
use imhd_domain::{FIELD, FLOW, Grid, X, Y};

use crate::pencil::Pencil;

/// Where a profile is only round-off, it changes sign everywhere.
const MOST_ZEROS: usize = 8;
/// So it does in the tails of a layer, where the slope is below this part of the largest.
const FLAT: f64 = 1e-5;
/// Flows within this part of the largest speed of each other differ by round-off.
const SAME_FLOW: f64 = 1e-10;

/// What the grid was given of a flow or a field. It derives the other with an error of its own.
#[derive(Clone, Copy)]
pub enum Sampled {
    Potential,
    Component,
}

/// Its scheme lies on one rank, and has one cell along y.
pub struct Level {
    pub scheme: Scheme,
    pub background: Background,
}

impl Level {
    pub fn grid(&self) -> &Grid {
        &self.scheme.domain.grid
    }

    pub fn pencil(&self, wave: Wave) -> Pencil {
        Pencil::new(&self.scheme, &self.background, wave)
    }

    /// The flow and the field in each cell.
    pub fn profiles(&self) -> [Vec<f64>; 2] {
        let Background { flow, field } = &self.background;
        [flow, field].map(|shear| shear.values(self.grid()).collect())
    }

    /// The speeds of modes that barely grow: a tearing mode moves with the flow where the field
    /// reverses, and a shear layer's with the flow at its inflection point.
    pub fn critical_flows(&self) -> Vec<f64> {
        let grid = self.grid();
        let [flow, field] = self.profiles();
        let slope = |i: usize| {
            (flow[i % grid.nx] - flow[(i + grid.nx - 1) % grid.nx]) / grid.weight(i as isize)
        };
        let is_by_wall = |i: usize| grid.walls && (i == 0 || i + 1 == grid.nx);
        let bend = |i| if is_by_wall(i) { 0.0 } else { (slope(i + 1) - slope(i)) / grid.width(i) };
        let curvature: Vec<_> = (0..grid.nx).map(bend).collect();
        let same = SAME_FLOW * self.background.speed(grid);
        let mut flows = Vec::new();
        for (profile, sign) in [(&field, &field), (&flow, &curvature)] {
            for [i, j] in steepest_zeros(grid, profile, sign) {
                let speed = flow[i] + (flow[j] - flow[i]) * sign[i] / (sign[i] - sign[j]);
                if flows.iter().all(|known: &f64| (known - speed).abs() > same) {
                    flows.push(speed);
                }
            }
        }
        flows
    }

    /// The same background on the grid of `scheme`. `sampled` is for the flow and the field.
    pub fn resampled(&self, scheme: Scheme, sampled: [Sampled; 2]) -> Self {
        let resample = |mut values: Vec<f64>, is_staggered: bool| {
            let staggered = [is_staggered, false];
            let mut lines = Axis::BOTH.map(|axis| Line::of(self.grid(), axis, staggered[axis]));
            // A mirror image would put a kink into a background that has a curl on the wall.
            if let Ends::Walls(upper) = lines[X].ends() {
                lines[X] = Line::new([lines[X].points(), &[upper]].concat(), Ends::Open);
                values.push(values[0]);
            }
            scheme.resample(&lines, staggered, values).field
        };
        let transfer = |shear: &Shear, sampled| match sampled {
            Sampled::Potential => {
                let potential = resample(shear.potential.clone(), false);
                Shear { potential: potential.values().collect(), mean: shear.mean }
            }
            Sampled::Component => {
                let Solenoidal { potential, mean, .. } = shear.spread(&self.scheme);
                let along_y = self.scheme.component(&potential, mean, Y).values().collect();
                let components = [scheme.zeros(), resample(along_y, true)];
                let (whole, _) = Solenoidal::from_components(&scheme, components);
                Shear { potential: whole.potential.values().collect(), mean: whole.mean[Y] }
            }
        };
        let flow = transfer(&self.background.flow, sampled[FLOW]);
        let field = transfer(&self.background.field, sampled[FIELD]);
        Self { scheme, background: Background { flow, field } }
    }
}

/// The neighbouring cells between which `sign` changes, from where the profile is steepest on.
fn steepest_zeros(grid: &Grid, profile: &[f64], sign: &[f64]) -> Vec<[usize; 2]> {
    let neighbours = (usize::from(grid.walls)..grid.nx).map(|i| [(i + grid.nx - 1) % grid.nx, i]);
    let steepness = |&[i, j]: &[usize; 2]| (profile[j] - profile[i]).abs() / grid.width(j);
    let flat = FLAT * neighbours.clone().map(|it| steepness(&it)).fold(0.0, f64::max);
    let changes = neighbours.filter(|&[i, j]| (sign[i] > 0.0) != (sign[j] > 0.0));
    let mut zeros: Vec<_> = changes.filter(|it| steepness(it) > flat).collect();
    zeros.sort_by(|a, b| steepness(b).total_cmp(&steepness(a)));
    zeros.truncate(MOST_ZEROS);
    zeros
}
