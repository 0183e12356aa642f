//! What every HTML page shares. A page is one file that fetches nothing, and `maud` keeps every name in it text.

mod timeline;

use maud::{DOCTYPE, Markup, PreEscaped, html};
pub use timeline::{Shape, Timeline};

const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// A part of a page, with a link to it at the top.
pub struct Section {
    pub title: String,
    pub body: Markup,
}

impl Section {
    pub fn new(title: &str, body: Markup) -> Self {
        Self { title: title.into(), body }
    }
}

/// The `id` of the section with this title.
pub fn anchor(title: &str) -> String {
    title.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "-")
}

/// `verdict` stands beside the title, and `lead` under it.
pub fn document(title: &str, verdict: Option<bool>, lead: Markup, sections: &[Section]) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { (title) " " @if verdict.is_some() { (badge(verdict)) } }
                nav { @for section in sections { a href={ "#" (anchor(&section.title)) } { (section.title) } } }
                (lead)
                @for section in sections {
                    section id=(anchor(&section.title)) { h2 { (section.title) } (section.body) }
                }
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    };
    page.into_string() + "\n"
}

/// `None` is for what was not run, or is not judged.
pub fn badge(passed: Option<bool>) -> Markup {
    match passed {
        Some(true) => html! { span.badge.pass { "pass" } },
        Some(false) => html! { span.badge.fail { "FAIL" } },
        None => html! { span.badge { "–" } },
    }
}

/// Names with their values, one to a line.
pub fn facts<'a>(rows: impl IntoIterator<Item = (&'a str, String)>) -> Markup {
    html! { table.facts { @for (name, value) in rows { tr { th { (name) } td { (value) } } } } }
}

/// Each colour's class, with what it stands for.
pub fn key(tones: &[(&str, &str)]) -> Markup {
    html! { p.key { @for (tone, meaning) in tones { span { i class=(tone) {} (meaning) } } } }
}

/// With a comma after each three digits.
pub fn count(number: impl ToString) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}
