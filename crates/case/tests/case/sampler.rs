use imhd_case::{Case, Sampler};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{MINIMAL, seeded};

/// The largest difference from the formula as written, relative to the value or to 1.
fn error(text: &str, nx: usize, ny: usize) -> f64 {
    let forcing = format!(r#"{{}}, "forcing": {{"A": "{text}"}}"#);
    let formula = Case::from_json(&MINIMAL.replace("{}", &forcing)).unwrap().forcing.a.unwrap();
    let x: Vec<_> = (0..nx).map(|i| 0.37 * i as f64 - 0.61).collect();
    let y: Vec<_> = (0..ny).map(|j| 0.29 * j as f64 - 0.43).collect();
    let mut sampler = Sampler::new(&formula, x.clone(), y.clone());
    let mut row = vec![0.0; ny];
    let mut worst = 0.0_f64;
    for time in [0.3, -0.9] {
        sampler.set_time(time);
        for (i, &x) in x.iter().enumerate() {
            sampler.row(i, &mut row);
            for (&y, &sampled) in y.iter().zip(&row) {
                let written = formula.at(&[x, y, time]);
                assert_eq!(sampled.is_finite(), written.is_finite(), "{text}");
                worst = worst.max((sampled - written).abs() / written.abs().max(1.0));
            }
        }
    }
    worst
}

#[test]
fn factors_that_overflow_do_no_harm() {
    for text in ["exp((x + 800) + (y - 800 - t))", "1 / (1 + exp((x + 720) + (y - 720 + t)))"] {
        assert!(error(text, 4, 3) < 1e-12, "{text}");
    }
    assert_eq!(error("sqrt(x + y - t)", 4, 3), 0.0);
}

fn formulas() -> impl Strategy<Value = String> {
    let leaves =
        select(&["x", "y", "t", "0.7", "(x + y - t)", "(x * y)"][..]).prop_map(String::from);
    let forms = [
        "(A + B)",
        "(A - B)",
        "(A * B)",
        "(A / (2 + sin(B)))",
        "(A / 3)",
        "(-A)",
        "(A)^2",
        "sin(A)",
        "cos(A)",
        "exp(-(A)^2)",
        "exp(sin(A) - cos(B))",
        "tanh(A)",
        "max(A, B)",
        "if(x > y, A, B)",
    ];
    leaves.prop_recursive(4, 12, 2, move |inner| {
        (select(forms.to_vec()), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('A', &a).replace('B', &b))
    })
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_sampled_formula_is_the_one_written(text in formulas(), nx in 1..5_usize, ny in 1..5_usize) {
        prop_assert!(error(&text, nx, ny) < 1e-12, "{}", text);
    }
}
