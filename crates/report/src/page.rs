//! `report.html`: one file, with its style and pictures inside.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use crate::diagnostics::{Diagnostics, Invariant};
use crate::figures::{Figure, Section};
use crate::numbers::{significant, time};

const STYLE: &str = include_str!("page.css");

pub fn page(measured: &[Diagnostics], sections: &[Section], notes: &[String]) -> String {
    let names: Vec<&str> = measured.iter().map(|d| d.run.name.as_str()).collect();
    let title = escape(&names.join(" · "));
    let description = escape(measured[0].run.case["description"].as_str().unwrap_or_default());
    let links = each(sections, |Section { title, .. }| format!("<a href='#{title}'>{title}</a>"));
    let notes = each(notes, |note| format!("<p class='note'>{}</p>", escape(note)));
    let overview = overview(measured);
    let sections = each(sections, section);
    let cases = each(measured, |Diagnostics { run, .. }| {
        let folder = escape(&run.folder.display().to_string());
        let case = escape(&format!("{:#}", run.case));
        format!("<details><summary>{folder}</summary><pre>{case}</pre></details>")
    });
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "<!DOCTYPE html>
<html lang='en'>
<head>
<meta charset='utf-8'>
<meta name='viewport' content='width=device-width, initial-scale=1'>
<title>{title} – imhd-mpi</title>
<style>{STYLE}</style>
</head>
<body>
<header><h1>{title}</h1><p>{description}</p><nav>{links}<a href='#Cases'>Cases</a></nav></header>
<main>
{notes}{overview}{sections}<section id='Cases'><h2>Cases</h2>{cases}</section>
</main>
<footer>imhd-mpi {version}. Each figure is also a file beside this page.</footer>
</body>
</html>
"
    )
}

fn section(Section { title, wide, figures }: &Section) -> String {
    let figures = each(figures, |Figure { file, title, caption, contents }| {
        let kind = if file.ends_with(".gif") { "gif" } else { "png" };
        let data = BASE64_STANDARD.encode(contents);
        format!(
            "<figure><figcaption><h3>{title} <code>{file}</code></h3>{caption}</figcaption>\
             <img alt='{title}' src='data:image/{kind};base64,{data}'></figure>"
        )
    });
    let class = if *wide { "wide" } else { "columns" };
    format!("<section id='{title}'><h2>{title}</h2><div class='{class}'>{figures}</div></section>")
}

/// Two tables with a column for each run: what was run, and what came of it.
fn overview(measured: &[Diagnostics]) -> String {
    let table = |heading: &str, facts: fn(&Diagnostics) -> Facts| {
        let columns: Vec<Facts> = measured.iter().map(facts).collect();
        let names = each(measured, |d| format!("<th>{}</th>", escape(&d.run.name)));
        let rows = each(columns[0].iter().enumerate(), |(row, (label, _))| {
            if columns.iter().all(|facts| facts[row].1.is_none()) {
                return String::new();
            }
            let cell = |facts: &Facts| escape(facts[row].1.as_deref().unwrap_or("–"));
            let cells = each(&columns, |facts| format!("<td>{}</td>", cell(facts)));
            format!("<tr><th>{label}</th>{cells}</tr>")
        });
        format!("<div><table><thead><tr><th>{heading}</th>{names}</tr></thead>{rows}</table></div>")
    };
    format!("<div class='overview'>{}{}</div>", table("Set-up", set_up), table("Results", results))
}

type Facts = Vec<(String, Option<String>)>;

fn set_up(Diagnostics { run, .. }: &Diagnostics) -> Facts {
    let text = |value: &Value| match value {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        other => Some(other.to_string()),
    };
    let physics = |key| Some(significant(run.physics(key), 6));
    let scheme = &run.case["scheme"];
    let orders = text(&scheme["space_order"]).zip(text(&scheme["time_order"]));
    let facts = [
        ("Grid", Some(format!("{} × {}", run.grid.nx, run.grid.ny))),
        ("Skin depth de", physics("de")),
        ("Viscosity", physics("viscosity")),
        ("Resistivity", physics("resistivity")),
        ("Form", text(&scheme["form"])),
        ("Order in space, time", orders.map(|(space, time)| format!("{space}, {time}"))),
        ("Solver", text(&run.case["solver"]["method"])),
        ("Ranks", text(&run.summary["ranks"])),
        ("Status", text(&run.summary["status"]).or(Some("unfinished".to_owned()))),
    ];
    facts.map(|(label, value)| (label.to_owned(), value)).into()
}

fn results(Diagnostics { run, fit, largest_errors, snapshots, .. }: &Diagnostics) -> Facts {
    let last = |column| run.history.column(column).last().copied();
    let seconds = run.summary["wall_seconds"].as_f64();
    let window = |[start, end]: [f64; 2]| format!("t = {} to {}", time(start), time(end));
    let width = snapshots.last().map(|shape| shape.island_width).filter(|width| *width > 0.0);
    let facts = [
        ("Time reached", last("time").map(time)),
        ("Steps", last("step").map(|steps| steps.to_string())),
        ("Wall time", seconds.map(|seconds| format!("{} s", significant(seconds, 3)))),
        ("Growth rate", fit.as_ref().map(|fit| significant(fit.rate, 4))),
        ("Fitted over", fit.as_ref().map(|fit| window(fit.window))),
        ("Last island width", width.map(|width| significant(width, 3))),
    ];
    let errors = Invariant::ALL.map(|invariant| {
        let error = largest_errors.get(invariant.column()).map(|error| significant(*error, 2));
        (format!("{}, largest error", invariant.title()), error)
    });
    facts.map(|(label, value)| (label.to_owned(), value)).into_iter().chain(errors).collect()
}

fn each<I: IntoIterator>(items: I, html: impl FnMut(I::Item) -> String) -> String {
    items.into_iter().map(html).map(|line| line + "\n").collect()
}

/// For the content of an element. No user's text goes into an attribute.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
