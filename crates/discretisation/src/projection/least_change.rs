//! The mix of least energy that restores the energy and the cross helicity.

use std::array::from_fn;

use imhd_domain::{FIELD, FLOW, Unknown};

/// φ and A, each as a sum of three shapes: φ, A, and the one that keeps the magnetic helicity.
pub(super) type Mix = [[f64; 3]; 2];

/// A direction with less than this part of its square outside the earlier ones is left out. It
/// would magnify the round-off in the invariants by more than a thousand.
const INDEPENDENT: f64 = 1e-6;

/// The invariants are quadratic, so each of Newton's steps squares an error of at most 1e-2.
const NEWTON_STEPS: usize = 4;

const UNMIXED: Mix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

pub(super) struct Products {
    /// The shapes' inner products in the energy of the flow, and in that of the field.
    pub metrics: [[[f64; 3]; 3]; 2],
    /// What each shape would add to the magnetic helicity, as a part of A.
    pub helicities: [f64; 3],
}

impl Products {
    pub fn energy(&self) -> f64 {
        self.dot(UNMIXED, UNMIXED) / 2.0
    }

    /// What to add to the state.
    pub fn least_change(&self, [energy, cross_helicity]: [f64; 2]) -> Mix {
        let [of_phi, of_a, of_shape] = self.helicities;
        let phi = -of_phi / of_shape;
        let a = -of_a / of_shape;
        let zero = [0.0; 3];
        let own = UNMIXED;
        let directions =
            [[own[FLOW], zero], [zero, [0.0, 1.0, a]], [own[FIELD], zero], [zero, [1.0, 0.0, phi]]];
        let basis = self.orthonormal(&directions);
        let mut change = [zero; 2];
        for _ in 0..NEWTON_STEPS {
            let now = add(UNMIXED, 1.0, change);
            let energy_slope = |towards: Mix| self.dot(now, towards);
            let cross_slope = |to: Mix| {
                self.form(FIELD, now[FLOW], to[FIELD]) + self.form(FIELD, to[FLOW], now[FIELD])
            };
            let slopes: [&dyn Fn(Mix) -> f64; 2] = [&energy_slope, &cross_slope];
            let missing =
                [energy - energy_slope(now) / 2.0, cross_helicity - cross_slope(now) / 2.0];
            let gradients =
                slopes.map(|slope| basis.iter().fold([zero; 2], |sum, &e| add(sum, slope(e), e)));
            // In a pure Alfvén wave the two coincide, and the energy alone restores both.
            let mut step = [zero; 2];
            for (k, direction) in self.orthonormal(&gradients).into_iter().enumerate() {
                step = add(step, (missing[k] - slopes[k](step)) / slopes[k](direction), direction);
            }
            change = add(change, 1.0, step);
        }
        if change.as_flattened().iter().all(|value| value.is_finite()) { change } else { [zero; 2] }
    }

    /// Gram and Schmidt's.
    fn orthonormal(&self, directions: &[Mix]) -> Vec<Mix> {
        let mut basis: Vec<Mix> = Vec::new();
        for &direction in directions {
            let rest = basis.iter().fold(direction, |rest, &e| add(rest, -self.dot(rest, e), e));
            let square = self.dot(rest, rest);
            if square > INDEPENDENT * self.dot(direction, direction).abs() {
                basis.push(add([[0.0; 3]; 2], 1.0 / square.sqrt(), rest));
            }
        }
        basis
    }

    fn dot(&self, first: Mix, second: Mix) -> f64 {
        self.form(FLOW, first[FLOW], second[FLOW]) + self.form(FIELD, first[FIELD], second[FIELD])
    }

    fn form(&self, metric: Unknown, first: [f64; 3], second: [f64; 3]) -> f64 {
        let term = |k: usize| first[k / 3] * self.metrics[metric][k / 3][k % 3] * second[k % 3];
        (0..9).map(term).sum()
    }
}

fn add(sum: Mix, factor: f64, term: Mix) -> Mix {
    from_fn(|field| from_fn(|shape| sum[field][shape] + factor * term[field][shape]))
}
