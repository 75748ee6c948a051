//! Anderson acceleration: the mix of the last sweeps whose corrections come closest to cancelling.

use std::collections::VecDeque;

use imhd_discretisation::{Scheme, dot};
use imhd_domain::{Field, X, Y};

use crate::least_squares::fit;

pub(super) struct Anderson {
    depth: usize,
    /// What the corrections of the flow and of the field are compared with.
    sizes: [f64; 2],
    /// The newest first.
    past: VecDeque<Sweep>,
}

struct Sweep {
    /// Its correction as (V, B, de J), whose square is the energy.
    energy: Vec<f64>,
    /// Where it led, as packed φ and A relative to the present iterate: that keeps it small.
    target: Vec<f64>,
}

impl Anderson {
    pub fn new(depth: usize, sizes: [f64; 2]) -> Self {
        Self { depth, sizes, past: VecDeque::new() }
    }

    /// From a sweep's correction of φ and A to the packed change to make. Collective.
    pub fn update(&mut self, scheme: &Scheme, correction: &[Field; 2]) -> Vec<f64> {
        let target = scheme.pack(correction.each_ref());
        if self.depth == 0 {
            return target;
        }
        let newest = Sweep { energy: energy_fields(scheme, correction, self.sizes), target };
        let mut update = newest.target.clone();
        for (weight, old) in self.weights(scheme, &newest).into_iter().zip(&self.past) {
            for ((update, new), old) in update.iter_mut().zip(&newest.target).zip(&old.target) {
                *update -= weight * (new - old);
            }
        }
        self.past.truncate(self.depth - 1);
        self.past.push_front(newest);
        for sweep in &mut self.past {
            sweep.target.iter_mut().zip(&update).for_each(|(target, update)| *target -= update);
        }
        update
    }

    fn weights(&self, scheme: &Scheme, newest: &Sweep) -> Vec<f64> {
        let difference = |old: &Sweep| {
            newest.energy.iter().zip(&old.energy).map(|(new, old)| new - old).collect()
        };
        let differences: Vec<Vec<f64>> = self.past.iter().map(difference).collect();
        let columns: Vec<_> = differences.iter().chain([&newest.energy]).collect();
        let mut gram = vec![0.0; columns.len().pow(2)];
        for (row, first) in columns.iter().enumerate() {
            for (column, second) in columns.iter().enumerate().skip(row) {
                gram[row * columns.len() + column] = dot(first, second);
            }
        }
        scheme.domain.comm.sum(&mut gram);
        fit(gram, differences.len())
    }
}

fn energy_fields(scheme: &Scheme, potentials: &[Field; 2], sizes: [f64; 2]) -> Vec<f64> {
    let [mut v, mut b] =
        potentials.each_ref().map(|potential| scheme.on_edges(potential, [0.0; 2]));
    for (components, size) in [&mut v, &mut b].into_iter().zip(sizes) {
        components.iter_mut().for_each(|component| component.apply(|value| value / size));
    }
    let mut current = scheme.curl(b.each_ref());
    current.apply(|value| scheme.model.de * value);
    scheme.pack([&v[X], &v[Y], &b[X], &b[Y], &current])
}
