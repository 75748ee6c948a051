//! A solve in two passes over the slab, each of which lets the caller work on a row in cache.

use std::ops::Range;

use imhd_domain::{Buffer, Domain, Field, Order, buffer};

use crate::inverse::Inverse;
use crate::modes::{Block, block_count};
use crate::norm::NormAccumulator;
use crate::recursion::{Direction, Spectrum};
use crate::scan::Scan;
use crate::transform::Transform;
use crate::{Norm, Operator, Points, Real};

/// Short rows are transformed about this many points at a time, which spreads the cost of a call.
const BATCH_POINTS: usize = 1024;

/// The second pass hands out this many batches at a time from the last down, in the order in which
/// fields store their rows. They stay in cache meanwhile.
const BATCHES_IN_A_RUN: usize = 8;

/// Changes one transformed row of each field.
pub type Filter<'a, T, const N: usize> = &'a dyn Fn(isize, [&mut [Block<T>]; N]);

/// Inverts a product of operators on each of N fields. The fields share only messages.
pub struct Solver<T, const N: usize> {
    domain: Domain,
    order: Order,
    has_wall_row: bool,
    batch: usize,
    /// The rows in which the spectra hold the solutions, so that a second `unload` only reads them.
    ascended: usize,
    transform: Transform<T>,
    channels: [Channel<T>; N],
}

/// All that belongs to one field.
struct Channel<T> {
    /// The first one's descent is part of `load`, and the last one's ascent part of `unload`.
    inverses: Vec<Inverse<T>>,
    spectrum: Spectrum<T>,
    /// A batch of rows, and the same transformed and filtered.
    values: Buffer<T>,
    filtered: Buffer<Block<T>>,
    norm: Option<NormAccumulator<T>>,
}

impl<T: Real, const N: usize> Solver<T, N> {
    /// Each field needs at least one operator. Collective.
    pub fn new(domain: &Domain, order: Order, points: Points, operators: [&[Operator]; N]) -> Self {
        let ny = domain.grid.ny;
        let rows = domain.rows().len();
        let batch = (BATCH_POINTS / ny).clamp(2, rows.max(2)).next_multiple_of(2);
        let channel = |operators: &[Operator]| {
            let inverse = |(index, &operator)| {
                let scale = if index == 0 { 0.5 / ny as f64 } else { 1.0 };
                Inverse::new(domain, order, points, operator, scale)
            };
            let inverses: Vec<_> = operators.iter().enumerate().map(inverse).collect();
            let margin = inverses.iter().map(Inverse::band).max().expect("an operator");
            Channel {
                inverses,
                spectrum: Spectrum::new(rows, block_count(ny), margin),
                values: buffer(batch * ny),
                filtered: buffer(batch * block_count(ny)),
                norm: None,
            }
        };
        Self {
            domain: domain.clone(),
            order,
            has_wall_row: domain.grid.walls && domain.comm.is_root() && points == Points::Vertices,
            batch,
            ascended: 0,
            transform: Transform::new(batch, ny),
            channels: operators.map(channel),
        }
    }

    /// Makes `unload` measure the solutions.
    pub fn measuring(mut self, norms: [Norm; N]) -> Self {
        for (channel, norm) in self.channels.iter_mut().zip(norms) {
            channel.norm = Some(NormAccumulator::new(&self.domain, self.order, norm));
        }
        self
    }

    /// The first pass. `source` fills each row, from the last down. Collective.
    pub fn load(&mut self, mut source: impl FnMut(isize, [&mut [T]; N])) {
        for rows in batches(0..self.domain.rows().len(), self.batch).rev() {
            self.transform_batch(rows.clone(), &mut source);
            self.descend(rows);
        }
        self.connect();
    }

    /// The same, but `change` may first change the transformed rows of the whole slab.
    pub fn load_changed(
        &mut self,
        mut source: impl FnMut(isize, [&mut [T]; N]),
        change: impl FnOnce([&mut [Block<T>]; N]),
    ) {
        let rows = self.domain.rows().len();
        batches(0..rows, self.batch).rev().for_each(|rows| self.transform_batch(rows, &mut source));
        change(self.channels.each_mut().map(|channel| channel.spectrum.rows_mut(0..rows as isize)));
        self.descend(0..rows);
        self.connect();
    }

    /// The second pass. `sink` gets each row of the solution, in an order of the solver's choice.
    /// Returns this rank's share of each unfiltered solution's squared norm.
    pub fn unload(
        &mut self,
        filter: Option<Filter<T, N>>,
        mut sink: impl FnMut(isize, [&[T]; N]),
    ) -> [f64; N] {
        for run in batches(0..self.domain.rows().len(), BATCHES_IN_A_RUN * self.batch) {
            // One row ahead, for the norm.
            if self.ascended <= run.end {
                self.ascend(self.ascended..run.end + 1);
            }
            for Channel { spectrum, norm, .. } in &mut self.channels {
                if let Some(norm) = norm {
                    let around = run.start as isize - 1..run.end as isize + 1;
                    norm.add(spectrum.rows(around), run.clone());
                }
            }
            for rows in batches(run, self.batch).rev() {
                self.unload_batch(rows.start as isize..rows.end as isize, filter, &mut sink);
            }
        }
        self.channels
            .each_mut()
            .map(|channel| channel.norm.as_mut().map_or(0.0, NormAccumulator::take))
    }

    fn unload_batch(
        &mut self,
        rows: Range<isize>,
        filter: Option<Filter<T, N>>,
        sink: &mut impl FnMut(isize, [&[T]; N]),
    ) {
        let ny = self.domain.grid.ny;
        let width = block_count(ny);
        if let Some(filter) = filter {
            for Channel { spectrum, filtered, .. } in &mut self.channels {
                filtered[..rows.len() * width].copy_from_slice(spectrum.rows(rows.clone()));
            }
            for (at, i) in rows.clone().enumerate() {
                filter(i, self.channels.each_mut().map(|c| &mut c.filtered[at * width..][..width]));
            }
        }
        for Channel { spectrum, filtered, values, .. } in &mut self.channels {
            let filtered = filter.map(|_| &filtered[..rows.len() * width]);
            self.transform.backward(filtered.unwrap_or(spectrum.rows(rows.clone())), values);
            // It would hold the round-off of the row that shares its transform.
            if rows.start == 0 && self.has_wall_row {
                values[..ny].fill(T::zero());
            }
        }
        for (at, i) in rows.enumerate().rev() {
            sink(i, self.channels.each_ref().map(|channel| &channel.values[at * ny..][..ny]));
        }
    }

    fn transform_batch(
        &mut self,
        rows: Range<usize>,
        source: &mut impl FnMut(isize, [&mut [T]; N]),
    ) {
        let ny = self.domain.grid.ny;
        let start = rows.start as isize;
        let end = rows.end as isize;
        for at in (0..rows.len()).rev() {
            let values =
                self.channels.each_mut().map(|channel| &mut channel.values[at * ny..][..ny]);
            source(start + at as isize, values);
        }
        for Channel { spectrum, values, .. } in &mut self.channels {
            self.transform.forward(values, spectrum.rows_mut(start..end));
        }
    }

    fn descend(&mut self, rows: Range<usize>) {
        for Channel { inverses, spectrum, .. } in &mut self.channels {
            inverses[0].descend(spectrum, rows.clone());
        }
    }

    fn ascend(&mut self, rows: Range<usize>) {
        self.ascended = rows.end;
        for Channel { inverses, spectrum, .. } in &mut self.channels {
            inverses[inverses.len() - 1].ascend(spectrum, rows.clone());
        }
    }

    /// All that lies between the first descent and the last ascent.
    fn connect(&mut self) {
        self.ascended = 0;
        let rows = self.domain.rows().len();
        for stage in
            0..self.channels.iter().map(|channel| channel.inverses.len()).max().unwrap_or(0)
        {
            let mut active = Vec::new();
            for Channel { inverses, spectrum, .. } in &mut self.channels {
                if (1..inverses.len()).contains(&stage) {
                    inverses[stage - 1].ascend(spectrum, 0..rows);
                    inverses[stage].descend(spectrum, 0..rows);
                }
                active.extend(inverses.get_mut(stage).map(|inverse| (inverse, spectrum)));
            }
            active.iter_mut().for_each(|(inverse, spectrum)| inverse.offer_downwards(spectrum));
            let mut scans: Vec<_> = active.iter_mut().map(|(it, _)| &mut it.down_scan).collect();
            Scan::run(&self.domain, Direction::Down, &mut scans);
            active.iter_mut().for_each(|(inverse, spectrum)| inverse.offer_upwards(spectrum));
            let mut scans: Vec<_> = active.iter_mut().map(|(it, _)| &mut it.up_scan).collect();
            Scan::run(&self.domain, Direction::Up, &mut scans);
        }
    }
}

fn batches(rows: Range<usize>, size: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
    rows.clone().step_by(size).map(move |start| start..rows.end.min(start + size))
}

impl<const N: usize> Solver<f64, N> {
    /// Replaces sources by their solutions, without filling the halos. Collective.
    pub fn solve(&mut self, mut fields: [&mut Field; N]) -> [f64; N] {
        self.load(|i, rows| {
            rows.into_iter()
                .zip(&fields)
                .for_each(|(row, field)| row.copy_from_slice(field.row(i)));
        });
        self.unload(None, |i, rows| {
            for (field, solution) in fields.iter_mut().zip(rows) {
                field.write_row(i, |row| row.copy_from_slice(solution));
            }
        })
    }
}
