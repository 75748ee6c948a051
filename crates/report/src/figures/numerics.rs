//! How well the run was computed.

use imhd_format::UNRESOLVED;
use imhd_plot::{Chart, GREY, Pen, Scale, Series, range};

use super::curves::{Curve, Quantity, against_time, column, per_snapshot};
use super::{Figure, figure};
use crate::diagnostics::{Diagnostics, Invariant, Topology};

/// A run has a symmetry if its parity error is below this at the start, and a snapshot later:
/// a field that starts even may be in a flow that does not keep it so.
const SYMMETRIC: f64 = 1e-8;
/// Where a logarithmic axis shows zero.
const ZERO: f64 = 1e-17;

pub fn figures(measured: &[Diagnostics]) -> Vec<Option<Figure>> {
    vec![
        resolution(measured),
        grid(measured),
        iterations(measured),
        parity(measured),
        invariants(measured),
    ]
}

fn resolution(measured: &[Diagnostics]) -> Option<Figure> {
    let quantities: [Quantity; 2] =
        [("along x", &column("grid_scale_x")), ("along y", &column("grid_scale_y"))];
    let mut chart =
        against_time(measured, ("structure at the grid's scale", Scale::Decades), &quantities);
    let (start, end) = range(chart.series.first()?.points.iter().map(|&(time, _)| time));
    let points = vec![(start, UNRESOLVED), (end, UNRESOLVED)];
    chart.series.push(Series { label: "limit".to_owned(), points, pen: Pen::dashed(GREY, 2.5) });
    let caption = "Refine the direction whose curve passes the limit.";
    figure("resolution.png", "Resolution", caption, &chart)
}

fn grid(measured: &[Diagnostics]) -> Option<Figure> {
    let grows = |d: &Diagnostics, name| {
        let (fewest, most) = range(d.run.history.column(name).iter().copied());
        fewest < most
    };
    measured.iter().find(|d| grows(d, "nx") || grows(d, "ny"))?;
    let quantities: [Quantity; 2] = [("along x", &column("nx")), ("along y", &column("ny"))];
    let mut chart = against_time(measured, ("cells", Scale::Linear), &quantities);
    // The two are often equal, and one solid line would hide the other.
    if let [_, along_y] = &mut chart.series[..] {
        along_y.pen = Pen::dashed(along_y.pen.colour, along_y.pen.width);
    }
    let caption = "The grid on which the run stepped. Its snapshots are on the case's grid.";
    figure("grid.png", "Working grid", caption, &chart)
}

fn iterations(measured: &[Diagnostics]) -> Option<Figure> {
    let per_step = |d: &Diagnostics| -> Curve {
        // A row counts the iterations of all steps since the row before.
        let steps = d.run.history.column("step").windows(2).map(|pair| pair[1] - pair[0]);
        let rows = d.run.history.curve("iterations").into_iter().skip(1);
        rows.zip(steps).map(|((time, count), steps)| (time, count / steps)).collect()
    };
    let chart = against_time(measured, ("iterations per step", Scale::Linear), &[("", &per_step)]);
    let caption = "Evaluations of the tendency or its Jacobian; sweeps for the Picard solver.";
    figure("iterations.png", "Iterations", caption, &chart)
}

fn parity(measured: &[Diagnostics]) -> Option<Figure> {
    let curve = |d: &Diagnostics, error: fn(&Topology) -> f64| {
        let is_symmetric = d.snapshots.iter().take(2).all(|topology| error(topology) < SYMMETRIC);
        match d.run.is_magnetised && is_symmetric {
            true => per_snapshot(d, |topology| error(topology).max(ZERO)),
            false => Vec::new(),
        }
    };
    let quantities: [Quantity; 2] = [
        ("x → −x", &|d| curve(d, |topology| topology.parity_error_x)),
        ("y → −y", &|d| curve(d, |topology| topology.parity_error_y)),
    ];
    let chart = against_time(measured, ("parity error of A", Scale::Decades), &quantities);
    let caption = "The largest difference between A and its mirror image about the box's centre, \
                   over the largest |A|. Exact symmetry is drawn at 10⁻¹⁷.";
    figure("parity.png", "Parity error", caption, &chart)
}

fn invariants(measured: &[Diagnostics]) -> Option<Figure> {
    let panel = |invariant: Invariant| {
        let y = ("relative error", Scale::Linear);
        let chart = against_time(measured, y, &[("", &|d| invariant.errors(d.run))]);
        Chart { title: invariant.title().to_owned(), ..chart }
    };
    let mut panels = Vec::from(Invariant::ALL.map(panel));
    panels.retain(|panel| !panel.is_empty());
    (!panels.is_empty()).then(|| Figure {
        file: "invariants.png",
        title: "Errors of the invariants",
        caption: "Changes since the start, over the energy (ΣĀ² over its own initial value). \
                  The energy is net of dissipation and injection, and the magnetic helicity of its \
                  exact growth V₀ × B₀. What this run's physics does not conserve is left out.",
        contents: Chart::stacked(&panels, 280).png(),
    })
}
