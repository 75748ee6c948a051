//! The report's numbers as CSV.

use serde_json::Value;

use crate::diagnostics::{Diagnostics, Invariant, Island, Scan, Spectrum, Track, XPoint};
use crate::error::{ReportError, Result};

pub struct CsvFile {
    pub file: &'static str,
    pub caption: &'static str,
    pub contents: Vec<u8>,
}

type Row = Vec<String>;

pub fn all(measured: &[Diagnostics], scan: &Scan) -> Vec<CsvFile> {
    let runs = is_scan(measured).then(|| runs(measured, scan)).flatten();
    [runs, islands(measured), x_points(measured), spectra(measured), averages(measured)]
        .into_iter()
        .flatten()
        .collect()
}

/// Whether there are several runs, or there will be.
pub fn is_scan(measured: &[Diagnostics]) -> bool {
    measured.len() > 1 || measured[0].run.scanned.is_some()
}

/// A column of `runs.csv` that has numbers.
pub fn column(measured: &[Diagnostics], scan: &Scan, name: &str) -> Result<Vec<Option<f64>>> {
    let (header, rows) = table_of_runs(measured, scan);
    let cells = |index: usize| rows.iter().map(move |row| row[index].parse::<f64>().ok());
    // A run's name may look like a number.
    let numeric = (1..header.len()).filter(|&index| cells(index).any(|cell| cell.is_some()));
    let found = numeric.clone().find(|&index| header[index] == name);
    found.map(|index| cells(index).collect()).ok_or_else(|| {
        let choice = numeric.map(|index| &*header[index]).collect::<Vec<_>>().join(", ");
        ReportError::Request(format!(
            "--plot {name} is not a column of runs.csv that has numbers; those are: {choice}"
        ))
    })
}

fn runs(measured: &[Diagnostics], scan: &Scan) -> Option<CsvFile> {
    let (header, rows) = table_of_runs(measured, scan);
    let caption = "The keys in which the runs differ, and each run's results.";
    csv_file("runs.csv", caption, &header, rows)
}

fn table_of_runs(measured: &[Diagnostics], scan: &Scan) -> (Row, Vec<Row>) {
    let row = |(index, diagnostics): (usize, &Diagnostics)| {
        let setting = |values: &Vec<Value>| match &values[index] {
            Value::Number(number) => number.to_string(),
            other => text(&Scan::text(other)),
        };
        let name = [text(&diagnostics.run.name)].into_iter();
        let results = results(diagnostics).into_iter().map(|(_, cell)| cell);
        name.chain(scan.keys.values().map(setting)).chain(results).collect()
    };
    let keys = scan.keys.keys().map(|key| text(key));
    let results = results(&measured[0]).into_iter().map(|(name, _)| name);
    let header: Row = ["run".to_owned()].into_iter().chain(keys).chain(results).collect();
    (header, measured.iter().enumerate().map(row).collect())
}

fn results(d: &Diagnostics) -> Vec<(String, String)> {
    let summary = d.run.summary.as_ref();
    let topology = d.snapshots.last();
    let fit = d.growth.fit;
    let eigenvalue = fit.and_then(|fit| fit.eigenvalue);
    let last = |column| d.run.history.column(column).last().copied();
    let results = [
        ("status", summary.map(|summary| summary.status.to_string()).unwrap_or_default()),
        ("time", number(last("time"))),
        ("steps", last("step").map(|steps| steps.to_string()).unwrap_or_default()),
        ("wall_seconds", number(summary.map(|summary| summary.wall_seconds))),
        ("growth_rate", number(fit.map(|fit| fit.rate))),
        ("growth_k", number(fit.and_then(|fit| fit.k))),
        ("fit_from", number(fit.map(|fit| fit.window.start))),
        ("fit_to", number(fit.map(|fit| fit.window.end))),
        ("peak_reconnection_rate", number(d.peak_reconnection_rate())),
        ("island_width", number(topology.map(|topology| topology.island_width))),
        (
            "island_count",
            topology.map(|topology| topology.island_count.to_string()).unwrap_or_default(),
        ),
        ("kinetic_energy", number(last("kinetic_energy"))),
        ("magnetic_energy", number(last("magnetic_energy"))),
        ("energy_error", number(d.largest_errors.get(Invariant::Energy.column()).copied())),
        ("unresolved_from", number(d.run.unresolved_from())),
        ("frequency", number(fit.and_then(|fit| fit.frequency))),
        ("stable", u8::from(d.growth.is_stable).to_string()),
        ("growth_uncertainty", number(fit.map(|fit| fit.uncertainty).filter(|it| it.is_finite()))),
        ("eigenvalue_rate", number(eigenvalue.map(|eigenvalue| eigenvalue.rate))),
        ("eigenvalue_frequency", number(eigenvalue.map(|eigenvalue| eigenvalue.frequency))),
        ("eigenvalue_error", number(eigenvalue.map(|eigenvalue| eigenvalue.error))),
    ];
    results.map(|(name, cell)| (name.to_owned(), cell)).into()
}

fn islands(measured: &[Diagnostics]) -> Option<CsvFile> {
    let values = |island: &Island| {
        let [x, y] = island.o_points[0];
        [x, y, island.private.flux, island.private.width, island.merged_flux].map(Some)
    };
    let rows = measured.iter().flat_map(|d| track_rows(&d.run.name, d.islands(), values)).collect();
    let header = ["run", "island", "time", "x", "y", "flux", "width", "merged_flux"];
    csv_file("islands.csv", "Each island's O-point, flux and width against time.", &header, rows)
}

fn x_points(measured: &[Diagnostics]) -> Option<CsvFile> {
    let values = |XPoint { position: [x, y], electric_field, current, layer, .. }: &XPoint| {
        let [x, y, current, thickness, length, upstream_field] =
            [*x, *y, *current, layer.thickness, layer.length, layer.upstream_field].map(Some);
        [x, y, *electric_field, current, thickness, length, upstream_field]
    };
    let rows =
        measured.iter().flat_map(|d| track_rows(&d.run.name, d.x_points(), values)).collect();
    let header =
        ["run", "x_point", "time", "x", "y", "E", "J", "thickness", "length", "upstream_field"];
    let caption = "Each X-point's electric field and current layer against time.";
    csv_file("x_points.csv", caption, &header, rows)
}

fn track_rows<T, const N: usize>(
    run: &str,
    tracks: Vec<Track<T>>,
    values: impl Fn(&T) -> [Option<f64>; N],
) -> Vec<Row> {
    let mut rows = Vec::new();
    for track in tracks {
        for (time, item) in track.points {
            let labels = [text(run), track.number.to_string(), number(Some(time))];
            rows.push(labels.into_iter().chain(values(item).map(number)).collect());
        }
    }
    rows
}

const SPECTRUM: [&str; 5] = ["k", "kinetic", "magnetic", "thermal", "flux"];

fn spectra(measured: &[Diagnostics]) -> Option<CsvFile> {
    let mut rows = Vec::new();
    for Diagnostics { run, spectra, .. } in measured {
        spectra
            .iter()
            .for_each(|(time, spectrum)| rows.extend(shells(&run.name, &[*time], spectrum)));
    }
    let caption = "The spectra and the flux of energy at the times shown.";
    csv_file("spectra.csv", caption, &[&["run", "time"], &SPECTRUM[..]].concat(), rows)
}

fn averages(measured: &[Diagnostics]) -> Option<CsvFile> {
    let mut rows = Vec::new();
    for Diagnostics { run, average, .. } in measured {
        average.iter().for_each(|mean| {
            rows.extend(shells(&run.name, &[mean.window.start, mean.window.end], &mean.spectrum))
        });
    }
    let header = [&["run", "from", "to"], &SPECTRUM[..]].concat();
    csv_file("spectra_average.csv", "The same, averaged over a window of time.", &header, rows)
}

fn shells(name: &str, times: &[f64], spectrum: &Spectrum) -> Vec<Row> {
    let row = |shell: usize| {
        let place = times.iter().chain([&spectrum.k[shell]]).copied().map(Some);
        let values = spectrum.columns().map(|column| column.get(shell).copied());
        [text(name)].into_iter().chain(place.chain(values).map(number)).collect()
    };
    (0..spectrum.columns().iter().map(|column| column.len()).max().unwrap_or(0)).map(row).collect()
}

fn csv_file(
    file: &'static str,
    caption: &'static str,
    header: &[impl AsRef<[u8]>],
    rows: Vec<Row>,
) -> Option<CsvFile> {
    const IN_MEMORY: &str = "rows of one length can be written to memory";
    rows.first()?;
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header).expect(IN_MEMORY);
    rows.iter().for_each(|row| writer.write_record(row).expect(IN_MEMORY));
    Some(CsvFile { file, caption, contents: writer.into_inner().expect(IN_MEMORY) })
}

/// With the fewest digits that read back to the same bits.
fn number(value: Option<f64>) -> String {
    value.map(|value| format!("{value:?}")).unwrap_or_default()
}

/// A spreadsheet would run text that starts like a formula, unless an apostrophe precedes it.
fn text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}
