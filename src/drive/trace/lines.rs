//! Splits a trace's text into lines, in a buffer of fixed size.

use std::io::{ErrorKind, Read};
use std::path::Path;

use super::input::{self, Input, Passes};
use crate::base::error::{Error, Result};

const MAX_LINE_BYTES: usize = 4096;
/// Also the sample from which the format is detected.
const BUFFER_BYTES: usize = 128 << 10;

pub(super) struct Lines {
    pub input: Input,
    pub place: String,
    /// The line last taken, counted from 1.
    pub number: u64,
    buffer: Box<[u8]>,
    start: usize,
    end: usize,
    at_end: bool,
    terminator: u8,
    /// A line goes on past a line end within quotes, as a table's row does.
    pub joins_quoted: bool,
}

impl Lines {
    pub fn open(path: &Path, passes: Passes) -> Result<Self> {
        let mut lines = Self {
            input: Input::open(path, passes)?,
            place: input::place(path),
            number: 0,
            buffer: vec![0; BUFFER_BYTES].into(),
            start: 0,
            end: 0,
            at_end: false,
            terminator: b'\n',
            joins_quoted: false,
        };
        lines.refill()?;
        let count = |byte| memchr::memchr_iter(byte, lines.unread()).count();
        // Where lines end in CR alone, a quoted cell may still hold an LF.
        let pairs = memchr::memmem::find_iter(lines.unread(), b"\r\n").count();
        if pairs == 0 && count(b'\r') > 0 && count(b'\r') >= count(b'\n') {
            lines.terminator = b'\r';
        }
        Ok(lines)
    }

    /// The whole lines at the start of the text, which stay unread.
    pub fn sample(&self) -> Result<Vec<&[u8]>> {
        let mut sample: Vec<&[u8]> = self.unread().split(|&byte| byte == self.terminator).collect();
        for (number, line) in (1..).zip(&sample) {
            if line.contains(&0) {
                return Err(Error::input("this is not text")
                    .at_line(&self.place, number)
                    .mend("a trace is UTF-8 or UTF-16 text, plain or in gzip, xz or zstd"));
            } else if line.len() > MAX_LINE_BYTES {
                return Err(self.too_long(number));
            }
        }
        if !self.at_end {
            sample.pop();
        }
        Ok(sample.into_iter().map(tidy).collect())
    }

    /// The same, as a table's rows. Each stands at the index of its first line, and blanks follow it for its others.
    pub fn sample_rows(&self) -> Vec<&[u8]> {
        let (mut rows, mut rest) = (Vec::new(), self.unread());
        loop {
            let (length, joined) = row_length(rest, self.terminator);
            if length == rest.len() {
                rows.extend(self.at_end.then(|| tidy(rest)));
                return rows;
            }
            rows.push(tidy(&rest[..length]));
            rows.extend(std::iter::repeat_n(&b""[..], joined));
            rest = &rest[length + 1..];
        }
    }

    /// The next `count` bytes of a binary trace, or as many as are left. A record is far smaller than the buffer.
    pub fn take_bytes(&mut self, count: usize) -> Result<&[u8]> {
        if self.unread().len() < count {
            self.refill()?;
        }
        let start = self.start;
        self.start += count.min(self.unread().len());
        Ok(&self.buffer[start..self.start])
    }

    /// The next line, without its end.
    pub fn next(&mut self) -> Result<Option<&[u8]>> {
        if self.unread().len() <= MAX_LINE_BYTES && !self.at_end {
            self.refill()?;
        }
        let (start, unread) = (self.start, self.unread());
        if unread.is_empty() {
            return Ok(None);
        }
        let (length, joined) = match self.joins_quoted {
            true => row_length(unread, self.terminator),
            false => (memchr::memchr(self.terminator, unread).unwrap_or(unread.len()), 0),
        };
        if length > MAX_LINE_BYTES {
            return Err(self.too_long(self.number + 1));
        }
        self.take_line((length + 1).min(unread.len()));
        self.number += joined as u64;
        Ok(Some(tidy(&self.buffer[start..start + length])))
    }

    /// The buffered text, for a parser that finds the end of a line by itself.
    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    #[inline]
    pub fn take_line(&mut self, bytes: usize) {
        self.start += bytes;
        self.number += 1;
    }

    fn refill(&mut self) -> Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        while self.end < self.buffer.len() && !self.at_end {
            match self.input.text.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.at_end = true,
                Ok(count) => self.end += count,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => {
                    let whole = memchr::memchr_iter(self.terminator, self.unread()).count() as u64;
                    let error = input::read_error(self.input.compression, &cause);
                    return Err(error.at_line(&self.place, self.number + whole + 1));
                }
            }
        }
        Ok(())
    }

    fn too_long(&self, number: u64) -> Error {
        Error::input(format!("the line is longer than {MAX_LINE_BYTES} bytes"))
            .at_line(&self.place, number)
            .mend("a trace has one request on each line; check that this is the file you meant")
    }
}

/// The length of the quoted cell that `text` starts with, if its closing quote ends a cell. Two quotes stand for one.
#[inline]
pub(super) fn quoted_length(text: &[u8]) -> Option<usize> {
    let mut rest = text[..text.len().min(MAX_LINE_BYTES)].strip_prefix(b"\"")?;
    let whole = rest.len() + 1;
    loop {
        rest = &rest[memchr::memchr(b'"', rest)? + 1..];
        match rest.first() {
            Some(b'"') => rest = &rest[1..],
            Some(next) if !b",;|\t \r\n\x1a".contains(next) => return None,
            _ => return Some(whole - rest.len()),
        }
    }
}

/// The length of the row that `text` starts with, and how many line ends are inside its quoted cells.
#[inline]
fn row_length(text: &[u8], terminator: u8) -> (usize, usize) {
    let (mut at, mut joined) = (0, 0);
    while let Some(found) = memchr::memchr2(terminator, b'"', &text[at..]) {
        at += found;
        if text[at] == terminator {
            return (at, joined);
        }
        let before = tidy(&text[..at]).trim_ascii();
        let starts_cell = before.last().is_none_or(|byte| b",;|".contains(byte)) || text[at - 1] == b'\t';
        let length =
            quoted_length(&text[at..]).filter(|_| starts_cell && !before.starts_with(b"#")).unwrap_or(1);
        joined += memchr::memchr_iter(terminator, &text[at..at + length]).count();
        at += length;
    }
    (text.len(), joined)
}

/// Drops CRLF's CR, DOS's end-of-file mark, and the byte-order marks that joining files leaves.
fn tidy(mut line: &[u8]) -> &[u8] {
    while let [rest @ .., b'\r' | 0x1a] | [0xef, 0xbb, 0xbf, rest @ ..] = line {
        line = rest;
    }
    line
}
