//! The time that SLURM leaves the job.

use std::env;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::console;

/// A busy controller can keep `squeue` waiting for minutes.
const PATIENCE: Duration = Duration::from_secs(20);

/// `None` outside a job, and in one without a limit.
pub fn time_left() -> Option<Duration> {
    let job = env::var("SLURM_JOB_ID").ok()?;
    // SLURM sets this from version 23.02 on.
    if let Some(end) = env::var("SLURM_JOB_END_TIME").ok().and_then(|end| end.parse::<u32>().ok()) {
        let end = UNIX_EPOCH + Duration::from_secs(end.into());
        return Some(end.duration_since(SystemTime::now()).unwrap_or_default());
    }
    let answer = ask_squeue(job);
    let left = answer.as_deref().and_then(|left| imhd_case::parse_duration(left).ok());
    if left.is_none() && answer.as_deref() != Some("UNLIMITED") {
        console::warn("squeue did not tell this job's time limit; give it with --wall-time");
    }
    left
}

fn ask_squeue(job: String) -> Option<String> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--format=%A %L"]).arg(format!("--jobs={job}")).stdin(Stdio::null());
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(squeue.output()));
    let table = String::from_utf8(receiver.recv_timeout(PATIENCE).ok()?.ok()?.stdout).ok()?;
    // One task of a job array shares its id with the whole array, all of which is then listed.
    let own = table.lines().find_map(|line| line.trim().strip_prefix(&job)?.strip_prefix(' '));
    own.map(str::to_owned)
}
