use imhd_case::{Counts, Position, Step, Timeline};

use crate::minimal;

fn timeline(options: &[&str]) -> Timeline {
    let case = minimal(options).unwrap();
    Timeline::new(&case, case.start_time().unwrap()).unwrap()
}

/// All steps from `position` to the end, each with the proposal for the position before it.
pub fn walk(
    timeline: &Timeline,
    position: Position,
    propose: impl Fn(&Position) -> f64,
) -> Vec<Step> {
    let next = |position: &Position| timeline.next(position, Some(propose(position)));
    std::iter::successors(next(&position), |step| next(&step.position)).collect()
}

fn run(options: &[&str]) -> Vec<Step> {
    let timeline = timeline(options);
    walk(&timeline, timeline.beginning(), |_| 0.07)
}

fn times(steps: &[Step], is_due: fn(&Step) -> bool) -> Vec<f64> {
    steps.iter().filter(|step| is_due(step)).map(|step| step.time).collect()
}

fn sizes(steps: &[Step]) -> Vec<f64> {
    let mut sizes: Vec<_> = steps.iter().map(|step| step.dt).collect();
    sizes.dedup();
    sizes
}

#[test]
fn output_times_are_hit_exactly_without_slivers() {
    let options = ["time.end=3", "output.snapshot_every=0.3"];
    let steps = run(&options);
    assert_eq!(sizes(&steps), [0.1]);
    assert_eq!(times(&steps, |_| true), Vec::from_iter((1..=30).map(|n| f64::from(n) / 10.0)));
    assert_eq!(times(&steps, |it| it.snapshot), [0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1, 2.4, 2.7, 3.0]);
    let counts = Counts { steps: Some(30), history_rows: Some(31), snapshots: 11 };
    assert_eq!(timeline(&options).counts(), counts);
}

#[test]
fn a_million_steps_do_not_drift() {
    let steps = run(&["time.end=1000", "time.dt=0.001", "output.history_every=0.007"]);
    assert_eq!((steps.len(), sizes(&steps)), (1_000_000, vec![0.001]));
    assert!(steps.iter().all(|step| step.time == step.position.step as f64 / 1000.0));
}

#[test]
fn an_interval_that_is_no_multiple_gets_equal_steps() {
    let steps = run(&["time.end=10", "output.snapshot_every=0.25"]);
    assert_eq!((steps.len(), sizes(&steps)), (120, vec![0.25 / 3.0]));
}

#[test]
fn stops_that_nearly_coincide_are_one() {
    let steps = run(&["output.snapshot_every=0.333333"]);
    assert_eq!(times(&steps, |step| step.snapshot), [0.333333, 0.666666, 1.0]);
    assert_eq!(steps.len(), 12);
}

#[test]
fn a_short_history_cadence_records_every_step() {
    let steps = run(&["output.history_every=1e-9"]);
    assert_eq!((times(&steps, |step| step.history).len(), sizes(&steps)), (10, vec![0.1]));
    assert_eq!(times(&run(&["output.history_every=0.4"]), |step| step.history), [0.4, 0.8, 1.0]);
}

#[test]
fn a_schedule_skips_past_stages_and_its_last_step_goes_on() {
    let schedule = "time.dt=[{until: 1, dt: 1}, {until: 3, dt: 0.5}, {until: 3.1, dt: 0.25}]";
    let steps = run(&[schedule, "time.start=2", "time.end=4"]);
    assert_eq!(times(&steps, |_| true), [2.5, 3.0, 3.25, 3.5, 3.75, 4.0]);
}

#[test]
fn a_run_may_have_no_steps() {
    assert_eq!(run(&["time.end=0"]), []);
    assert_eq!(timeline(&["time.end=0"]).counts().snapshots, 1);
}

#[test]
fn a_start_time_from_a_file_is_checked() {
    let case = minimal(&["initial.file=a.h5"]).unwrap();
    assert_eq!(Timeline::new(&case, 2.0).unwrap_err().key.unwrap(), "time.end");
    assert_eq!(Timeline::new(&case, f64::NAN).unwrap_err().key.unwrap(), "time.start");
}

#[test]
fn auto_lands_in_equal_steps_within_its_bounds() {
    let steps = run(&["time.dt=auto", "time.end=3", "output.snapshot_every=0.3"]);
    assert_eq!((steps.len(), sizes(&steps)), (50, vec![0.06]));
    assert_eq!(sizes(&run(&["time.dt=auto", "time.dt_max=0.05"])), [0.05]);
    assert_eq!(sizes(&run(&["time.dt=auto", "time.dt_min=0.25"])), [0.25]);
    let timeline = timeline(&["time.dt=auto"]);
    for proposal in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let step = timeline.next(&timeline.beginning(), Some(proposal)).unwrap();
        assert!(step.time > 0.0 && step.time <= 1.0);
    }
}

#[test]
fn a_change_takes_effect_on_resume() {
    let steps = run(&["output.snapshot_every=0.5"]);
    let resume = |after: usize, options: &[&str]| {
        walk(&timeline(options), steps[after - 1].position, |_| f64::NAN)
    };
    assert_eq!(times(&resume(10, &["time.end=1.2"]), |_| true), [1.1, 1.2]);
    assert_eq!(times(&resume(2, &["time.end=0.4"]), |step| step.last), [0.4]);
    assert_eq!(resume(6, &["time.end=0.4"]), []);
    assert_eq!(times(&resume(6, &["time.dt=0.2"]), |_| true), [0.8, 1.0]);
    let denser = resume(6, &["output.snapshot_every=0.3"]);
    assert_eq!(times(&denser, |step| step.snapshot), [0.9, 1.0]);
    assert_eq!((denser[3].position.snapshot, denser[3].position.step), (3, 10));
}

#[test]
fn the_share_done_goes_by_steps_where_they_are_known() {
    let schedule = r#"time.dt=[{"until": 2, "dt": 0.1}, {"until": 9, "dt": 0.01}]"#;
    let scheduled = timeline(&["time.start=1", "time.end=3", schedule]);
    for step in walk(&scheduled, scheduled.beginning(), |_| 0.0) {
        let share = step.position.step as f64 / 110.0;
        assert!((scheduled.share_done(step.time) - share).abs() < 1e-12, "{step:?}");
    }
    let automatic = timeline(&["time.start=1", "time.end=3", "time.dt=auto"]);
    assert!((automatic.share_done(1.5) - 0.25).abs() < 1e-12);
}
