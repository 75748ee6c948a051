//! Refuses a timeline that runs backwards, cannot advance, or would never finish.

use super::Timeline;
use super::stops::thins_history;
use crate::{CaseError, Readable, StepSize, limits};

impl Timeline {
    pub(super) fn validate(&self) -> Result<(), CaseError> {
        let start = self.start;
        let end = self.time.end;
        if !start.is_finite() || start.abs() > limits::MAGNITUDE {
            return refuse("time.start", format!("the run cannot start at {start:e}"));
        } else if end < start {
            let [start, end] = [start, end].map(Readable);
            return refuse("time.end", format!("{end} is before the start time, {start}"));
        }
        let mut steps = 0.0;
        let mut history_times = 0.0;
        for (key, span, dt) in self.spans(end) {
            steps += span / dt;
            self.check_interval(key, dt, steps, "steps", limits::STEPS)?;
            // "auto" may choose steps below any cadence.
            let is_auto = self.time.dt == StepSize::Auto;
            let shortest = if is_auto { self.time.dt_min.unwrap_or(0.0) } else { dt };
            if let Some(every) = self.history_every.filter(|&it| thins_history(it, shortest)) {
                history_times += span / every;
                let key = "output.history_every";
                let limit = limits::HISTORY_TIMES;
                self.check_interval(key, every, history_times, "history rows", limit)?;
            }
        }
        self.snapshot_every.map_or(Ok(()), |every| {
            let snapshots = ((end - start) / every).ceil() + 1.0;
            let key = "output.snapshot_every";
            self.check_interval(key, every, snapshots, "snapshots", limits::SNAPSHOTS)
        })
    }

    fn check_interval(
        &self,
        key: &str,
        interval: f64,
        count: f64,
        things: &str,
        limit: f64,
    ) -> Result<(), CaseError> {
        let shown = Readable(interval);
        if count > limit {
            refuse(
                key,
                format!("{shown} makes {:.4} {things}; the limit is {limit:e}", Readable(count)),
            )
        } else if interval < self.resolution() {
            let time = Readable(self.start.abs().max(self.time.end.abs()));
            refuse(key, format!("{shown} is lost in the round-off of a time of {time}"))
        } else {
            Ok(())
        }
    }
}

fn refuse(key: &str, message: String) -> Result<(), CaseError> {
    Err(CaseError::new(message).for_key(key))
}
