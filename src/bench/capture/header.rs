//! A VCD's timescale, and those of its signals that may be pins.

use vcd::{Command, IdCode, ReferenceIndex};

use super::PinMap;
use super::names::Guess;
use super::statements::Statements;
use crate::base::error::{Error, Result};

const FEMTOSECONDS_IN_A_SECOND: u64 = 1_000_000_000_000_000;
/// Signal names that an error shows.
const EXAMPLES: usize = 16;

pub(super) struct Header {
    pub tick_fs: u128,
    pub signals: Vec<Signal>,
    /// The first few signals, pins or not.
    examples: Vec<String>,
}

pub(super) struct Signal {
    /// The scopes around it, joined by dots.
    pub scope: String,
    pub name: String,
    pub code: IdCode,
    pub width: u32,
    pub index: Option<ReferenceIndex>,
}

impl Header {
    pub fn read(statements: &mut Statements, map: &PinMap) -> Result<Self> {
        let mut header = Self { tick_fs: 0, signals: Vec::new(), examples: Vec::new() };
        let mut scopes = Vec::new();
        statements.check_start()?;
        while let Some(declaration) = statements.next_declaration()? {
            match declaration {
                Command::Timescale(count, unit) => {
                    header.tick_fs =
                        u128::from(count) * u128::from(FEMTOSECONDS_IN_A_SECOND / unit.divisor());
                }
                Command::ScopeDef(_, name) => scopes.push(name),
                Command::Upscope => drop(scopes.pop()),
                Command::VarDef(_, width, code, name, index) => {
                    header.add(Signal { scope: scopes.join("."), name, code, width, index }, map);
                }
                _ => {}
            }
        }
        if header.tick_fs == 0 {
            let error = Error::input("the header gives no timescale, so its times have no unit");
            return Err(statements.locate(error.mend("add a line such as `$timescale 1 ns $end`")));
        }
        Ok(header)
    }

    fn add(&mut self, signal: Signal, map: &PinMap) {
        if self.examples.len() < EXAMPLES {
            self.examples.push(signal.path());
        }
        if Guess::of(&signal).is_some() || map.may_name(&signal) {
            self.signals.push(signal);
        }
    }

    /// A sentence for an error that could not find a signal.
    pub fn describe_signals(&self) -> String {
        match self.examples.len() {
            0 => "The file has no signals".to_owned(),
            EXAMPLES => format!("The file's first signals are {}", self.examples.join(", ")),
            _ => format!("The file's signals are {}", self.examples.join(", ")),
        }
    }
}

impl Signal {
    pub fn path(&self) -> String {
        if self.scope.is_empty() { self.name.clone() } else { format!("{}.{}", self.scope, self.name) }
    }

    /// The numbers of its leftmost and rightmost bits.
    fn bounds(&self) -> (i64, i64) {
        match self.index {
            Some(ReferenceIndex::Range(left, right)) => (left.into(), right.into()),
            Some(ReferenceIndex::BitSelect(bit)) if self.width == 1 => (bit.into(), bit.into()),
            _ => (i64::from(self.width) - 1, 0),
        }
    }

    /// The lowest number that one of its bits has.
    pub fn lowest_bit(&self) -> i64 {
        let (left, right) = self.bounds();
        left.min(right)
    }

    /// How far from the right of a value the bit with this number stands.
    pub fn offset_of(&self, bit: i64) -> Option<usize> {
        let (left, right) = self.bounds();
        (left.min(right)..=left.max(right)).contains(&bit).then(|| bit.abs_diff(right) as usize)
    }
}

/// Whether the dotted `path` is `suffix`, or ends with it after a dot.
pub(super) fn path_ends_with(path: &str, suffix: &str) -> bool {
    path.strip_suffix(suffix).is_some_and(|start| start.is_empty() || start.ends_with('.'))
}
