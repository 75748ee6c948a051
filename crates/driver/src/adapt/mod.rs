//! The working grid of `grid.adapt`: it starts coarse, and grows towards the case's own.
//!
//! A loop calls `before_step` and `after_step` around each try at a step. To grow, they build the
//! integrator anew. On the finest grid, and so without `grid.adapt`, they do nothing.

mod first;
mod ladder;

use imhd_case::{Case, Position};
use imhd_discretisation::{Forcing, Scheme, State};
use imhd_domain::{Axis, Domain, Phase, X, Y};
use imhd_stepping::{Integrator, Outcome};

pub use self::first::first_grid;
use self::ladder::Ladder;
use crate::error::Result;
use crate::forcing;
use crate::setup::{self, Size, share_of_cells, size_of};

/// A step within the explicit limit moves nothing by more than two cells, so only one in this many
/// is judged. That costs a twentieth of the time.
const STEPS_PER_LOOK: u64 = 4;

/// A step of more than this times the fastest wave's period over 2π is beyond that limit.
const LONG_STEP: f64 = 3.0;

/// On a grid this many times smaller than the finest, every step is judged. Such steps are cheap,
/// and the flow sharpens most in them.
const FAR_COARSER: f64 = 4.0;

/// A step that leaves this many times the roughness allowed is taken again on the finer grid. A
/// flow that sharpens by itself leaves less than twice.
const OVERSHOOT: f64 = 4.0;

/// A smooth wave never gets rougher, but the errors of its steps add up. They may reach this part
/// of the roughness allowed on each grid. All grids together then add no more than the finest
/// would.
const ERROR_PER_GRID: f64 = 0.25;

/// When one axis must grow, the other comes along from this part of its limit on. It would follow
/// within a few steps, at the cost of another change of grid.
const NEARLY_DUE: f64 = 0.7;

/// Below this `imbalance`, a state is as good as an equilibrium. Above it, what disturbs the state
/// shows in the change of a step.
const BALANCED: f64 = 1e-2;

/// The balance of forces changes slowly, so it is looked at once in this many steps.
const STEPS_PER_BALANCE: u64 = 32;

pub struct Adaptation<'a> {
    case: &'a Case,
    finest: Scheme,
    /// The size on which the next step is to be taken.
    wanted: Size,
    /// The estimated errors of all steps since each axis last grew.
    pub errors: [f64; 2],
    /// On the finest grid, while their shape may change and the working grid is coarser.
    forces: Option<Forcing>,
    /// From before the last step on this grid that was to be judged.
    start: Option<State>,
    /// Whether that is the present step.
    is_judged: bool,
}

/// Whether a step is beyond the explicit limit, and so costs more and may change anything.
pub fn is_long(integrator: &Integrator, dt: f64) -> bool {
    dt * integrator.fastest_wave() > LONG_STEP
}

fn ladders(case: &Case) -> [Ladder; 2] {
    [case.grid.nx, case.grid.ny].map(|finest| Ladder { finest, order: case.scheme.space_order })
}

/// No grid but the finest is known to suit a perturbation that cannot be seen. Collective.
fn may_hide_a_seed(scheme: &Scheme, state: &State) -> bool {
    scheme.imbalance(state) < BALANCED
}

impl<'a> Adaptation<'a> {
    /// `domain` has the finest grid, and `wanted` is the size for the next step. Collective.
    pub fn new(case: &'a Case, domain: &Domain, wanted: Size, time: f64) -> Result<Self> {
        let finest = setup::scheme(case, domain.clone());
        let wanted = if case.grid.adapt { wanted } else { size_of(&finest) };
        let has_formula = case.forcing.phi.is_some() || case.forcing.a.is_some();
        let forces = (has_formula && wanted != size_of(&finest))
            .then(|| forcing::of(case, &finest, time))
            .transpose()?
            .filter(|forces| !forces.is_steady());
        Ok(Self { case, finest, wanted, errors: [0.0; 2], forces, start: None, is_judged: false })
    }

    pub fn wanted(&self) -> Size {
        self.wanted
    }

    pub fn finest(&self) -> &Scheme {
        &self.finest
    }

    /// Returns whether the grid has grown. The step must then be chosen again. Collective.
    pub fn before_step(
        &mut self,
        integrator: &mut Integrator,
        from: &Position,
        dt: f64,
    ) -> Result<bool> {
        let size = size_of(integrator.scheme());
        if size == size_of(&self.finest) {
            self.forces = None;
            return Ok(false);
        }
        if let Some(forces) = &mut self.forces {
            let _timer = self.finest.domain.timers.start(Phase::Diagnostics);
            forces.set_time(&self.finest, from.time + dt);
            self.wanted =
                first::size_for_waves(self.case, &self.finest, forces.potentials(), self.wanted);
        }
        if from.step.is_multiple_of(STEPS_PER_BALANCE)
            && may_hide_a_seed(integrator.scheme(), integrator.state())
        {
            self.wanted = size_of(&self.finest);
        }
        if self.wanted != size {
            self.start = None;
            *integrator = self.grown(integrator, integrator.state(), from.time, f64::MAX)?;
            return Ok(true);
        }
        self.is_judged = from.step.is_multiple_of(self.steps_per_look(integrator, dt));
        if self.is_judged {
            let state = integrator.state();
            let copy = self.start.take().map(|earlier| state.copied_over(earlier));
            self.start = copy.or_else(|| Some(state.clone()));
        }
        Ok(false)
    }

    fn steps_per_look(&self, integrator: &Integrator, dt: f64) -> u64 {
        let is_cheap = FAR_COARSER * share_of_cells(self.case, size_of(integrator.scheme())) <= 1.0;
        if is_long(integrator, dt) || is_cheap { 1 } else { STEPS_PER_LOOK }
    }

    /// If the step from `time` was too rough for its grid, this takes it back, and marks it as one
    /// that must be repeated. Collective.
    pub fn after_step(
        &mut self,
        integrator: &mut Integrator,
        time: f64,
        dt: f64,
        outcome: &mut Outcome,
    ) -> Result<()> {
        let is_judged = self.is_judged && !outcome.must_be_repeated;
        let Some(start) = self.start.take_if(|_| is_judged) else {
            return Ok(());
        };
        let scheme = integrator.scheme();
        let size = size_of(scheme);
        let state = integrator.state();
        let of_state = scheme.grid_scale(state, integrator.diagnostics());
        let of_change = scheme.grid_scale_of_change(
            integrator.last_increment(),
            state,
            integrator.diagnostics(),
        );
        let steps = self.steps_per_look(integrator, dt) as f64;
        let ladders = ladders(self.case);
        let roughness = Axis::BOTH.map(|axis| of_state[axis].max(of_change.beside_change[axis]));
        let excess = Axis::BOTH.map(|axis| {
            self.errors[axis] += steps * of_change.beside_state[axis];
            ladders[axis]
                .excess(size[axis], roughness[axis].max(self.errors[axis] / ERROR_PER_GRID))
        });
        if excess[X].max(excess[Y]) > 1.0 {
            for axis in Axis::BOTH.into_iter().filter(|&axis| excess[axis] > NEARLY_DUE) {
                self.wanted[axis] = ladders[axis].grown(size[axis], excess[axis] / NEARLY_DUE);
                self.errors[axis] = 0.0;
            }
        }
        let overshoots = |axis: Axis| ladders[axis].excess(size[axis], roughness[axis]) > OVERSHOOT;
        outcome.must_be_repeated = overshoots(X) || overshoots(Y);
        if outcome.must_be_repeated {
            *integrator = self.grown(integrator, &start, time, dt)?;
        } else {
            self.start = Some(start);
        }
        Ok(())
    }

    /// An integrator on the grid that is wanted, for a `state` on that of the old one.
    fn grown(
        &self,
        old: &Integrator,
        state: &State,
        time: f64,
        longest_dt: f64,
    ) -> Result<Integrator> {
        let _timer = self.finest.domain.timers.start(Phase::Advance);
        let scheme = setup::scheme_of_size(self.case, &self.finest.domain, self.wanted);
        let state = scheme.regrid(old.scheme(), state).state;
        let forcing = forcing::of(self.case, &scheme, time)?;
        let mut integrator = setup::integrator(self.case, scheme, state, forcing)?;
        integrator.inherit_dt(old, longest_dt);
        Ok(integrator)
    }
}
