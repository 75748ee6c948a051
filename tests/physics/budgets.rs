//! The dissipated and the injected energy of explicit steps, against exact solutions. The
//! projection closes their sum whatever they are, so that sum says nothing of them.

use std::f64::consts::{PI, TAU};

use super::{Symbols, assert_below, split_and_plain, with};
use crate::support::Sandbox;

const CASE: &str = r#"{
  "grid": { "nx": 32, "ny": 1 },
  "initial": { "phi": "cos(2 * x)", "A": "0.5 * cos(2 * x)" },
  "forcing": { "phi": "0.7 * cos(2 * x)", "A": "0.4 * cos(2 * x)" },
  "scheme": { "space_order": 6, "integrator": "explicit" },
  "time": { "end": 1, "dt": 0.1 }
}"#;

/// A wave of either potential that `force` drives: z' = (i `frequency` − `decay`) z + force.
/// With a uniform field, both must decay alike, and the two waves are those of φ + A and φ − A.
struct Wave {
    start: f64,
    force: f64,
    decay: f64,
    frequency: f64,
}

impl Wave {
    /// What is dissipated and injected up to t = 1, where the energy is |z|² / 2.
    fn budget(&self) -> [f64; 2] {
        let Self { start, force, decay, frequency } = *self;
        let square = decay * decay + frequency * frequency;
        let (sin, cos) = frequency.sin_cos();
        let fade = (-decay).exp();
        // The integrals of exp(−decay t) times the cosine and the sine of the phase.
        let of_cos = (decay - fade * (decay * cos - frequency * sin)) / square;
        let of_sin = (frequency - fade * (decay * sin + frequency * cos)) / square;
        let re = start * fade * cos + force * of_cos;
        let im = start * fade * sin + force * of_sin;
        let injected = force * (decay * (force + start - re) + frequency * im) / square;
        [injected + (start * start - re * re - im * im) / 2.0, injected]
    }
}

/// `hyper` is μ₂ and η₂. Returns how many of the shorter steps were split, and how many were not.
#[track_caller]
fn assert_converges(
    order: f64,
    dt: f64,
    hyper: f64,
    [drag, mean_b]: [f64; 2],
    limit: f64,
) -> [usize; 2] {
    let Symbols { central, staggered } = Symbols::new(6, 2.0, TAU / 32.0);
    let square = staggered * staggered;
    let resistivity = if drag > 0.0 { 0.03 } else { 0.05 };
    let decay = |diffusion: f64| (diffusion + hyper * square) * square;
    let frequency = mean_b * central;
    let flow = Wave { start: 1.0, force: 0.7, decay: drag + decay(0.05), frequency }.budget();
    let field = Wave { start: 0.5, force: 0.4, decay: decay(resistivity), frequency }.budget();
    let exact = [0, 1].map(|k| 2.0 * PI * PI * square * (flow[k] + field[k]));

    let settings = format!(
        "physics.viscosity=0.05 physics.resistivity={resistivity} physics.drag={drag} \
         physics.hyperviscosity={hyper} physics.hyperresistivity={hyper} initial.mean_B=[{mean_b},0]"
    );
    let sandbox = Sandbox::with_case(CASE);
    let runs = [dt, dt / 2.0].map(|dt| {
        sandbox.run(1, &dt.to_string(), &with("case.json", &format!("{settings} time.dt={dt}")))
    });
    for (name, exact) in ["dissipated_energy", "injected_energy"].into_iter().zip(exact) {
        let [long, short] =
            runs.each_ref().map(|run| (run.column(name).last().unwrap() / exact - 1.0).abs());
        assert_below(short, limit, &format!("{name}: {settings}"));
        let observed = (long / short).log2();
        assert_below((observed - order).abs(), 0.2, &format!("the order of {name}: {settings}"));
    }
    split_and_plain(&runs[1])
}

#[test]
fn plain_steps_give_them_to_fourth_order() {
    for drag_and_field in [[0.6, 0.0], [0.0, 1.5]] {
        assert_eq!(assert_converges(4.0, 0.02, 3e-3, drag_and_field, 1e-7), [0, 100]);
    }
}

#[test]
fn split_steps_give_them_to_second_order() {
    for drag_and_field in [[0.6, 0.0], [0.0, 1.5]] {
        assert_eq!(assert_converges(2.0, 0.02, 0.05, drag_and_field, 1e-4), [100, 0]);
    }
}
