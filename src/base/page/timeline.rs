//! Rows of spans along a time axis. `page.js` draws them, and lets the reader zoom and pan.

use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;

use maud::{Markup, Render, html};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    /// A line, high where the text is `1`.
    Bit,
    /// Outlined values.
    Bus,
    /// Filled bars, with gaps between them.
    Bar,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Row {
    name: String,
    shape: Shape,
    tone: String,
    /// For each span: its distance from the last one's start, its length, and the indices of its text and its tone.
    spans: String,
}

/// Times are kept as steps since `origin`, so that a script's doubles hold them exactly.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Timeline {
    step_ps: u64,
    origin: u64,
    length: u64,
    view: [u64; 2],
    marks: Vec<(u64, String)>,
    rows: Vec<Row>,
    texts: Vec<String>,
    #[serde(skip)]
    indices: HashMap<String, usize>,
    #[serde(skip)]
    last_start: u64,
}

impl Timeline {
    pub fn in_picoseconds(extent: Range<u64>) -> Self {
        let (marks, rows, texts, indices, last_start) = Default::default();
        let (origin, length) = (extent.start, extent.end.saturating_sub(extent.start).max(1));
        Self { step_ps: 1, origin, length, view: [0, length], marks, rows, texts, indices, last_start }
    }

    pub fn in_nanoseconds(extent: Range<u64>) -> Self {
        Self { step_ps: 1000, ..Self::in_picoseconds(extent) }
    }

    fn place(&self, time: u64) -> u64 {
        time.saturating_sub(self.origin).min(self.length)
    }

    /// What is shown at first, in place of all of it.
    pub fn open_on(&mut self, view: Range<u64>) {
        self.view = [self.place(view.start), self.place(view.end)];
    }

    /// The value of `data-zoom`, for a link that shows this stretch of the section's time line.
    pub fn zoom(&self, view: Range<u64>) -> String {
        format!("{} {}", self.place(view.start), self.place(view.end))
    }

    /// A line across every row.
    pub fn mark(&mut self, time: u64, name: &str) {
        self.marks.push((self.place(time), name.into()));
    }

    /// Starts the row that the next spans go to. A tone is a class of `page.css`.
    pub fn row(&mut self, name: &str, shape: Shape, tone: &str) {
        self.rows.push(Row { name: name.into(), shape, tone: tone.into(), spans: String::new() });
        self.last_start = 0;
    }

    /// All of `text` shows on hover, and as much of its first line as fits shows in the span.
    pub fn span(&mut self, time: Range<u64>, text: &str, tone: &str) {
        let (start, end) = (self.place(time.start), self.place(time.end));
        let [text, tone] = [text, tone].map(|text| {
            *self.indices.entry(text.into()).or_insert_with(|| {
                self.texts.push(text.into());
                self.texts.len() - 1
            })
        });
        let gap = i128::from(start) - i128::from(std::mem::replace(&mut self.last_start, start));
        if let Some(row) = self.rows.last_mut() {
            let _ = write!(row.spans, "{gap} {} {text} {tone},", end.saturating_sub(start));
        }
    }
}

impl Render for Timeline {
    fn render(&self) -> Markup {
        html! {
            div.timeline data-timeline=(serde_json::to_string(self).unwrap_or_default()) {
                noscript { "This time line needs JavaScript." }
            }
        }
    }
}
