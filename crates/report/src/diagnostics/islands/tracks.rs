//! Each island followed from one snapshot to the next, by its O-point.

use super::Island;
use crate::input::{Axis, X, Y};

/// Where islands merge or split, one keeps its number only if it has this many times the flux that
/// it gains or loses. So two like islands merge into a new one, and a large one absorbs a small
/// one.
const CLEAR_LEAD: f64 = 2.0;

/// Gives out the islands' numbers, from 1 on.
#[derive(Default)]
pub struct Tracker {
    last_number: usize,
}

impl Tracker {
    /// Numbers the islands of a snapshot. `drift` is how far the mean flow has moved since
    /// `before`.
    pub fn follow(
        &mut self,
        before: &[Island],
        now: &mut [Island],
        drift: [f64; 2],
        axes: &[Axis; 2],
    ) {
        let distance = |earlier: &Island, later: &Island| {
            let [x, y] = [X, Y].map(|along| {
                let moved = later.o_points[0][along] - earlier.o_points[0][along];
                axes[along].shortest(moved - drift[along])
            });
            Some(x.hypot(y))
                .filter(|&distance| distance < earlier.length.max(later.length))
                .filter(|_| earlier.is_maximum == later.is_maximum)
        };
        let ancestors = clear_claimants(before, now, distance);
        let heirs = clear_claimants(now, before, |later, earlier| distance(earlier, later));
        for (index, island) in now.iter_mut().enumerate() {
            island.number =
                match ancestors[index].filter(|&ancestor| heirs[ancestor] == Some(index)) {
                    Some(ancestor) => before[ancestor].number,
                    None => {
                        self.last_number += 1;
                        self.last_number
                    }
                };
        }
    }
}

/// Each claimant claims its nearest target. This gives each target's claimant, if one clearly
/// leads.
fn clear_claimants(
    claimants: &[Island],
    targets: &[Island],
    distance: impl Fn(&Island, &Island) -> Option<f64>,
) -> Vec<Option<usize>> {
    let mut claims = vec![Vec::new(); targets.len()];
    for (index, claimant) in claimants.iter().enumerate() {
        let distances = targets
            .iter()
            .zip(0..)
            .filter_map(|(target, k)| Some((distance(claimant, target)?, k)));
        if let Some((_, target)) = distances.min_by(|(a, _), (b, _)| a.total_cmp(b)) {
            claims[target].push(index);
        }
    }
    let outweighs = |own: usize, rival: usize| {
        let Island { private, merged_flux, .. } = &claimants[rival];
        own == rival || claimants[own].private.flux > CLEAR_LEAD * (private.flux + merged_flux)
    };
    let leader = |claims: &Vec<usize>| {
        claims.iter().copied().find(|&own| claims.iter().all(|&rival| outweighs(own, rival)))
    };
    claims.iter().map(leader).collect()
}

#[cfg(test)]
mod tests {
    use super::super::find_islands;
    use super::*;
    use crate::input::{Field, stretched};

    /// The islands of a sheet with this profile along y, at each time.
    fn followed(times: &[f64], speed: f64, profile: impl Fn(f64, f64) -> f64) -> Vec<Vec<Island>> {
        let axes = stretched(64, 96, 0.0);
        let mut tracker = Tracker::default();
        let mut all: Vec<Vec<Island>> = Vec::new();
        for (count, &time) in times.iter().enumerate() {
            let sheet = |x: f64, y: f64| {
                -x * x + 0.01 * (-x.powi(8)).exp() * profile(y - speed * time, time)
            };
            let mut islands = find_islands(&Field::sampled(axes.clone(), sheet));
            let drift = [0.0, speed * (time - times[count.saturating_sub(1)])];
            tracker.follow(all.last().map_or(&[], Vec::as_slice), &mut islands, drift, &axes);
            islands.sort_by_key(|island| island.number);
            all.push(islands);
        }
        all
    }

    fn numbers(islands: &[Island]) -> Vec<usize> {
        islands.iter().map(|island| island.number).collect()
    }

    #[test]
    fn twins_lose_their_flux_alike_and_merge_into_a_new_island() {
        let times = [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.5];
        // Which twin is the stronger changes at each snapshot.
        let all = followed(&times, 3.0, |y, t| {
            t * y.cos() - (2.0 * y).cos() + 1e-9 * (7.0 * t).sin() * y.sin()
        });
        for (islands, t) in all.iter().zip(times).take(7) {
            assert_eq!(numbers(islands), [1, 2]);
            for island in islands {
                let flux = 0.02 * (1.0 - 0.25 * t).powi(2);
                assert!((island.private.flux / flux - 1.0).abs() < 1e-5, "{island:?}");
                assert!((island.private.width / (2.0 * flux.sqrt()) - 1.0).abs() < 1e-3);
                assert!((island.merged_flux - 0.02 * t).abs() < 1e-8, "{island:?}");
            }
        }
        assert_eq!(numbers(&all[7]), [3]);
    }

    #[test]
    fn a_large_island_keeps_its_number_while_a_small_one_comes_and_goes() {
        let bump = |y: f64| (20.0 * ((y - 2.9).cos() - 1.0)).exp();
        let all = followed(&[0.0, 0.3, 0.35, 0.0], 0.0, |y, t| y.cos() + t * bump(y));
        let numbers: Vec<_> = all.iter().map(|islands| numbers(islands)).collect();
        assert_eq!(numbers, [vec![1], vec![1, 2], vec![1, 2], vec![1]]);
    }
}
