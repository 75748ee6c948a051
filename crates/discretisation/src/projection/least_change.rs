//! The mix of least energy that restores the energy and the cross helicity.

use std::array::from_fn;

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
        let [phi, a] = [0, 1].map(|k| -self.helicities[k] / self.helicities[2]);
        let zero = [0.0; 3];
        let own = UNMIXED;
        let directions =
            [[own[0], zero], [zero, [0.0, 1.0, a]], [own[1], zero], [zero, [1.0, 0.0, phi]]];
        let basis = self.orthonormal(&directions);
        let mut change = [zero; 2];
        for _ in 0..NEWTON_STEPS {
            let now = add(UNMIXED, 1.0, change);
            let energy_slope = |towards: Mix| self.dot(now, towards);
            let cross_slope = |to: Mix| self.form(1, now[0], to[1]) + self.form(1, to[0], now[1]);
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
        self.form(0, first[0], second[0]) + self.form(1, first[1], second[1])
    }

    fn form(&self, metric: usize, first: [f64; 3], second: [f64; 3]) -> f64 {
        let term = |k: usize| first[k / 3] * self.metrics[metric][k / 3][k % 3] * second[k % 3];
        (0..9).map(term).sum()
    }
}

fn add(sum: Mix, factor: f64, term: Mix) -> Mix {
    from_fn(|field| from_fn(|shape| sum[field][shape] + factor * term[field][shape]))
}
