//! Speed-up and efficiency from the results of `bench`.

use std::fmt;
use std::path::{Path, PathBuf};

use imhd_plot::{Canvas, Chart, GREY, Pen, Scale, Series, distinct_colour, range};

use crate::bench::BenchResult;
use crate::error::{ReportError, Result, write};
use crate::table::write_table;

/// Grids come in whole cells, so a weak-scaling sweep keeps the load only about constant.
const LOAD_TOLERANCE: f64 = 0.05;

/// What [`scaling`] found. `Display` prints it.
#[derive(Debug)]
pub struct Table {
    sweeps: Vec<Sweep>,
    /// The figure that was written.
    pub figure: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Strong,
    Weak,
}

/// Results of one case and solver, by rising number of ranks.
#[derive(Debug)]
struct Sweep {
    kind: Kind,
    results: Vec<BenchResult>,
}

/// Sorts the results into sweeps, and writes `scaling.txt` and `scaling.png` into the folder `out`.
pub fn scaling(files: &[PathBuf], out: &Path) -> Result<Table> {
    let mut results = Vec::new();
    for file in files {
        results.extend(BenchResult::read_all(file)?);
    }
    if results.is_empty() {
        return Err(ReportError::Request("name at least one file of bench results".to_owned()));
    }
    let sweeps = sweeps(results);
    let table = Table { figure: write(out, "scaling.png", &figure(&sweeps).png())?, sweeps };
    write(out, "scaling.txt", table.to_string().as_bytes())?;
    Ok(table)
}

fn sweeps(mut results: Vec<BenchResult>) -> Vec<Sweep> {
    // Of repeated measurements, the fastest was disturbed least.
    let key = |r: &BenchResult| (r.case.clone(), r.method.clone(), r.ranks, r.nx, r.ny);
    results.sort_by(|a, b| {
        key(a).cmp(&key(b)).then(a.seconds_per_step().total_cmp(&b.seconds_per_step()))
    });
    results.dedup_by_key(|result| key(result));

    let mut weak = group(&results, Kind::Weak);
    weak.retain(|sweep| sweep.results.len() > 1);
    let mut strong = group(&results, Kind::Strong);
    let is_weak = |result: &BenchResult| weak.iter().any(|sweep| sweep.results.contains(result));
    strong.retain(|sweep| sweep.results.len() > 1 || !is_weak(&sweep.results[0]));
    strong.into_iter().chain(weak).collect()
}

fn group(results: &[BenchResult], kind: Kind) -> Vec<Sweep> {
    let mut sweeps: Vec<Sweep> = Vec::new();
    for result in results {
        match sweeps.iter_mut().find(|sweep| sweep.continues_with(result)) {
            Some(sweep) => sweep.results.push(result.clone()),
            None => sweeps.push(Sweep { kind, results: vec![result.clone()] }),
        }
    }
    sweeps
}

impl Sweep {
    fn continues_with(&self, next: &BenchResult) -> bool {
        let first = &self.results[0];
        let last = &self.results[self.results.len() - 1];
        let alike = match self.kind {
            Kind::Strong => (next.nx, next.ny) == (first.nx, first.ny),
            Kind::Weak => {
                (next.cells_per_rank() / first.cells_per_rank() - 1.0).abs() <= LOAD_TOLERANCE
                    && next.cells() > last.cells()
            }
        };
        alike
            && next.ranks > last.ranks
            && (&next.case, &next.method) == (&first.case, &first.method)
    }

    /// The work done per rank and second, relative to the result with the fewest ranks.
    fn efficiency(&self, result: &BenchResult) -> f64 {
        let rate = |result: &BenchResult| {
            let work = match self.kind {
                Kind::Strong => result.steps,
                // A finer grid takes more iterations a step, which is no fault of the parallelism.
                Kind::Weak => result.iterations,
            };
            work as f64 * result.cells_per_rank() / result.step_seconds
        };
        rate(result) / rate(&self.results[0])
    }

    fn speed_up(&self, result: &BenchResult) -> f64 {
        self.efficiency(result) * result.ranks as f64
    }

    fn label(&self) -> String {
        let first = &self.results[0];
        let BenchResult { case, method, nx, ny, .. } = first;
        match self.kind {
            Kind::Strong => format!("{case}, {method}, {nx}×{ny}"),
            Kind::Weak => format!("{case}, {method}, {:.0} cells a rank", first.cells_per_rank()),
        }
    }
}

fn figure(sweeps: &[Sweep]) -> Canvas {
    let ranks = sweeps.iter().flat_map(|sweep| &sweep.results).map(|result| result.ranks as f64);
    let (fewest, most) = range(ranks);
    let chart = |y, measure: fn(&Sweep, &BenchResult) -> f64, ideal: [f64; 2]| {
        let points = vec![(fewest, ideal[0]), (most, ideal[1])];
        let mut series =
            vec![Series { label: "ideal".into(), points, pen: Pen::dashed(GREY, 2.5) }];
        series.extend(sweeps.iter().enumerate().map(|(index, sweep)| Series {
            label: format!("{:?}: {}", sweep.kind, sweep.label()),
            points: sweep.results.iter().map(|r| (r.ranks as f64, measure(sweep, r))).collect(),
            pen: Pen::solid(distinct_colour(index, sweeps.len()), 3.0),
        }));
        Chart { x: ("ranks", Scale::Octaves), y, series, ..Chart::default() }
    };
    let speed_up = chart(("speed-up", Scale::Octaves), Sweep::speed_up, [fewest, most]);
    let efficiency = chart(("efficiency", Scale::Linear), Sweep::efficiency, [1.0, 1.0]);
    Chart::stacked(&[speed_up, efficiency], 400)
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for sweep in &self.sweeps {
            let row = |result: &BenchResult| {
                vec![
                    result.ranks.to_string(),
                    format!("{}×{}", result.nx, result.ny),
                    format!("{:.3}", 1e3 * result.seconds_per_step()),
                    format!("{:.1}", result.iterations_per_step()),
                    format!("{:.2}", sweep.speed_up(result)),
                    format!("{:.0}%", 100.0 * sweep.efficiency(result)),
                ]
            };
            writeln!(out, "{:?} scaling: {}", sweep.kind, sweep.label())?;
            let header = ["ranks", "grid", "ms/step", "iterations/step", "speed-up", "efficiency"];
            write_table(out, &header, &sweep.results.iter().map(row).collect::<Vec<_>>())?;
            writeln!(out)?;
        }
        Ok(())
    }
}
