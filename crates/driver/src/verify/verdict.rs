//! From the twins' distances to what the user should do.

use imhd_case::Readable;
use imhd_format::{FORMAT_VERSION, SNAPSHOTS, Twin, Verdict};
use imhd_report::{Distance, same_time};
use imhd_storage::Folder;

use super::original::Original;
use super::twin::Change;
use crate::error::Result;

/// A field with less than this share may be nothing but the error of an equilibrium.
const FAINT: f64 = 1e-3;

/// What one twin shows.
pub struct Finding {
    change: Change,
    /// The largest at each time.
    distances: Vec<Distance>,
    /// Why it did not get to the end.
    reason: Option<String>,
}

/// Where a twin differs by more than the tolerance.
struct Parting {
    change: Change,
    /// The first of the last stretch of time in which it does.
    distance: Distance,
    agrees_again_from: Option<f64>,
}

impl Finding {
    /// `reference` is the run, or its repetition.
    pub fn of(
        change: Change,
        reason: Option<String>,
        original: &Original,
        run: &Folder,
        reference: &Folder,
    ) -> Result<Self> {
        let twin = change.folder(run);
        let all = match imhd_report::distances(reference.path(), twin.path()) {
            // It may have failed before it had anything to compare.
            Err(_) if reason.is_some() && SNAPSHOTS.paths(twin.path())?.len() <= 1 => Vec::new(),
            distances => distances?.all,
        };
        let is_wanted =
            |it: &Distance| it.time < original.end() || same_time(it.time, original.end());
        let distances = all.chunk_by(|a, b| a.time == b.time).filter_map(|at_one_time| {
            let worst = largest(at_one_time)?;
            // A sheet's mode is faint beside the sheet, but not in the other part.
            let parts = at_one_time.iter().filter(|part| part.field == worst.field);
            Some(Distance { share: parts.map(|part| part.share).fold(0.0, f64::max), ..worst })
        });
        Ok(Self { change, distances: distances.filter(is_wanted).collect(), reason })
    }

    fn parting(&self, tolerance: f64) -> Option<Parting> {
        let last = self.distances.iter().rposition(|it| it.value > tolerance)?;
        let stretch = self.distances[..=last].iter().rev().take_while(|it| it.value > tolerance);
        let agrees_again_from = self.distances.get(last + 1).map(|next| next.time);
        Some(Parting { change: self.change, distance: *stretch.last()?, agrees_again_from })
    }

    fn agrees_until(&self, tolerance: f64) -> Option<f64> {
        self.distances.iter().take_while(|it| it.value <= tolerance).last().map(|it| it.time)
    }

    fn twin(&self) -> Twin {
        Twin {
            change: self.change.name().to_owned(),
            difference: largest(&self.distances).map(|worst| worst.value),
            reason: self.reason.clone(),
        }
    }
}

fn largest(distances: &[Distance]) -> Option<Distance> {
    distances.iter().copied().max_by(|a, b| a.value.total_cmp(&b.value))
}

impl Parting {
    /// In a chaotic flow all twins part in the end. The first to do so for good names the cause.
    fn rank(&self) -> (bool, f64, f64) {
        (self.agrees_again_from.is_some(), self.distance.time, -self.distance.value)
    }

    fn evidence(&self) -> String {
        let Distance { time, field, along, value, share } = self.distance;
        let [time, value, faint] = [time, value, share].map(Readable);
        let mut text = format!(
            "With {}, the part of {field} that varies along {along} differs by {value:.2} at t = \
             {time}",
            self.change.description()
        );
        if share < FAINT {
            text += &format!(", though it is only {faint:.1} of J and omega together");
        }
        match self.agrees_again_from {
            Some(again) => format!("{text}, but agrees again from t = {}.", Readable(again)),
            None => text + ".",
        }
    }

    fn remedy(&self) -> String {
        match self.change {
            Change::Step => "take shorter steps".to_owned(),
            Change::Adapt => "switch grid.adapt off".to_owned(),
            change => format!("refine {}", change.name()),
        }
    }
}

pub fn of(findings: &[Finding], original: &Original, tolerance: f64) -> Verdict {
    let agreements = findings.iter().map(|finding| finding.agrees_until(tolerance));
    let trusted_until = agreements.reduce(|a, b| Some(a?.min(b?))).flatten();
    let mut partings: Vec<_> = findings.iter().filter_map(|it| it.parting(tolerance)).collect();
    partings.sort_by(|a, b| a.rank().partial_cmp(&b.rank()).expect("distances are finite"));
    let missing: Vec<_> = findings.iter().filter(|it| it.reason.is_some()).collect();
    let passed = partings.is_empty() && missing.is_empty();

    let mut sentences: Vec<_> = partings.iter().map(Parting::evidence).collect();
    sentences.extend(missing.iter().map(|finding| {
        format!("The twin with {} did not get to the end.", finding.change.description())
    }));
    let end = Readable(original.end());
    let trust = match trusted_until.filter(|&time| time > original.start) {
        Some(time) => format!("Trust the run up to t = {}", Readable(time)),
        None => "No snapshot after the start is verified".to_owned(),
    };
    let last_to_agree = partings.iter().filter_map(|it| it.agrees_again_from).reduce(f64::max);
    sentences.push(match (partings.first(), last_to_agree) {
        (Some(cause), Some(again)) if cause.agrees_again_from.is_some() && missing.is_empty() => {
            let again = Readable(again);
            format!(
                "Trust the run from t = {again} to {end}; for earlier times, {}.",
                cause.remedy()
            )
        }
        (Some(cause), _) => format!("{trust}; to get further, {}.", cause.remedy()),
        (None, _) if !passed => format!("{trust}."),
        (None, _) => {
            let rest = if end.0 < original.reached { ", where the check ends" } else { "" };
            format!("All twins agree within {}. {trust}{rest}.", Readable(tolerance))
        }
    });
    Verdict {
        format_version: FORMAT_VERSION,
        tolerance,
        passed,
        advice: sentences.join(" "),
        trusted_until,
        twins: findings.iter().map(Finding::twin).collect(),
    }
}

/// As CSV.
pub fn table(verdict: &Verdict) -> String {
    let row = |Twin { change, difference, .. }: &Twin| {
        format!("\n{change},{}", difference.map(|it| format!("{it:.3e}")).unwrap_or_default())
    };
    format!("change,difference{}", verdict.twins.iter().map(row).collect::<String>())
}
