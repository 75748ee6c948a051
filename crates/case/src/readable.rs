//! Numbers as messages show them.

use std::fmt;

/// Prints as 0.3, 12000 or 4e-24. A precision, as in `{:.3}`, counts significant digits.
#[derive(Clone, Copy, Debug)]
pub struct Readable(pub f64);

impl fmt::Display for Readable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Any number typed with 15 digits comes back, and the round-off of 0.1 + 0.2 does not show.
        let digits = formatter.precision().unwrap_or(f64::DIGITS as usize).max(1);
        let rounded = format!("{:.*e}", digits - 1, self.0).parse().unwrap_or(self.0);
        let is_plain = rounded == 0.0 || (1e-4..1e7).contains(&f64::abs(rounded));
        let text = if is_plain { format!("{}", rounded + 0.0) } else { format!("{rounded:e}") };
        write!(formatter, "{text:>0$}", formatter.width().unwrap_or(0))
    }
}
