//! How much memory a run has, and took. What Linux does not tell is taken as unlimited.

use std::fs::read_to_string;
use std::path::Path;

use imhd_domain::{Communicator, Domain};
use mpi::traits::Communicator as _;

use crate::console::bytes;
use crate::error::{Error, Result};

/// Refuses to go on if the ranks of some node cannot each have `own_bytes` more. Collective.
pub fn require(domain: &Domain, key: &str, own_bytes: f64) -> Result<()> {
    let verdict = look_for(domain, own_bytes);
    verdict
        .map_err(|it| Error::input(format!("{key}: {it}; use fewer cells, or more ranks or nodes")))
}

/// Says what is missing, unless the ranks of each node can each have `own_bytes` more. Collective.
pub fn look_for(domain: &Domain, own_bytes: f64) -> std::result::Result<(), String> {
    let node = Communicator::new(domain.comm.raw().split_shared(0));
    let mut node_bytes = [own_bytes];
    node.sum(&mut node_bytes);
    let limits = [(node_bytes[0], available(), "node"), (own_bytes, address_space(), "rank")];
    let verdict = limits.into_iter().try_for_each(|(needed, limit, holder)| {
        if needed <= limit {
            return Ok(());
        }
        let [needed, limit, missing] = [needed, limit, needed - limit].map(bytes);
        Err(format!(
            "this needs about {needed} of memory on one {holder}, which has {limit}, so {missing} \
             is missing"
        ))
    });
    domain.comm.agree(verdict)
}

/// The most that this process has held.
pub fn peak() -> f64 {
    1024.0 * figure("/proc/self/status", "VmHWM:").unwrap_or(0.0)
}

/// On this node, and within the limits of the job or container.
pub fn available() -> f64 {
    let free = |key| figure("/proc/meminfo", key).map(|kilobytes| 1024.0 * kilobytes);
    let mut least =
        free("MemAvailable:").unwrap_or(f64::INFINITY) + free("SwapFree:").unwrap_or(0.0);
    for line in read_to_string("/proc/self/cgroup").unwrap_or_default().lines() {
        let (root, name, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for group in Path::new(group).ancestors() {
            let limit = figure(&format!("{root}{}/{name}", group.display()), "");
            least = least.min(limit.unwrap_or(f64::INFINITY));
        }
    }
    least
}

/// What `ulimit -v` leaves.
fn address_space() -> f64 {
    let used = 1024.0 * figure("/proc/self/status", "VmSize:").unwrap_or(0.0);
    figure("/proc/self/limits", "Max address space").map_or(f64::INFINITY, |limit| limit - used)
}

/// The number that follows `key` at the start of a line.
fn figure(file: &str, key: &str) -> Option<f64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}
