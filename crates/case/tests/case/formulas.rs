use std::f64::consts::{E, PI};

use imhd_case::{Case, CaseError};
use proptest::prelude::*;

use crate::{MINIMAL, assert_refused, minimal, seeded};

fn with_potential(formula: &str) -> Result<Case, CaseError> {
    let parameters = r#""parameters": {"a": 0.5, "gamma": "2 * a", "η": 7}"#;
    let initial = serde_json::json!({ "A": formula });
    Case::from_json(&MINIMAL.replace("{}", &format!("{initial}, {parameters}")))
}

/// The value at x = 3, y = −2.
fn value(formula: &str) -> f64 {
    with_potential(formula).unwrap().initial.a.unwrap().eval(3.0, -2.0)
}

#[test]
fn formulas_read_as_on_paper() {
    for (formula, expected) in [
        ("-x^2", -9.0),
        ("-x**2", -9.0),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2^-1 * 4", 2.0),
        ("2^-y^2", 0.0625),
        ("x * -y + 1", 7.0),
        ("x - -y", 1.0),
        ("x - y - 1", 4.0),
        ("12 / x / 2", 2.0),
        ("1/2", 0.5),
        ("1/2*x", 1.5),
        ("1.d-3 + 2D0 + .5e1 + 1.", 8.001),
        ("−PI + π – –Pi", PI),
        ("e", E),
        ("a + gamma * η", 7.5),
        ("sech(x)^2 + tanh(x)^2", 1.0),
        ("sin (pi / 6)", 0.5),
        ("max(min(x, y), max(-5, -x))", -2.0),
        ("hypot(x, 2 * y)", 5.0),
        ("abs(y) * sign(y) + sign(0)", -2.0),
        ("floor(y / x) + mod(y, x)", 0.0),
        ("step(x) + step(y) + step(0)", 1.5),
        ("(x > 2) + (y >= -2) + (x == y)", 2.0),
        ("1 || 0 && 0", 1.0),
        ("x > 0 or y > 0 AND y > 1", 1.0),
        // Abramowitz and Stegun, table 9.1.
        ("j0(x)", -0.260_051_954_901_933_4),
        ("J1(y)", -0.576_724_807_756_873_4),
        ("if(2 < x && x < 2 + 2, 10, 20)", 10.0),
        ("if(x == 3, 1, 0 / (x - 3))", 1.0),
        ("log(exp(x)) + log10(100)", 5.0),
        (" 1 +\n\t2 ", 3.0),
    ] {
        let error = (value(formula) - expected).abs();
        assert!(error <= 4.0 * f64::EPSILON * expected.abs(), "{formula} = {}", value(formula));
    }
}

#[test]
fn no_function_hides_a_nan() {
    for formula in ["max(#, 0)", "min(0, #)", "# > 0", "sign(#)", "step(#)", "if(#, 1, 2)", "#^0"] {
        assert!(value(&formula.replace('#', "sqrt(y)")).is_nan(), "{formula}");
    }
}

#[test]
fn a_bad_formula_says_why() {
    for (formula, expected) in [
        ("", "it ends too early"),
        ("x +", "it ends too early"),
        ("x * / y", "expected a value at `/ y`"),
        ("sin(x", "a `)` is missing"),
        ("sin(x))", "unexpected `)`"),
        ("2 pi", "a product needs a *"),
        ("2x", "a product needs a *"),
        ("(x)(y)", "a product needs a *"),
        ("x(y + 1)", "a product needs a *"),
        ("0 < x < 1", "join comparisons with &&"),
        ("0 < x + 1 <= 1", "join comparisons with &&"),
        ("1 && 0 < x < 1", "join comparisons with &&"),
        ("sine(x)", "unknown function `sine`; did you mean `sin`?"),
        ("gama * x", "unknown name `gama`; did you mean `gamma`?"),
        ("sin x", "write sin(...)"),
        ("max(x)", "`max` takes 2 arguments, not 1"),
        ("sin(x, y)", "`sin` takes one argument, not 2"),
        ("max(x,)", "expected a value"),
        ("sqrt(-1)", "is not finite"),
    ] {
        assert_refused(with_potential(formula), "initial.A: ");
        assert_refused(with_potential(formula), expected);
    }
}

#[test]
fn depth_is_limited_and_length_is_not() {
    for opening in ["(", "-", "x^", "sin(", "x+x*("] {
        assert_refused(with_potential(&opening.repeat(100_000)), "nested more than 64 deep");
    }
    assert_eq!(value(&format!("{}x{}", "(".repeat(60), ")".repeat(60))), 3.0);
    assert_eq!(value(&("-x^2 + ".repeat(50_000) + "0")), -450_000.0);
}

#[test]
fn a_parameter_cannot_take_a_reserved_name() {
    for name in ["x", "PI", "2a", "a b", ""] {
        let parameters = format!(r#"{{}}, "parameters": {{"{name}": 1}}"#);
        assert_refused(Case::from_json(&MINIMAL.replace("{}", &parameters)), "a parameter's name");
    }
}

#[test]
fn parameters_may_share_a_name_with_a_function_or_with_another_keys_variable() {
    let older =
        ["format_version=1", "parameters={t: 2, k: 3, j0: 5, j1: 7}", "initial.A=t*k*j0*j1*j0(0)"];
    let with = |option| minimal(&[&older[..], &[option]].concat());
    let case = with("forcing.A=k * x").unwrap();
    assert_eq!(case.initial.a.unwrap().eval(0.0, 0.0), 210.0);
    assert_eq!(case.forcing.a.unwrap().at(&[2.0, 0.0, 9.0]), 6.0);
    assert_refused(with("forcing.A=sin(t)"), "`t` is both a variable here and a parameter");
}

#[test]
fn a_condition_reads_columns_by_name() {
    let condition = "time.stop_when=step >= 3 and (abs(A_x_point) > 2 or J_x_point < -max_J)";
    let case = minimal(&["output.probes.x-point=[0, 0]", condition]).unwrap();
    let holds = |step, a| {
        case.time.stop_when.as_ref().unwrap().holds(|column| match column {
            "step" => step,
            "A_x-point" => a,
            _ => 1.0,
        })
    };
    assert!(holds(3.0, -3.0) && !holds(2.0, -3.0) && !holds(3.0, 1.0) && !holds(3.0, f64::NAN));
    assert_refused(minimal(&[condition]), "unknown name `A_x_point`");
}

/// A formula with only the brackets it needs, how tightly it binds, and its value.
fn arithmetic() -> impl Strategy<Value = (String, u8, f64)> {
    let leaf = prop_oneof![Just(("x", 3.0)), Just(("y", -2.0)), Just(("a", 0.5)), Just(("7", 7.0))];
    let operand = |(text, binding, _): &(String, u8, f64), needed| {
        if *binding >= needed { text.clone() } else { format!("({text})") }
    };
    leaf.prop_map(|(text, value)| (text.to_owned(), 5, value)).prop_recursive(6, 40, 2, move |it| {
        (0..6, it.clone(), it).prop_map(move |(operator, a, b)| match operator {
            0 => (format!("{}+{}", operand(&a, 1), operand(&b, 2)), 1, a.2 + b.2),
            1 => (format!("{}-{}", operand(&a, 1), operand(&b, 2)), 1, a.2 - b.2),
            2 => (format!("{}*{}", operand(&a, 2), operand(&b, 3)), 2, a.2 * b.2),
            3 => (format!("{}/{}", operand(&a, 2), operand(&b, 3)), 2, a.2 / b.2),
            4 => (format!("-{}", operand(&a, 3)), 3, -a.2),
            _ => (format!("{}^2", operand(&a, 5)), 4, a.2 * a.2),
        })
    })
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn precedence_is_that_of_arithmetic((text, _, expected) in arithmetic()) {
        prop_assume!(expected.abs() < 1e50);
        prop_assert_eq!(value(&text), expected, "{}", text);
    }

    #[test]
    fn no_text_panics(text in "([xya0-9.,()+*/^<>=&| ed−-]|sin\\(|max\\(|if\\(|\\PC){0,20}") {
        match with_potential(&text) {
            Ok(case) => prop_assert_eq!(Case::from_json(&case.to_json()), Ok(case)),
            Err(error) => prop_assert_eq!(error.key.as_deref(), Some("initial.A")),
        }
    }
}
