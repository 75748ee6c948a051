//! What factors have cost by being out of date.

use serde::{Deserialize, Serialize};

/// It is stored in checkpoints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Staleness {
    /// The fewest iterations that a solve has taken with these factors.
    fewest: Option<usize>,
    /// All the iterations that went beyond those.
    lost: usize,
}

impl Staleness {
    pub fn record(&mut self, iterations: usize) {
        let fewest = *self.fewest.insert(self.fewest.unwrap_or(iterations).min(iterations));
        // One more or less is chance.
        self.lost += iterations.saturating_sub(fewest + 1);
    }

    pub fn has_served(&self) -> bool {
        self.fewest.is_some()
    }

    /// Whether new factors, which cost so many iterations, would have paid by now.
    pub fn exceeds(&self, factoring: f64) -> bool {
        self.lost as f64 >= factoring
    }
}
