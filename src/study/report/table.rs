//! Rows of text, as aligned columns, Markdown or CSV.

use std::fmt;

use comfy_table::CellAlignment;

use crate::base::error::{Error, Result};

/// The first row is the heading.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub rows: Vec<Vec<String>>,
    /// How many columns hold names. The rest hold figures, and align to the right.
    pub names: usize,
}

impl Table {
    /// Keeps a name from outside from breaking its row or driving a terminal.
    fn cells(row: &[String]) -> impl Iterator<Item = String> {
        row.iter().map(|cell| cell.replace(char::is_control, " "))
    }

    pub fn markdown(&self) -> String {
        let escape = |cell: String| cell.replace('\\', "\\\\").replace('|', "\\|").replace('<', "&lt;");
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let mut lines: Vec<String> =
            self.rows.iter().map(|row| line(Self::cells(row).map(escape).collect())).collect();
        let columns = 0..self.rows.first().map_or(0, Vec::len);
        lines.insert(
            1.min(lines.len()),
            line(columns.map(|column| if column < self.names { "---" } else { "---:" }.into()).collect()),
        );
        lines.concat()
    }

    /// A cell that a spreadsheet would run as a formula gets an apostrophe, which keeps it text.
    pub fn csv(&self) -> Result<Vec<u8>> {
        let defuse = |cell: String| {
            let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@'])
                && !cell.parse().is_ok_and(f64::is_finite);
            // Some locales split cells at semicolons, whatever the quotes say.
            format!("{}{}", if is_formula { "'" } else { "" }, cell.replace(';', ";'"))
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        let written = self.rows.iter().try_for_each(|row| writer.write_record(Self::cells(row).map(defuse)));
        let bytes = written
            .map_err(|cause| cause.to_string())
            .and_then(|()| writer.into_inner().map_err(|cause| cause.to_string()));
        bytes.map_err(|cause| Error::check(format!("cannot write CSV: {cause}")))
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = comfy_table::Table::new();
        table
            .load_style(comfy_table::presets::NOTHING)
            .add_rows(self.rows.iter().map(|row| Vec::from_iter(Self::cells(row))));
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, 2));
            column.set_cell_alignment(if index < self.names {
                CellAlignment::Left
            } else {
                CellAlignment::Right
            });
        }
        f.write_str(&table.trim_fmt())
    }
}
