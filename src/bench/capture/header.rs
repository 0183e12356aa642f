//! A recording's unit of time, and those of its signals that may be pins.

use std::str::FromStr;

use super::PinMap;
use super::names::Guess;
use crate::base::quantity;

/// Signal names that an error shows.
const EXAMPLES: usize = 16;
const ATTOSECONDS_IN_A_SECOND: u128 = 10_u128.pow(18);
const ATTOSECONDS_IN_A_PICOSECOND: u128 = 1_000_000;

/// A signal's number. Signals that are one wire share it.
pub(super) type Code = usize;

/// The length of one step of a recording's time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tick {
    attoseconds: u128,
    /// The same in picoseconds, if that is whole.
    whole_ps: Option<u64>,
}

impl Tick {
    pub(super) fn of(attoseconds: u128) -> Option<Self> {
        let is_whole = attoseconds.is_multiple_of(ATTOSECONDS_IN_A_PICOSECOND);
        let picoseconds = u64::try_from(attoseconds / ATTOSECONDS_IN_A_PICOSECOND).ok()?;
        (attoseconds > 0).then_some(Self { attoseconds, whole_ps: is_whole.then_some(picoseconds) })
    }

    pub(super) fn of_rate(hertz: u128) -> Option<Self> {
        // Rounded up, so that a whole number of picoseconds is not rounded down to the one before.
        Self::of(ATTOSECONDS_IN_A_SECOND.checked_next_multiple_of(hertz)? / hertz)
    }

    #[inline]
    pub(super) fn picoseconds(self, ticks: u64) -> Option<u64> {
        match self.whole_ps {
            Some(picoseconds) => ticks.checked_mul(picoseconds),
            None => whole_picoseconds(self.attoseconds.checked_mul(ticks.into())?),
        }
    }

    /// A count of ticks such as `200.5` or `1e3`. `None` if it is no number, or too large.
    pub(super) fn picoseconds_of(self, ticks: &str) -> Option<u64> {
        whole_picoseconds(quantity::scaled(ticks, self.attoseconds)?)
    }
}

fn whole_picoseconds(attoseconds: u128) -> Option<u64> {
    (attoseconds / ATTOSECONDS_IN_A_PICOSECOND).try_into().ok()
}

impl FromStr for Tick {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let tick = quantity::attoseconds(text).and_then(Self::of);
        tick.or_else(|| Self::of_rate(quantity::hertz(text)?))
            .ok_or(format!("`{text}` is not a period or a rate, such as 10ns, 2.5ps or 100MHz"))
    }
}

/// The numbers of a signal's leftmost and rightmost bits, as in `[7:0]` or `[3]`.
#[derive(Clone, Copy)]
pub(super) struct Index(pub i64, pub i64);

impl Index {
    /// A name, and the index that it ends with.
    pub fn split(name: &str) -> (&str, Option<Self>) {
        let split = || {
            let (stem, index) =
                name.strip_suffix(']')?.rsplit_once('[').filter(|(stem, _)| !stem.is_empty())?;
            let (left, right) = index.split_once(':').unwrap_or((index, index));
            let bit = |text: &str| text.trim_matches(['_', ' ']).parse::<i32>().ok().map(i64::from);
            Some((stem.strip_suffix('_').unwrap_or(stem), Some(Self(bit(left)?, bit(right)?))))
        };
        split().unwrap_or((name, None))
    }
}

pub(super) struct Header<'a> {
    pub tick: Option<Tick>,
    pub signals: Vec<Signal>,
    map: &'a PinMap,
    /// The open scopes, joined by dots, and that text's length before each.
    scope: String,
    outer_lengths: Vec<usize>,
    /// The first few signals, pins or not.
    examples: Vec<String>,
}

pub(super) struct Signal {
    /// The scopes around it, joined by dots.
    pub scope: String,
    pub name: String,
    pub code: Code,
    pub width: u32,
    pub index: Option<Index>,
}

impl<'a> Header<'a> {
    pub fn new(map: &'a PinMap) -> Self {
        let (signals, scope, outer_lengths, examples) = Default::default();
        Self { tick: None, signals, map, scope, outer_lengths, examples }
    }

    pub fn enter(&mut self, scope: &str) {
        self.outer_lengths.push(self.scope.len());
        self.scope.extend([if self.scope.is_empty() { "" } else { "." }, scope]);
    }

    pub fn leave(&mut self) {
        self.scope.truncate(self.outer_lengths.pop().unwrap_or(0));
    }

    /// Declares a signal of the open scope. Its name may have spaces, and end in an index.
    pub fn add(&mut self, name: &str, code: Code, width: u32) {
        let name = Vec::from_iter(name.split_whitespace()).join("_").replace(char::is_control, "?");
        let (name, index) = Index::split(&name);
        let is_wanted = width > 0 && (Guess::of(name).is_some() || self.map.may_name(name));
        if !is_wanted && self.examples.len() == EXAMPLES {
            return;
        }
        let signal = Signal { scope: self.scope.clone(), name: name.into(), code, width, index };
        if self.examples.len() < EXAMPLES {
            self.examples.push(signal.path());
        }
        self.signals.extend(is_wanted.then_some(signal));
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

    /// An index that does not span the signal is an array's, and says nothing of its bits.
    fn bounds(&self) -> Index {
        let spans = |index: &Index| index.0.abs_diff(index.1) + 1 == u64::from(self.width);
        self.index.filter(spans).unwrap_or(Index(i64::from(self.width) - 1, 0))
    }

    /// The lowest number that one of its bits has.
    pub fn lowest_bit(&self) -> i64 {
        let Index(left, right) = self.bounds();
        left.min(right)
    }

    /// How far from the right of a value the bit with this number stands.
    pub fn offset_of(&self, bit: i64) -> Option<usize> {
        let Index(left, right) = self.bounds();
        (left.min(right)..=left.max(right)).contains(&bit).then(|| bit.abs_diff(right) as usize)
    }
}

/// Whether `path` is `suffix`, or ends with it after a dot, or after the slash of a flattened hierarchy.
pub(super) fn path_ends_with(path: &str, suffix: &str) -> bool {
    path.strip_suffix(suffix).is_some_and(|start| start.is_empty() || start.ends_with(['.', '/']))
}
