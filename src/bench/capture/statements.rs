//! Hands the `vcd` crate one statement at a time, in the standard's own dialect.
//!
//! The crate refuses SystemVerilog's and VHDL's types and values, and holds a comment of any length in
//! memory. Passing over the signals that are not pins also spares it most of a simulator's file.

use std::io::Read;

use rustc_hash::FxHashMap;
use vcd::{Command, IdCode, Parser};

use super::tokens::{MAX_TOKEN_BYTES, Tokens};
use crate::base::error::{Error, Result};

/// The most words in a declaration.
const MAX_WORDS: usize = 32;

pub(super) struct Statements {
    name: String,
    tokens: Tokens,
    token: Vec<u8>,
    statement: Vec<u8>,
    /// Every declared signal, and whether its changes are wanted.
    signals: FxHashMap<IdCode, bool>,
}

impl Statements {
    pub fn new(input: Box<dyn Read>, name: &str) -> Self {
        let (token, statement, signals) = Default::default();
        Self { name: name.to_owned(), tokens: Tokens::new(input), token, statement, signals }
    }

    pub fn watch(&mut self, code: IdCode) {
        self.signals.insert(code, true);
    }

    /// Adds the current line. A fault in a last token that no line end follows is a cut.
    pub fn locate(&self, error: Error) -> Error {
        let error = if self.tokens.ended { cut("in the middle of a statement") } else { error };
        error.at_line(&self.name, self.tokens.line)
    }

    fn damaged(&self, cause: String) -> Error {
        self.locate(Error::input(cause).mend("the file is damaged here; write it again"))
    }

    #[inline]
    fn advance(&mut self) -> Result<bool> {
        match self.tokens.next(&mut self.token) {
            Ok(()) => Ok(!self.token.is_empty()),
            Err(cause) => Err(Error::input(format!("cannot read: {cause}"))
                .at_line(&self.name, self.tokens.line)
                .mend("check that the file is whole and readable")),
        }
    }

    /// Checks that the input begins as a VCD does.
    pub fn check_start(&mut self) -> Result<()> {
        self.advance()?;
        // sigrok-cli puts a line such as `META samplerate: 100` first.
        if self.token == b"META" {
            while self.tokens.line == 1 && self.advance()? {}
        }
        let cause = match self.token.as_slice() {
            [b'$', b'a'..=b'z', ..] => return Ok(()),
            [] => "the file is empty".to_owned(),
            token => format!("this is not a VCD file: it begins with `{}`, not a $keyword", excerpt(token)),
        };
        let mend = "export the capture as a Value Change Dump; `fst2vcd` converts an FST file";
        Err(Error::input(cause).at(&self.name).mend(mend))
    }

    /// The next timescale, scope, upscope or variable, until `$enddefinitions`.
    pub fn next_declaration(&mut self) -> Result<Option<Command>> {
        loop {
            let keyword = String::from_utf8_lossy(&self.token).into_owned();
            let text = match keyword.as_str() {
                "" => return Err(cut("inside its header").at_line(&self.name, self.tokens.line)),
                "$enddefinitions" => return self.skip_to_end().map(|()| None),
                "$timescale" => Some(format!("$timescale {}", self.words()?.concat().to_lowercase())),
                "$scope" => Some(format!("$scope module {}", scope_name(&self.words()?))),
                "$upscope" => self.skip_to_end().map(|()| Some(keyword))?,
                "$var" => self.variable()?,
                _ if keyword.starts_with('$') => self.skip_to_end().map(|()| None)?,
                _ => return Err(self.damaged(format!("`{}` is not a declaration", excerpt(&self.token)))),
            };
            self.statement = text.as_ref().map_or(Vec::new(), |text| format!("{text} $end ").into_bytes());
            let command = text.map(|_| self.parse()).transpose()?;
            self.advance()?;
            if command.is_some() {
                return Ok(command);
            }
        }
    }

    /// Declares a signal, and rewrites it as a wire unless it cannot be a pin.
    fn variable(&mut self) -> Result<Option<String>> {
        let words = self.words()?;
        let [kind, width, code, name @ ..] = words.as_slice() else {
            return Err(self.damaged("a $var needs a type, a width, a code and a name".into()));
        };
        let Ok(id) = code.parse() else {
            return Err(self.damaged(format!("`{}` is not a signal's code", excerpt(code.as_bytes()))));
        };
        self.signals.insert(id, false);
        if ["real", "realtime", "real_parameter", "parameter", "string", "event"].contains(&kind.as_str()) {
            return Ok(None);
        }
        let name = name.join("_");
        let (name, index) = match name.rfind('[').map(|start| name.split_at(start)) {
            Some((stem, index)) if !stem.is_empty() && index.parse::<vcd::ReferenceIndex>().is_ok() => {
                (stem.strip_suffix('_').unwrap_or(stem), index)
            }
            _ => (name.as_str(), ""),
        };
        Ok(Some(format!("$var wire {width} {code} {name} {index}")))
    }

    fn words(&mut self) -> Result<Vec<String>> {
        let mut words = Vec::new();
        while self.advance()? && words.len() < MAX_WORDS {
            if self.token == b"$end" {
                return Ok(words);
            }
            words.push(String::from_utf8_lossy(&self.token).into_owned());
        }
        Err(self.damaged("a declaration has no $end".into()))
    }

    fn skip_to_end(&mut self) -> Result<()> {
        while self.advance()? {
            if self.token.ends_with(b"$end") {
                return Ok(());
            }
        }
        Err(self.damaged("a statement has no $end".into()))
    }

    /// The next time, dump command, or change of a watched signal.
    pub fn next_change(&mut self) -> Result<Option<Command>> {
        while self.advance()? {
            self.statement.clear();
            let wanted = match self.token.as_slice() {
                [b'#', ..] | b"$dumpoff" | b"$dumpon" => {
                    self.statement.extend_from_slice(&self.token);
                    true
                }
                b"$dumpvars" | b"$dumpall" | b"$end" => false,
                b"$comment" | b"$attrbegin" | b"$attrend" => self.skip_to_end().map(|()| false)?,
                [b'b' | b'B', ..] => self.vector()?,
                [b'r' | b'R' | b's' | b'S', ..] => {
                    self.advance()?;
                    self.is_watched(0).map(|_| false)?
                }
                &[value, _, ..] if b"01xz".contains(&standard_value(value)) => {
                    self.statement.push(standard_value(value));
                    self.statement.extend_from_slice(&self.token[1..]);
                    self.is_watched(1)?
                }
                token => return Err(self.damaged(format!("`{}` is not a time or a value", excerpt(token)))),
            };
            if wanted {
                self.statement.push(b' ');
                return self.parse().map(Some);
            }
        }
        Ok(None)
    }

    fn vector(&mut self) -> Result<bool> {
        std::mem::swap(&mut self.statement, &mut self.token);
        self.advance()?;
        if !self.is_watched(0)? {
            return Ok(false);
        }
        if !(2..MAX_TOKEN_BYTES).contains(&self.statement.len()) {
            return Err(self.damaged("a vector has no bits, or more than a million".into()));
        }
        self.statement[1..].iter_mut().for_each(|value| *value = standard_value(*value));
        self.statement.push(b' ');
        self.statement.extend_from_slice(&self.token);
        Ok(true)
    }

    /// Looks up the code that starts at `start` of the token.
    #[inline]
    fn is_watched(&self, start: usize) -> Result<bool> {
        let code = &self.token[start..];
        let id = str::from_utf8(code).ok().and_then(|code| code.parse::<IdCode>().ok());
        let watched = id.and_then(|id| self.signals.get(&id).copied());
        watched.ok_or_else(|| self.damaged(format!("no $var declares the code `{}`", excerpt(code))))
    }

    #[inline]
    fn parse(&self) -> Result<Command> {
        let cause = match Parser::new(self.statement.as_slice()).next() {
            Some(Ok(command)) => return Ok(command),
            Some(Err(cause)) => cause,
            None => std::io::ErrorKind::UnexpectedEof.into(),
        };
        // The crate's own message ends with a line number, which here is always 1.
        let parse_error = cause.get_ref().and_then(|inner| inner.downcast_ref::<vcd::ParseError>());
        let cause = parse_error.map_or("it is incomplete".to_owned(), |error| error.kind().to_string());
        Err(self.damaged(format!("cannot read `{}`: {cause}", excerpt(self.statement.trim_ascii_end()))))
    }
}

fn cut(place: &str) -> Error {
    Error::input(format!("the file is cut {place}"))
        .mend("let the simulator or the copy finish, or keep only the whole lines")
}

fn scope_name(words: &[String]) -> String {
    if words.len() < 2 { "unnamed".to_owned() } else { words[1..].join("_") }
}

/// Folds VHDL's nine values into Verilog's four.
fn standard_value(value: u8) -> u8 {
    match value.to_ascii_lowercase() {
        b'l' => b'0',
        b'h' => b'1',
        b'u' | b'w' | b'-' => b'x',
        other => other,
    }
}

fn excerpt(bytes: &[u8]) -> String {
    let printable = |&byte: &u8| if byte.is_ascii_graphic() || byte == b' ' { char::from(byte) } else { '?' };
    bytes.iter().take(40).map(printable).collect()
}
