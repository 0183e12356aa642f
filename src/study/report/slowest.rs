//! Why the slowest request was slow: a few sentences, and a time line of the channels and dies around it.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::html::PARTS;
use super::units::{Unit, bytes};
use crate::base::page::{Shape, Timeline, count};
use crate::drive::stats::Cause;
use crate::drive::stats::diary::{Slowest, Span, mark};

pub const KEY: [(&str, &str); 6] = [
    ("slowest", "this request"),
    ("read", "other reads"),
    ("program", "other programs"),
    ("gc", "garbage collection (GC) and other background work"),
    ("erase", "erases"),
    ("other", "suspends and status"),
];
const MOST_ROWS: usize = 48;

fn time(nanos: u64) -> String {
    Unit::Micros.show(nanos as f64 / 1e3)
}

fn is_own(slowest: &Slowest, span: &Span) -> bool {
    span.requests.contains(&mark(&slowest.request))
}

fn owner(slowest: &Slowest, span: &Span) -> &'static str {
    match span.cause {
        _ if is_own(slowest, span) => "this request",
        Some(Cause::Gc) => "GC",
        Some(Cause::Levelling) => "wear levelling",
        Some(_) => "upkeep",
        None => "other requests",
    }
}

fn tone(slowest: &Slowest, span: &Span) -> &'static str {
    match span.what {
        _ if is_own(slowest, span) => "slowest",
        "erase" | "partial erase" => "erase",
        "suspend" | "status" => "other",
        _ if span.cause.is_some() => "gc",
        "read" | "data out" => "read",
        _ => "program",
    }
}

/// The request's last step on a die.
fn last_step(slowest: &Slowest) -> Option<&Span> {
    slowest
        .spans
        .iter()
        .filter(|span| !span.is_on_channel && is_own(slowest, span))
        .max_by_key(|span| span.end)
}

fn story(slowest: &Slowest) -> String {
    let (request, latency) = (slowest.request, slowest.latency());
    let list = |mut times: Vec<(&str, u64)>| {
        times.sort_by_key(|(_, time)| std::cmp::Reverse(*time));
        let times = times.into_iter().filter(|(_, time)| *time > 0);
        Vec::from_iter(times.map(|(name, nanos)| format!("{name} {}", time(nanos)))).join(", ")
    };
    let mut text = format!(
        "A {} of {} at byte {} arrived at {} and took {}: {}. ",
        format!("{:?}", request.kind).to_lowercase(),
        bytes(request.bytes.into()),
        count(request.offset),
        time(request.arrival.0),
        time(latency),
        list(PARTS.iter().map(|part| part.1).zip(slowest.parts).collect()),
    );
    let Some(last) = last_step(slowest) else {
        return text + "No die worked for it alone: it waited for the controller or the write buffer.";
    };
    let (from, mut spent) = (request.arrival.0.max(slowest.known_from), BTreeMap::<_, u64>::new());
    for span in slowest.spans.iter().filter(|span| span.die == last.die && !span.is_on_channel) {
        *spent.entry(owner(slowest, span)).or_default() +=
            span.end.min(last.end).saturating_sub(span.start.max(from));
    }
    let idle = last.end.saturating_sub(from).saturating_sub(spent.values().sum());
    let since = if from > request.arrival.0 { format!("From {}", time(from)) } else { "Until then".into() };
    text += &format!("It ended on die {}. {since} that die's time went to: ", last.die);
    text + &list(spent.into_iter().chain([("nothing", idle)]).collect()) + "."
}

/// With more than `most` spans, neighbours that are too short to see become one.
fn add_row(timeline: &mut Timeline, slowest: &Slowest, spans: &[&Span], most: usize) {
    let window = slowest.window();
    let grain = if spans.len() > most { 2 * (window.end - window.start) / most as u64 + 1 } else { 0 };
    let (mut rest, mut own_left) = (spans, most / 4);
    while let [first, ..] = rest {
        let stands_alone = |span: &Span| own_left > 0 && is_own(slowest, span);
        let joins = |span: &&&Span| span.end < first.start + grain && !stands_alone(span);
        let group;
        (group, rest) = rest.split_at(rest.iter().take_while(joins).count().max(1));
        own_left = own_left.saturating_sub(is_own(slowest, first).into());
        let longest = group.iter().max_by_key(|span| span.end - span.start).unwrap_or(first);
        let die = if first.is_on_channel { format!(", die {}", longest.die) } else { String::new() };
        let text = format!("{}, for {}{die}", longest.what, owner(slowest, longest));
        let text = if group.len() > 1 { format!("{} steps\nthe longest: {text}", group.len()) } else { text };
        let end = group.iter().map(|span| span.end).max().unwrap_or(first.end);
        timeline.span(first.start..end, &text, tone(slowest, longest));
    }
}

/// It draws about `most_spans` at most.
pub fn section(slowest: &Slowest, most_spans: usize) -> Markup {
    let (window, arrival) = (slowest.window(), slowest.request.arrival.0);
    let mut timeline = Timeline::in_nanoseconds(window.clone());
    timeline.mark(arrival, "arrives");
    timeline.mark(arrival + slowest.latency(), "ends");
    timeline.row("request", Shape::Bar, "wrong");
    timeline.span(arrival..arrival + slowest.latency(), &time(slowest.latency()), "slowest");
    if slowest.known_from > window.start {
        timeline.row("not kept", Shape::Bus, "absent");
        timeline.span(window.start..slowest.known_from, "the steps of this time were not kept", "absent");
    }
    // The channel on which the request ended comes first, and on it that die.
    let (last, mut rows) = (last_step(slowest), BTreeMap::<_, Vec<&Span>>::new());
    for span in &slowest.spans {
        let die = (!span.is_on_channel).then(|| (last.is_none_or(|last| last.die != span.die), span.die));
        rows.entry((last.is_none_or(|last| last.channel != span.channel), span.channel, die))
            .or_default()
            .push(span);
    }
    for ((_, channel, die), spans) in rows.iter().take(MOST_ROWS) {
        match die {
            Some((is_other, die)) => {
                timeline.row(&format!("die {die}"), Shape::Bar, if *is_other { "" } else { "wrong" })
            }
            None => timeline.row(&format!("bus of channel {channel}"), Shape::Bar, "model"),
        }
        add_row(&mut timeline, slowest, spans, (most_spans / rows.len().min(MOST_ROWS)).max(8));
    }
    html! {
        p { (story(slowest)) }
        (timeline)
        @if rows.len() > MOST_ROWS { p.faint { (rows.len() - MOST_ROWS) " more dies and channels were at work." } }
    }
}
