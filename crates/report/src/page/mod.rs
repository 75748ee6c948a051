//! `report.html`: one file, with its style and pictures inside.

mod overview;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::csv_files::CsvFile;
use crate::diagnostics::{Diagnostics, Scan};
use crate::figures::{Figure, Section};

const STYLE: &str = include_str!("style.css");
const FOOTER: &str = "<footer>imhd-mpi";

/// The files that a page of ours names as its own. Users' text cannot add to them, being escaped.
pub fn files_of(page: &str) -> impl Iterator<Item = &str> {
    let is_plain =
        |name: &&str| name.chars().all(|c| c.is_ascii_alphanumeric() || "._".contains(c));
    let is_ours = page.contains(FOOTER);
    let marked = page.split("<code>").skip(1).filter_map(|rest| rest.split_once("</code>"));
    marked.map(|(name, _)| name).filter(is_plain).filter(move |_| is_ours)
}

pub fn page(
    measured: &[Diagnostics],
    scan: &Scan,
    sections: &[Section],
    csv_files: &[CsvFile],
    notes: &[String],
) -> String {
    let names: Vec<&str> = measured.iter().map(|d| d.run.name.as_str()).collect();
    let title = escape(&names.join(" · "));
    let description = escape(&measured[0].run.case.description);
    let links = each(sections, |Section { title, .. }| format!("<a href='#{title}'>{title}</a>"));
    let notes = each(notes, |note| format!("<p class='note'>{}</p>", escape(note)));
    let overview = overview::overview(measured, scan);
    let numbers = each(csv_files, |CsvFile { file, caption, .. }| {
        format!("<li><a href='{file}'><code>{file}</code></a> {caption}</li>")
    });
    let sections = each(sections, section);
    let cases = each(measured, |Diagnostics { run, .. }| {
        let folder = escape(&run.folder.display().to_string());
        let case = escape(&run.case.to_json());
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
<header><h1>{title}</h1><p>{description}</p><nav>{links}<a href='#Numbers'>Numbers</a><a href='#Cases'>Cases</a></nav></header>
<main>
{notes}{overview}{sections}<section id='Numbers'><h2>Numbers</h2><ul>{numbers}
<li><a href='diagnostics.json'><code>diagnostics.json</code></a> Growth rates, islands and errors.</li></ul></section>
<section id='Cases'><h2>Cases</h2>{cases}</section>
</main>
{FOOTER} {version}. Each figure is also a file beside this page.</footer>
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

fn each<I: IntoIterator>(items: I, html: impl FnMut(I::Item) -> String) -> String {
    items.into_iter().map(html).map(|line| line + "\n").collect()
}

/// For the content of an element. No user's text goes into an attribute.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
