//! All communication between ranks, counted.

use std::cell::Cell;

use mpi::collective::SystemOperation;
use mpi::datatype::{Partition as Blocks, PartitionMut as BlocksMut};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator as _, *};

use crate::Partition;
use crate::binned::BinnedSum;

/// What one rank has sent. Collectives are counted apart from messages and bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traffic {
    pub messages: u64,
    pub bytes: u64,
    pub collectives: u64,
}

/// The ranks that work together. Every method that communicates is collective, but for `swap`.
pub struct Communicator {
    raw: SimpleCommunicator,
    binned_sum: BinnedSum,
    traffic: Cell<Traffic>,
}

impl Communicator {
    pub fn new(raw: SimpleCommunicator) -> Self {
        Self { raw, binned_sum: BinnedSum::new(), traffic: Cell::default() }
    }

    /// For the libraries that communicate by themselves.
    pub fn raw(&self) -> &SimpleCommunicator {
        &self.raw
    }

    pub fn rank(&self) -> usize {
        self.raw.rank() as usize
    }

    pub fn size(&self) -> usize {
        self.raw.size() as usize
    }

    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// The traffic since the last call.
    pub fn take_traffic(&self) -> Traffic {
        self.traffic.take()
    }

    /// Replaces each value by its sum over the ranks, the same on all of them, and the same
    /// however they are placed on nodes.
    pub fn sum(&self, values: &mut [f64]) {
        if self.size() > 1 {
            // SAFETY: the communicator lives. It ends the job on an error.
            unsafe { self.binned_sum.over(self.raw.as_raw(), values) };
            self.count(|traffic| traffic.collectives += 1);
        }
    }

    /// Replaces each value by its maximum over the ranks.
    pub fn max(&self, values: &mut [f64]) {
        if self.size() > 1 {
            let own = values.to_vec();
            self.raw.all_reduce_into(&own[..], values, SystemOperation::max());
            self.count(|traffic| traffic.collectives += 1);
        }
    }

    /// `sum` and `max`, in flight together.
    pub fn sum_and_max(&self, sums: &mut [f64], maxima: &mut [f64]) {
        if self.size() > 1 {
            let own = maxima.to_vec();
            mpi::request::scope(|scope| {
                let all = &self.raw;
                let operation = SystemOperation::max();
                let request = all.immediate_all_reduce_into(scope, &own[..], maxima, operation);
                self.sum(sums);
                request.wait_without_status();
            });
            self.count(|traffic| traffic.collectives += 1);
        }
    }

    /// The bytes of rank `from`, on every rank.
    pub fn broadcast(&self, from: usize, mut bytes: Vec<u8>) -> Vec<u8> {
        let source = self.raw.process_at_rank(from as i32);
        let mut length = bytes.len();
        source.broadcast_into(&mut length);
        bytes.resize(length, 0);
        source.broadcast_into(&mut bytes[..]);
        self.count(|traffic| traffic.collectives += 2);
        bytes
    }

    /// Sends and receives without blocking, does `meanwhile`, and waits. Messages between two
    /// ranks match in the order given.
    pub fn swap<T: Equivalence, R>(
        &self,
        sends: Vec<(usize, &[T])>,
        receives: Vec<(usize, &mut [T])>,
        meanwhile: impl FnOnce() -> R,
    ) -> R {
        let peer = |rank: usize| self.raw.process_at_rank(rank as i32);
        mpi::request::scope(|scope| {
            let mut requests = Vec::with_capacity(sends.len() + receives.len());
            for (rank, buffer) in receives {
                requests.push(peer(rank).immediate_receive_into(scope, buffer));
            }
            for (rank, buffer) in sends {
                self.count(|traffic| traffic.messages += 1);
                self.count(|traffic| traffic.bytes += size_of_val(buffer) as u64);
                requests.push(peer(rank).immediate_send(scope, buffer));
            }
            let result = meanwhile();
            requests.into_iter().for_each(|request| request.wait_without_status());
            result
        })
    }

    /// From this rank's share of the rows of a matrix to its share of the columns, each contiguous.
    pub fn transpose(&self, block: &[f64], rows: usize, columns: usize) -> Vec<f64> {
        self.transpose_groups(block, [rows, columns], 1)
    }

    /// The same where each entry is a `group` of values.
    pub fn transpose_groups(
        &self,
        block: &[f64],
        [rows, columns]: [usize; 2],
        group: usize,
    ) -> Vec<f64> {
        let by_row = Partition::new(rows, self.size());
        let by_column = Partition::new(columns, self.size());
        let my_rows = by_row.range(self.rank());
        let my_columns = by_column.range(self.rank());
        let layout = |partition: Partition, lines: usize| -> (Vec<i32>, Vec<i32>) {
            let shares = (0..self.size()).map(|rank| partition.range(rank));
            shares.map(|share| ((share.len() * lines) as i32, (share.start * lines) as i32)).unzip()
        };
        let mut outgoing: Vec<f64> = Vec::with_capacity(block.len());
        for share in (0..self.size()).map(|rank| by_column.range(rank)) {
            let share = group * share.start..group * share.end;
            block
                .chunks_exact(group * columns)
                .for_each(|row| outgoing.extend(&row[share.clone()]));
        }
        let mut incoming = vec![0.0; group * rows * my_columns.len()];
        let sent = layout(by_column, group * my_rows.len());
        let received = layout(by_row, group * my_columns.len());
        self.raw.all_to_all_varcount_into(
            &Blocks::new(&outgoing[..], sent.0, sent.1),
            &mut BlocksMut::new(&mut incoming[..], received.0, received.1),
        );
        self.count(|traffic| traffic.collectives += 1);
        let column = |j: usize| incoming.chunks_exact(group).skip(j).step_by(my_columns.len());
        let mut transposed = Vec::with_capacity(incoming.len());
        (0..my_columns.len()).flat_map(column).for_each(|entry| transposed.extend(entry));
        transposed
    }

    fn count(&self, change: impl FnOnce(&mut Traffic)) {
        let mut traffic = self.traffic.get();
        change(&mut traffic);
        self.traffic.set(traffic);
    }
}
