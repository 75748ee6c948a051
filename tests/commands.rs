//! The commands beside `run`, and the ways to start one.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::support::{BINARY, SKEW, Sandbox};

#[test]
fn without_arguments_it_runs_imhd_json_or_prints_the_help_once() {
    let sandbox = Sandbox::new();
    for ranks in [1, 3] {
        sandbox.expect(2, ranks, "").says("Usage:");
    }
    fs::write(sandbox.path("imhd.json"), SKEW).unwrap();
    sandbox.expect(0, 2, "").says("Reached t = 0.5 in 10 steps");
    assert_eq!(sandbox.folder("runs/imhd").snapshots().len(), 3);
}

#[test]
fn it_runs_without_mpirun_ssh_or_any_setting() {
    let sandbox = Sandbox::new();
    // Open MPI 5 does not start without a home.
    let printed =
        sandbox.shell(0, &format!("env -i HOME=$PWD PATH=/nowhere '{BINARY}' alfven_wave"));
    assert_eq!(printed.stderr.lines().count(), 2, "{printed:?}");
    assert_eq!(sandbox.folder("runs/alfven_wave").summary()["status"], "finished");
}

#[test]
fn one_rank_reads_the_case_so_it_may_be_a_pipe() {
    Sandbox::with_case(SKEW)
        .shell(0, "mpirun -n 2 imhd-mpi /dev/stdin < case.json")
        .says("Reached");
}

#[test]
fn commands_without_mpi_print_once_under_mpirun() {
    let sandbox = Sandbox::with_case(SKEW);
    for command in ["cases", "cases tearing", "check case.json", "schema", "completions zsh", "-V"]
    {
        let alone = sandbox.expect(0, 1, command).stdout;
        assert!(!alone.is_empty());
        assert_eq!(sandbox.expect(0, 3, command).stdout, alone);
    }
}

#[test]
fn check_predicts_the_run() {
    let sandbox = Sandbox::with_case(SKEW);
    let case = "case.json --set grid.nx=128 --set grid.ny=96 --set time.dt=0.025";
    let printed = sandbox.expect(0, 1, &format!("check {case}"));
    printed.says("steps:  20").says("memory: about").says("3.5 MB in 3 snapshots");
    assert!(!sandbox.path("runs").exists());
    let run = sandbox.run(1, "run", case);
    assert_eq!(run.text("case.json"), printed.stdout);
    let written: u64 = run.snapshots().iter().map(|file| file.metadata().unwrap().len()).sum();
    assert!((3_500_000..3_650_000).contains(&written), "{written}");
}

#[test]
fn check_predicts_the_disk_with_every_solver() {
    let sandbox = Sandbox::with_case(SKEW);
    let mut options =
        vec!["solver.method=auto", "scheme.time_order=4", "scheme.integrator=explicit"];
    options.extend(
        ["solver.method=picard", "solver.method=newton"].iter().filter(|_| cfg!(feature = "petsc")),
    );
    for option in options {
        let case = format!(
            "case.json --set grid.nx=64 --set grid.ny=64 --set time.dt=0.01 --set time.end=0.1 --set {option}"
        );
        let printed = sandbox.expect(0, 1, &format!("check {case}")).stderr;
        let (_, disk) = printed.split_once("disk:   about ").unwrap();
        let predicted = 1e6 * disk.split_once(" MB,").expect(disk).0.parse::<f64>().unwrap();
        let run = sandbox.run(1, "run", &format!("{case} --overwrite"));
        let size = |file: &PathBuf| file.metadata().unwrap().len();
        let snapshots: u64 = run.snapshots().iter().map(size).sum();
        let most = (snapshots + 3 * size(run.checkpoints().last().unwrap())) as f64;
        assert!((0.9..1.3).contains(&(predicted / most)), "{option}: {predicted} for {most}");
    }
}

#[test]
fn check_prints_the_smallest_and_the_largest_cell() {
    // The vertices are 1, 2, 4, 8 and 16.
    let grid = "grid={nx:4,ny:4,x:[1,16],y:[0,1],x_boundary:'walls',x_spacing:'x'}";
    let check = format!("check orszag_tang --set {grid} --set initial={{}}");
    let printed = Sandbox::new().expect(0, 1, &check);
    printed.says("smallest 1 × 0.25, largest 8 × 0.25").says("in width by a factor of 2 ");
}

#[test]
fn diff_exits_1_above_its_tolerance() {
    let sandbox = Sandbox::with_case(SKEW);
    sandbox.run(1, "a", "case.json");
    sandbox.run(1, "b", "case.json --set physics.viscosity=1e-6");
    sandbox.expect(0, 1, "diff a a");
    assert!(sandbox.expect(1, 2, "diff a b").stdout.contains("omega"));
    sandbox.expect(0, 1, "diff a b --tolerance 1e-3");
    sandbox.expect(2, 1, "diff a b --tolerance nan").says("finite");
    sandbox.expect(2, 1, "diff a nowhere").says("nowhere");
}

#[test]
fn bench_times_the_steps_of_a_run_and_scaling_reads_it() {
    let sandbox = Sandbox::with_case(SKEW);
    let results = [1, 2].map(|ranks| sandbox.expect(0, ranks, "bench case.json --steps 4").stdout);
    assert!(!sandbox.path("runs").exists());
    let [one, two] = results.each_ref().map(|text| serde_json::from_str::<Value>(text).unwrap());
    let iterations = sandbox.run(1, "run", "case.json").column("iterations");
    assert_eq!(one["iterations"].as_f64(), Some(iterations[..=4].iter().sum()));
    assert_eq!((&one["steps"], &two["ranks"]), (&4.into(), &2.into()));
    assert_eq!(one["messages_per_iteration"], 0.0);
    assert!(two["messages_per_iteration"].as_f64() >= Some(1.0));

    fs::write(sandbox.path("results.json"), results.concat()).unwrap();
    sandbox.expect(0, 1, "scaling results.json --out tables");
    assert!(sandbox.path("tables/scaling.png").exists());
}

#[test]
fn progress_is_a_bar_on_a_terminal_only() {
    let sandbox = Sandbox::with_case(SKEW);
    let run = "imhd-mpi case.json --set time.end=1e4 --set time.dt=1e-3 --overwrite --wall-time 3s";
    let in_log = sandbox.shell(75, run);
    assert!(!in_log.stderr.contains(['\r', '\x1b']), "{in_log:?}");
    if sandbox.can("script -qec true /dev/null", "the script command and a pseudo-terminal") {
        for launcher in ["", "mpirun -n 2"] {
            let on_terminal = format!("TERM=xterm script -qec '{launcher} {run}' /dev/null");
            let shown = sandbox.shell(75, &on_terminal).stdout;
            assert!(shown.contains("---] t = ") && shown.contains("energy error"), "{shown}");
        }
    }
}
