//! The carries of both recursions, from a scan around the ring of ranks.
//!
//! Each rank knows what flows out of its slab if nothing flows in. In every round it doubles the
//! number of upstream ranks that it has heard of, so it sends ⌈log₂ P⌉ messages each way. Modes
//! that have died out over the distance are left out of them.

use imhd_domain::{Buffer, Domain, Phase, buffer};
use num_complex::Complex;

use crate::Real;
use crate::lanes::{Weights, halves};
use crate::mean::Moments;

/// What a recursion carries over an edge.
pub(crate) struct Flow<T> {
    pub row: Buffer<T>,
    /// For the singular mode of each field.
    pub moments: [Moments; 2],
}

const MOMENTS: usize = 6;

impl<T: Real> Flow<T> {
    pub fn new(lanes: usize) -> Self {
        Self { row: buffer(2 * lanes), moments: Default::default() }
    }

    pub fn clear(&mut self) {
        self.row.fill(T::zero());
        self.moments = Default::default();
    }

    fn add(&mut self, row: &[T], moments: [Moments; 2], gap: &Gap<T>) {
        gap.decay.add_product(&mut self.row, row);
        self.moments.iter_mut().zip(moments).for_each(|(own, far)| own.add(far, gap.rows));
    }

    fn pack(&self, lanes: usize, message: &mut Vec<T>) {
        let (cosine, sine) = halves(&self.row);
        message.clear();
        message.extend(self.moments.iter().flat_map(|moments| moments.0.map(T::narrow)));
        message.extend(&cosine[..lanes]);
        message.extend(&sine[..lanes]);
    }

    fn add_packed(&mut self, message: &[T], gap: &Gap<T>) {
        let moments = [0, 3].map(|first| Moments([0, 1, 2].map(|k| message[first + k].widen())));
        self.add(&message[MOMENTS..], moments, gap);
    }
}

/// A stretch of rows, and what is left of a flow that crosses it.
struct Gap<T> {
    rows: usize,
    decay: Weights<T>,
}

impl<T: Real> Gap<T> {
    fn new(roots: &[Complex<f64>], rows: usize) -> Self {
        Self { rows, decay: Weights::new(roots.iter().map(|root| root.powu(rows as u32))) }
    }
}

/// One round, in one direction.
struct Hop<T> {
    upstream: usize,
    downstream: usize,
    /// Whether the message covers the sender's own slab, beside those that it has heard of.
    inclusive: bool,
    lanes_out: usize,
    /// The slabs that this rank has already heard of.
    gap: Gap<T>,
}

pub(crate) struct Scan<T> {
    /// Ascending, then descending.
    rounds: Vec<[Hop<T>; 2]>,
    own_slab: Gap<T>,
    other_slabs: Gap<T>,
    no_gap: Gap<T>,
    inclusive: Flow<T>,
    outgoing: [Vec<T>; 2],
    incoming: [Vec<T>; 2],
}

impl<T: Real> Scan<T> {
    pub fn new(domain: &Domain, roots: &[Complex<f64>]) -> Self {
        let (me, ranks) = (domain.team.rank(), domain.team.size());
        let hop = |round: u32, ascending: bool| {
            // The binary digits of P − 1, from the top, say how the ranks heard of grow.
            let (heard, inclusive) = ((ranks - 1) >> (round + 1), (ranks - 1) >> round & 1 == 1);
            let back =
                |rank: usize, by: usize| (rank + if ascending { ranks - by } else { by }) % ranks;
            let gap = |rank: usize| {
                let rows = (1..=heard).map(|by| domain.partition.range(back(rank, by)).len());
                Gap::<T>::new(roots, rows.sum())
            };
            let distance = heard + inclusive as usize;
            let (upstream, downstream) = (back(me, distance), back(me, ranks - distance));
            Hop {
                upstream,
                downstream,
                inclusive,
                lanes_out: gap(downstream).decay.len(),
                gap: gap(me),
            }
        };
        let rounds = (0..ranks.next_power_of_two().ilog2()).rev();
        Self {
            rounds: rounds.map(|round| [hop(round, true), hop(round, false)]).collect(),
            own_slab: Gap::new(roots, domain.rows().len()),
            other_slabs: Gap::new(roots, domain.grid.nx - domain.rows().len()),
            no_gap: Gap::new(roots, 0),
            inclusive: Flow::new(roots.len()),
            outgoing: Default::default(),
            incoming: Default::default(),
        }
    }

    /// From each slab's own outflows, ascending and descending, finds what flows into it from one
    /// turn around the ring. Collective.
    pub fn run(&mut self, domain: &Domain, outflows: &[Flow<T>; 2], inflows: &mut [Flow<T>; 2]) {
        let _timer = domain.timers.start(Phase::Communication);
        inflows.iter_mut().for_each(Flow::clear);
        for hops in &self.rounds {
            for (way, hop) in hops.iter().enumerate() {
                let mut flow = &inflows[way];
                if hop.inclusive {
                    self.inclusive.clear();
                    self.inclusive.add(&outflows[way].row, outflows[way].moments, &self.no_gap);
                    self.inclusive.add(&flow.row, flow.moments, &self.own_slab);
                    flow = &self.inclusive;
                }
                flow.pack(hop.lanes_out, &mut self.outgoing[way]);
                self.incoming[way].resize(MOMENTS + 2 * hop.gap.decay.len(), T::zero());
            }
            let sends =
                hops.iter().zip(&self.outgoing).map(|(hop, out)| (hop.downstream, &out[..]));
            let receives = hops
                .iter()
                .zip(&mut self.incoming)
                .map(|(hop, into)| (hop.upstream, &mut into[..]));
            domain.team.swap(sends.collect(), receives.collect(), || ());
            for (way, hop) in hops.iter().enumerate() {
                inflows[way].add_packed(&self.incoming[way], &hop.gap);
            }
        }
        for (inflow, outflow) in inflows.iter_mut().zip(outflows) {
            inflow.add(&outflow.row, outflow.moments, &self.other_slabs);
        }
    }
}
