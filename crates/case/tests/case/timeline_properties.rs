use imhd_case::{Case, Position, Stage, StepSize, Timeline};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::timeline::walk;
use crate::{MINIMAL, seeded};

fn case(start: f64, end: f64, dt: StepSize, cadences: [Option<f64>; 2]) -> (Case, Timeline) {
    let mut case = Case::from_json(MINIMAL).unwrap();
    (case.time.end, case.time.dt) = (end, dt);
    [case.output.snapshot_every, case.output.history_every] = cadences;
    let timeline = Timeline::new(&case, start).unwrap();
    (case, timeline)
}

/// Round decimals, which often coincide, and arbitrary reals, which never do.
fn interval() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![(1..40).prop_map(|n| f64::from(n) / 20.0), 0.01..2.0]
}

fn any_case() -> impl Strategy<Value = (Case, Timeline)> {
    let start = prop_oneof![Just(0.0), Just(-1.3), -1e3..1e3];
    let stages = prop::collection::vec((interval(), interval()), 0..4);
    let cadences = [prop::option::of(interval()), prop::option::of(interval())];
    (start, interval(), stages, cadences).prop_map(|(start, span, stages, cadences)| {
        let mut until = start;
        let stages = stages.into_iter().map(|(length, dt)| {
            until += length;
            Stage { until, dt: dt / 4.0 }
        });
        let stages: Vec<_> = stages.collect();
        let dt = if stages.is_empty() { StepSize::Auto } else { StepSize::Schedule(stages) };
        case(start, start + 4.0 * span, dt, cadences)
    })
}

/// A proposal that holds for a few steps, then jumps.
fn propose(position: &Position) -> f64 {
    [0.11, 0.013, 0.5][position.step as usize / 5 % 3]
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn steps_fill_the_run_and_hit_each_output_once((case, timeline) in any_case()) {
        let beginning = timeline.beginning();
        let steps = walk(&timeline, beginning, propose);
        let mut before = beginning;
        for step in &steps {
            let nominal = match &case.time.dt {
                StepSize::Schedule(stages) => {
                    let stage = stages.iter().find(|it| it.until > before.time + step.dt / 2.0);
                    stage.or(stages.last()).unwrap().dt
                }
                _ => propose(&before),
            };
            prop_assert!((step.time - before.time - step.dt).abs() < 1e-11);
            prop_assert!(step.dt > 2e-6 && step.dt <= nominal + 1e-11, "{step:?}");
            prop_assert_eq!(step.last, step.time == case.time.end);
            before = step.position;
        }
        prop_assert!(steps.last().is_some_and(|step| step.last && step.snapshot && step.history));

        let snapshots: Vec<_> = steps.iter().filter(|step| step.snapshot && !step.last).collect();
        let every = case.output.snapshot_every.unwrap_or(f64::MAX);
        for (count, step) in (1..).zip(&snapshots) {
            prop_assert!((step.time - beginning.time - f64::from(count) * every).abs() < 1e-11);
        }
        let covered = (snapshots.len() + 1) as f64 + 1e-3;
        prop_assert!(beginning.time + covered * every >= case.time.end);

        let counts = timeline.counts();
        prop_assert_eq!(counts.snapshots as usize, snapshots.len() + 2);
        if case.time.dt != StepSize::Auto {
            prop_assert_eq!(counts.steps, Some(steps.len() as u64));
            let rows = steps.iter().filter(|step| step.history).count();
            prop_assert_eq!(counts.history_rows, Some(rows as u64 + 1));
        }
    }

    #[test]
    fn a_resumed_run_takes_the_same_steps((case, timeline) in any_case(), stop: Index) {
        let steps = walk(&timeline, timeline.beginning(), propose);
        let stop = stop.index(steps.len());
        let stored = serde_json::to_string(&steps[stop].position).unwrap();
        let position: Position = serde_json::from_str(&stored).unwrap();
        let resumed = Timeline::new(&case, position.start).unwrap();
        prop_assert_eq!(&walk(&resumed, position, propose), &steps[stop + 1..]);
    }

    #[test]
    fn a_step_that_fits_is_kept_to_the_last_bit(
        start in prop_oneof![Just(0.0), -1e3..1e3],
        dt in interval(),
        [steps, snapshot, history] in [1..500_u32, 1..30, 1..30],
    ) {
        let cadences = [snapshot, history].map(|count| Some(f64::from(count) * dt));
        let (_, timeline) = case(start, start + f64::from(steps) * dt, StepSize::Fixed(dt), cadences);
        let taken = walk(&timeline, timeline.beginning(), propose);
        prop_assert_eq!(taken.len(), steps as usize);
        for (count, step) in (1..).zip(taken) {
            prop_assert_eq!(step.dt, dt);
            prop_assert_eq!(step.snapshot, count % snapshot == 0 || count == steps);
            prop_assert_eq!(step.history, count % history == 0 || count == steps);
        }
    }

    #[test]
    fn a_constant_proposal_gives_one_step_size(
        start in prop_oneof![Just(0.0), -1e3..1e3],
        [every, proposal] in [interval(), interval()],
        outputs in 1..50_u32,
    ) {
        let end = start + f64::from(outputs) * every;
        let (_, timeline) = case(start, end, StepSize::Auto, [Some(every), None]);
        let steps = walk(&timeline, timeline.beginning(), |_| proposal);
        prop_assert!(steps.iter().all(|step| step.dt == steps[0].dt));
    }
}
