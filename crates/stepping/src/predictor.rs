//! The first guess of an increment, from those of the last steps.
//!
//! Polynomial extrapolation adds up the backward differences of the increments. Here each
//! difference gets the weight that would have predicted the last step best. So the order follows
//! the data: high while the fields are smooth, and low once the high differences are noise.

use std::collections::VecDeque;

use imhd_discretisation::{Increment, Scheme, dot, total};
use imhd_domain::kernel;
use imhd_domain::{Field, Phase};
use serde::{Deserialize, Serialize};

use crate::least_squares;
use crate::sample::{FEATURES, features, sampled_points, segments};

/// What is known of the increments. It is stored in checkpoints.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct History {
    /// How many of the newest are those of consecutive steps of one size, and that size.
    pub steps: usize,
    pub dt: f64,
    /// The size of the step before the newest, if there was one.
    #[serde(default)]
    dt_before: Option<f64>,
    /// For the next step of this size, if one was begun and undone. That lost the oldest increment,
    /// which only the fit needs.
    #[serde(default)]
    fit: Option<Fit>,
}

impl History {
    /// How many increments later steps will read.
    pub fn needed(&self) -> usize {
        self.steps.max(if self.dt_before.is_some() { 2 } else { 0 })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Fit {
    weights: Vec<f64>,
    /// What they add to the mean of φ. No residual sees that, so it would grow without end.
    constant: f64,
}

pub(crate) struct Predictor {
    /// The newest first. A guess replaces the oldest, and is solved for in place.
    pub increments: VecDeque<Increment>,
    pub history: History,
    /// The history before the last guess, until `keep` or `undo`.
    before: Option<History>,
}

impl Predictor {
    pub fn new(scheme: &Scheme, order: usize) -> Self {
        let increments = (0..=order).map(|_| scheme.zero_increment()).collect();
        Self { increments, history: History::default(), before: None }
    }

    /// The guess for a step. Call `keep` or `undo` after it. Collective.
    pub fn predict(&mut self, scheme: &Scheme, dt: f64) -> &mut Increment {
        let _timer = scheme.domain.timers.start(Phase::Predictor);
        let mut before = std::mem::take(&mut self.history);
        let kept = if before.dt == dt { before.steps } else { 0 };
        let Fit { weights, constant } = match kept {
            _ if before.steps == 0 => Fit::default(),
            0 | 1 => Fit { weights: vec![dt / before.dt], constant: 0.0 },
            _ => before.fit.get_or_insert_with(|| self.fit(scheme, kept - 1)).clone(),
        };
        let steps = self.increments.len().min(kept + 1);
        let dt_before = (before.steps > 0).then_some(before.dt);
        self.history = History { steps, dt, dt_before, fit: None };
        self.before = Some(before);

        self.increments.rotate_right(1);
        let (guess, past) =
            self.increments.make_contiguous().split_first_mut().expect("never empty");
        combine(&mut guess.phi, -constant, &weights, past.iter().map(|increment| &increment.phi));
        combine(&mut guess.a, 0.0, &weights, past.iter().map(|increment| &increment.a));
        guess
    }

    pub fn keep(&mut self) {
        self.before = None;
    }

    /// Takes back the last guess, so that the next is what it would have been without it.
    pub fn undo(&mut self) {
        if let Some(before) = self.before.take() {
            self.increments.rotate_left(1);
            self.history = before;
        }
    }

    /// Of the step that is being taken and the two before it.
    pub fn last_sizes(&self) -> Option<[f64; 3]> {
        let before = self.before.as_ref()?;
        Some([self.history.dt, before.dt, before.dt_before?])
    }

    pub fn forget(&mut self) {
        self.history = History::default();
    }

    /// The weights of `order` increments that would have given the one after them.
    fn fit(&self, scheme: &Scheme, order: usize) -> Fit {
        let domain = &scheme.domain;
        let size = order + 1;
        let mut gram = vec![0.0; size * size];
        let mut totals = vec![0.0; order];
        let mut columns = vec![Vec::new(); size];
        for segment in segments(domain) {
            // The earlier increments, then the newest.
            for (k, column) in columns.iter_mut().enumerate() {
                column.resize(FEATURES * segment.points, 0.0);
                features(scheme, &self.increments[(k + 1) % size], segment, column);
            }
            for (sum, increment) in totals.iter_mut().zip(&self.increments) {
                *sum += total(segment.of(&increment.phi, 0, 0));
            }
            difference(&mut columns);
            for (a, b) in (0..size).flat_map(|a| (a..size).map(move |b| (a, b))) {
                gram[a * size + b] += dot(&columns[a], &columns[b]);
            }
        }
        gram.extend(totals);
        domain.comm.sum(&mut gram);
        let totals = gram.split_off(size * size);

        // Back from the differences to the increments, by Horner's rule in 1 − (one step back).
        let mut weights = vec![0.0; order];
        for excess in least_squares::fit(gram, order).into_iter().rev() {
            (1..order).rev().for_each(|k| weights[k] -= weights[k - 1]);
            weights[0] += 1.0 + excess;
        }
        let constant = dot(&weights, &totals) / sampled_points(&domain.grid) as f64;
        Fit { weights, constant: if domain.grid.walls { 0.0 } else { constant } }
    }
}

/// Turns the earlier increments into their backward differences, and the newest into the error of
/// polynomial extrapolation. These are far less alike, which keeps the fit well conditioned.
#[kernel]
fn difference(columns: &mut [Vec<f64>]) {
    let (newest, earlier) = columns.split_last_mut().expect("never empty");
    for level in 0..earlier.len() {
        newest.iter_mut().zip(&earlier[level]).for_each(|(error, term)| *error -= term);
        for k in (level + 1..earlier.len()).rev() {
            let (newer, older) = earlier.split_at_mut(k);
            older[0]
                .iter_mut()
                .zip(&newer[k - 1])
                .for_each(|(older, newer)| *older = newer - *older);
        }
    }
}

/// target = constant + Σ weight × source, in the halo too.
fn combine<'a>(
    target: &mut Field,
    constant: f64,
    weights: &[f64],
    sources: impl Iterator<Item = &'a Field>,
) {
    let sources: Vec<_> = sources.map(Field::storage).zip(weights.iter().copied()).collect();
    combine_values(target.storage_mut(), constant, &sources);
}

/// Reads all sources side by side, a few cache lines at a time, so that all are prefetched at once.
#[kernel]
fn combine_values(target: &mut [f64], constant: f64, sources: &[(&[f64], f64)]) {
    const LINE: usize = 8;
    for (index, target) in target.as_chunks_mut::<LINE>().0.iter_mut().enumerate() {
        let mut sum = [constant; LINE];
        for (source, weight) in sources {
            let source = &source.as_chunks::<LINE>().0[index];
            (0..LINE).for_each(|l| sum[l] = FMA.of(*weight, source[l], sum[l]));
        }
        *target = sum;
    }
}
