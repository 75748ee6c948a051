//! What the lagged Jacobian passes on from step to step. Its factors follow from this, so a
//! checkpoint need not hold them.

use std::rc::Rc;

use imhd_discretisation::Potentials;
use serde::{Deserialize, Serialize};

use crate::staleness::Staleness;

/// It is stored in checkpoints.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct JacobianMemory {
    /// For steps forwards and backwards: a composition has both.
    pub lags: [Option<Lag>; 2],
    /// The part of the price of a factorisation that the next solve need not make up for.
    pub paid: f64,
}

/// The solve at which a Jacobian was taken.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Lag {
    /// None until a restart has read it from the checkpoint's fields.
    #[serde(skip)]
    pub midpoint: Option<Rc<Potentials>>,
    pub dt: f64,
    /// Sets the size of the probes.
    pub speed: f64,
    pub staleness: Staleness,
}

impl JacobianMemory {
    pub fn is_in_use(&self) -> bool {
        self.lags.iter().any(Option::is_some)
    }

    /// After the Jacobian has taken a solve: its price follows how long its factors last.
    #[cfg(feature = "petsc")]
    pub fn charge(&mut self, has_factored: bool) {
        self.paid += (f64::from(!has_factored) - self.paid) / super::prices::LIFETIME;
    }
}
