//! Wall-clock durations.

use std::time::Duration;

use crate::CaseError;
use crate::error::excerpt;

/// Short enough to add to any clock reading.
const LONGEST: Duration = Duration::from_secs(100 * 365 * 86_400);

/// Reads `100ms`, `15m`, `1h 30m` and the like, or any of SLURM's forms: `minutes`,
/// `minutes:seconds`, `hours:minutes:seconds` and `days-hours[:minutes[:seconds]]`.
pub fn parse_duration(text: &str) -> Result<Duration, CaseError> {
    // In lower case `15M` is minutes, not months.
    let lower = text.trim().to_lowercase();
    match slurm(&lower).or_else(|| humantime::parse_duration(&lower).ok()) {
        Some(duration) if duration <= LONGEST => Ok(duration),
        Some(_) => Err(CaseError::new(format!("`{}` is more than 100 years", excerpt(text)))),
        None => Err(CaseError::new(format!(
            "`{}` is not a duration such as 100ms, 15m, 2h, 01:30:00 or 1-00:00:00",
            excerpt(text)
        ))),
    }
}

fn slurm(text: &str) -> Option<Duration> {
    let count = |digits: &str| digits.parse::<u32>().ok().map(u64::from);
    let (days, clock) = match text.split_once('-') {
        Some((days, clock)) => (Some(count(days)?), clock),
        None => (None, text),
    };
    let parts = clock.split(':').map(count).collect::<Option<Vec<_>>>()?;
    let units: &[u64] = match (days, parts.len()) {
        (_, 4..) => return None,
        (None, 1 | 2) => &[60, 1],
        _ => &[3600, 60, 1],
    };
    let seconds: u64 = parts.iter().zip(units).map(|(part, unit)| part * unit).sum();
    Some(Duration::from_secs(days.unwrap_or(0) * 86_400 + seconds))
}
