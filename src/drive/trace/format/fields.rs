//! Splits a line into fields.

use std::ops::Range;

use crate::drive::trace::lines::quoted_length;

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
        let end =
            |text: &[u8]| text.iter().position(|&byte| byte == self.0 || byte == other).unwrap_or(text.len());
        // Only a quote that starts the field holds separators: the one in `3.5" disk` does not.
        let start =
            text.iter().take_while(|&&byte| byte == b'=' || (byte == b' ' && self != Self::SPACES)).count();
        let quoted = quoted_length(&text[start..]).map_or(0, |length| start + length);
        quoted + end(&text[quoted..])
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

/// The first word of `text`, and what follows it.
pub(super) fn first_word(text: &[u8]) -> (&[u8], &[u8]) {
    let text = text.trim_ascii_start();
    let (word, rest) = text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

/// What comes before the last word of `text`, and that word.
pub(super) fn last_word(text: &[u8]) -> (&[u8], &[u8]) {
    let text = text.trim_ascii();
    let (rest, word) =
        text.split_at(text.iter().rposition(u8::is_ascii_whitespace).map_or(0, |space| space + 1));
    (rest.trim_ascii_end(), word)
}

pub(super) fn is_one_of(field: &[u8], names: &[&str]) -> bool {
    names.iter().any(|name| field.eq_ignore_ascii_case(name.as_bytes()))
}
