//! Which islands lie within which, and so which separatrices surround each O-point.

use std::collections::HashMap;

use super::hills::Hill;
use super::nulls::Null;
use crate::interpolation::Interpolant;

/// For each hill, the separatrices around its summit from the innermost on. The last is its own.
pub struct Nesting(Vec<Vec<Separatrix>>);

struct Separatrix {
    x_point: Null,
    /// The hill that ends at it.
    owner: usize,
}

impl Nesting {
    /// `hills` has the one with the most flux first.
    pub fn of(a: &Interpolant, hills: &[Hill]) -> Self {
        let by_summit: HashMap<usize, usize> =
            hills.iter().enumerate().map(|(number, hill)| (hill.index, number)).collect();
        let mut is_placed = vec![false; hills.len()];
        let mut nesting = Vec::new();
        // A hill joins the smallest of those that enclose it.
        for (outer, hill) in hills.iter().enumerate().rev() {
            let mut separatrices = Vec::new();
            for peak in &hill.peaks {
                let Some(&inner) = by_summit.get(&peak.index) else { continue };
                if inner > outer && !std::mem::replace(&mut is_placed[inner], true) {
                    let x_point = hills[inner].saddle.shifted(a, peak.shift);
                    separatrices.push(Separatrix { x_point, owner: inner });
                }
            }
            let flux =
                |separatrix: &Separatrix| (hill.summit.level - separatrix.x_point.level).abs();
            separatrices.sort_by(|a, b| flux(a).total_cmp(&flux(b)));
            separatrices.push(Separatrix { x_point: hill.saddle, owner: outer });
            nesting.push(separatrices);
        }
        nesting.reverse();
        Self(nesting)
    }

    /// The X-point of the innermost separatrix around a hill's summit.
    pub fn private_x_point(&self, hill: usize) -> Null {
        self.0[hill][0].x_point
    }

    /// The flux from that separatrix to the next one out, or zero if there is none.
    pub fn merged_flux(&self, hill: usize) -> f64 {
        let owner = self.0[hill][0].owner;
        let mut pairs = self.0.iter().flat_map(|separatrices| separatrices.windows(2));
        let pair = pairs.find(|pair| pair[0].owner == owner);
        pair.map_or(0.0, |pair| (pair[0].x_point.level - pair[1].x_point.level).abs())
    }
}
