//! Filling halos of any width, also from beyond the nearest neighbours.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use crate::{Domain, Field, Phase, Value};

/// The route for each halo width used so far.
#[derive(Default)]
pub(crate) struct Routes(RefCell<BTreeMap<usize, Route>>);

struct Route {
    /// Halo rows that wrap around to this rank's own: (own, halo).
    copies: Vec<(isize, isize)>,
    peers: Vec<Peer>,
}

/// All that passes between this rank and one other: one message each way.
struct Peer {
    rank: usize,
    rows_to_send: Vec<isize>,
    rows_to_receive: Vec<isize>,
}

impl Route {
    fn new(domain: &Domain, width: isize) -> Self {
        let me = domain.comm.rank();
        let partition = domain.partition;
        // The rows that `owner` has for the halo of `rank`, as local indices on each.
        let shared = |owner: usize, rank: usize| {
            halo_sources(domain, rank, width)
                .filter(move |&(source, _)| partition.owner(source) == owner)
                .map(move |(source, halo)| ((source - partition.range(owner).start) as isize, halo))
        };
        let owners = halo_sources(domain, me, width).map(|(source, _)| partition.owner(source));
        let others: BTreeSet<usize> = owners.filter(|&owner| owner != me).collect();
        let peers = others.into_iter().map(|rank| Peer {
            rank,
            rows_to_send: shared(me, rank).map(|(own, _)| own).collect(),
            rows_to_receive: shared(rank, me).map(|(_, halo)| halo).collect(),
        });
        Self { copies: shared(me, me).collect(), peers: peers.collect() }
    }
}

/// For each halo row of a rank: the global row that it copies, and its own local index.
fn halo_sources(
    domain: &Domain,
    rank: usize,
    width: isize,
) -> impl Iterator<Item = (usize, isize)> {
    let range = domain.partition.range(rank);
    let nx = domain.grid.nx as isize;
    let start = range.start as isize;
    let rows = range.len() as isize;
    let width = if rows == 0 { 0 } else { width };
    (-width..0).chain(rows..rows + width).map(move |i| ((start + i).rem_euclid(nx) as usize, i))
}

impl Domain {
    /// Fills the halos of fields of one width. Collective.
    pub fn exchange<T: Value>(&self, fields: &mut [&mut Field<T>]) {
        self.exchange_while(fields, || ());
    }

    /// Fills only the nearest `width` rows of a halo. Collective.
    pub fn exchange_nearest<T: Value>(&self, field: &mut Field<T>, width: usize) {
        self.fill_halos(&mut [field], width, || ());
    }

    /// Fills the halos, and does other work while the messages travel. Collective.
    pub fn exchange_while<T: Value, R>(
        &self,
        fields: &mut [&mut Field<T>],
        meanwhile: impl FnOnce() -> R,
    ) -> R {
        let width = fields[0].halo();
        assert!(fields.iter().all(|field| field.halo() == width));
        self.fill_halos(fields, width, meanwhile)
    }

    fn fill_halos<T: Value, R>(
        &self,
        fields: &mut [&mut Field<T>],
        width: usize,
        meanwhile: impl FnOnce() -> R,
    ) -> R {
        let _timer = self.timers.start(Phase::Communication);
        let ny = self.grid.ny;
        let mut routes = self.routes.0.borrow_mut();
        let route = routes.entry(width).or_insert_with(|| Route::new(self, width as isize));

        let pack = |peer: &Peer| {
            let rows = fields.iter().flat_map(|f| peer.rows_to_send.iter().map(|&i| f.row(i)));
            rows.collect::<Vec<_>>().concat()
        };
        let room = |peer: &Peer| vec![T::default(); fields.len() * peer.rows_to_receive.len() * ny];
        let (outgoing, mut incoming): (Vec<_>, Vec<_>) =
            route.peers.iter().map(|peer| (pack(peer), room(peer))).unzip();
        let ranks = || route.peers.iter().map(|peer| peer.rank);
        let sends = ranks().zip(outgoing.iter().map(Vec::as_slice)).collect();
        let receives = ranks().zip(incoming.iter_mut().map(Vec::as_mut_slice)).collect();
        let result = self.comm.swap(sends, receives, meanwhile);

        for (index, field) in fields.iter_mut().enumerate() {
            route.copies.iter().for_each(|&(own, halo)| field.copy_row(own, halo));
            for (peer, message) in route.peers.iter().zip(&incoming) {
                let arrived = message.chunks_exact(ny).skip(index * peer.rows_to_receive.len());
                for (&i, values) in peer.rows_to_receive.iter().zip(arrived) {
                    field.write_row(i, |row| row.copy_from_slice(values));
                }
            }
            self.reflect(field);
        }
        result
    }
}
