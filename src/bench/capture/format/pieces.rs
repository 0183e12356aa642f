//! Splits a stream into words or lines, in a buffer of fixed size.

use std::io::{ErrorKind, Read};
use std::ops::Range;

use super::{damaged, unreadable};
use crate::base::error::Result;

const BUFFER_BYTES: usize = 1 << 21;
/// One read, which should stay in the processor's cache until it is parsed.
const READ_BYTES: usize = 1 << 16;
/// A longer piece loses its middle. Only a comment or a very wide vector is so long.
pub(super) const MAX_PIECE_BYTES: usize = BUFFER_BYTES / 2;

/// The pieces are lines if `LINES`, and else words. Empty ones are passed over.
pub(super) struct Pieces<const LINES: bool> {
    input: Box<dyn Read>,
    buffer: Box<[u8]>,
    /// The end of the last piece.
    at: usize,
    /// The pieces before this are whole.
    limit: usize,
    filled: usize,
    ended: bool,
    /// The line feeds and the carriage returns that have left the buffer.
    line_ends: [usize; 2],
}

impl<const LINES: bool> Pieces<LINES> {
    pub fn new(input: Box<dyn Read>) -> Self {
        let buffer = vec![0; BUFFER_BYTES].into();
        Self { input, buffer, at: 0, limit: 0, filled: 0, ended: false, line_ends: [0; 2] }
    }

    #[inline(always)]
    fn is_break(byte: u8) -> bool {
        byte <= b' '
            && if LINES { matches!(byte, b'\n' | b'\r') } else { byte.is_ascii_whitespace() || byte == 0x1a }
    }

    #[inline(always)]
    pub fn bytes(&self, piece: Range<usize>) -> &[u8] {
        &self.buffer[piece]
    }

    /// The next piece, which is empty at the end of the input. Earlier pieces may move.
    #[inline(always)]
    pub fn next(&mut self) -> Result<Range<usize>> {
        loop {
            match self.next_in_place() {
                Some(piece) => return Ok(piece),
                None if self.ended => return Ok(self.at..self.at),
                None => self.refill()?,
            }
        }
    }

    /// The next piece, if it is in the buffer already.
    #[inline(always)]
    pub fn next_in_place(&mut self) -> Option<Range<usize>> {
        let text = &self.buffer[..self.limit];
        let mut start = self.at;
        while Self::is_break(*text.get(start)?) {
            start += 1;
        }
        let mut end = start + 1;
        while end < text.len() && !Self::is_break(text[end]) {
            end += 1;
        }
        self.at = end;
        Some(start..end)
    }

    /// The whole pieces that are in the buffer and unread, for a parser that finds their ends by itself.
    #[inline(always)]
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.at..self.limit]
    }

    #[inline(always)]
    pub fn skip(&mut self, bytes: usize) {
        self.at += bytes;
    }

    /// The line of the last piece, from 1.
    pub fn line(&self) -> u64 {
        1 + self.line_ends_before(self.at).into_iter().max().unwrap_or(0) as u64
    }

    /// The input has ended, perhaps inside the last piece.
    pub fn is_at_end(&self) -> bool {
        self.ended && self.at == self.limit
    }

    fn line_ends_before(&self, end: usize) -> [usize; 2] {
        let count = |byte| memchr::memchr_iter(byte, &self.buffer[..end]).count();
        [self.line_ends[0] + count(b'\n'), self.line_ends[1] + count(b'\r')]
    }

    #[inline(never)]
    fn refill(&mut self) -> Result<()> {
        self.line_ends = self.line_ends_before(self.limit);
        self.buffer.copy_within(self.limit..self.filled, 0);
        (self.at, self.limit, self.filled) = (0, 0, self.filled - self.limit);
        while self.limit == 0 && !self.ended {
            if self.filled + READ_BYTES > BUFFER_BYTES {
                if LINES || self.buffer[..self.filled].contains(&0) {
                    return Err(damaged(
                        "the text stops here, and over a megabyte of something else follows",
                    ));
                }
                self.filled = MAX_PIECE_BYTES;
            }
            let start = self.filled;
            match self.input.read(&mut self.buffer[start..start + READ_BYTES]) {
                Ok(0) => (self.ended, self.limit) = (true, self.filled),
                Ok(count) => {
                    self.filled += count;
                    let last = self.buffer[start..self.filled].iter().rposition(|&byte| Self::is_break(byte));
                    self.limit = last.map_or(0, |last| start + last + 1);
                }
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(unreadable(cause)),
            }
        }
        Ok(())
    }
}
