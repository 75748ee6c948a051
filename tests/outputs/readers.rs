//! Other programs read the snapshots.

use super::STRETCHED;
use crate::support::{SKEW, Sandbox, largest_difference};

#[test]
fn xarray_opens_snapshots_with_their_coordinates_and_joins_them_in_time() {
    let sandbox = Sandbox::with_case(STRETCHED);
    let script = "
import glob, numpy, xarray
files = sorted(glob.glob('run/snapshots/*.h5'))
d = xarray.open_dataset(files[2])
print(d.A.dims, d.Bx.dims, d.Vy.dims, d.P.dims, d.held_J.dims, d.A.shape, float(d.J.time))
numpy.testing.assert_allclose(d.x, 2 ** (numpy.arange(12) / 6) - 1, atol=1e-13)
series = xarray.concat(map(xarray.open_dataset, files), 'time')
print(series.J.dims, series.time.values, series.J.sel(time=0.5).equals(d.J))
";
    std::fs::write(sandbox.path("read.py"), script).unwrap();
    if sandbox.can("/usr/bin/python3 -c 'import xarray, netCDF4'", "python3-xarray and netCDF4") {
        sandbox.run(2, "run", "case.json");
        let expected = "('y', 'x') ('y_half', 'x') ('y', 'x_half') ('y_half', 'x_half') ('y', 'x') \
                        (8, 12) 0.5\n('time', 'y', 'x') [0.   0.25 0.5 ] True\n";
        assert_eq!(sandbox.shell(0, "/usr/bin/python3 read.py").stdout, expected);
    }
}

#[test]
#[ignore = "needs ParaView; `make test-paraview` installs it and runs this"]
fn paraview_reads_the_series_at_its_true_points() {
    for sandbox in [SKEW, STRETCHED].map(Sandbox::with_case) {
        let run = sandbox.run(1, "run", "case.json");
        let script =
            concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/outputs/read_with_paraview.py");
        let printed = sandbox.shell(0, &format!("/usr/bin/python3 '{script}' run/snapshots.xdmf"));
        let [x, y, j] = ["x", "y", "J"].map(|name| run.last(name));
        let points = (0..j.len()).flat_map(|at| [x[at % x.len()], y[at / x.len()], 0.0, j[at]]);
        let expected: Vec<f64> = [0.0, 0.25, 0.5].into_iter().chain(points).collect();
        assert_eq!(printed.stdout.lines().count(), 2);
        for line in printed.stdout.lines() {
            let read: Vec<f64> = serde_json::from_str(line).unwrap();
            assert!(largest_difference(&read, &expected) < 1e-14);
        }
    }
}
