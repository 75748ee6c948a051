//! Step sizes and output times.
//!
//! A run is a chain of *legs*. Each ends at a *stop* (an output time, a change of step size, or the
//! end) and is crossed in equal steps. Times come from counts, never from sums, so they do not
//! drift. A [`Timeline`] never changes: all that a run has done is in its [`Position`].

mod stops;
mod validate;

use serde::{Deserialize, Serialize};

use crate::{Case, CaseError, Stage, StepSize, Time, limits};
use stops::Stop;

#[derive(Clone, Debug)]
pub struct Timeline {
    start: f64,
    time: Time,
    /// A fixed step is one stage, and `"auto"` is none. The last stage never ends.
    stages: Vec<Stage>,
    /// The longest step up to each time, whatever else is asked for.
    pace: Vec<Stage>,
    snapshot_every: Option<f64>,
    history_every: Option<f64>,
}

/// How far a run has come. It goes in checkpoints, and is valid for any later timeline with the
/// same start.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Position {
    /// The run's start time, from which output times are counted.
    pub start: f64,
    pub time: f64,
    /// Steps taken.
    pub step: u64,
    /// The number of the newest snapshot. The initial state is snapshot 0.
    pub snapshot: u64,
    /// Stops up to this time are done. It is after `time` if close stops were merged.
    done_until: f64,
    leg: Leg,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Leg {
    from: f64,
    to: f64,
    /// The step size that was asked for.
    nominal: f64,
    dt: f64,
    steps: u64,
    taken: u64,
}

/// The next step, and what to write after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub dt: f64,
    /// The time after the step.
    pub time: f64,
    pub snapshot: bool,
    pub history: bool,
    pub last: bool,
    /// The position after the step. To reject the step, keep the old one.
    pub position: Position,
}

/// The size of a whole run. Snapshots and history rows include the initial state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Counts {
    /// Unknown for `"auto"`.
    pub steps: Option<u64>,
    /// Unknown for `"auto"`.
    pub history_rows: Option<u64>,
    pub snapshots: u64,
}

impl Timeline {
    /// `start` is [`Case::start_time`], the time in `initial.file`, or [`Position::start`].
    pub fn new(case: &Case, start: f64) -> Result<Self, CaseError> {
        let mut stages = match &case.time.dt {
            &StepSize::Fixed(dt) => vec![Stage { until: f64::INFINITY, dt }],
            StepSize::Schedule(stages) => stages.clone(),
            StepSize::Auto => Vec::new(),
        };
        if let Some(last) = stages.last_mut() {
            last.until = f64::INFINITY;
        }
        let timeline = Self {
            start,
            time: case.time.clone(),
            stages,
            pace: Vec::new(),
            snapshot_every: case.output.snapshot_every,
            history_every: case.output.history_every,
        };
        timeline.validate().map(|()| timeline)
    }

    /// Bounds the steps by these, which are in order of time. Their ends are no stops.
    pub fn keep_pace(&mut self, pace: &[Stage]) {
        self.pace = pace.to_vec();
    }

    /// The position before the first step. The caller writes the initial state's output.
    pub fn beginning(&self) -> Position {
        let start = self.start;
        Position {
            start,
            time: start,
            step: 0,
            snapshot: 0,
            done_until: start,
            leg: Leg::default(),
        }
    }

    pub fn is_finished(&self, position: &Position) -> bool {
        self.time.end - position.time <= self.round_off(position.time)
    }

    /// The step after `position`, or `None` at the end. Only `"auto"` looks at `proposed_dt`: it
    /// is held within `dt_min` and `dt_max`, then shortened to reach the next stop in equal steps.
    pub fn next(&self, position: &Position, proposed_dt: Option<f64>) -> Option<Step> {
        let (leg, stop) = self.leg(position, proposed_dt)?;
        Some(self.advance(position, leg, &stop, 1))
    }

    pub fn counts(&self) -> Counts {
        let mut position = self.beginning();
        let mut history_rows = 1;
        while let Some((leg, stop)) = self.leg(&position, None) {
            let step = self.advance(&position, leg, &stop, leg.steps);
            history_rows += if stop.history_on_the_way { leg.steps } else { step.history.into() };
            position = step.position;
        }
        let is_known = self.time.dt != StepSize::Auto;
        Counts {
            steps: is_known.then_some(position.step),
            history_rows: is_known.then_some(history_rows),
            snapshots: position.snapshot + 1,
        }
    }

    /// The share of the run's steps that lie before `time`. For `"auto"`, the share of its time.
    pub fn share_done(&self, time: f64) -> f64 {
        let steps = |until| self.spans(until).iter().map(|(_, span, dt)| span / dt).sum::<f64>();
        steps(time) / steps(self.time.end)
    }

    /// Each stretch up to `until`: the key that bounds its steps, its length, and that bound.
    fn spans(&self, until: f64) -> Vec<(&'static str, f64, f64)> {
        if self.time.dt == StepSize::Auto {
            return vec![("time.dt_max", until - self.start, self.bounded(None))];
        }
        let mut from = self.start;
        let spans = self.stages.iter().map(|stage| {
            let to = stage.until.min(until).max(from);
            ("time.dt", to - std::mem::replace(&mut from, to), stage.dt)
        });
        spans.filter(|span| span.1 > 0.0).collect()
    }

    /// The leg that the next step belongs to, and the stop at its end.
    fn leg(&self, position: &Position, proposed_dt: Option<f64>) -> Option<(Leg, Stop)> {
        if self.is_finished(position) {
            return None;
        }
        let after = position.done_until + self.round_off(position.done_until);
        let stage = self.stages.iter().find(|stage| stage.until > after);
        let nominal = stage.map_or_else(|| self.bounded(proposed_dt), |stage| stage.dt);
        let stop = self.stop(after, nominal, stage.map_or(f64::INFINITY, |stage| stage.until));
        let paced = self.pace.get(self.pace.partition_point(|stage| stage.until <= after));
        let nominal = paced.map_or(nominal, |stage| stage.dt.min(nominal));
        let previous = position.leg;
        if previous.taken < previous.steps
            && (previous.to, previous.nominal) == (stop.time, nominal)
        {
            return Some((previous, stop));
        }
        let from = position.time;
        let to = stop.time;
        let round_off = self.round_off(to);
        let steps = ((to - from - round_off) / nominal).ceil().max(1.0);
        // The predictor needs equal steps, so a step size that fits is kept to the last bit.
        let fits = |dt: &f64| (steps * dt - (to - from)).abs() <= round_off;
        let dt = [nominal, previous.dt].into_iter().find(fits).unwrap_or((to - from) / steps);
        Some((Leg { from, to, nominal, dt, steps: steps as u64, taken: 0 }, stop))
    }

    fn advance(&self, position: &Position, mut leg: Leg, stop: &Stop, steps: u64) -> Step {
        leg.taken += steps;
        let arrived = leg.taken == leg.steps;
        let time = if arrived { leg.to } else { counted(leg.from, leg.taken as f64, leg.dt) };
        let snapshot = arrived && stop.snapshot;
        Step {
            dt: leg.dt,
            time,
            snapshot,
            history: stop.history_on_the_way || (arrived && stop.history),
            last: arrived && stop.last,
            position: Position {
                start: self.start,
                time,
                step: position.step + steps,
                snapshot: position.snapshot + u64::from(snapshot),
                done_until: if arrived { stop.covers_until } else { time.max(position.done_until) },
                leg,
            },
        }
    }

    fn bounded(&self, proposed_dt: Option<f64>) -> f64 {
        let most = self.time.dt_max.unwrap_or(limits::MAGNITUDE);
        let least = self.time.dt_min.unwrap_or(0.0).max(self.resolution());
        proposed_dt.unwrap_or(most).max(least).min(most)
    }

    /// The smallest interval that the clock can measure all through the run.
    fn resolution(&self) -> f64 {
        (limits::RESOLUTION * self.start.abs().max(self.time.end.abs())).max(f64::MIN_POSITIVE)
    }

    /// How far apart two computations of one `time` can come out.
    fn round_off(&self, time: f64) -> f64 {
        16.0 * f64::EPSILON * self.start.abs().max(time.abs())
    }
}

/// `from + count * interval`, as the short decimal that it stands for: 3 × 0.1 is 0.3.
fn counted(from: f64, count: f64, interval: f64) -> f64 {
    let time = from + count * interval;
    let decimal = (time * 1e9).round() / 1e9;
    let is_round_off = (decimal - time).abs() <= 2.0 * f64::EPSILON * from.abs().max(time.abs());
    // Adding zero turns −0 into 0.
    if is_round_off { decimal + 0.0 } else { time }
}
