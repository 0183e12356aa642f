//! The Value Change Dump of IEEE 1364, in the dialects of simulators and logic analysers.
//!
//! `wellen` streams only from a file that it can seek in, needs a later Rust, and names no line in its errors.

use std::io::Read;

use rustc_hash::FxHashMap;

use super::pieces::{MAX_PIECE_BYTES, Pieces};
use super::{Recording, cut, damaged, excerpt};
use crate::base::error::{Error, Result};
use crate::base::quantity;
use crate::bench::capture::header::{Code, Header};
use crate::bench::capture::levels::is_level;
use crate::bench::capture::player::Player;

/// The most words in a declaration.
const MAX_WORDS: usize = 32;
const MAX_DEPTH: usize = 256;
const NOT_BITS: [&str; 7] =
    ["real", "realtime", "shortreal", "real_parameter", "parameter", "string", "event"];

/// sigrok-cli puts a line such as `META samplerate: 100` first.
pub(super) fn starts(start: &[u8]) -> bool {
    let mut lines = start.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    matches!(lines.find(|line| !line.is_empty() && !line.starts_with(b"META")), Some([b'$', b'a'..=b'z', ..]))
}

pub(super) struct Vcd {
    name: String,
    words: Pieces<false>,
    codes: Codes,
    /// A word of the body that ended the header.
    first_word: Option<Vec<u8>>,
}

/// Numbers the identifiers, which may have any length.
struct Codes {
    /// Those of one or two bytes, by their value: the code plus 1, or 0.
    short: Box<[u32]>,
    long: FxHashMap<Vec<u8>, Code>,
    count: Code,
}

impl Codes {
    #[inline(always)]
    fn slot(identifier: &[u8]) -> Option<usize> {
        match *identifier {
            [only] => Some(only.into()),
            [first, second @ 1..=255] => Some(usize::from(second) << 8 | usize::from(first)),
            _ => None,
        }
    }

    #[inline(always)]
    fn get(&self, identifier: &[u8]) -> Option<Code> {
        match Self::slot(identifier) {
            Some(slot) => (self.short[slot] as Code).checked_sub(1),
            None => self.long.get(identifier).copied(),
        }
    }

    fn declare(&mut self, identifier: &[u8]) -> Code {
        self.get(identifier).unwrap_or_else(|| {
            match Self::slot(identifier) {
                Some(slot) => self.short[slot] = self.count as u32 + 1,
                None => drop(self.long.insert(identifier.into(), self.count)),
            }
            self.count += 1;
            self.count - 1
        })
    }
}

impl Vcd {
    pub fn open(input: Box<dyn Read>, name: &str, header: &mut Header) -> Result<Self> {
        let codes = Codes { short: vec![0; 1 << 16].into(), long: FxHashMap::default(), count: 0 };
        let mut vcd = Self { name: name.into(), words: Pieces::new(input), codes, first_word: None };
        vcd.read_header(header).map_err(|error| error.at_line(name, vcd.words.line()))?;
        Ok(vcd)
    }

    /// A fault in a last word that no line end follows is a cut.
    fn damaged(&self, cause: String) -> Error {
        if self.words.is_at_end() { cut("in the middle of a statement") } else { damaged(cause) }
    }

    fn word(&mut self) -> Result<Vec<u8>> {
        self.words.next().map(|word| self.words.bytes(word).into())
    }

    fn read_header(&mut self, header: &mut Header) -> Result<()> {
        let mut keyword = self.word()?;
        while !keyword.starts_with(b"$") && !keyword.is_empty() {
            keyword = self.word()?;
        }
        let mut depth = 0_usize;
        loop {
            match keyword.as_slice() {
                [] => return Err(cut("inside its header")),
                b"$enddefinitions" => return self.skip_to_end(),
                // Migen leaves `$enddefinitions` out.
                b"$dumpvars" | [b'#', b'0'..=b'9', ..] => {
                    self.first_word = Some(keyword);
                    return Ok(());
                }
                b"$timescale" => {
                    let text = text_of(&self.declaration()?, "");
                    let unknown = |_| {
                        self.damaged(format!("cannot read `$timescale {} $end`", excerpt(text.as_bytes())))
                    };
                    header.tick = Some(text.parse().map_err(unknown)?);
                }
                b"$scope" if depth == MAX_DEPTH => {
                    return Err(damaged(format!("the scopes are over {MAX_DEPTH} deep")));
                }
                b"$scope" => {
                    let words = self.declaration()?;
                    header.enter(&if words.len() < 2 { "unnamed".into() } else { text_of(&words[1..], "_") });
                    depth += 1;
                }
                b"$upscope" => {
                    self.skip_to_end()?;
                    header.leave();
                    depth = depth.saturating_sub(1);
                }
                b"$var" => self.variable(header)?,
                b"$end" => {}
                [b'$', ..] => self.skip_to_end()?,
                other => return Err(self.damaged(format!("`{}` is not a declaration", excerpt(other)))),
            }
            keyword = self.word()?;
        }
    }

    fn variable(&mut self, header: &mut Header) -> Result<()> {
        let words = self.declaration()?;
        let [kind, width, identifier, name @ ..] = words.as_slice() else {
            return Err(self.damaged("a $var needs a type, a width, a code and a name".into()));
        };
        let code = self.codes.declare(identifier);
        if NOT_BITS.iter().all(|known| known.as_bytes() != kind) {
            let bits = str::from_utf8(width).ok().and_then(|width| width.parse().ok());
            let bits =
                bits.ok_or_else(|| self.damaged(format!("`{}` is not a signal's width", excerpt(width))))?;
            header.add(&text_of(name, " "), code, bits);
        }
        Ok(())
    }

    fn declaration(&mut self) -> Result<Vec<Vec<u8>>> {
        let mut words = Vec::new();
        loop {
            match self.word()? {
                word if word == b"$end" => return Ok(words),
                word if word.is_empty() || words.len() == MAX_WORDS => {
                    return Err(self.damaged("a declaration has no $end".into()));
                }
                word => words.push(word),
            }
        }
    }

    fn skip_to_end(&mut self) -> Result<()> {
        loop {
            match self.words.next().map(|word| self.words.bytes(word))? {
                [] => return Err(self.damaged("a statement has no $end".into())),
                word if word.ends_with(b"$end") => return Ok(()),
                _ => {}
            }
        }
    }

    fn read_body(&mut self, player: &mut Player) -> Result<()> {
        if let Some(word) = self.first_word.take() {
            self.statement(&word, player)?;
        }
        loop {
            self.plain_statements(player)?;
            match self.word()? {
                word if word.is_empty() => return Ok(()),
                word => self.statement(&word, player)?,
            }
        }
    }

    /// Takes whole times and changes of bits, which are nearly all of a file, for as long as the buffer has them.
    /// Anything else, and any fault, is left to [`Self::statement`].
    fn plain_statements(&mut self, player: &mut Player) -> Result<()> {
        let (text, tick) = (self.words.unread(), player.tick());
        let word_end = |mut at: usize| {
            while *text.get(at)? > b' ' {
                at += 1;
            }
            text[at].is_ascii_whitespace().then_some(at)
        };
        let change = |value: &[u8], identifier: usize| {
            let end = word_end(identifier)?;
            Some((self.codes.get(&text[identifier..end])?, end)).filter(|_| !value.is_empty())
        };
        let (mut taken, mut outcome) = (0, Ok(()));
        // `taken` stands on the white space after a statement.
        while outcome.is_ok() && text.get(taken).is_some_and(u8::is_ascii_whitespace) {
            let at = taken + 1;
            let value = match text.get(at) {
                Some(b'#') => {
                    let Some((ticks, end)) = whole_number(text, at + 1) else { break };
                    outcome = player.advance(tick.picoseconds(ticks), || format!("#{ticks}"));
                    taken = end;
                    continue;
                }
                Some(b'0' | b'1' | b'x' | b'z') => Some((at..at + 1, at + 1)),
                Some(b'b') => word_end(at)
                    .map(|end| (at + 1..end, end + 1))
                    .filter(|it| it.0.len() < MAX_PIECE_BYTES / 2),
                Some(b' ' | b'\n' | b'\r') if at + 1 < text.len() => {
                    taken = at;
                    continue;
                }
                _ => None,
            };
            let Some((value, identifier)) = value.map(|(value, identifier)| (&text[value], identifier))
            else {
                break;
            };
            match change(value, identifier) {
                Some((code, end)) if !player.watches(code) || player.set(code, value) => taken = end,
                _ => break,
            }
        }
        self.words.skip(taken);
        outcome
    }

    fn statement(&mut self, word: &[u8], player: &mut Player) -> Result<()> {
        let (value, identifier) = match word {
            [b'#', ticks @ ..] => return self.time(ticks, player),
            b"$dumpoff" => return player.pause(),
            b"$dumpon" => {
                player.resume();
                return Ok(());
            }
            b"$dumpvars" | b"$dumpall" | b"$end" => return Ok(()),
            b"$comment" | b"$attrbegin" | b"$attrend" => return self.skip_to_end(),
            [b'b' | b'B', bits @ ..] => (Some(bits), self.word()?),
            [b'r' | b'R' | b's' | b'S', ..] => (None, self.word()?),
            &[level] if is_level(level) => (Some(word), self.word()?),
            [level, identifier @ ..] if is_level(*level) => (Some(&word[..1]), identifier.into()),
            _ => return Err(self.damaged(format!("`{}` is not a time or a value", excerpt(word)))),
        };
        let code = self.codes.get(&identifier);
        let code = code
            .ok_or_else(|| self.damaged(format!("no $var declares the code `{}`", excerpt(&identifier))))?;
        let is_taken = |value: &[u8], player: &mut Player| {
            (1..MAX_PIECE_BYTES / 2).contains(&value.len()) && player.set(code, value)
        };
        if player.watches(code) && !value.is_some_and(|value| is_taken(value, player)) {
            let (word, identifier) = (excerpt(word), excerpt(&identifier));
            return Err(
                self.damaged(format!("cannot read `{word} {identifier}`: a pin's bits are 0, 1, x or z"))
            );
        }
        Ok(())
    }

    fn time(&self, ticks: &[u8], player: &mut Player) -> Result<()> {
        let text = str::from_utf8(ticks).ok().filter(|text| quantity::scaled(text, 0).is_some());
        let text = text.ok_or_else(|| self.damaged(format!("`#{}` is not a time", excerpt(ticks))))?;
        match player.tick().picoseconds_of(text) {
            time_ps if self.words.is_at_end() && !player.is_ahead(time_ps) => {
                Err(cut("in the middle of a time"))
            }
            time_ps => player.advance(time_ps, || format!("#{}", excerpt(ticks))),
        }
    }
}

impl Recording for Vcd {
    fn play(&mut self, player: &mut Player) -> Result<()> {
        self.read_body(player).map_err(|error| error.at_line(&self.name, self.words.line()))
    }
}

/// The number at `start`, and the position of the white space after it.
#[inline(always)]
fn whole_number(text: &[u8], start: usize) -> Option<(u64, usize)> {
    let (mut value, mut end) = (0_u64, start);
    while let digit @ 0..10 = text.get(end)?.wrapping_sub(b'0') {
        value = value.wrapping_mul(10).wrapping_add(digit.into());
        end += 1;
    }
    ((1..20).contains(&(end - start)) && text[end].is_ascii_whitespace()).then_some((value, end))
}

fn text_of(words: &[Vec<u8>], separator: &str) -> String {
    String::from_utf8_lossy(&words.join(separator.as_bytes())).replace(char::is_control, "?")
}
