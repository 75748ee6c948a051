//! Phases as a function of the seed, the mode and the time alone.
//!
//! A force's phase is drawn afresh at evenly spaced times, and turns smoothly the short way from
//! one draw to the next. Each mode has its own offset in time, so the force never pauses.

use std::f64::consts::TAU;

use imhd_case::RandomField;

/// The integral of the autocorrelation of exp(i phase) over positive lags, in intervals between
/// draws: ½ ∬ sinc(s(u) − s(v)) du dv + (∫ sinc s(u) du)², with s the smooth step below.
const CORRELATION_PER_INTERVAL: f64 = 0.6385;

pub struct Phases {
    seed: u64,
    /// Between draws. An initial field has one draw.
    interval: Option<f64>,
}

impl Phases {
    pub fn new(field: &RandomField, stream: usize) -> Self {
        Self {
            seed: mix(mix(0, field.seed as i64), stream as i64),
            interval: field.correlation_time.map(|time| time / CORRELATION_PER_INTERVAL),
        }
    }

    pub fn is_steady(&self) -> bool {
        self.interval.is_none()
    }

    pub fn at(&self, m: isize, n: usize, time: f64) -> f64 {
        let mode = mix(mix(self.seed, m as i64), n as i64);
        let Some(interval) = self.interval else { return TAU * fraction(mode) };
        let clock = time / interval + fraction(mode);
        let draw = clock.floor();
        let u = clock - clock.floor();
        let [from, to] = [draw, draw + 1.0].map(|draw| fraction(mix(mode, draw.to_bits() as i64)));
        // With two continuous derivatives, steps of order 4 keep their order.
        let step = u * u * u * (10.0 + u * (6.0 * u - 15.0));
        TAU * (from + step * ((to - from) - (to - from).round()))
    }
}

/// A hash by the output function of SplitMix64 (Steele, Lea and Flood, 2014). It is written out
/// because stored runs depend on every bit of it.
fn mix(hash: u64, word: i64) -> u64 {
    let z = (hash ^ word as u64).wrapping_add(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

/// Uniform in [0, 1).
fn fraction(hash: u64) -> f64 {
    (hash >> 11) as f64 / (1_u64 << 53) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A phase's increments over a lag have a mean cosine, whose integral is the correlation time.
    #[test]
    fn the_autocorrelation_integrates_to_the_correlation_time() {
        let phases = Phases { seed: 1, interval: Some(1.0 / CORRELATION_PER_INTERVAL) };
        let modes = 20_000;
        let step = 0.05;
        let correlation = |lag: f64| {
            let cosines =
                (0..modes).map(|n| (phases.at(1, n, lag - 1.0) - phases.at(1, n, -1.0)).cos());
            cosines.sum::<f64>() / modes as f64
        };
        let integral: f64 = (0..80).map(|i| step * correlation(step * (f64::from(i) + 0.5))).sum();
        assert!((integral - 1.0).abs() < 0.04, "{integral}");
    }
}
