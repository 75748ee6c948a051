//! Giving every rank the same result, or the same failure.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Communicator;

impl Communicator {
    /// Turns a failure on any rank into the same failure on all: that of the lowest such rank.
    pub fn agree<T, E: Serialize + DeserializeOwned>(&self, result: Result<T, E>) -> Result<T, E> {
        let mut ranks_from_the_end =
            [if result.is_ok() { 0 } else { self.size() - self.rank() } as f64];
        self.max(&mut ranks_from_the_end);
        let first_failed = self.size() - ranks_from_the_end[0] as usize;
        if first_failed == self.size() {
            return result;
        }
        let message = result.err().map(|error| encode(&error)).unwrap_or_default();
        Err(decode(&self.broadcast(first_failed, message)))
    }

    /// Does `work` on the root alone, and gives its result to every rank.
    pub fn on_root<T: Serialize + DeserializeOwned>(&self, work: impl FnOnce() -> T) -> T {
        let message = if self.is_root() { encode(&work()) } else { Vec::new() };
        decode(&self.broadcast(0, message))
    }
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("messages are plain data")
}

fn decode<T: DeserializeOwned>(message: &[u8]) -> T {
    serde_json::from_slice(message).expect("all ranks run the same program")
}
