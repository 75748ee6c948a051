//! What `verify` has said of a run, and how far the growth rate moved in its twins.

use imhd_format::Verdict as Stored;
use serde::Serialize;

use super::growth::Fit;
use crate::error::Result;
use crate::input::Run;

#[derive(Serialize)]
pub struct Verdict {
    pub passed: bool,
    pub tolerance: f64,
    pub advice: String,
    pub trusted_until: Option<f64>,
    pub twins: Vec<Twin>,
}

#[derive(Serialize)]
pub struct Twin {
    #[serde(flatten)]
    pub stored: imhd_format::Twin,
    /// Its rate over the run's, less one. Both are taken by one measure, over one window.
    pub growth_rate_change: Option<f64>,
}

impl Verdict {
    /// What cannot be read becomes a remark, since the run itself is whole.
    pub fn read(run: &Run, fit: Option<Fit>, remarks: &mut Vec<String>) -> Option<Self> {
        let stored = Stored::read(&run.folder);
        let stored =
            stored.map_err(|error| remarks.push(format!("no verdict: {error}"))).ok()??;
        let Stored { passed, tolerance, advice, trusted_until, twins, .. } = stored;
        if !passed {
            remarks.push(format!("it did not pass verify. {advice}"));
        }
        let measure = |stored: imhd_format::Twin| {
            let fit = fit.filter(|_| stored.difference.is_some());
            let change = fit.map_or(Ok(None), |fit| growth_rate_change(run, &fit, &stored));
            let growth_rate_change = change.unwrap_or_else(|error| {
                remarks.push(format!("no growth rate of a twin: {error}"));
                None
            });
            Twin { stored, growth_rate_change }
        };
        let twins = twins.into_iter().map(measure).collect();
        Some(Self { passed, tolerance, advice, trusted_until, twins })
    }
}

/// A twin may have ended within the fit's window, so the run's own rate is taken again too.
fn growth_rate_change(run: &Run, fit: &Fit, twin: &imhd_format::Twin) -> Result<Option<f64>> {
    let twin = Run::open(&twin.folder(&run.folder), twin.change.clone(), &mut Vec::new())?;
    let Some(theirs) = fit.repeated_in(&twin)? else { return Ok(None) };
    Ok(theirs.repeated_in(run)?.map(|ours| theirs.rate / ours.rate - 1.0))
}
