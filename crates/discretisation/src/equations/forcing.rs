//! External forces: −L fφ in the rate of ω, and fA in that of Ā.

use imhd_domain::{FIELD, FLOW, Field, Phase};

use crate::Scheme;
use crate::reduce::largest_magnitude;
use crate::stencil::{add_curl, with_stencil};

/// The potential of a force: fφ or fA. Between walls it must vanish on them.
pub trait Source {
    /// Writes this rank's own rows. It must not communicate.
    fn fill(&mut self, time: f64, potential: &mut Field);

    /// Whether it is the same at all times.
    fn is_steady(&self) -> bool;
}

/// The forces at one time.
#[derive(Default)]
pub struct Forcing {
    forces: [Option<Force>; 2],
    time: Option<f64>,
    /// The largest magnitudes of fφ and fA. One is not finite if a value is not.
    pub largest: [f64; 2],
}

struct Force {
    source: Box<dyn Source>,
    potential: Field,
    /// Only for a force that goes into the rate of ω.
    curl: Option<Field>,
}

impl Forcing {
    /// From fφ and fA.
    pub fn new(scheme: &Scheme, [flow, field]: [Option<Box<dyn Source>>; 2]) -> Self {
        let zeros = |halo| scheme.domain.zeros(halo);
        let potential = || zeros(scheme.laplacian_reach());
        let forces = [
            flow.map(|source| Force { source, potential: potential(), curl: Some(zeros(0)) }),
            field.map(|source| Force { source, potential: zeros(0), curl: None }),
        ];
        Self { forces, ..Self::default() }
    }

    pub fn is_steady(&self) -> bool {
        self.forces.iter().flatten().all(|force| force.source.is_steady())
    }

    /// Collective.
    pub fn set_time(&mut self, scheme: &Scheme, time: f64) {
        let before = self.time.replace(time);
        let is_stale = |force: &&mut Force| {
            before.is_none_or(|before| before != time && !force.source.is_steady())
        };
        let _timer = scheme.domain.timers.start(Phase::Residual);
        for (force, largest) in self.forces.iter_mut().zip(&mut self.largest) {
            if let Some(force) = force.as_mut().filter(is_stale) {
                *largest = force.renew(scheme, time);
            }
        }
    }

    /// At the time last set. Their halos are not current.
    pub fn potentials(&self) -> impl Iterator<Item = &Field> {
        self.forces.iter().flatten().map(|force| &force.potential)
    }

    /// From now on fφ goes into the rate of φ as it is, which spares its curl and its halo.
    pub(super) fn drive_stream_function(&mut self) {
        self.forces.iter_mut().flatten().for_each(|force| force.curl = None);
    }

    /// Row i of what they add to the flow's rate.
    pub(super) fn on_flow(&self, i: isize) -> Option<&[f64]> {
        self.forces[FLOW].as_ref().map(|force| force.row(i))
    }

    /// Row i of what they add to the rate of Ā.
    pub(super) fn on_field(&self, i: isize) -> Option<&[f64]> {
        self.forces[FIELD].as_ref().map(|force| force.row(i))
    }
}

impl Force {
    fn row(&self, i: isize) -> &[f64] {
        self.curl.as_ref().unwrap_or(&self.potential).row(i)
    }

    /// Returns the largest magnitude of the potential.
    fn renew(&mut self, scheme: &Scheme, time: f64) -> f64 {
        let Self { source, potential, curl } = self;
        source.fill(time, potential);
        if curl.is_some() {
            scheme.domain.exchange(&mut [potential]);
        }
        let mut largest = [0.0_f64];
        let potential = &*potential;
        for i in potential.own_rows().rev() {
            let most = largest_magnitude(potential.row(i));
            largest[0] = largest[0].max(if most.is_nan() { f64::INFINITY } else { most });
            if let Some(curl) = curl {
                with_stencil!(scheme, |s| {
                    add_curl(s, (0.0, potential), (1.0, potential), i, curl.row_mut(i))
                });
            }
        }
        scheme.domain.comm.max(&mut largest);
        largest[0]
    }
}
