//! A sign of life in the folder, for file systems whose locks do not reach other nodes.
//!
//! A job whose file changes is alive, whatever the file's age, so the nodes' clocks need not agree.
//! It is opened anew each time, which is when NFS looks past its cache.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::folder::Folder;
use crate::watchdog::GIVE_UP;

const NAME: &str = ".imhd-mpi.heartbeat";
const INTERVAL: Duration = Duration::from_millis(500);
/// A job that misses six beats counts as dead.
const SILENCE: Duration = INTERVAL.saturating_mul(6);
/// A lock is a second sign of life, so its holder counts as dead only after this long. SLURM takes
/// minutes to requeue the job of a node that has died.
const LONG_SILENCE: Duration = Duration::from_secs(60);
/// Each beat covers the last, so the file is never empty, and takes no new space on a full disk.
const BEAT_BYTES: usize = 512;

#[derive(Deserialize, PartialEq, Serialize)]
struct Holder {
    host: String,
    /// The running kernel and the namespace in which the process has its id. `None` without
    /// `/proc`.
    system: Option<(String, PathBuf)>,
    /// Where the process has the folder open.
    descriptor: PathBuf,
}

impl Holder {
    fn this_process(opened: &File) -> Self {
        let kernel = |name| fs::read_to_string(Path::new("/proc/sys/kernel").join(name)).ok();
        Self {
            host: kernel("hostname").unwrap_or_default().trim().to_owned(),
            system: kernel("random/boot_id").zip(fs::read_link("/proc/self/ns/pid").ok()),
            descriptor: format!("/proc/{}/fd/{}", std::process::id(), opened.as_raw_fd()).into(),
        }
    }

    fn in_beat(beat: &[u8]) -> Option<Self> {
        serde_json::from_slice(beat).ok().map(|(holder, _): (Self, u64)| holder)
    }

    /// Whether it still has this folder, if `observer` can see its process.
    fn is_alive(&self, observer: &Self) -> Option<bool> {
        if self.system.is_none() || (&self.host, &self.system) != (&observer.host, &observer.system)
        {
            return None;
        }
        let folder = |holder: &Self| holder.descriptor.metadata().map(|it| (it.dev(), it.ino()));
        match folder(self) {
            // The observer may have been given the id of the dead process.
            Ok(held) => Some(self != observer && held == folder(observer).ok()?),
            Err(error) => (error.kind() == ErrorKind::NotFound).then_some(false),
        }
    }

    /// As when two jobs started at one moment, or this one was suspended. Then the other may have
    /// ended already, and removed the file.
    fn is_replaced(&self, path: &Path, last_beat: Instant) -> bool {
        match fs::read(path) {
            Ok(beat) => Self::in_beat(&beat).is_some_and(|holder| holder != *self),
            Err(error) => error.kind() == ErrorKind::NotFound && last_beat.elapsed() > SILENCE,
        }
    }

    fn beat(&self, path: &Path, count: u64) -> io::Result<Instant> {
        let line = format!("{:BEAT_BYTES$}\n", serde_json::to_string(&(self, count))?);
        let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
        file.write_all(line.as_bytes()).map(|()| Instant::now())
    }
}

/// Beats until it is dropped. It has a thread of its own, since a step may take minutes.
pub(crate) struct Heartbeat {
    /// Dropping it ends the thread.
    stop: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Heartbeat {
    /// `opened` is the folder, which must stay open.
    pub fn start(folder: &Folder, opened: &File) -> Self {
        let own = Holder::this_process(opened);
        let path = folder.file(NAME);
        let taken = format!("another job has taken over {}", folder.path().display());
        let (stop, stopped) = channel();
        // A beat that fails is let pass: the run's own writes report a full or closed folder.
        let mut last_beat = own.beat(&path, 0).ok();
        let beat = move || {
            for count in 1.. {
                let goes_on = stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout);
                if last_beat.is_some_and(|time| own.is_replaced(&path, time)) {
                    return GIVE_UP.get().map_or((), |give_up| give_up(&taken));
                } else if !goes_on {
                    return drop(fs::remove_file(&path));
                }
                last_beat = own.beat(&path, count).ok();
            }
        };
        Self { stop: Some(stop), thread: thread::Builder::new().spawn(beat).ok() }
    }
}

impl Drop for Heartbeat {
    fn drop(&mut self) {
        drop(self.stop.take());
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

/// False if a job shows life after the deadline. One that was killed on this node costs no wait.
pub(crate) fn wait_for_silence(folder: &Folder, opened: &File, deadline: Instant) -> bool {
    let own = Holder::this_process(opened);
    let mut last_beat = None;
    let mut last_life = Instant::now();
    while let Ok(beat) = fs::read(folder.file(NAME)) {
        let is_alive = Holder::in_beat(&beat).and_then(|holder| holder.is_alive(&own));
        if is_alive == Some(false) {
            break;
        } else if last_beat.is_some_and(|last| last != beat) || is_alive == Some(true) {
            last_life = Instant::now();
            if last_life > deadline {
                return false;
            }
        } else if last_life.elapsed() > SILENCE {
            break;
        }
        last_beat = Some(beat);
        thread::sleep(INTERVAL / 5);
    }
    true
}

/// Whether there is a heartbeat, and it ended long ago.
pub(crate) fn is_long_silent(folder: &Folder) -> bool {
    let last_beat = File::open(folder.file(NAME)).and_then(|file| file.metadata()?.modified());
    last_beat.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > LONG_SILENCE))
}

/// The node of the job that has the folder.
pub(crate) fn host(folder: &Folder) -> Option<String> {
    let holder = Holder::in_beat(&fs::read(folder.file(NAME)).ok()?)?;
    Some(holder.host).filter(|host| !host.is_empty())
}
