//! Splits a line into fields.

use std::ops::Range;

/// What stands between fields. A space stands for any run of spaces and tabs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Separator(u8);

impl Separator {
    pub const SEMICOLON: Self = Self(b';');
    pub const SPACES: Self = Self(b' ');
    pub const ALL: [Self; 5] = [Self(b','), Self::SEMICOLON, Self(b'\t'), Self(b'|'), Self::SPACES];

    /// Replaces `fields` with those of `line`, without padding, quotes or empty ones at the end.
    pub fn split(self, line: &[u8], fields: &mut Vec<Range<usize>>) {
        fields.clear();
        let mut start = 0;
        while start <= line.len() {
            let end = start + self.field_length(&line[start..]);
            if end > start || self != Self::SPACES {
                fields.push(bare(line, start..end));
            }
            start = end + 1;
        }
        while fields.pop_if(|field| field.start == field.end).is_some() {}
    }

    pub fn fields(self, line: &[u8]) -> Vec<&[u8]> {
        let mut fields = Vec::new();
        self.split(line, &mut fields);
        fields.into_iter().map(|field| &line[field]).collect()
    }

    #[inline]
    fn field_length(self, text: &[u8]) -> usize {
        let other = if self == Self::SPACES { b'\t' } else { self.0 };
        let mut quoted = false;
        let ends = |&byte: &u8| {
            quoted ^= byte == b'"';
            (byte == self.0 || byte == other) && !quoted
        };
        text.iter().position(ends).unwrap_or(text.len())
    }
}

/// Drops spaces, no-break spaces, and the marks with which spreadsheets keep a number as text.
#[inline]
fn bare(line: &[u8], Range { mut start, mut end }: Range<usize>) -> Range<usize> {
    loop {
        match &line[start..end] {
            [b'0'..=b'9', .., b'0'..=b'9'] => return start..end,
            [b'"', .., b'"'] | [b'\'', .., b'\''] => (start, end) = (start + 1, end - 1),
            [b' ' | b'\t' | b'\'' | 0xa0, ..] | [b'=', b'"', ..] | [0xc2, 0xa0, ..] => start += 1,
            [.., 0xc2, 0xa0] => end -= 2,
            [.., b' ' | b'\t' | 0xa0] => end -= 1,
            _ => return start..end,
        }
    }
}

/// The words of a line whose layout is a tool's own.
pub(super) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

pub(super) fn is_one_of(field: &[u8], names: &[&str]) -> bool {
    names.iter().any(|name| field.eq_ignore_ascii_case(name.as_bytes()))
}
