//! The three matrices of the paper's Picard iteration, for the staggered scheme of second order.
//!
//! They act on changes of the midpoint. τ is dt/2, v is the flow at the vertices, held fixed, and
//! rot is (δy, −δx).

use imhd_domain::Field;
use imhd_petsc::{Error, Matrix};

use super::rows::{HERE, Offset, Rows, Term};
use crate::Scheme;

const X: usize = 0;
const Y: usize = 1;
const PRESSURE: usize = 2;

/// One of the two vertices at the ends of the edge on which a component lives.
struct End {
    component: usize,
    vertex: Offset,
    /// Its weight in rot.
    rot: f64,
}

impl Scheme {
    /// ℓ: with it, all of the momentum matrix is free of units, and its entries are of like size.
    pub fn pressure_length(&self) -> f64 {
        self.domain.grid.hx.min(self.domain.grid.hy)
    }

    /// For (Vx, Vy, Q), with Q = τ P / ℓ and ω the curl of V:
    ///
    /// ```text
    /// V − τ (⟨vy ω⟩y, −⟨vx ω⟩x) − τ μ L V + ℓ δQ        ℓ (δx Vx + δy Vy) + [Q, in cell (0, 0)]
    /// ```
    ///
    /// The divergences sum to zero, so the last term sets that one Q and leaves no null space.
    pub fn assemble_momentum(
        &self,
        matrix: &mut Matrix,
        v: &[Field; 2],
        dt: f64,
    ) -> Result<(), Error> {
        let grid = &self.domain.grid;
        let length = self.pressure_length();
        let ends = self.ends();
        let curl = self.curl_terms();
        self.assemble(matrix, 3, |rows| {
            self.add_diffusion(rows, self.model.viscosity * dt / 2.0);
            for &End { component, vertex, .. } in &ends {
                let across = [rows.value(&v[Y], vertex), -rows.value(&v[X], vertex)][component];
                rows.add_stencil(component, -dt / 4.0 * across, vertex, &curl);
            }
            for (component, [di, dj], h) in [(X, [1, 0], grid.hx), (Y, [0, 1], grid.hy)] {
                let gradient = [(PRESSURE, HERE, 1.0), (PRESSURE, [-di, -dj], -1.0)];
                let divergence = [(component, [di, dj], 1.0), (component, HERE, -1.0)];
                rows.add_stencil(component, length / h, HERE, &gradient);
                rows.add_stencil(PRESSURE, length / h, HERE, &divergence);
            }
            rows.add(PRESSURE, (PRESSURE, HERE, f64::from(rows.is_origin())));
        })
    }

    /// For (B̄x, B̄y), with b their means at the vertices: B̄ − τ rot (vx by − vy bx).
    pub fn assemble_induction(
        &self,
        matrix: &mut Matrix,
        v: &[Field; 2],
        dt: f64,
    ) -> Result<(), Error> {
        let ends = self.ends();
        self.assemble(matrix, 2, |rows| {
            self.add_diffusion(rows, 0.0);
            for &End { component, vertex, rot } in &ends {
                let [vx, vy] = v.each_ref().map(|v| rows.value(v, vertex) / 2.0);
                let emf = [(Y, HERE, vx), (Y, [-1, 0], vx), (X, HERE, -vy), (X, [0, -1], -vy)];
                rows.add_stencil(component, -dt / 2.0 * rot, vertex, &emf);
            }
        })
    }

    /// For (Bx, By), with J their curl: B + de² rot J − τ η L B.
    ///
    /// Resistivity belongs to induction, but acts on B. Here it is implicit, whatever de is.
    pub fn assemble_constraint(&self, matrix: &mut Matrix, dt: f64) -> Result<(), Error> {
        let ends = self.ends();
        let curl = self.curl_terms();
        self.assemble(matrix, 2, |rows| {
            self.add_diffusion(rows, self.model.resistivity * dt / 2.0);
            for end in ends.iter().filter(|_| self.model.de != 0.0) {
                rows.add_stencil(end.component, self.de2() * end.rot, end.vertex, &curl);
            }
        })
    }

    /// 1 − `strength` L, on both components.
    fn add_diffusion(&self, rows: &mut Rows, strength: f64) {
        let [x, y] = [self.domain.grid.hx, self.domain.grid.hy].map(|h| strength / (h * h));
        for component in [X, Y] {
            rows.add(component, (component, HERE, 1.0 + 2.0 * (x + y)));
            if strength != 0.0 {
                for (offset, weight) in [([1, 0], x), ([-1, 0], x), ([0, 1], y), ([0, -1], y)] {
                    rows.add(component, (component, offset, -weight));
                }
            }
        }
    }

    fn ends(&self) -> [End; 4] {
        let x = 1.0 / self.domain.grid.hx;
        let y = 1.0 / self.domain.grid.hy;
        [(X, [0, 1], y), (X, HERE, -y), (Y, [1, 0], -x), (Y, HERE, x)]
            .map(|(component, vertex, rot)| End { component, vertex, rot })
    }

    /// δx Fy − δy Fx at a vertex.
    fn curl_terms(&self) -> [Term; 4] {
        let x = 1.0 / self.domain.grid.hx;
        let y = 1.0 / self.domain.grid.hy;
        [(Y, HERE, x), (Y, [-1, 0], -x), (X, HERE, -y), (X, [0, -1], y)]
    }
}
