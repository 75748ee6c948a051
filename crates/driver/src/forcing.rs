//! The forces of a case: for each of φ and A, a formula plus a random field.

use imhd_case::{Case, Formula, Sampler};
use imhd_discretisation::{Forcing, Scheme, Source};
use imhd_domain::{Field, Grid, X};

use crate::error::Result;
use crate::random::{self, Random};
use crate::sampling::{Vector, checked_rows, not_finite};
use crate::setup;

/// The forces must be finite at the time `start`. Collective.
pub fn of(case: &Case, scheme: &Scheme, start: f64) -> Result<Forcing> {
    let domain = &scheme.domain;
    let forces = domain.comm.agree(forces(case, &domain.grid, domain.rows(), start))?;
    Ok(Forcing::new(scheme, forces.map(|force| force.map(|force| Box::new(force) as _))))
}

/// Checks the forces without MPI.
pub fn check(case: &Case, start: f64) -> Result<()> {
    let grid = setup::grid(case);
    forces(case, &grid, checked_rows(&grid), start).map(drop)
}

fn forces(
    case: &Case,
    grid: &Grid,
    rows: impl Iterator<Item = usize> + Clone,
    start: f64,
) -> Result<[Option<Force>; 2]> {
    let x: Vec<f64> = rows.clone().map(|i| grid.x(i as f64)).collect();
    let force = |key, formula: &Option<Formula>, vector| -> Result<_> {
        let formula = formula.as_ref().map(|it| FormulaForce::new(key, it, case, grid, &x, start));
        let formula = formula.transpose()?;
        let random = random::force(case, vector, grid, rows.clone())?;
        Ok((formula.is_some() || random.is_some()).then_some(Force { formula, random }))
    };
    Ok([
        force("forcing.phi", &case.forcing.phi, Vector::V)?,
        force("forcing.A", &case.forcing.a, Vector::B)?,
    ])
}

struct Force {
    formula: Option<FormulaForce>,
    random: Option<Random>,
}

impl Source for Force {
    fn fill(&mut self, time: f64, potential: &mut Field) {
        self.formula.iter_mut().for_each(|formula| formula.set_time(time));
        self.random.iter_mut().for_each(|random| random.set_time(time));
        for i in potential.own_rows().rev() {
            potential.write_row(i, |row| {
                match &mut self.formula {
                    Some(formula) => formula.row(i as usize, row),
                    None => row.fill(0.0),
                }
                self.random.iter_mut().for_each(|random| random.add_to_row(i as usize, row));
            });
        }
    }

    fn is_steady(&self) -> bool {
        self.random.is_none() && self.formula.as_ref().is_none_or(|it| it.sampler.is_steady())
    }
}

/// Between walls, it is the formula less the straight line between its values on them.
struct FormulaForce {
    /// Of the rows, and after them of the two walls.
    sampler: Sampler,
    /// How far across the box each row lies.
    across: Vec<f64>,
    /// The formula along each wall, if there are walls.
    walls: Vec<Vec<f64>>,
}

impl FormulaForce {
    fn new(
        key: &str,
        formula: &Formula,
        case: &Case,
        grid: &Grid,
        x: &[f64],
        start: f64,
    ) -> Result<Self> {
        let walls = if case.grid.has_walls() { &case.grid.x[..] } else { &[] };
        let across = x.iter().map(|x| (x - grid.x0) / grid.lengths()[X]).collect();
        let x = [x, walls].concat();
        let y = Vec::from_iter((0..grid.ny).map(|j| grid.y(j as f64)));
        let mut sampler = Sampler::new(formula, x.clone(), y.clone());
        let mut row = vec![0.0; grid.ny];
        sampler.set_time(start);
        for (i, &x) in x.iter().enumerate() {
            sampler.row(i, &mut row);
            if let Some(j) = row.iter().position(|value| !value.is_finite()) {
                return Err(not_finite(&format!("{key} at the start"), row[j], x, y[j]));
            }
        }
        Ok(Self { sampler, across, walls: vec![row; walls.len()] })
    }

    fn set_time(&mut self, time: f64) {
        self.sampler.set_time(time);
        for (i, wall) in (self.across.len()..).zip(&mut self.walls) {
            self.sampler.row(i, wall);
        }
    }

    fn row(&mut self, i: usize, row: &mut [f64]) {
        self.sampler.row(i, row);
        if let [first, second] = &self.walls[..] {
            let across = self.across[i];
            for (value, (first, second)) in row.iter_mut().zip(first.iter().zip(second)) {
                *value -= first + across * (second - first);
            }
        }
    }
}
