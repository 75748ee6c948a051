//! A resolved case: every default filled in, every number evaluated, every rule checked.

use std::path::PathBuf;
use std::time::Duration;

use crate::Formula;

/// The newest version of the case format that this program reads, and the one it writes.
pub(crate) const FORMAT_VERSION: usize = 1;

/// The datasets that a snapshot can hold.
pub const FIELD_NAMES: [&str; 12] =
    ["A", "Abar", "phi", "omega", "J", "Vx", "Vy", "Bx", "By", "Bbarx", "Bbary", "P"];

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub description: String,
    /// In the order written. Formulas already hold their values.
    pub parameters: Vec<(String, f64)>,
    pub grid: Grid,
    pub physics: Physics,
    pub initial: Initial,
    pub time: Time,
    pub scheme: Scheme,
    pub solver: Solver,
    pub output: Output,
}

impl Case {
    /// The start time, or `None` if it is the time stored in `initial.file`.
    pub fn start_time(&self) -> Option<f64> {
        self.time.start.or(self.initial.file.is_none().then_some(0.0))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub nx: usize,
    pub ny: usize,
    /// The periodic interval `[x[0], x[1])`.
    pub x: [f64; 2],
    pub y: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Physics {
    /// The electron skin depth.
    pub de: f64,
    pub viscosity: f64,
    pub resistivity: f64,
    /// Resistivity acts on J minus the initial J.
    pub hold_equilibrium: bool,
}

/// A formula that is absent is zero. A potential never comes with components of the same field,
/// and `file` never comes with a formula or a mean field.
#[derive(Clone, Debug, PartialEq)]
pub struct Initial {
    /// A, not Ā.
    pub a: Option<Formula>,
    pub phi: Option<Formula>,
    pub bx: Option<Formula>,
    pub by: Option<Formula>,
    pub vx: Option<Formula>,
    pub vy: Option<Formula>,
    /// Added to the field that the potential or the components give.
    pub mean_b: [f64; 2],
    pub mean_v: [f64; 2],
    pub max_mode_x: Option<usize>,
    pub max_mode_y: Option<usize>,
    /// An absolute path. It has not been opened: a resumed run does not need it.
    pub file: Option<PathBuf>,
}

impl Initial {
    /// Each formula with its key under `initial`.
    pub fn formulas(&self) -> [(&'static str, Option<&Formula>); 6] {
        [
            ("A", self.a.as_ref()),
            ("phi", self.phi.as_ref()),
            ("Bx", self.bx.as_ref()),
            ("By", self.by.as_ref()),
            ("Vx", self.vx.as_ref()),
            ("Vy", self.vy.as_ref()),
        ]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Time {
    /// As written: see [`Case::start_time`].
    pub start: Option<f64>,
    pub end: f64,
    pub dt: StepSize,
    /// This and the next two serve [`StepSize::Auto`] only.
    pub dt_min: Option<f64>,
    pub dt_max: Option<f64>,
    /// The local error allowed, relative to the change that a step makes.
    pub accuracy: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StepSize {
    Fixed(f64),
    /// Never empty, and in order of time. The last step size goes on to the end.
    Schedule(Vec<Stage>),
    Auto,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    pub until: f64,
    pub dt: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scheme {
    pub form: Form,
    /// 2, 4 or 6.
    pub space_order: usize,
    /// 2 or 4.
    pub time_order: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Solver {
    pub method: Method,
    pub linear: Linear,
    pub tolerance: f64,
    /// 0 is the paper's plain Picard iteration.
    pub anderson_depth: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub snapshot_every: Option<f64>,
    pub history_every: Option<f64>,
    pub checkpoint_every: Duration,
    /// In the order written.
    pub probes: Vec<Probe>,
    /// Some of [`FIELD_NAMES`], in that order. Never empty.
    pub fields: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    /// ASCII letters, digits, `_` and `-` only.
    pub name: String,
    /// May lie outside the box, which is periodic.
    pub x: f64,
    pub y: f64,
}

/// An enum that a case spells as a word. The first word is the default.
macro_rules! choice {
    ($choice:ident { $($variant:ident = $name:literal),+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $choice { $($variant),+ }

        impl $choice {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];
            pub(crate) const NAMES: &[&str] = &[$($name),+];

            /// The word for it in a case.
            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }
    };
}

choice!(Form { Staggered = "staggered", Arakawa = "arakawa" });
choice!(Method { Auto = "auto", Chebyshev = "chebyshev", Newton = "newton", Picard = "picard" });
choice!(Linear { SuperluDist = "superlu_dist", Gmres = "gmres" });
