//! An axis: where a value lies on it, and where its ticks are.

use crate::numbers::{power_of_ten, round_step, significant};

/// A logarithmic axis of fewer decades than this has numbers at 1, 2 and 5.
const FEW_DECADES: f64 = 2.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Scale {
    #[default]
    Linear,
    /// Logarithmic, with ticks at powers of ten.
    Decades,
    /// Logarithmic, with ticks at powers of two, for counts of ranks.
    Octaves,
}

impl Scale {
    /// The coordinate in which the axis is uniform. It is not finite for what cannot be shown.
    pub fn coordinate(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Decades => value.log10(),
            Self::Octaves => value.log2(),
        }
    }
}

pub struct Axis {
    pub label: String,
    scale: Scale,
    /// The ends, as coordinates.
    low: f64,
    high: f64,
}

pub struct Tick {
    pub fraction: f32,
    /// Empty for a minor tick.
    pub text: String,
}

impl Axis {
    /// An axis between two coordinates, widened if round-off could not tell them apart.
    pub fn new(label: &str, scale: Scale, (low, high): (f64, f64)) -> Self {
        let size = low.abs().max(high.abs());
        let (low, high) = match high - low {
            _ if size < 1e-290 => (-1.0, 1.0),
            span if span <= 1e-12 * size => (low - 0.5 * size, high + 0.5 * size),
            _ => (low, high),
        };
        Self { label: label.to_owned(), scale, low, high }
    }

    /// 0 at the axis's start and 1 at its end.
    pub fn fraction(&self, value: f64) -> f64 {
        (self.scale.coordinate(value) - self.low) / (self.high - self.low)
    }

    /// The factor that the ticks' numbers leave out, such as `×10⁻¹⁵`.
    pub fn multiplier(&self) -> Option<String> {
        (self.exponent() != 0).then(|| format!("×{}", power_of_ten(self.exponent())))
    }

    fn exponent(&self) -> i32 {
        let exponent = self.low.abs().max(self.high.abs()).log10().floor() as i32;
        if self.scale != Scale::Linear || (-2..4).contains(&exponent) { 0 } else { exponent }
    }

    /// The ticks, with no more than about `count` intervals between those that have a text.
    pub fn ticks(&self, count: f64) -> Vec<Tick> {
        let span = self.high - self.low;
        let step = round_step(span / count.max(2.0));
        let step = if self.scale == Scale::Linear { step } else { step.max(1.0) };
        let multiples = (self.low / step).floor() as i64..=(self.high / step).ceil() as i64;
        let mut ticks = Vec::new();
        for at in multiples.map(|multiple| multiple as f64 * step) {
            ticks.push((at, self.text(at, step)));
            if self.scale == Scale::Decades && step == 1.0 {
                ticks.extend((2..10).map(|digit| {
                    let at = at + f64::from(digit).log10();
                    let is_named = span < FEW_DECADES && matches!(digit, 2 | 5);
                    (at, if is_named { self.text(at, step) } else { String::new() })
                }));
            }
        }
        (ticks.into_iter())
            .map(|(at, text)| Tick { fraction: ((at - self.low) / span) as f32, text })
            .filter(|tick| (-1e-6..=1.0 + 1e-6).contains(&tick.fraction))
            .collect()
    }

    fn text(&self, coordinate: f64, step: f64) -> String {
        match self.scale {
            Scale::Decades if self.high - self.low < FEW_DECADES => {
                significant(10f64.powf(coordinate), 1)
            }
            Scale::Decades => power_of_ten(coordinate as i32),
            Scale::Octaves => coordinate.exp2().to_string(),
            Scale::Linear => {
                let unit = 10f64.powi(self.exponent());
                let decimals = (-(step / unit).log10() - 1e-6).ceil().max(0.0) as usize;
                format!("{:.decimals$}", coordinate / unit).replace('-', "−")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(axis: &Axis) -> Vec<String> {
        axis.ticks(5.0).into_iter().map(|tick| tick.text).filter(|text| !text.is_empty()).collect()
    }

    #[test]
    fn ticks_are_round_numbers() {
        let errors = Axis::new("", Scale::Linear, (-0.6e-15, 1.1e-15));
        assert_eq!(texts(&errors), ["−0.5", "0.0", "0.5", "1.0"]);
        assert_eq!(errors.multiplier().unwrap(), "×10⁻¹⁵");
        assert_eq!(texts(&Axis::new("", Scale::Decades, (-2.5, 0.0))), ["10⁻²", "10⁻¹", "10⁰"]);
        assert_eq!(texts(&Axis::new("", Scale::Decades, (-1.8, -1.0))), ["0.02", "0.05", "0.1"]);
        assert_eq!(texts(&Axis::new("", Scale::Octaves, (0.0, 2.0))), ["1", "2", "4"]);
    }

    #[test]
    fn a_constant_lies_in_the_middle() {
        for value in [0.0, 3.0] {
            assert_eq!(Axis::new("", Scale::Linear, (value, value)).fraction(value), 0.5);
        }
    }
}
