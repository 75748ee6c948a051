//! How long an explicit step may be.

use crate::solution::Solution;

/// The longest step that amplifies neither the fastest wave, nor the fastest decay, nor a mode
/// that has both.
pub(crate) fn stable_dt(solution: &Solution) -> f64 {
    let decay = solution.scheme.fastest_decay();
    let frequency = solution.measurements.waves.fastest;
    let corners = [[decay, frequency], [decay, 0.0], [0.0, frequency]];
    corners.map(limit).into_iter().fold(f64::MAX, f64::min)
}

/// In each direction of the left half plane, the region of stability ends between 2.5 and 3.
fn limit([decay, frequency]: [f64; 2]) -> f64 {
    let size = decay.hypot(frequency);
    let mut stable = 2.5;
    let mut unstable = 3.0;
    while size > 0.0 && unstable - stable > 1e-4 {
        let radius = (stable + unstable) / 2.0;
        let x = -decay / size * radius;
        let y = frequency / size * radius;
        // 1 + z + z²/2 + z³/6 + z⁴/24, by Horner's rule.
        let step =
            |(re, im): (f64, f64), k: f64| (1.0 + (x * re - y * im) / k, (x * im + y * re) / k);
        let (re, im) = [4.0, 3.0, 2.0, 1.0].into_iter().fold((1.0, 0.0), step);
        *(if re.hypot(im) <= 1.0 { &mut stable } else { &mut unstable }) = radius;
    }
    stable / size
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_limits_on_the_axes_are_the_known_ones() {
        assert!((super::limit([0.0, 2.0]) - 2_f64.sqrt()).abs() < 1e-4);
        assert!((super::limit([1.0, 0.0]) - 2.785_293_563).abs() < 1e-4);
    }
}
