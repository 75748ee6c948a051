//! The weights of the differences, at unit spacing.

/// The order of accuracy in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Second,
    Fourth,
    Sixth,
    /// The sixth with a D of order 10, which reaches no further than δδ does.
    SixthWithTenth,
}

impl Order {
    /// δ: the weights of the differences across 1, 3 and 5 cells.
    pub fn staggered(self) -> &'static [f64] {
        match self {
            Self::Second => &[1.0],
            Self::Fourth => &[9.0 / 8.0, -1.0 / 24.0],
            Self::Sixth | Self::SixthWithTenth => &[75.0 / 64.0, -25.0 / 384.0, 3.0 / 640.0],
        }
    }

    /// D: the weights of the differences across 2, 4, 6, ... cells.
    pub fn central(self) -> &'static [f64] {
        match self {
            Self::Second => &[0.5],
            Self::Fourth => &[2.0 / 3.0, -1.0 / 12.0],
            Self::Sixth => &[3.0 / 4.0, -3.0 / 20.0, 1.0 / 60.0],
            Self::SixthWithTenth => {
                &[5.0 / 6.0, -5.0 / 21.0, 5.0 / 84.0, -5.0 / 504.0, 1.0 / 1260.0]
            }
        }
    }

    /// The points that D reaches on each side. δ reaches no further.
    pub fn reach(self) -> usize {
        self.central().len()
    }

    /// The points that δδ reaches on each side.
    pub fn laplacian_reach(self) -> usize {
        2 * self.staggered().len() - 1
    }

    /// δ turns a wave that advances by `angle` per cell into i times this times itself.
    pub fn staggered_symbol(self, angle: f64) -> f64 {
        let term = |(k, weight)| 2.0 * weight * ((k as f64 + 0.5) * angle).sin();
        self.staggered().iter().enumerate().map(term).sum()
    }

    /// The same for D.
    pub fn central_symbol(self, angle: f64) -> f64 {
        let term = |(k, weight)| 2.0 * weight * ((k as f64 + 1.0) * angle).sin();
        self.central().iter().enumerate().map(term).sum()
    }

    /// The largest `central_symbol`, rounded up.
    pub fn central_peak(self) -> f64 {
        [1.0, 1.3723, 1.586, 1.8375][self as usize]
    }

    /// δ c δ at a point, as the weights of the differences from it to the points 1, 2, ... ahead
    /// and behind. `coefficient(k)` is c at k + ½ points ahead.
    pub fn second_difference(self, coefficient: impl Fn(isize) -> f64) -> [Vec<f64>; 2] {
        [1, -1].map(|side| {
            let coefficient = |k: isize| coefficient(if side == 1 { k } else { -1 - k });
            let mut weights = vec![0.0; self.laplacian_reach()];
            for (k, outer) in (0..).zip(self.staggered()) {
                for (m, inner) in (0..).zip(self.staggered()) {
                    weights[(k + m) as usize] += outer * inner * coefficient(k);
                    if k != m {
                        let between = if k > m { k } else { -1 - k };
                        weights[k.abs_diff(m) - 1] -= outer * inner * coefficient(between);
                    }
                }
            }
            weights
        })
    }
}
