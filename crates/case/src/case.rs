//! Every key of a case, declared once. Its reader, writer, schema and resume check follow from
//! this.
//!
//! A declaration reads `ON_RESUME field as "key": Type = kind`. Its comment is the key's
//! description in the schema, and its kind holds the range and the default.

use std::f64::consts::TAU;
use std::path::PathBuf;
use std::time::Duration;

use crate::declare::kinds::*;
use crate::declare::{choice, keys};
use crate::{Condition, FIELD_NAMES, Formula, limits};

keys! {
    /// A resolved case: every default filled in, every number evaluated, every rule checked.
    pub struct Case {
        /// What the case is.
        free description: String = text().or(String::new()),
        /// Named numbers for the formulas. Each may use those before it.
        free parameters: Vec<(String, f64)> = parameters().or_empty(),
        section grid: Grid = Grid::kind(),
        section physics: Physics = Physics::kind().or_empty(),
        section scheme: Scheme = Scheme::kind().or_empty(),
        section initial: Initial = Initial::kind().or_empty(),
        section forcing: Forcing = Forcing::kind().or_empty(),
        section time: Time = Time::kind(),
        section solver: Solver = Solver::kind().or_empty(),
        section output: Output = Output::kind().or_empty(),
    }

    pub struct Grid {
        /// Cells along x.
        fixed nx: usize = whole(1..=limits::CELLS_PER_SIDE),
        /// Cells along y.
        fixed ny: usize = whole(1..=limits::CELLS_PER_SIDE),
        /// The ends of the box in x.
        fixed x: [f64; 2] = pair(real()).or([0.0, TAU]),
        /// The ends of the box in y, which is periodic.
        fixed y: [f64; 2] = pair(real()).or([0.0, TAU]),
        /// Walls are free-slip and perfectly conducting, at both ends of x.
        fixed x_boundary: Boundary = Boundary::kind(),
        /// The width of the cells, up to a factor: a positive formula of x.
        fixed x_spacing: Option<Formula> = formula(&["x"]).optional(),
        /// Start on a coarse grid, and let it grow with the flow up to nx and ny.
        free adapt: bool = flag().or(false),
    }

    pub struct Physics {
        /// The electron skin depth.
        fixed de: f64 = not_negative().or(0.0),
        /// The ion sound radius.
        fixed rho_s: f64 = not_negative().or(0.0),
        /// Damps the flow at the rate viscosity k².
        fixed viscosity: f64 = not_negative().or(0.0),
        /// Damps the magnetic field at the rate resistivity k², where de k is small.
        fixed resistivity: f64 = not_negative().or(0.0),
        /// As viscosity, with k⁴.
        fixed hyperviscosity: f64 = not_negative().or(0.0),
        /// As resistivity, with k⁴.
        fixed hyperresistivity: f64 = not_negative().or(0.0),
        /// Damps the flow at this rate, on all scales.
        fixed drag: f64 = not_negative().or(0.0),
        /// The A whose current is held, a formula of x and y. It implies hold_equilibrium.
        fixed equilibrium: Option<Formula> = formula(&["x", "y"]).optional(),
        /// Resistivity acts on J minus the equilibrium's J, by default the initial one.
        fixed hold_equilibrium: bool = flag().or(false),
        /// Viscosity, hyperviscosity and drag leave the initial flow's mean along y alone.
        fixed hold_flow: bool = flag().or(false),
    }

    #[derive(Copy, Eq)]
    pub struct Scheme {
        /// The discretisation in space.
        fixed form: Form = Form::kind(),
        /// The order of the differences.
        fixed space_order: usize = order(&[2, 4, 6]).or(2),
        /// The order of the central difference: space_order by default, or 10 with space order 6.
        fixed advection_order: Option<usize> = order(&[2, 4, 6, 10]).optional(),
        /// Implicit and variational, or Runge–Kutta with a projection on the invariants.
        free integrator: Integrator = Integrator::kind(),
        /// The order of the variational integrator. The explicit one always has order 4.
        free time_order: usize = order(&[2, 4]).or(2),
    }

    /// The state is the sum of all that is given. A potential excludes the components of its field.
    pub struct Initial {
        /// An HDF5 file with the state, such as a snapshot. Relative to the case file.
        fixed file: Option<PathBuf> = path().optional(),
        /// The magnetic potential A (not Ā), a formula of x and y.
        fixed a as "A": Option<Formula> = formula(&["x", "y"]).optional(),
        /// The stream function, a formula of x and y.
        fixed phi: Option<Formula> = formula(&["x", "y"]).optional(),
        /// A formula of x and y, in place of A.
        fixed bx as "Bx": Option<Formula> = formula(&["x", "y"]).optional(),
        /// A formula of x and y, in place of A.
        fixed by as "By": Option<Formula> = formula(&["x", "y"]).optional(),
        /// A formula of x and y, in place of phi.
        fixed vx as "Vx": Option<Formula> = formula(&["x", "y"]).optional(),
        /// A formula of x and y, in place of phi.
        fixed vy as "Vy": Option<Formula> = formula(&["x", "y"]).optional(),
        /// A uniform magnetic field.
        fixed mean_b as "mean_B": [f64; 2] = pair(real()).or([0.0; 2]),
        /// A uniform flow.
        fixed mean_v as "mean_V": [f64; 2] = pair(real()).or([0.0; 2]),
        /// A random magnetic field.
        fixed random_b as "random_B": Option<RandomField> = random_field().optional(),
        /// A random flow.
        fixed random_v as "random_V": Option<RandomField> = random_field().optional(),
        /// The fastest linear mode of the rest of the state's mean along y.
        fixed mode: Option<SeedMode> = SeedMode::kind().optional(),
        /// Drops higher Fourier modes in x of the magnetic field.
        fixed max_mode_x: Option<usize> = whole(0..=limits::CELLS_PER_SIDE).optional(),
        /// Drops higher Fourier modes in y of the magnetic field.
        fixed max_mode_y: Option<usize> = whole(0..=limits::CELLS_PER_SIDE).optional(),
    }

    pub struct SeedMode {
        /// Its waves along the box.
        fixed number: usize = whole(1..=limits::CELLS_PER_SIDE).or(1),
        /// The larger of its largest |A| and its largest |phi|.
        fixed amplitude: f64 = positive(),
    }

    pub struct Forcing {
        /// The stream function of the force on the flow, a formula of x, y and t.
        fixed phi: Option<Formula> = formula(&["x", "y", "t"]).optional(),
        /// The source of Ā, a formula of x, y and t.
        fixed a as "A": Option<Formula> = formula(&["x", "y", "t"]).optional(),
        /// A random force on the flow.
        fixed random_v as "random_V": Option<RandomField> = random_force().optional(),
        /// A random source of the magnetic field.
        fixed random_b as "random_B": Option<RandomField> = random_force().optional(),
    }

    pub struct RandomField {
        /// The root mean square of the vector, before the envelope.
        fixed rms: f64 = not_negative(),
        /// The least and the greatest wavenumber, in radians per unit length.
        fixed k: [f64; 2] = band(),
        /// Picks the phases.
        fixed seed: usize = whole(0..=u32::MAX as usize).or(1),
        /// E(k) up to a factor, a formula of k. Flat by default.
        fixed spectrum: Option<Formula> = formula(&["k"]).optional(),
        /// A formula of x and y that multiplies the potential.
        fixed envelope: Option<Formula> = formula(&["x", "y"]).optional(),
        /// The time over which a force forgets its phases.
        fixed correlation_time: Option<f64> = positive().optional(),
    }

    pub struct Time {
        /// By default 0, or the time in initial.file.
        fixed start: Option<f64> = real().optional(),
        /// When the run ends.
        free end: f64 = real(),
        /// A step size, a schedule of step sizes, or "auto".
        free dt: StepSize = step_size(),
        /// The smallest step that "auto" chooses.
        free dt_min: Option<f64> = positive().optional(),
        /// The largest step that "auto" chooses.
        free dt_max: Option<f64> = positive().optional(),
        /// For "auto": the local error allowed, relative to the change that a step makes.
        free accuracy: f64 = fraction().or(1e-3),
        /// A condition on the history's columns that ends the run, as in kinetic_energy > 1e-3.
        free stop_when: Option<Condition> = condition().optional(),
    }

    #[derive(Copy)]
    pub struct Stage {
        /// When this stage ends.
        free until: f64 = real(),
        /// Its step size.
        free dt: f64 = positive(),
    }

    #[derive(Copy)]
    pub struct Solver {
        /// All solve the same discrete equations.
        free method: Method = Method::kind(),
        /// The linear solver of picard.
        free linear: Linear = Linear::kind(),
        /// The relative residual in the energy norm.
        free tolerance: f64 = fraction().or(1e-13),
        /// For picard; 0 is the paper's plain iteration.
        free anderson_depth: usize = whole(0..=limits::ANDERSON_DEPTH).or(5),
    }

    pub struct Output {
        /// In simulated time. By default the first and last states only.
        free snapshot_every: Option<f64> = positive().optional(),
        /// In simulated time. By default every step.
        free history_every: Option<f64> = positive().optional(),
        /// In wall time.
        free checkpoint_every: Duration = wall_time().or(Duration::from_secs(15 * 60)),
        /// Named points at which A and J are recorded.
        fixed probes: Vec<Probe> = probes().or_empty(),
        /// The datasets of a snapshot.
        free fields: Vec<String> = some_of(&FIELD_NAMES).or(FIELD_NAMES.map(String::from).into()),
    }
}

choice!(Boundary { Periodic = "periodic", Walls = "walls" });
choice!(Form { Staggered = "staggered", Arakawa = "arakawa" });
choice!(Integrator { Variational = "variational", Explicit = "explicit" });
choice!(Method { Auto = "auto", Chebyshev = "chebyshev", Newton = "newton", Picard = "picard" });
choice!(Linear { SuperluDist = "superlu_dist", Gmres = "gmres" });

#[derive(Clone, Debug, PartialEq)]
pub enum StepSize {
    Fixed(f64),
    /// Never empty, and in order of time. The last step size goes on to the end.
    Schedule(Vec<Stage>),
    Auto,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    /// ASCII letters, digits, `_` and `-` only.
    pub name: String,
    /// May lie outside the box where that is periodic.
    pub x: f64,
    pub y: f64,
}

impl Case {
    /// The start time, or `None` if it is the time stored in `initial.file`.
    pub fn start_time(&self) -> Option<f64> {
        self.time.start.or(self.initial.file.is_none().then_some(0.0))
    }

    /// Each random field with its key. A key's place here is part of its seed.
    pub fn random_fields(&self) -> [(&'static str, Option<&RandomField>); 4] {
        [
            ("initial.random_V", self.initial.random_v.as_ref()),
            ("initial.random_B", self.initial.random_b.as_ref()),
            ("forcing.random_V", self.forcing.random_v.as_ref()),
            ("forcing.random_B", self.forcing.random_b.as_ref()),
        ]
    }

    /// The header of `history.csv`.
    pub fn history_columns(&self) -> Vec<String> {
        let probes: Vec<_> = self.output.probes.iter().map(|at| at.name.as_str()).collect();
        imhd_format::column_names(self.scheme.form == Form::Arakawa, &probes)
    }
}

impl Grid {
    pub fn has_walls(&self) -> bool {
        self.x_boundary == Boundary::Walls
    }

    pub fn lengths(&self) -> [f64; 2] {
        [self.x, self.y].map(|[from, to]| to - from)
    }
}

impl Scheme {
    /// Of the central difference.
    pub fn advection_order(&self) -> usize {
        self.advection_order.unwrap_or(self.space_order)
    }
}

impl Physics {
    /// The keys of the terms that damp, of those that are not zero.
    pub fn damping_keys(&self) -> impl Iterator<Item = &'static str> {
        let terms = self.flow_damping().into_iter().chain(self.field_damping());
        terms.filter(|&(_, value)| value > 0.0).map(|(key, _)| key)
    }

    pub fn is_flow_damped(&self) -> bool {
        self.flow_damping().iter().any(|&(_, value)| value > 0.0)
    }

    pub fn is_resistive(&self) -> bool {
        self.field_damping().iter().any(|&(_, value)| value > 0.0)
    }

    fn flow_damping(&self) -> [(&'static str, f64); 3] {
        [
            ("physics.viscosity", self.viscosity),
            ("physics.hyperviscosity", self.hyperviscosity),
            ("physics.drag", self.drag),
        ]
    }

    fn field_damping(&self) -> [(&'static str, f64); 2] {
        [
            ("physics.resistivity", self.resistivity),
            ("physics.hyperresistivity", self.hyperresistivity),
        ]
    }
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

impl Forcing {
    /// Whether there is any force.
    pub fn is_some(&self) -> bool {
        self.phi.is_some() || self.a.is_some() || self.random_v.is_some() || self.random_b.is_some()
    }
}
