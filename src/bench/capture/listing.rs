//! Writes transactions and violations as they are found, so that memory does not grow with the capture.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use serde::Serialize;

use crate::die::protocol::{Transaction, Violation};

/// Violations that may wait for the transaction that they belong after.
const MAX_WAITING: usize = 4096;

pub(crate) struct Listing<W> {
    out: W,
    format: Format,
    pub transactions: u64,
    pub violations: u64,
}

enum Format {
    /// One list, in order of time.
    Text { waiting: VecDeque<Violation> },
    /// The second list waits in a temporary file.
    Json { violations: Option<BufWriter<File>> },
}

impl<W: Write> Listing<W> {
    pub fn text(out: W) -> Self {
        Self { out, format: Format::Text { waiting: VecDeque::new() }, transactions: 0, violations: 0 }
    }

    /// `head` gives the document's first fields.
    pub fn json(mut out: W, head: &[(&str, serde_json::Value)]) -> io::Result<Self> {
        writeln!(out, "{{")?;
        head.iter().try_for_each(|(key, value)| writeln!(out, "  \"{key}\": {value},"))?;
        write!(out, "  \"transactions\": [")?;
        Ok(Self { out, format: Format::Json { violations: None }, transactions: 0, violations: 0 })
    }

    pub fn add(&mut self, transactions: &[Transaction], violations: Vec<Violation>) -> io::Result<()> {
        let violation_count = violations.len() as u64;
        match &mut self.format {
            Format::Text { waiting } => {
                waiting.extend(violations);
                for transaction in transactions {
                    let earlier =
                        waiting.iter().take_while(|next| next.time_ps < transaction.start_ps).count();
                    write_violations(&mut self.out, waiting.drain(..earlier))?;
                    writeln!(self.out, "{}  {transaction}", timestamp(transaction.start_ps))?;
                }
                write_violations(&mut self.out, waiting.drain(..waiting.len().saturating_sub(MAX_WAITING)))?;
            }
            Format::Json { violations: spool } => {
                write_items(&mut self.out, self.transactions, transactions)?;
                if spool.is_none() && violation_count > 0 {
                    *spool = Some(BufWriter::new(tempfile::tempfile()?));
                }
                if let Some(spool) = spool {
                    write_items(spool, self.violations, &violations)?;
                }
            }
        }
        self.transactions += transactions.len() as u64;
        self.violations += violation_count;
        Ok(())
    }

    /// `complete` says that the whole capture was read.
    pub fn finish(&mut self, complete: bool) -> io::Result<()> {
        match &mut self.format {
            Format::Text { waiting } => {
                write_violations(&mut self.out, waiting.drain(..))?;
                let transactions = counted(self.transactions, "transaction");
                let extent = if complete { "" } else { ", before the error" };
                writeln!(self.out, "{transactions}, {}{extent}", counted(self.violations, "violation"))?;
            }
            Format::Json { violations } => {
                write!(self.out, "\n  ],\n  \"violations\": [")?;
                if let Some(spool) = violations {
                    spool.rewind()?;
                    io::copy(spool.get_mut(), &mut self.out)?;
                }
                writeln!(self.out, "\n  ],\n  \"complete\": {complete}\n}}")?;
            }
        }
        self.out.flush()
    }
}

/// A count with its noun.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn timestamp(time_ps: u64) -> String {
    format!("{:>10}.{:03} ns", time_ps / 1000, time_ps % 1000)
}

fn write_violations(out: &mut impl Write, mut violations: impl Iterator<Item = Violation>) -> io::Result<()> {
    violations.try_for_each(|found| writeln!(out, "{}  VIOLATION {found}", timestamp(found.time_ps)))
}

/// Continues a JSON list that holds `written` items, one a line.
fn write_items(out: &mut impl Write, written: u64, items: &[impl Serialize]) -> io::Result<()> {
    for (index, item) in (written..).zip(items) {
        out.write_all(if index == 0 { b"\n    " } else { b",\n    " })?;
        serde_json::to_writer(&mut *out, item)?;
    }
    Ok(())
}
