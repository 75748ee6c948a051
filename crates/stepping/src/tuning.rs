//! The numbers that were chosen and not derived, each with its reason. σ is a step's stiffness.
//!
//! Those of `convergence` and `steps` decide what is accurate enough. The others change only what
//! a step costs.

/// In solves. A solver that keeps failing then wastes a negligible part of the run.
pub const LONGEST_REST: usize = 512;

/// The factor by which a preconditioner that is not exact may fall behind Chebyshev's iteration for
/// a while: its first corrections can raise the residual.
pub const TRANSIENT: f64 = 3.0;

/// When an iteration ends.
pub mod convergence {
    /// No converging iteration grows this much above its best residual on the way.
    pub const DIVERGENCE: f64 = 1e4;

    /// However ill-conditioned a step is, a residual above this does not pass for round-off.
    pub const HIGHEST_FLOOR: f64 = 1e-9;

    /// Beside a change, the tolerance counts to this power: 1.6e-8 by default. The paper's cases,
    /// whose steps change a field by 1e-5 of the state or more, meet that with the other condition.
    pub const POWER_BESIDE_CHANGE: f64 = 0.6;

    /// A stall this far above the best residual is reported as a divergence.
    pub const RISEN: f64 = 4.0;

    /// A generous count of the last digits that an evaluation loses.
    pub const ROUNDINGS: f64 = 64.0;

    /// Rounding the increment, at most about this part of the state, leaves noise on the grid's
    /// scale.
    pub const ROUGH_SHARE: f64 = 0.1;

    /// A state that has decayed keeps about this much of the size it had, as round-off.
    pub const DECAYED: f64 = 1e-8;

    /// Of the state: midway between round-off and divergence, on a logarithmic scale.
    pub const CORRECTION_UNIT: f64 = 1e-9;

    /// The evaluations that a solver may need: at least the first, and the second for each cell
    /// along the side of the grid. Chebyshev's iteration needs about 30 σ, and on the Orszag–Tang
    /// vortex Newton's method is cheaper from σ = 100, or 0.4 for each such cell.
    pub const LEAST_ALLOWANCE: f64 = 3000.0;
    pub const ALLOWANCE_PER_SIDE: f64 = 12.0;

    /// The part of the allowance after which the pace is judged. Chebyshev's iteration has reached
    /// its full pace by then, at any σ that it could finish.
    pub const TRIAL: f64 = 0.125;
}

/// The size of a step.
pub mod steps {
    /// The customary margin of a step controller, and its bounds on one change.
    pub const SAFETY: f64 = 0.9;
    pub const MOST_SHRINKAGE: f64 = 0.25;
    pub const MOST_GROWTH: f64 = 2.0;

    /// A variational step aims at this part of the accuracy. It changes its size seldom, and the
    /// errors of a growing mode add up. With this the paper's reconnection ends within the accuracy
    /// asked for.
    pub const VARIATIONAL_AIM: f64 = 1.0 / 3.0;

    /// A step is repeated if its error is this many times the accuracy. Below that, shortening the
    /// next one makes up for it.
    pub const FAR_TOO_LARGE: f64 = 4.0;

    /// Nothing tells how soon a force will change, so a step is safe only at this part of the
    /// longest.
    pub const SAFE_UNDER_FORCES: f64 = 1e-3;

    /// A step that needs more parts than this was a mistake, which the user should hear of.
    pub const MOST_SUBSTEPS: usize = 64;

    /// The part of the stability limit that an explicit step takes. The flow speeds up during a
    /// step.
    pub const OF_STABILITY_LIMIT: f64 = 0.99;

    /// Rounding leaves about this many of a field's last digits in a second difference.
    pub const NOISE: f64 = 2.0;

    /// A predictor with all its history cuts the iterations by less than this.
    pub const GAIN_OF_PREDICTOR: f64 = 10.0;

    /// A new step size costs the predictor its history, so small changes are not made.
    pub const NOT_WORTH_CHANGING: std::ops::Range<f64> = 0.9..1.3;

    /// Below this σ a shorter step saves too few iterations to pay.
    pub const MILD_STIFFNESS: f64 = 0.8;

    /// An explicit step that changes a field by less than this part of it changes nothing. In a
    /// steady flow, the stored curls drift from the potentials by about 1e-17 of them a step.
    pub const STILL: f64 = 1e-11;

    /// Above this (k h)², at orders 2, 4 and 6, the grid gets a wave's frequency wrong by several
    /// per cent. Such ripples may shorten the step only to a σ in proportion to the accuracy's
    /// angle: a mild one at the default accuracy.
    pub const UNRESOLVED: [f64; 3] = [0.5, 0.8, 1.4];
    pub const STIFFNESS_PER_ANGLE: f64 = 7.5;
}

/// Explicit steps that take hyperdiffusion apart.
pub mod splitting {
    /// What a plain step costs, a split one without its series, and each term of that, in stages.
    /// They were timed on `biskamp_welter`.
    pub const PLAIN_STEP: f64 = 4.4;
    pub const SPLIT_STEP: f64 = 8.0;
    pub const LAPLACIAN: f64 = 0.08;

    /// The series of the decay is as accurate as the step, within these bounds. A fixed step takes
    /// the first, so that halving it shows the error of the step alone.
    pub const SERIES_ERRORS: [f64; 2] = [1e-9, 1e-3];

    /// The first split step is at most this many plain ones long. It pays from between two and
    /// three on, and later if its series is long.
    pub const MOST_LEAP: f64 = 16.0;

    /// Each plain step lengthens the split one that may be tried next by this factor. One that must
    /// be repeated then wastes under a fiftieth of the work.
    pub const RECOVERY: f64 = 1.01;

    /// A component below this part of its field, times the range of wavenumbers, may be round-off.
    pub const ROUND_OFF: f64 = 1e-14;

    /// Stability is tried on the waves that advance by multiples of π over this number per cell.
    pub const ANGLES: usize = 24;

    /// The most that the halves may exceed their own limit. Longer waves would need finer angles.
    pub const MOST_OVERSHOOT: f64 = 2.0;
}

/// The iterations for one midpoint beyond which they grow faster than the step does.
pub mod worth_spending {
    /// Up to here the predictor does most of the work, for Chebyshev's iteration and for Picard's.
    pub const PLAIN: f64 = 5.0;

    /// More show that the mean no longer describes the flow.
    pub const LINEARISED: f64 = 15.0;

    /// Enough for Chebyshev's iteration to reach the step from which the linearised one takes over.
    pub const BEFORE_LINEARISING: f64 = 200.0;

    /// One cycle of GMRES. The lagged Jacobian takes as many only if it must factor again and
    /// again.
    pub const NEWTON: f64 = 60.0;
}

/// The points on which increments are judged.
pub mod sample {
    /// Enough for a few digits of a norm, and few enough to stay in cache.
    pub const SEGMENT_POINTS: usize = 64;
    pub const SEGMENTS: [usize; 2] = [8, 64];

    /// At most one cell in this many is sampled, on all but the smallest grids.
    pub const THINNING: usize = 32;

    /// The lattice takes a line in this many, within these bounds. Each of its points is a miss of
    /// the cache, and 64 lines cost a thirtieth of an explicit step.
    pub const POINTS_PER_LINE: usize = 8;
    pub const LINES: [usize; 2] = [16, 32];
}

/// Where a correction may be found in single precision.
pub mod single_precision {
    /// The noise of a single-precision correction is 6e-8 times the range of wavenumbers, or times
    /// the norm's gain. These keep the first below 2e-3 of the correction, and the second below
    /// 0.2.
    pub const WIDEST_RANGE: f64 = 3e4;
    pub const HIGHEST_GAIN: f64 = 3e6;

    /// The largest de k of the longest wave. Inertia steepens the operator by its square.
    pub const MOST_INERTIA: f64 = 10.0;
}

/// Chebyshev's iteration.
pub mod chebyshev {
    /// A cautious iteration allows for waves this much faster than those of the step's start.
    pub const CAUTION: f64 = 1.3;

    /// Plain iterations go on while they leave less than this part of what Chebyshev's would.
    pub const PLAIN_IS_BETTER: f64 = 0.7;

    /// Each of them multiplies the fastest waves by σ, so stiffer steps forgo them. Between 1 and
    /// here they spare a forced flow a third of its iterations.
    pub const STIFFEST_PLAIN: f64 = 4.0;

    /// A preconditioner is given up if this many iterations do not halve the residual.
    pub const PRECONDITIONED_PATIENCE: usize = 4;

    /// An update with more weight than this leaves too little of a smooth residual to matter.
    pub const NEARLY_PLAIN: f64 = 0.9;

    /// A long step halves its residual in σ ln 2 iterations, and a short one in one. These allow
    /// six times as many.
    pub const PATIENCE_PER_STIFFNESS: f64 = 4.0;
    pub const LEAST_PATIENCE: usize = 6;
}

/// The Alfvén filter.
pub mod alfven {
    /// The most that inertia, ρs and damping may change the shortest waves, which this does not
    /// know.
    pub const NEARLY_IDEAL: f64 = 0.3;

    /// The largest σ that the waves beside the mean, and the terms of lower order, may each have.
    pub const CONTRACTION: f64 = 0.7;

    /// The part of σ that the waves beside the mean may have, if it is to save iterations.
    pub const LARGEST_REMAINDER: f64 = 1.0 / 3.0;
}

/// The linearised step.
pub mod linearised {
    /// Beyond this `Waves::tilt`, islands are as wide as the sheet and the mean says too little.
    pub const STEEPEST_TILT: f64 = 0.2;

    /// The σ from which it pays: Chebyshev then takes 7 iterations for each digit.
    pub const WORTH_STARTING: f64 = 3.0;

    /// The σ down to which it pays once its factors are made.
    pub const WORTH_KEEPING: f64 = 1.5;

    /// Factoring costs about this many of its iterations. It is done again when as many have been
    /// lost to a profile that is out of date.
    pub const FACTORING_COST: f64 = 12.0;
}

/// The advection polynomial.
pub mod advection {
    /// A closer inverse of 1 − K gains nothing: the rest of the Jacobian leaves about this much.
    pub const CLOSE_ENOUGH: f64 = 0.05;

    /// Each degree is one more row of halo, and magnifies round-off.
    pub const HIGHEST_DEGREE: usize = 8;

    /// Beyond this `damping_number`, the short waves are damped more than advected.
    pub const WEAK_DAMPING: f64 = 0.3;

    /// From this de k at the grid's scale on, the short waves are slow whatever `Waves` says: its
    /// bound follows B̄, and they follow the far weaker B.
    pub const STRONG_INERTIA: f64 = 16.0;

    /// With more of σ in Alfvén waves, the polynomial removes too little of it.
    pub const LARGEST_ALFVEN_SHARE: f64 = 0.7;

    /// A step that the predictor leaves fewer iterations has nothing to gain.
    pub const FEWEST_ITERATIONS: f64 = 3.0;
}

/// The lagged Jacobian.
#[cfg(feature = "petsc")]
pub mod lagged {
    /// The past iterates that Anderson acceleration mixes: all those of a usual solve. Older ones
    /// mislead it where the equation is far from linear.
    pub const DEPTH: usize = 10;

    /// Factors are given up if this many iterations do not halve the residual.
    pub const PATIENCE: usize = 6;

    /// They are also given up if they would need more iterations than new ones cost, but not for
    /// fewer than these, which new ones may need too.
    pub const LEAST_ALLOWANCE: f64 = 40.0;

    /// The sets of factors that one solve may try. That many still cost less than the substeps that
    /// would follow.
    pub const MOST_TRIES: usize = 12;
}

/// Newton's method.
#[cfg(feature = "petsc")]
pub mod newton {
    /// The most Newton steps that halving the residual may take.
    pub const PATIENCE: usize = 4;

    /// One solve takes at most ten cycles of GMRES, and at most this part of the allowance, since
    /// the pace is judged only between solves.
    pub const LONGEST_SOLVE: usize = 600;
    pub const SOLVE_SHARE: f64 = 0.2;

    /// Above this residual, a guess may be worse than none.
    pub const POOR_GUESS: f64 = 1e-3;

    /// Below this residual, a Newton step cannot overshoot.
    pub const LINEAR: f64 = 1e-6;

    /// A Newton step is halved at most this often.
    pub const HALVINGS: usize = 4;

    /// Below this σ, GMRES needs less time without factors.
    pub const WORTH_FACTORING: f64 = 8.0;

    /// The most that the flow may outweigh the field in GMRES's variables. A solve passes a
    /// hundredth of the round-off of one on to the other, which is then still round-off.
    pub const IMBALANCE: f64 = 100.0;

    /// GMRES aims at this part of the residual allowed, so that one more Newton step is seldom
    /// needed.
    pub const OVERSHOOT: f64 = 0.03;

    /// The bounds on what one solve is asked to gain: more is lost to round-off in the products,
    /// and less would not pay for the step.
    pub const REDUCTIONS: [f64; 2] = [1e-6, 1e-2];
}

/// Picard's iteration.
#[cfg(feature = "petsc")]
pub mod picard {
    /// The most sweeps that halving the residual may take.
    pub const PATIENCE: usize = 20;

    /// Below this residual the flow changes too little to assemble its matrices again.
    pub const SETTLED: f64 = 1e-4;

    /// A sweep seldom gains more digits than this, however well its systems are solved.
    pub const TOLERANCE: f64 = 1e-4;

    /// Old factors that need more iterations than this are renewed.
    pub const STALE: usize = 6;
}
