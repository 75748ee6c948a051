//! A solver or preconditioner that fails is left out of the next solves. Its rest doubles with each
//! failure and halves with each success, so one that keeps failing is tried ever more seldom.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Kind;
use crate::tuning::LONGEST_REST;

/// It is stored in checkpoints.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Backoff(BTreeMap<Kind, Rest>);

/// In solves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Rest {
    length: usize,
    /// With the present one.
    left: usize,
}

impl Backoff {
    pub fn begin_solve(&mut self) {
        self.0.values_mut().for_each(|rest| rest.left = rest.left.saturating_sub(1));
    }

    pub fn is_resting(&self, kind: Kind) -> bool {
        self.0.get(&kind).is_some_and(|rest| rest.left > 0)
    }

    pub fn failed(&mut self, kind: Kind) {
        let rest = self.0.entry(kind).or_default();
        rest.length = (2 * rest.length).clamp(1, LONGEST_REST);
        rest.left = rest.length + 1;
    }

    pub fn succeeded(&mut self, kind: Kind) {
        self.0.entry(kind).and_modify(|rest| rest.length /= 2);
    }
}
