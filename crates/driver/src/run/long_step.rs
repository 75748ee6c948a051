//! Keeps a job in touch with its user while one step goes on and on.

use std::cell::RefCell;

use imhd_case::Timeline;
use imhd_domain::Domain;
use imhd_stepping::Host;
use imhd_storage::Folder;

use super::progress::Progress;
use super::record::Ledger;
use super::watch::{Stop, Watch};
use crate::error::Result;
use crate::memory;

pub struct LongStep<'a, 'job> {
    domain: &'a Domain,
    folder: &'a Folder,
    timeline: &'a Timeline,
    ledger: &'a Ledger,
    watch: RefCell<&'a mut Watch<'job>>,
    progress: RefCell<&'a mut Progress>,
    verdict: RefCell<Option<Result<Stop>>>,
}

impl<'a, 'job> LongStep<'a, 'job> {
    pub fn new(
        domain: &'a Domain,
        folder: &'a Folder,
        timeline: &'a Timeline,
        ledger: &'a Ledger,
        watch: &'a mut Watch<'job>,
        progress: &'a mut Progress,
    ) -> Self {
        let watch = RefCell::new(watch);
        let progress = RefCell::new(progress);
        Self { domain, folder, timeline, ledger, watch, progress, verdict: RefCell::default() }
    }

    /// Why the step was interrupted.
    pub fn verdict(self) -> Result<Stop> {
        let stop = self.verdict.into_inner().expect("only `may_go_on` interrupts a step")?;
        if stop == Stop::WallTime {
            self.progress.borrow().warn_if_no_step_was_taken(self.ledger);
        }
        Ok(stop)
    }
}

impl Host for LongStep<'_, '_> {
    fn is_due(&self) -> bool {
        self.watch.borrow().is_due_within_step()
    }

    fn may_go_on(&self, iterations: usize) -> bool {
        self.progress.borrow_mut().update_within_step(self.timeline, self.ledger, iterations);
        let stop = self.watch.borrow_mut().look_within_step(self.domain, self.folder);
        *self.verdict.borrow_mut() = stop.transpose();
        self.verdict.borrow().is_none()
    }

    fn make_sure_of_memory(&self, bytes: f64) -> std::result::Result<(), String> {
        memory::look_for(self.domain, bytes)
    }
}
