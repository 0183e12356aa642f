//! Coverage by kind, and its holes in the annotated source.

use std::collections::BTreeMap;
use std::path::Path;

use maud::{Markup, html};

use crate::base::page::{badge, count};
use crate::bench::coverage::{Judged, Points};

/// Source is shown whole up to this many bytes of the page. After that only the lines around holes are.
const WHOLE_BYTES: usize = 900_000;
const CONTEXT_LINES: usize = 3;
const MOST_HOLES: usize = 300;
const NOTES_IN_A_LINE: usize = 6;

#[derive(Default)]
struct Line<'a> {
    /// Of the least hit of its points.
    hits: Option<u64>,
    /// The points that were missed, each with the reason of any waiver.
    missed: Vec<(&'a str, Option<&'a str>)>,
}

struct Source<'a> {
    path: &'a str,
    text: String,
    /// By number.
    lines: BTreeMap<usize, Line<'a>>,
}

impl Source<'_> {
    /// The line of `line FILE:LINE:COLUMN WHAT`, or where `toggle MODULE SIGNAL` is first named, if in this file.
    fn place_of(&self, point: &str) -> Option<usize> {
        let name = Path::new(self.path).file_name()?.to_str()?;
        if let Some(place) = point.strip_prefix("line ") {
            return place.strip_prefix(name)?.strip_prefix(':')?.split(':').next()?.parse().ok();
        }
        let signal =
            point.strip_prefix("toggle ")?.strip_prefix(name.trim_end_matches(".sv"))?.strip_prefix(' ')?;
        let is_gap = |letter: char| !letter.is_alphanumeric() && letter != '_';
        let signal = signal.split(is_gap).next()?;
        let names_it = |line: &str| {
            line.split("//").next().is_some_and(|code| code.split(is_gap).any(|word| word == signal))
        };
        self.text.lines().position(names_it).map(|index| index + 1)
    }

    fn holes(&self) -> usize {
        self.lines.values().flat_map(|line| &line.missed).filter(|(_, waiver)| waiver.is_none()).count()
    }

    fn annotated(&self, file: usize, is_whole: bool) -> Markup {
        let is_near_a_hole = |number: usize| {
            let mut near = self.lines.range(number.saturating_sub(CONTEXT_LINES)..=number + CONTEXT_LINES);
            near.any(|(_, line)| !line.missed.is_empty())
        };
        let nothing = Line::default();
        html! {
            table.source {
                @for (number, text) in (1..).zip(self.text.lines()).filter(|(number, _)| is_whole || is_near_a_hole(*number)) {
                    @let Line { hits, missed } = self.lines.get(&number).unwrap_or(&nothing);
                    @let is_hole = missed.iter().any(|(_, waiver)| waiver.is_none());
                    @let class = match (missed.is_empty(), hits) {
                        (false, _) => Some(if is_hole { "hole" } else { "waived" }),
                        (true, hits) => hits.map(|_| "hit"),
                    };
                    tr class=[class] id=[is_hole.then(|| format!("source-{file}-{number}"))] {
                        td.number { (number) }
                        td.number { (hits.map(count).unwrap_or_default()) }
                        td {
                            (text)
                            @for (point, waiver) in missed.iter().take(NOTES_IN_A_LINE) {
                                em { "missed: " (point) @if let Some(reason) = waiver { "; waived: " (reason) } }
                            }
                            @if missed.len() > NOTES_IN_A_LINE { em { "and " (missed.len() - NOTES_IN_A_LINE) " more" } }
                        }
                    }
                }
            }
        }
    }
}

pub fn section(points: &Points, judged: &Judged, paths: &[String]) -> Markup {
    let read = |path: &String| Some(String::from_utf8_lossy(&std::fs::read(path).ok()?).into_owned());
    let mut sources = Vec::from_iter(
        paths.iter().filter_map(|path| Some(Source { text: read(path)?, path, lines: BTreeMap::new() })),
    );
    let (unread, mut holes) = (paths.len() - sources.len(), Vec::new());
    for (point, &hits) in points.iter().filter(|(point, hits)| **hits == 0 || point.starts_with("line ")) {
        let place =
            sources.iter().enumerate().find_map(|(file, source)| Some((file, source.place_of(point)?)));
        let waiver = judged.waiver_of(point);
        if let Some((file, number)) = place {
            let line = sources[file].lines.entry(number).or_default();
            if point.starts_with("line ") {
                line.hits = Some(line.hits.map_or(hits, |least| least.min(hits)));
            }
            line.missed.extend((hits == 0).then_some((point.as_str(), waiver)));
        }
        holes.extend((hits == 0 && waiver.is_none()).then_some((point, place)));
    }
    let (mut shown, mut room) = (Vec::from_iter(sources.iter().enumerate()), WHOLE_BYTES);
    shown.retain(|(_, source)| !source.lines.is_empty());
    shown.sort_by_key(|(_, source)| source.holes() == 0);
    let mut annotated = |file: usize, source: &Source| {
        let whole = Some(source.annotated(file, true)).filter(|whole| whole.0.len() <= room);
        room -= whole.as_ref().map_or(0, |whole| whole.0.len());
        whole.unwrap_or_else(|| source.annotated(file, false))
    };
    html! {
        table.figures {
            tr { th { "kind" } @for name in ["hit", "missed", "waived", "covered", "goal", "result"] { th { (name) } } }
            @for (kind, tally, goal) in judged.kinds() {
                tr {
                    th { (kind) }
                    @if let Some(percent) = tally.percent() {
                        @for number in [tally.hit, tally.holes.len(), tally.waived] { td { (count(number)) } }
                        td { (percent) "%" }
                        td { @if let Some(goal) = goal { (goal) "%" } }
                        td { (badge(goal.map(|goal| tally.meets(goal)))) }
                    } @else {
                        td.faint colspan="6" { "not measured in this run" }
                    }
                }
            }
        }
        @for kind in ["line", "toggle", "function"] {
            @let holes = Vec::from_iter(holes.iter().filter(|(point, _)| point.starts_with(kind)));
            @if !holes.is_empty() {
                details open[holes.len() <= 12] {
                    summary { b { "Holes in " (kind) " coverage: " (count(holes.len())) } }
                    ul {
                        @for (point, place) in holes.iter().take(MOST_HOLES) {
                            li { code { @match place {
                                Some((file, number)) => a href={ "#source-" (file) "-" (number) } { (point) },
                                None => (point),
                            } } }
                        }
                        @if holes.len() > MOST_HOLES { li { "and " (count(holes.len() - MOST_HOLES)) " more, which --json lists" } }
                    }
                }
            }
        }
        @if !shown.is_empty() { h3 { "Source, with each line's hits" } }
        @for (file, source) in shown {
            details {
                summary { code { (source.path) } @if source.holes() > 0 { " " b { (count(source.holes())) " missed" } } }
                (annotated(file, source))
            }
        }
        @if unread > 0 { p.faint { (unread) " source files could not be read from the folder in which this page was made." } }
    }
}
