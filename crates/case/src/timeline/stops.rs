//! The times that steps must land on.

use super::{Timeline, counted};

/// Stops closer than this fraction of a step become one, so that 3 × 0.333333 meets the end at 1.
const SLIVER: f64 = 1e-3;

pub struct Stop {
    pub time: f64,
    /// The latest of the times that were merged into this stop.
    pub covers_until: f64,
    pub snapshot: bool,
    pub history: bool,
    /// Every step up to this stop has a history row.
    pub history_on_the_way: bool,
    pub last: bool,
}

impl Timeline {
    /// The first stop later than `after`, for steps of `nominal` that hold until `stage_end`.
    pub(super) fn stop(&self, after: f64, nominal: f64, stage_end: f64) -> Stop {
        let history_every = self.history_every.filter(|&every| thins_history(every, nominal));
        let next = |every: Option<f64>| every.map_or(f64::INFINITY, |it| self.multiple(it, after));
        // In order of precedence: a merged stop is at the time of the first that it includes.
        let times = [self.time.end, next(self.snapshot_every), stage_end, next(history_every)];
        let first = times.into_iter().fold(f64::INFINITY, f64::min);
        let reach = first + self.sliver(nominal).max(2.0 * self.round_off(first));
        let [last, snapshot, _, history] = times.map(|time| time <= reach);
        let merged = || times.into_iter().filter(|&time| time <= reach);
        Stop {
            time: merged().next().unwrap_or(first),
            covers_until: if last { self.time.end } else { merged().fold(first, f64::max) },
            snapshot: snapshot || last,
            history: history || last,
            history_on_the_way: history_every.is_none(),
            last,
        }
    }

    fn sliver(&self, nominal: f64) -> f64 {
        let intervals = self.stages.iter().map(|stage| stage.dt).chain(self.snapshot_every);
        SLIVER * intervals.fold(nominal.min(self.time.end - self.start), f64::min)
    }

    /// The first of `start + every`, `start + 2 every`, ... that is later than `after`.
    fn multiple(&self, every: f64, after: f64) -> f64 {
        let count = ((after - self.start) / every).floor();
        let near = [0.0, 1.0, 2.0].map(|more| counted(self.start, count + more, every));
        near.into_iter().find(|&time| time > after).unwrap_or(f64::INFINITY)
    }
}

/// Whether a history cadence is longer than the step. A shorter one records every step instead.
pub fn thins_history(every: f64, dt: f64) -> bool {
    every > dt * (1.0 + 4.0 * f64::EPSILON)
}
