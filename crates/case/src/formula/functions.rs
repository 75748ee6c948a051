//! The operators and functions of formulas. None hides a NaN, so a bad formula is always caught.

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

pub const UNARY: &[(&str, Unary)] = &[
    ("-", |a| -a),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
    ("sech", |a| 1.0 / a.cosh()),
    ("asinh", f64::asinh),
    ("acosh", f64::acosh),
    ("atanh", f64::atanh),
    ("exp", f64::exp),
    ("log", f64::ln),
    ("ln", f64::ln),
    ("log2", f64::log2),
    ("log10", f64::log10),
    ("sqrt", f64::sqrt),
    ("cbrt", f64::cbrt),
    ("j0", libm::j0),
    ("j1", libm::j1),
    ("abs", f64::abs),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("round", f64::round),
    ("sign", sign),
    ("step", |a| 0.5 + 0.5 * sign(a)),
];

pub const BINARY: &[(&str, Binary)] = &[
    ("+", |a, b| a + b),
    ("-", |a, b| a - b),
    ("*", |a, b| a * b),
    ("/", |a, b| a / b),
    ("<", |a, b| truth(a, b, a < b)),
    ("<=", |a, b| truth(a, b, a <= b)),
    (">", |a, b| truth(a, b, a > b)),
    (">=", |a, b| truth(a, b, a >= b)),
    ("==", |a, b| truth(a, b, a == b)),
    ("!=", |a, b| truth(a, b, a != b)),
    ("&&", |a, b| truth(a, b, a != 0.0 && b != 0.0)),
    ("||", |a, b| truth(a, b, a != 0.0 || b != 0.0)),
    ("pow", |a, b| unless_nan(a, b, if b == 2.0 { a * a } else { a.powf(b) })),
    ("min", |a, b| unless_nan(a, b, a.min(b))),
    ("max", |a, b| unless_nan(a, b, a.max(b))),
    ("mod", |a, b| a - b * (a / b).floor()),
    ("hypot", f64::hypot),
    ("atan2", f64::atan2),
];

/// `if(condition, then, otherwise)`. The branch not taken may be anything, as in sin(x)/x at 0.
pub fn choose(condition: f64, then: f64, otherwise: f64) -> f64 {
    unless_nan(condition, 0.0, if condition != 0.0 { then } else { otherwise })
}

fn sign(a: f64) -> f64 {
    if a == 0.0 { 0.0 } else { a.signum() }
}

fn truth(a: f64, b: f64, holds: bool) -> f64 {
    unless_nan(a, b, f64::from(holds))
}

fn unless_nan(a: f64, b: f64, value: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { value }
}
