//! `imhd-mpi modes` and `initial.mode`. The rates of sheets and shear layers are the continuum's,
//! from `validation/eigenvalues.py`.

use std::f64::consts::PI;

use hdf5_metno::H5Type;

use crate::manual::examples;
use crate::reports::assert_near;
use crate::support::{Printed, Sandbox, dataset, largest_difference};

const HARRIS_RATE: f64 = 9.70596e-4;
const HARRIS: &str = "harris --k 0.5";
const SHEAR_LAYER: &str = "harris --set physics={} --set initial={phi:'-ln(cosh(x))'} \
    --set grid.x=[-15,15] --set grid.x_spacing=hypot(1,x) --set grid.nx=64";
const IDEAL: &str = "orszag_tang --set scheme.space_order=6";
const WIDE_BOX: &str = "{nx:2048,ny:1,x:[-50,50],x_boundary:'walls'}";
const SEEDED: &str = "harris --set grid.nx=64 --set grid.ny=8 --set parameters.amplitude=0 \
    --set initial.mode.amplitude=1e-10";

#[track_caller]
fn modes(arguments: &str) -> Printed {
    Sandbox::new().expect(0, 1, &format!("modes {arguments}"))
}

fn column(table: &str, name: &str) -> Vec<f64> {
    crate::reports::column(table, "", name)
}

/// Of the only mode, which must come without a word.
#[track_caller]
fn eigenvalue(arguments: &str) -> (f64, f64) {
    let Printed { stdout, stderr } = modes(arguments);
    assert_eq!((stderr.as_str(), stdout.lines().count()), ("", 2));
    (column(&stdout, "growth_rate")[0], column(&stdout, "frequency")[0])
}

#[test]
fn a_harris_sheet_tears_at_its_known_rates() {
    let inertia = "--set physics.resistivity=0 --set physics.de=0.1";
    for (options, rate, frequency) in [
        ("", HARRIS_RATE, 0.0),
        ("--set scheme.form=arakawa", HARRIS_RATE, 0.0),
        ("--set initial.mean_V=[0,0.05]", HARRIS_RATE, 0.025),
        ("--set physics.resistivity=1e-3", 1.31229e-2, 0.0),
        (inertia, 9.39281e-4, 0.0),
        (&format!("{inertia} --set physics.rho_s=0.2"), 9.59317e-3, 0.0),
    ] {
        let found = eigenvalue(&format!("{HARRIS} {options}"));
        assert_near(found.0, rate, 2e-5);
        assert!((found.1 - frequency).abs() < 1e-10, "{options}: {found:?}");
    }
}

#[test]
fn the_error_bounds_the_true_one_at_every_order() {
    let table = modes(&format!("{HARRIS} --set grid.nx=96 --scan scheme.space_order=2,4,6")).stdout;
    for (rate, error) in column(&table, "growth_rate").into_iter().zip(column(&table, "error")) {
        let miss = (rate - HARRIS_RATE).abs();
        assert!(miss < error && error < 30.0 * miss, "{table}");
    }
}

#[test]
fn a_shear_layer_grows_at_michalkes_rate() {
    assert_near(eigenvalue(&format!("{SHEAR_LAYER} --k 0.4446")).0, 0.189701, 1e-4);
}

#[test]
fn a_damped_wave_has_its_exact_rate_and_frequency() {
    let physics = "{de:0.3,rho_s:0.2,viscosity:0.02,resistivity:0.05,hyperviscosity:0.003,\
        hyperresistivity:0.001,drag:0.01}";
    let case = "orszag_tang --set grid.nx=8 --set initial={mean_B:[0,1.5],mean_V:[0,0.25]}";
    let printed = modes(&format!("{case} --set physics={physics} --k 2 --count 2"));
    let inertia = 1.0 + 0.09 * 4.0;
    let flow: f64 = 0.01 + 0.02 * 4.0 + 0.003 * 16.0;
    let field = (0.05 * 4.0 + 0.001 * 16.0) / inertia;
    let frequency = (9.0 * (1.0 + 0.04 * 4.0) / inertia - (flow - field).powi(2) / 4.0).sqrt();
    let table = &printed.says("the state is stable").stdout;
    let rates = [-(flow + field) / 2.0; 2];
    assert!(largest_difference(&column(table, "growth_rate"), &rates) < 1e-9, "{table}");
    let frequencies = [0.5 + frequency, 0.5 - frequency];
    assert!(largest_difference(&column(table, "frequency"), &frequencies) < 1e-9, "{table}");
}

#[test]
fn the_rate_does_not_depend_on_the_units() {
    let grid = "grid={nx:96,ny:4,x:[-1e21,1e21],x_boundary:'walls',x_spacing:'hypot(2e18,x)'}";
    let sheet = "physics={resistivity:1e5} --set initial={A:'-1e10*ln(cosh(x/1e20))'}";
    let (rate, _) = eigenvalue(&format!("harris --k 5e-21 --set {grid} --set {sheet}"));
    assert_near(rate, 1e-30 * HARRIS_RATE, 1e-4);
}

#[test]
fn a_large_grid_refines_the_modes_of_a_coarse_one() {
    assert_near(eigenvalue("tearing --k 1").0, 0.204061, 2e-4);
}

#[test]
fn two_equal_sheets_have_a_mode_each() {
    let grid = "grid={nx:1200,ny:4,x:[-20,60]} --set physics={resistivity:1e-3}";
    let sheets = "initial={A:'x-ln(cosh(x))+ln(cosh(x-40))'}";
    let table = modes(&format!("{HARRIS} --set {grid} --set {sheets} --count 3")).stdout;
    let rates = column(&table, "growth_rate");
    rates[..2].iter().for_each(|&rate| assert_near(rate, 1.3123e-2, 1e-2));
    assert!(rates[2] < 1e-9, "{table}");
}

#[test]
fn a_layer_that_only_the_fine_grid_holds_is_found() {
    let sheet = "orszag_tang --k 0.5 --set physics.de=0.04 --set scheme.space_order=4 \
        --set initial={A:'cos(x)',mean_V:[0,0.2]} --set grid.ny=1";
    modes(&format!("{sheet} --set grid.nx=256")).says("the state is stable");
    let table = modes(&format!("{sheet} --set grid.nx=4096")).stdout;
    assert_near(column(&table, "growth_rate")[0], 4.4900e-4, 1e-2);
    assert_near(column(&table, "frequency")[0], 0.1, 1e-6);
}

/// Each has a layer that 256 equal cells cannot show.
#[test]
fn thin_shear_layers_are_found_in_a_wide_box() {
    let pair = "tanh((x-0.25)/0.003)-tanh((x-0.75)/0.003)-1";
    let weak = "tanh((x+20)/5)+0.01*tanh((x-20)/0.1)";
    for (grid, flow, k, rate) in [
        (WIDE_BOX, "tanh(x)", 0.8, 0.107735),
        // Bickley's jet, whose modes travel at neither layer's speed.
        (WIDE_BOX, "sech(x-13)^2", 0.902, 0.16081),
        ("{nx:2048,ny:1,x:[0,1]}", pair, 0.4446 / 0.003, 0.189701 / 0.003),
        (&WIDE_BOX.replace("2048", "6144"), weak, 4.446, 0.0189701),
    ] {
        let layer = format!("--set grid={grid} --set initial={{Vy:'{flow}'}} --k {k}");
        assert_near(eigenvalue(&format!("{IDEAL} {layer}")).0, rate, 1e-3);
    }
}

/// Its critical layer is thinner than the cells of the dense solve. Near k = 1, the rate is
/// 2 (1 − k) / π.
#[test]
fn a_shear_layer_that_barely_grows_is_found() {
    let layer = "--set grid.x=[-12,12] --set grid.nx=8192 --set initial={Vy:'1+tanh(x)'}";
    let found = eigenvalue(&format!("{IDEAL} --set grid={WIDE_BOX} {layer} --k 0.99"));
    assert_near(found.0, 0.02 / PI, 1e-2);
    assert_near(found.1, 0.99, 1e-6);
}

#[test]
fn a_background_that_is_not_resolved_is_never_called_stable() {
    let few_cells = format!("{WIDE_BOX} --set grid.nx=128 --set initial={{Vy:'tanh(x)'}} --k 0.8");
    let many_layers = "{nx:2048,ny:1} --set initial={Vy:'sin(100*x)'} --k 101";
    for case in [&few_cells, &few_cells.replace("=128", "=2"), many_layers] {
        let printed = modes(&format!("{IDEAL} --set grid={case}"));
        printed.says("the background is not resolved");
        assert!(!printed.stderr.contains("stable"), "{}", printed.stderr);
        assert!(column(&printed.stdout, "error")[0] > 0.107735, "{}", printed.stdout);
    }
}

/// The rate is from the Fourier series of the Orr–Sommerfeld equation.
#[test]
fn without_a_field_the_modes_are_those_of_the_flow() {
    let flow = "--set grid={nx:64,ny:1} --set physics.viscosity=0.8 --set initial={Vy:'sin(x)'}";
    let printed = modes(&format!("{IDEAL} {flow} --k 0.5"));
    assert_near(column(&printed.stdout, "growth_rate")[0], -0.115485, 1e-5);
    assert_eq!(column(&printed.stdout, "frequency"), [0.0]);
}

/// The last grid stands for the continuum.
#[test]
fn the_error_bounds_the_true_one_with_a_curl_on_the_walls() {
    let grid = "grid={nx:8,ny:1,x:[-0.5,0.5],x_boundary:'walls',x_spacing:'hypot(0.1,x)'}";
    let sheet = "--set physics.resistivity=1e-4 --set physics.hold_equilibrium=true --k 0.49";
    for (options, initial, limit) in [
        (sheet, "By:'sin(4.73884*x)'", Some(0.01548585)),
        (sheet, "A:'cos(4.73884*x)/4.73884'", Some(0.01548585)),
        ("--k 2", "Vy:'sin(4.73884*x)'", None),
        ("--k 2", "phi:'cos(4.73884*x)/4.73884'", None),
    ] {
        let case = format!("{IDEAL} --set {grid} {options} --set initial={{{initial}}}");
        let table = modes(&format!("{case} --scan grid.nx=60,100,200,2000")).stdout;
        let rates = column(&table, "growth_rate");
        limit.into_iter().for_each(|limit| assert_near(rates[3], limit, 1e-5));
        for (rate, error) in rates[..3].iter().zip(column(&table, "error")) {
            let miss = (rate - rates[3]).abs();
            assert!(miss < error && error < 30.0 * miss, "{initial}: {table}");
        }
    }
}

#[test]
fn a_failure_costs_only_its_own_rows() {
    let scan = "--scan initial.A=1/x,-ln(cosh(x)) --set grid.nx=64";
    for ranks in [1, 3] {
        let sandbox = Sandbox::new();
        let printed =
            sandbox.expect(2, ranks, &format!("modes harris --k 1e200,0.5 {scan} --out all"));
        printed.says("error: with initial.A = 1/x: initial.A: the formula gives inf");
        printed.says("error: with initial.A = -ln(cosh(x)): no eigenvalue converged at k = 1e200");
        assert_eq!(column(&printed.stdout, "k"), [0.5]);
        assert_near(column(&printed.stdout, "growth_rate")[0], HARRIS_RATE, 1e-3);
        let folder = sandbox.folder("all");
        assert_eq!((folder.text("modes.csv"), folder.contents().len()), (printed.stdout, 5));
    }
}

#[test]
fn doubtful_modes_get_a_warning() {
    let small = format!("{HARRIS} --set grid.nx=64");
    let resistive = format!("{small} --set physics.resistivity=0.1");
    for (arguments, warning) in [
        (format!("{small} --set physics.resistivity=1e-8"), "k = 0.5 is not resolved"),
        (format!("{small} --set parameters.amplitude=0.5"), "varies along y by"),
        (format!("{resistive} --set physics={{resistivity:0.1}}"), "resistivity changes the"),
        (format!("{SHEAR_LAYER} --k 0.4 --set physics.viscosity=0.2"), "viscosity or drag changes"),
    ] {
        modes(&arguments).says("warning:").says(warning);
    }
    eigenvalue(&resistive);
}

#[test]
fn a_stable_state_says_so() {
    modes("harris --k 1.5,3 --set grid.nx=64").says("the state is stable");
    modes(&format!("{HARRIS} --set physics={{}}")).says("the state is stable");
    modes("orszag_tang --set grid={nx:1,ny:1} --set initial={}").says("the state is stable");
}

#[test]
fn ranks_share_the_boxs_wavenumbers() {
    let command = "modes harris --set grid.nx=64 --set grid.ny=10 --set grid.y=[0,20*pi]";
    let alone = Sandbox::new().expect(0, 1, command).stdout;
    assert!(largest_difference(&column(&alone, "k"), &[0.1, 0.2, 0.3, 0.4, 0.5]) < 1e-15);
    assert_eq!(Sandbox::new().expect(0, 3, command).stdout, alone);
    let idle = Sandbox::new().expect(0, 3, "modes harris --k 1 --scan grid.nx=2,4");
    assert_eq!(column(&idle.stdout, "grid.nx"), [2.0, 4.0]);
}

#[derive(Clone, Copy, H5Type)]
#[repr(C)]
struct Complex {
    r: f64,
    i: f64,
}

#[test]
fn the_folder_has_the_table_the_eigenfunctions_and_pictures() {
    let sandbox = Sandbox::new();
    let scan = format!("modes {HARRIS} --scan physics.resistivity=1e-6:1e-5:3:log --out modes");
    let printed = sandbox.expect(0, 1, &scan);
    // The theory of Furth, Killeen and Rosenbluth has 3/5, in the limit.
    printed.says("times its power 0.592");
    let folder = sandbox.folder("modes");
    assert_eq!(folder.text("modes.csv"), printed.stdout);
    assert_eq!(folder.contents().len(), 5);

    // Outside the layer, A is the ideal solution exp(−k |x|) (1 + tanh |x| / k).
    let file = folder.0.join("modes.h5");
    let x = dataset(&file, "0/x");
    let a: Vec<Complex> =
        hdf5_metno::File::open(file).unwrap().dataset("0/A").unwrap().read_raw().unwrap();
    let ideal = |x: f64| (-x.abs() / 2.0).exp() * (1.0 + 2.0 * x.abs().tanh());
    let peak = x.iter().map(|&x| ideal(x)).fold(0.0, f64::max);
    assert_eq!((x[0], x[128], a.len()), (-10.0, 10.0, 129));
    for (&x, a) in x.iter().zip(a).filter(|(x, _)| (0.1..4.0).contains(&x.abs())) {
        assert!((a.r - ideal(x) / peak).hypot(a.i) < 2e-3, "at {x}");
    }

    let words = "modes harris --k 2 --set grid.nx=8 --scan initial.A=-x^2,hypot(1,x)";
    let table = sandbox.expect(0, 1, words).stdout;
    assert!(table.contains(",'-x^2\n") && table.contains(",\"hypot(1,x)\"\n"), "{table}");
    sandbox.expect(0, 1, "modes harris --set grid.nx=8 --out modes");
    assert!(!folder.0.join("scan.png").exists(), "it belongs to the earlier command");
}

#[test]
fn bad_input_is_named() {
    let sandbox = Sandbox::with_case("");
    for (code, arguments, message) in [
        (2, "harris --k 0", "expected a wavenumber above 0, found `0`"),
        (2, "harris --k 0.1:1", "a range is FROM:TO:COUNT"),
        (2, "harris --k 0.1:1:1e9", "the count must be"),
        (2, "harris --scan physics.de", "expected KEY=LIST"),
        (2, "harris --scan physics.de=0:1:3:log", "ends above 0"),
        (2, "harris --scan physics.de=0.1,-1 --out nothing", "physics.de: expected 0 or more"),
        (2, "alfven_wave", "initial.mean_B: Bx has the mean 1"),
        (2, "orszag_tang --set initial={Vx:'2+sin(y)'}", "Vx has the mean 2"),
        (3, "harris --set grid.nx=8 --k 1e200", "no eigenvalue converged"),
        (4, "harris --set grid.nx=8 --out case.json", "cannot write case.json"),
    ] {
        sandbox.expect(code, 1, &format!("modes {arguments}")).says(message);
    }
    for (options, message) in [
        ("--set initial.mode.number=4", "it needs more than 8 cells along y"),
        ("--set grid={nx:8,ny:8} --set initial.mean_V=[1,0]", "must be 0 with initial.mode"),
    ] {
        sandbox.expect(2, 1, &format!("check {SEEDED} {options}")).says(message);
    }
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 1);
}

/// The growth rate in each step.
fn rates(run: &crate::support::Run) -> Vec<f64> {
    let steps = run.column("dt").into_iter().skip(1);
    let energies = run.column("kinetic_energy");
    energies.windows(2).zip(steps).map(|(pair, dt)| (pair[1] / pair[0]).ln() / (2.0 * dt)).collect()
}

#[test]
fn a_seeded_mode_has_its_amplitude_and_grows_from_the_first_step() {
    let sandbox = Sandbox::new();
    // So few cells along y change the rate by a tenth, which the seed must follow.
    let coarse = "--set scheme.space_order=2 --set time.end=40 --set time.dt=4";
    let case = format!("{SEEDED} {coarse} --set initial.mode.amplitude=1e-7");
    let run = sandbox.run(1, "run", &case);
    let rates = rates(&run);
    rates.iter().for_each(|&rate| assert_near(rate, rates[9], 1e-3));
    sandbox.run(3, "ranks", &case).assert_close_to(&run, 1e-8);

    // y runs from −2π, so cos(y / 2) is −1 in the first line and 1 in the fifth.
    let a = dataset(&run.snapshots()[0], "A");
    let seed = (0..64).map(|i| (a[4 * 64 + i] - a[i]) / 2.0);
    assert_near(seed.fold(0.0, f64::max), 1e-7, 1e-6);
}

#[test]
fn a_seeded_sheet_reaches_its_rate_in_few_automatic_steps() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(1, "run", &format!("{SEEDED} --set time.dt=auto"));
    let rates = rates(&run);
    assert!(rates.len() <= 300, "{} steps", rates.len());
    rates[rates.len() / 2..].iter().for_each(|&rate| assert_near(rate, HARRIS_RATE, 2e-3));
}

#[test]
fn a_seeded_mode_is_not_held() {
    let sandbox = Sandbox::new();
    let [implied, named] = [
        ("implied", "{resistivity:1e-5,hold_equilibrium:true}"),
        ("named", "{resistivity:1e-5,equilibrium:'-ln(cosh(x))'}"),
    ]
    .map(|(out, physics)| {
        sandbox.run(1, out, &format!("{SEEDED} --set time.end=200 --set physics={physics}"))
    });
    rates(&implied).into_iter().zip(rates(&named)).for_each(|(a, b)| assert_near(a, b, 1e-4));
    assert_near(rates(&named)[0], HARRIS_RATE, 2e-3);
}

#[test]
fn a_seeded_shear_layer_travels_with_its_flow() {
    let box_of_two_waves = format!("--set grid.y=[0,{}] --set grid.ny=32", 4.0 * PI / 0.4446);
    let seed = "--set initial.mode={number:2,amplitude:1e-6} --set initial.mean_V=[0,0.5]";
    let case = format!("{SHEAR_LAYER} {box_of_two_waves} {seed} --set time={{end:1,dt:0.05}}");
    let sandbox = Sandbox::new();
    sandbox.expect(0, 1, &format!("{case} --out run")).says("and the frequency 0.222");
    // The energy of the layer itself hides the mode's, which is all there is in Vx.
    let run = sandbox.folder("run");
    let [first, last] = [0, 1]
        .map(|index| dataset(&run.snapshots()[index], "Vx").iter().map(|v| v * v).sum::<f64>());
    assert_near((last / first).ln() / 2.0, 0.189701, 1e-3);
}

#[test]
fn a_seed_that_cannot_grow_gets_a_warning() {
    let stable = format!("{SEEDED} --set initial.mode.number=3 --set time.end=0");
    Sandbox::new().expect(0, 1, &stable).says("initial.mode: the state is stable at k = 1.5");
}

#[test]
fn the_page_on_modes_is_true() {
    let sandbox = Sandbox::new();
    let page = include_str!("../docs/modes.md");
    let printed = sandbox.shell(0, &examples(page, "sh"));
    let shown = column(examples(page, "csv").trim(), "growth_rate");
    let first_table: Vec<_> = printed.stdout.lines().take(shown.len() + 1).collect();
    let found = column(&first_table.join("\n"), "growth_rate");
    found.into_iter().zip(shown).for_each(|(found, shown)| assert_near(found, shown, 1e-7));
    if sandbox.can("/usr/bin/python3 -c 'import h5py'", "h5py") {
        std::fs::write(sandbox.path("examples.py"), examples(page, "python")).unwrap();
        sandbox.shell(0, "/usr/bin/python3 examples.py");
    }
}
