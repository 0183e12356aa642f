//! A table of results from another tool, such as proofs, mutants or area, that joins a regression's verdict.

use std::path::Path;

use maud::{Markup, Render, html};
use serde::Deserialize;
use serde_json::Value;

use crate::base::error::{Error, Result};
use crate::base::output;
use crate::base::page::{badge, count};

/// A longer table is folded, but for the rows that failed.
const ROWS_UNFOLDED: usize = 60;
const MOST_ROWS: usize = 2000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    #[serde(rename = "schema")]
    _schema: u64,
    pub title: String,
    summary: Option<String>,
    /// In place of "no row failed".
    passed: Option<bool>,
    #[serde(default)]
    columns: Vec<String>,
    rows: Vec<Row>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    name: String,
    passed: Option<bool>,
    #[serde(default)]
    detail: String,
    #[serde(default)]
    values: Vec<Value>,
}

impl Evidence {
    pub fn read(path: &Path) -> Result<Self> {
        const FORMAT: &str = "docs/pages.md gives the format";
        let table: Self = output::read_json(path, "").map_err(|error| error.mend(FORMAT))?;
        let columns = table.columns.len();
        match table.rows.iter().find(|row| !row.values.is_empty() && row.values.len() != columns) {
            Some(Row { name, values, .. }) => {
                let cause = format!("the row `{name}` has {} values for {columns} columns", values.len());
                Err(Error::input(cause).at(path.display()).mend(FORMAT))
            }
            None => Ok(table),
        }
    }

    fn rows_that(&self, passed: bool) -> usize {
        self.rows.iter().filter(|row| row.passed == Some(passed)).count()
    }

    /// `None` if it only informs.
    pub fn passed(&self) -> Option<bool> {
        self.passed.or_else(|| self.rows.iter().filter_map(|row| row.passed).min())
    }

    pub fn summary(&self) -> String {
        self.summary.clone().unwrap_or_else(|| match [true, false].map(|passed| self.rows_that(passed)) {
            [0, 0] => format!("{} rows, none of them judged", self.rows.len()),
            [passed, failed] => format!("{passed} passed, {failed} failed"),
        })
    }

    pub fn verdict(&self) -> Result<()> {
        let failed = self.rows.iter().filter(|row| row.passed == Some(false)).take(10);
        let names: String = failed.map(|row| format!("\n  FAIL {}", row.name)).collect();
        match self.passed() {
            Some(false) => Err(Error::check(format!("{}: {}{names}", self.title, self.summary()))),
            _ => Ok(()),
        }
    }

    pub fn result_of(&self, name: &str) -> Option<bool> {
        self.rows.iter().filter(|row| row.name == name).filter_map(|row| row.passed).min()
    }

    fn table(&self, rows: &[&Row]) -> Markup {
        let is_judged = self.rows.iter().any(|row| row.passed.is_some());
        let is_number =
            |column: usize| self.rows.iter().any(|row| row.values.get(column).is_some_and(Value::is_number));
        html! {
            table.rows {
                tr {
                    @if is_judged { th { "result" } }
                    th { "name" }
                    @for (index, column) in self.columns.iter().enumerate() { th.number[is_number(index)] { (column) } }
                    th {}
                }
                @for row in rows.iter().take(MOST_ROWS) {
                    tr {
                        @if is_judged { td { (badge(row.passed)) } }
                        td { (row.name) }
                        @for index in 0..self.columns.len() {
                            td.number[is_number(index)] { (row.values.get(index).map(cell).unwrap_or_default()) }
                        }
                        td { (row.detail) }
                    }
                }
            }
            @if rows.len() > MOST_ROWS { p.faint { (count(rows.len() - MOST_ROWS)) " more rows are left out." } }
        }
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.as_u64().map_or_else(|| other.to_string(), count),
    }
}

impl Render for Evidence {
    fn render(&self) -> Markup {
        let is_short = self.rows.len() <= ROWS_UNFOLDED;
        let (open, folded): (Vec<_>, Vec<_>) =
            self.rows.iter().partition(|row| is_short || row.passed == Some(false));
        html! {
            p { (badge(self.passed())) " " (self.summary()) }
            @if !open.is_empty() { (self.table(&open)) }
            @if !folded.is_empty() {
                details { summary { (count(folded.len())) " rows that did not fail" } (self.table(&folded)) }
            }
        }
    }
}
