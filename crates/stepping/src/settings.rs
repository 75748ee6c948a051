//! How steps are to be taken.

use crate::Method;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    pub tolerance: f64,
    /// 2 or 4. Order 4 has a negative stage, which diffusion would make unstable.
    pub time_order: usize,
}

impl Settings {
    /// The parts of a step that its midpoint stages take. Order 4 is Suzuki's (1990) composition,
    /// whose short stages are far more accurate and easier to solve than the triple jump's.
    pub(crate) fn stages(&self) -> Vec<f64> {
        let outer = 1.0 / (4.0 - 4_f64.cbrt());
        if self.time_order == 2 {
            vec![1.0]
        } else {
            vec![outer, outer, 1.0 - 4.0 * outer, outer, outer]
        }
    }

    /// Each stage has its own predictor, and each order of it costs 16 bytes a cell.
    pub(crate) fn predictor_order(&self) -> usize {
        if self.time_order == 2 { 6 } else { 4 }
    }

    /// About the most memory that a run takes beside PETSc's, output included.
    pub fn bytes_per_cell(&self) -> usize {
        let stages = self.stages().len();
        120 + 16 * stages * (self.predictor_order() + 1) + if stages > 1 { 48 } else { 0 }
    }
}
