//! A comparison as one HTML file, with no script and nothing to fetch.

use std::fmt::Write;

use super::Comparison;
use super::metrics::number;
use super::plots::{self, Axis, Line, Scale, css_colour};
use crate::base::error::Result;
use crate::drive::RunResult;
use crate::drive::results::ByDirection;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>Wordline report</title>
<style>
body { font: 15px/1.45 sans-serif; max-width: 1160px; margin: 2em auto; padding: 0 1em; color: #111; background: #fff }
h2 { margin: 1.6em 0 .3em; border-bottom: 1px solid #ccc }
table { border-collapse: collapse } th, td { padding: .15em .8em; text-align: right; font-variant-numeric: tabular-nums }
th:first-child, .setting td { text-align: left; overflow-wrap: anywhere } .figures tr:nth-child(even) { background: #f3f3f3 }
svg { max-width: 100%; height: auto } .bars { width: 100% } .bars th { width: 12em; font-weight: normal } .bars td:last-child { width: 7em }
.bar { display: flex; height: 1.2em } .key { display: inline-block; width: .9em; height: .9em; margin: 0 .3em 0 1em }
.warning { background: #fff3cd; border-left: 4px solid #b36b00; padding: .3em .8em; margin: .4em 0 }
</style>
<h1>Wordline report</h1>
"#;
const PARTS: [(&str, &str); 5] = [
    ("queueing", "#999999"),
    ("waiting for GC", "#882255"),
    ("bus", "#ddcc77"),
    ("array", "#44aa99"),
    ("controller", "#332288"),
];

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn pick<'a, T>(both: &'a ByDirection<T>, direction: &str) -> &'a T {
    if direction == "Read" { &both.read } else { &both.write }
}

pub fn page(comparison: &Comparison) -> Result<String> {
    let (runs, mut html) = (comparison.runs, format!("{HEAD}<table class=setting>"));
    html.extend(comparison.setting().map(|(name, value)| format!("<tr><th>{name}<td>{}", escape(&value))));
    html += "</table><ul>";
    html.extend(comparison.notes().iter().map(|note| format!("<li>{}", escape(note))));
    let ratios = if runs.len() > 1 { ", with ratios to the first FTL" } else { "" };
    html += &format!("</ul><h2>Figures{ratios}</h2>");
    html.extend(
        comparison
            .warnings()
            .iter()
            .map(|text| format!("<p class=warning><b>Warning:</b> {}</p>", escape(text))),
    );
    html += "<table class=figures>";
    for (index, row) in comparison.table().rows.iter().enumerate() {
        html += "\n<tr>";
        html.extend(row.iter().enumerate().map(|(column, cell)| {
            format!("<{}>{}", if index * column == 0 { "th" } else { "td" }, escape(cell))
        }));
    }
    html += "</table>";
    let amplification =
        runs.iter().enumerate().map(|(index, run)| (run, vec![(run.write_amplification, css_colour(index))]));
    for (heading, body) in [
        ("Latency distribution", both_directions(|direction| tail(runs, direction))?),
        (
            "Latency over time",
            both_directions(|direction| over_time(runs, direction))?.map(|plots| {
                "<p>A tick under the lines marks an interval in which that FTL ran GC.</p>".to_owned()
                    + &plots
            }),
        ),
        ("Latency split", both_directions(|direction| Ok(split(runs, direction)))?),
        ("Write amplification", bars(amplification.collect(), "")),
        ("Wear by layer", wear(runs)?),
        ("Channel load", channel_load(runs)?),
    ] {
        let _ = write!(
            html,
            "\n<h2>{heading}</h2>\n{}",
            body.as_deref().unwrap_or("<p>This run has nothing to show here.</p>")
        );
    }
    let profile = toml::to_string(&runs[0].profile).unwrap_or_default();
    Ok(html
        + &format!(
            "\n<h2>Profile</h2><details><summary>Every key</summary><pre>{}</pre></details></html>\n",
            escape(&profile)
        ))
}

fn both_directions(show: impl Fn(&str) -> Result<Option<String>>) -> Result<Option<String>> {
    Ok([show("Read")?, show("Write")?].into_iter().flatten().reduce(|read, write| read + &write))
}

fn each(runs: &[RunResult], line: impl Fn(&RunResult) -> Line) -> Vec<Line> {
    runs.iter()
        .enumerate()
        .map(|(index, run)| Line { name: run.ftl.clone(), run: index, ..line(run) })
        .collect()
}

fn tail(runs: &[RunResult], direction: &str) -> Result<Option<String>> {
    let lines = each(runs, |run| {
        let buckets = pick(&run.latency_histogram, direction);
        let total: u64 = buckets.iter().map(|(_, count)| count).sum();
        let mut left = total;
        let mut steps = |&(edge, count): &(f64, u64)| {
            left -= count;
            [left + count, left].map(|slower| (edge / 1e3, 100.0 * slower as f64 / total as f64))
        };
        Line { points: buckets.iter().flat_map(&mut steps).collect(), ..Line::default() }
    });
    let (x, y) = (Axis("latency, ms", Scale::Logarithmic), Axis("% that take longer", Scale::Logarithmic));
    plots::lines(&format!("{direction} latency and its tail"), &x, &y, &lines)
}

fn over_time(runs: &[RunResult], direction: &str) -> Result<Option<String>> {
    let lines = each(runs, |run| {
        let intervals =
            || (0..).map(|index| (f64::from(index) + 0.5) * run.series.interval_s).zip(&run.series.intervals);
        let means = intervals().map(|(time, it)| {
            (time, if direction == "Read" { it.read_mean_us } else { it.write_mean_us } / 1e3)
        });
        Line {
            points: means.collect(),
            marks: intervals().filter(|(_, it)| it.gc_runs > 0).map(|(time, _)| time).collect(),
            ..Line::default()
        }
    });
    plots::lines(
        &format!("{direction} latency over time"),
        &Axis("time, s", Scale::Linear),
        &Axis("mean latency, ms", Scale::Logarithmic),
        &lines,
    )
}

fn split(runs: &[RunResult], direction: &str) -> Option<String> {
    let parts = |run| {
        let split = pick(&(run as &RunResult).latency_split_us, direction);
        (
            run,
            [split.queueing, split.gc, split.bus, split.array, split.controller]
                .into_iter()
                .zip(PARTS.map(|(_, colour)| colour.to_owned()))
                .collect(),
        )
    };
    let key = PARTS
        .map(|(name, colour)| format!("<span class=key style=\"background:{colour}\"></span>{name}"))
        .concat();
    Some(format!("<p><b>{direction} mean</b>{key}</p>{}", bars(runs.iter().map(parts).collect(), " µs")?))
}

/// A bar for each run, made of lengths with their colours.
fn bars(rows: Vec<(&RunResult, Vec<(f64, String)>)>, unit: &str) -> Option<String> {
    let total = |parts: &[(f64, String)]| parts.iter().map(|(length, _)| length).sum::<f64>();
    let longest = Some(rows.iter().map(|(_, parts)| total(parts)).fold(0.0, f64::max))
        .filter(|&longest| longest > 0.0)?;
    let row = |(run, parts): &(&RunResult, Vec<(f64, String)>)| {
        let piece = |(length, colour): &(f64, String)| {
            format!(
                "<div title=\"{}{unit}\" style=\"width:{:.2}%;background:{colour}\"></div>",
                number(*length),
                100.0 * length / longest
            )
        };
        let pieces: String = parts.iter().map(piece).collect();
        format!(
            "<tr><th>{}<td><div class=bar>{pieces}</div><td>{}{unit}\n",
            escape(&run.ftl),
            number(total(parts))
        )
    };
    Some(format!("<table class=bars>{}</table>", rows.iter().map(row).collect::<String>()))
}

fn counted(values: impl Iterator<Item = f64>) -> Line {
    Line { points: (0..).map(f64::from).zip(values).collect(), ..Line::default() }
}

fn wear(runs: &[RunResult]) -> Result<Option<String>> {
    let plot = |kind: usize| {
        let lines = each(runs, |run| counted(run.wear.kinds[kind].erases_by_layer.iter().copied()));
        let title = ["Erases of each layer", "The same, on the second kind of die"][kind];
        plots::lines(title, &Axis("layer", Scale::Counted), &Axis("mean erases", Scale::Linear), &lines)
    };
    (0..runs[0].wear.kinds.len()).map(plot).collect()
}

fn channel_load(runs: &[RunResult]) -> Result<Option<String>> {
    let lines =
        each(runs, |run| counted(run.utilisation.channels.iter().map(|channel| 100.0 * channel.busy)));
    plots::lines(
        "Busy time of each channel",
        &Axis("channel", Scale::Counted),
        &Axis("% busy", Scale::Linear),
        &lines,
    )
}
