//! A recursion's true carries, from a scan around the ring of ranks.
//!
//! Each rank knows what flows out of its slab if nothing flows in. In every round it doubles the
//! number of upstream ranks that it has heard of, so it sends ⌈log₂ P⌉ messages. Modes that have
//! died out over the distance are left out of them. A wall is a row that lets nothing through.

use bytemuck::{cast_slice, cast_slice_mut};
use imhd_domain::{Buffer, Domain, Phase, buffer};

use crate::Real;
use crate::modes::Block;
use crate::recursion::Direction;
use crate::transfer::{Packed, Transfer};

#[derive(Clone, Copy)]
struct Round {
    upstream: usize,
    downstream: usize,
    /// Whether the message covers the sender's own slab, beside those that it has heard of.
    inclusive: bool,
}

fn rounds(domain: &Domain, direction: Direction) -> impl Iterator<Item = Round> + use<> {
    let me = domain.comm.rank();
    // A rank without rows is in no ring but its own.
    let ranks = if domain.rows().is_empty() { 1 } else { domain.partition.owners() };
    (0..ranks.next_power_of_two().ilog2()).rev().map(move |round| {
        // The binary digits of P − 1, from the top, say how the ranks heard of grow.
        let heard = (ranks - 1) >> (round + 1);
        let inclusive = (ranks - 1) >> round & 1 == 1;
        let distance = heard + inclusive as usize;
        let [below, above] = [ranks - distance, distance].map(|by| (me + by) % ranks);
        let (upstream, downstream) =
            if direction == Direction::Up { (below, above) } else { (above, below) };
        Round { upstream, downstream, inclusive }
    })
}

pub(crate) struct Scan<T> {
    /// What leaves this slab if nothing enters it.
    pub outflow: Buffer<Block<T>>,
    /// What enters it, after `run`.
    pub inflow: Buffer<Block<T>>,
    /// For each round: across the slabs already heard of, and how much the next rank needs.
    gaps: Vec<(Packed<T>, usize)>,
    own_slab: Packed<T>,
    other_slabs: Packed<T>,
    more_turns: Packed<T>,
}

impl<T: Real> Scan<T> {
    /// Runs the same rounds on the slabs' transfers. Collective.
    pub fn new(
        domain: &Domain,
        direction: Direction,
        own: Transfer,
        band: usize,
        blocks: usize,
    ) -> Self {
        let mut heard = Transfer::identity(band, blocks);
        let mut gaps = Vec::new();
        for Round { upstream, downstream, inclusive } in rounds(domain, direction) {
            let sent = if inclusive { own.after(&heard) } else { heard.clone() };
            let gap = heard.packed();
            let mut received = heard.clone();
            let mut needed = [0];
            let into = vec![(upstream, &mut received.entries[..])];
            domain.comm.swap(vec![(downstream, &sent.entries[..])], into, || ());
            domain.comm.swap(
                vec![(upstream, &[gap.len()][..])],
                vec![(downstream, &mut needed[..])],
                || (),
            );
            gaps.push((gap, needed[0]));
            heard = heard.after(&received);
        }
        Self {
            outflow: buffer(band * blocks),
            inflow: buffer(band * blocks),
            gaps,
            own_slab: own.packed(),
            other_slabs: heard.packed(),
            more_turns: heard.after(&own).repeated().packed(),
        }
    }

    /// From the outflows to the inflows of several recursions, which share messages. Collective.
    pub fn run(domain: &Domain, direction: Direction, scans: &mut [&mut Self]) {
        let _timer = domain.timers.start(Phase::Communication);
        scans.iter_mut().for_each(|scan| scan.inflow.fill(Block::default()));
        let mut outgoing = Vec::<Block<T>>::new();
        let mut incoming = Vec::<Block<T>>::new();
        for (index, round) in rounds(domain, direction).enumerate() {
            outgoing.clear();
            for scan in scans.iter() {
                let start = outgoing.len();
                let needed = scan.gaps[index].1;
                if round.inclusive {
                    outgoing.extend(&scan.outflow[..needed]);
                    // Before the first round nothing has flowed in.
                    if index > 0 {
                        scan.own_slab.add_product(&mut outgoing[start..], &scan.inflow);
                    }
                } else {
                    outgoing.extend(&scan.inflow[..needed]);
                }
            }
            let expected = scans.iter().map(|scan| scan.gaps[index].0.len()).sum();
            incoming.resize(expected, Block::default());
            let sends = vec![(round.downstream, cast_slice::<_, T>(&outgoing))];
            domain.comm.swap(sends, vec![(round.upstream, cast_slice_mut(&mut incoming))], || ());
            let mut rest = &incoming[..];
            for Self { gaps, inflow, .. } in scans.iter_mut().map(|scan| &mut **scan) {
                gaps[index].0.add_product(inflow, rest);
                rest = &rest[gaps[index].0.len()..];
            }
        }
        for scan in scans {
            scan.other_slabs.add_product(&mut scan.inflow, &scan.outflow);
            let one_turn = scan.inflow[..scan.more_turns.len()].to_vec();
            scan.more_turns.add_product(&mut scan.inflow, &one_turn);
        }
    }
}
