//! Splits a stream at white space, and counts its lines.

use std::io::{self, BufRead, BufReader, Read};

/// A longer token keeps its start. Only a comment or a very wide vector is so long.
pub(super) const MAX_TOKEN_BYTES: usize = 1 << 20;

pub(super) struct Tokens {
    input: BufReader<Box<dyn Read>>,
    /// The line of the last token, from 1.
    pub line: u64,
    /// The input has ended, perhaps inside the last token.
    pub ended: bool,
    line_ends: u64,
    after_return: bool,
}

impl Tokens {
    pub fn new(input: Box<dyn Read>) -> Self {
        let input = BufReader::with_capacity(1 << 16, input);
        Self { input, line: 1, ended: false, line_ends: 0, after_return: false }
    }

    /// Puts the next token in `token`, which is left empty at the end of the input.
    #[inline]
    pub fn next(&mut self, token: &mut Vec<u8>) -> io::Result<()> {
        token.clear();
        while token.len() < MAX_TOKEN_BYTES || !token.contains(&0) {
            let bytes = self.input.fill_buf()?;
            if bytes.is_empty() {
                self.ended = true;
                break;
            }
            let mut start = 0;
            while token.is_empty() && start < bytes.len() && bytes[start].is_ascii_whitespace() {
                let byte = bytes[start];
                self.line_ends += u64::from(byte == b'\r' || (byte == b'\n' && !self.after_return));
                self.after_return = byte == b'\r';
                start += 1;
            }
            let rest = &bytes[start..];
            let end = rest.iter().position(u8::is_ascii_whitespace);
            let length = end.unwrap_or(rest.len());
            token.extend_from_slice(&rest[..length.min(MAX_TOKEN_BYTES - token.len())]);
            self.input.consume(start + length);
            if length > 0 {
                (self.line, self.after_return) = (self.line_ends + 1, false);
            }
            if end.is_some() {
                break;
            }
        }
        Ok(())
    }
}
