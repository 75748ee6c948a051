//! Whether the fields of a file join smoothly across a periodic box.

use super::{Placed, Verdict};
use crate::console;
use crate::initial::constraints::NEGLIGIBLE;

/// How many lines are looked at along each axis.
const LINES: usize = 7;

/// A shorter line has too little inside to compare its seam with.
const FEWEST_POINTS: usize = 8;

/// A second difference across the seam that is this many times the largest inside is a jump or a
/// kink. A smooth field has about the same next to the seam as on it.
const STANDS_OUT: f64 = 4.0;

/// Warns once for each axis that is not known to be smooth. The fields are the parts of V or B.
pub fn warn(fields: &[&Placed], is_smooth: [bool; 2]) -> Verdict<()> {
    for axis in (0..2).filter(|&axis| !is_smooth[axis]) {
        let bends = fields.iter().map(|field| bends(field, axis)).collect::<Verdict<Vec<_>>>()?;
        let size = bends.iter().map(|bends| bends.size).fold(0.0, f64::max);
        let is_broken = |it: &Bends| it.at_seam > (STANDS_OUT * it.inside).max(NEGLIGIBLE * size);
        if let Some(broken) = bends.iter().position(is_broken) {
            console::warn(format!(
                "initial.file: {} is not periodic in {}: it or its slope jumps across the box, which \
                 puts a sheet at the boundary",
                fields[broken].variable.name,
                ["x", "y"][axis]
            ));
        }
    }
    Ok(())
}

/// The largest magnitudes of second differences, and of the values.
#[derive(Default)]
struct Bends {
    at_seam: f64,
    inside: f64,
    size: f64,
}

fn bends(field: &Placed, axis: usize) -> Verdict<Bends> {
    let [n, across] = [axis, 1 - axis].map(|axis| field.lines[axis].points().len());
    let mut bends = Bends::default();
    for at in (0..across).step_by(across.div_ceil(LINES)).filter(|_| n >= FEWEST_POINTS) {
        let mut part = [0..n, at..at + 1];
        part.rotate_left(axis);
        let values = field.variable.read(part)?;
        for (i, value) in values.iter().enumerate() {
            let bend = (values[(i + n - 1) % n] - 2.0 * value + values[(i + 1) % n]).abs();
            let most = if i == 0 || i == n - 1 { &mut bends.at_seam } else { &mut bends.inside };
            (*most, bends.size) = (most.max(bend), bends.size.max(value.abs()));
        }
    }
    Ok(bends)
}
