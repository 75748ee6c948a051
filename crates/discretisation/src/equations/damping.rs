//! The terms that damp: drag, diffusion and hyperdiffusion.

use imhd_domain::{Buffer, Field, buffer};
use imhd_elliptic::Operator;

use super::budget::Term;
use crate::reduce::add_multiple;
use crate::ring::{Cursor, Ring};
use crate::stencil::{Rows, add_curl, with_stencil};
use crate::{Model, Scheme};

/// The rate −(c₀ + c₁ K + c₂ K²) q, with K = −L. For ω, q is ω − ω0. For Ā, it is J − J0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Damping {
    pub(super) coefficients: Operator,
    /// The curl's share of what evolves: de² for Ā, and none for ω, which is all curl.
    inertia: Option<f64>,
}

impl Model {
    /// That of ω, and that of Ā.
    pub fn damping(&self) -> [Damping; 2] {
        let flow = Operator([self.drag, self.viscosity, self.hyperviscosity]);
        let field = Operator([self.resistivity, self.hyperresistivity, 0.0]);
        [(flow, None), (field, Some(self.de * self.de))]
            .map(|(coefficients, inertia)| Damping { coefficients, inertia })
    }
}

impl Damping {
    pub fn is_none(self) -> bool {
        self.coefficients == Operator([0.0; 3])
    }

    /// How fast it makes a mode with K = `square` decay.
    pub fn decay_rate(self, square: f64) -> f64 {
        self.coefficients.at(square) * self.inertia.map_or(1.0, |de2| square / (1.0 + de2 * square))
    }

    /// From a change of ω, or of A, to the change of what evolves less `duration` times this rate.
    pub fn implicit_operator(self, duration: f64) -> Operator {
        let [c0, c1, c2] = self.coefficients.0.map(|coefficient| duration * coefficient);
        Operator(self.inertia.map_or([1.0 + c0, c1, c2], |de2| [1.0, de2 + c0, c1]))
    }

    /// How many Laplacians deep it is.
    pub(crate) fn depth(self) -> usize {
        self.coefficients.degree()
    }
}

/// Evaluates −(c₀ + c₁ K + c₂ K²) q row by row, by Horner's rule in K.
pub(super) struct Damper {
    coefficients: Operator,
    /// q, if a part of the curl is held.
    unheld: Option<Ring>,
    /// c₁ q + c₂ K q.
    inner: Ring,
    outer: Buffer<f64>,
}

impl Damper {
    pub fn new(scheme: &Scheme, coefficients: Operator) -> Option<Self> {
        let ny = scheme.domain.grid.ny;
        (coefficients != Operator([0.0; 3])).then(|| Self {
            coefficients,
            unheld: None,
            inner: Ring::new(scheme.laplacian_reach(), ny),
            outer: buffer(ny),
        })
    }

    /// The rows of q that it reads on each side.
    pub fn reach(&self, scheme: &Scheme) -> usize {
        self.coefficients.degree() * scheme.laplacian_reach()
    }

    pub fn term<'a>(
        &'a mut self,
        scheme: &Scheme,
        curl: &'a Ring,
        held: Option<&Field>,
        at: Cursor,
    ) -> Term<'a> {
        let reach = self.reach(scheme);
        let Self { coefficients, unheld, inner, outer } = self;
        let ny = outer.len();
        let q = held.map_or(curl, |held| {
            let q = unheld.get_or_insert_with(|| Ring::new(reach, ny));
            for i in at.entering(reach) {
                q.write_row(i, |row| add_multiple(curl.line(i, 0, ny), -1.0, held.row(i), row));
            }
            q
        });
        let [c0, c1, c2] = coefficients.0;
        with_stencil!(scheme, |s| match coefficients.degree() {
            0 => return (-c0, q.line(at.i, 0, ny)),
            1 => add_curl(s, (c0, q), (c1, q), at.i, outer),
            _ => {
                for i in at.entering(scheme.laplacian_reach()) {
                    inner.write_row(i, |row| add_curl(s, (c1, q), (c2, q), i, row));
                }
                add_curl(s, (c0, q), (1.0, inner), at.i, outer);
            }
        });
        (-1.0, outer)
    }
}
