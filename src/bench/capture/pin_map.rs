//! The pins that the user names.

use super::header::{Code, Header, Index, Signal, path_ends_with};
use super::role::Role;
use crate::base::error::{Error, Result, choose_from};

/// Where one bit of a role comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tap {
    Constant(bool),
    /// `offset` counts from the right of the signal's value.
    Bit {
        code: Code,
        offset: usize,
        inverted: bool,
    },
}

/// The bits of a role, lowest first.
#[derive(Clone)]
pub(super) struct Source {
    pub taps: Vec<Tap>,
    pub label: String,
    /// The number of its first bit, where it has one for each chip.
    pub first_bit: i64,
    /// Where it is one bit of a vector: which, from 0, and the vector's width.
    pub lane: Option<(usize, usize)>,
}

impl Source {
    pub fn new(taps: Vec<Tap>, label: String) -> Self {
        Self { taps, label, first_bit: 0, lane: None }
    }

    /// The name of bit `lane`, counted from 0.
    pub fn bit_label(&self, lane: usize) -> String {
        format!("{}[{}]", self.label, self.first_bit + lane as i64)
    }

    /// Keeps one bit of a vector.
    pub fn narrow(&mut self, lane: usize) {
        *self = Self::new(vec![self.taps[lane]], self.bit_label(lane));
    }
}

/// The `--pin` and `--scope` flags.
pub(crate) struct PinMap {
    entries: Vec<(Role, String)>,
    scope: Option<String>,
}

impl PinMap {
    /// Each of `pins` is `PIN=SIGNAL`.
    pub fn new(pins: &[String], scope: Option<&str>) -> Result<Self> {
        let mut entries = Vec::new();
        for text in pins {
            let refuse = |cause: String| Error::input(cause).at(format_args!("--pin {text}"));
            let Some((name, signals)) = text.split_once('=').map(|(name, rest)| (name.trim(), rest)) else {
                return Err(refuse("there is no `=`".into()).mend("write it as we_n=tb.write_strobe"));
            };
            let Some(&(role, _)) = Role::NAMES.iter().find(|(_, known)| known.eq_ignore_ascii_case(name))
            else {
                let names = Role::NAMES.map(|(_, name)| name);
                return Err(refuse(format!("`{name}` is not a pin")).mend(choose_from(name, names)));
            };
            if entries.iter().any(|(known, _)| *known == role) {
                return Err(refuse(format!("`{name}` is given twice")).mend("keep one of them"));
            }
            entries.push((role, signals.to_owned()));
        }
        Ok(Self { entries, scope: scope.map(str::to_owned) })
    }

    pub(super) fn scope(&self) -> Option<&str> {
        self.scope.as_deref()
    }

    /// A scope may also be the start of a flattened name.
    pub(super) fn allows(&self, signal: &Signal) -> bool {
        let within =
            |wanted| signal.name.rsplit_once('/').is_some_and(|(path, _)| path_ends_with(path, wanted));
        self.scope().is_none_or(|wanted| path_ends_with(&signal.scope, wanted) || within(wanted))
    }

    pub(super) fn may_name(&self, name: &str) -> bool {
        let leaf = name.rsplit(['/', '.']).next().unwrap_or(name);
        self.entries.iter().any(|(_, text)| text.replace(' ', "_").contains(leaf))
    }

    pub(super) fn resolve(&self, header: &Header) -> Result<Vec<(Role, Source)>> {
        let resolve = |(role, text): &(Role, String)| {
            let source = self.source(header, *role, text);
            Ok((*role, source.map_err(|error| error.at(format_args!("--pin {}={text}", role.name())))?))
        };
        let channel = |name: &&str| header.signals.iter().any(|signal| signal.name == *name);
        for name in ["0", "1"].into_iter().filter(channel) {
            if self
                .entries
                .iter()
                .flat_map(|(_, text)| text.split(','))
                .filter(|term| term.trim() == name)
                .count()
                > 1
            {
                return Err(Error::input(format!(
                    "`{name}` is a channel of this capture, and --pin gives it twice"
                ))
                .mend("write `low` or `high` for a pin that is tied"));
            }
        }
        self.entries.iter().map(resolve).collect()
    }

    fn source(&self, header: &Header, role: Role, text: &str) -> Result<Source> {
        let mut source = Source::new(Vec::new(), text.into());
        for term in text.split(',').map(str::trim) {
            let is_signal = header.signals.iter().any(|signal| signal.name == term);
            match term {
                "0" | "low" | "1" | "high" if !is_signal => {
                    source.taps.push(Tap::Constant(matches!(term, "1" | "high")))
                }
                _ => self.add_signal(header, &term.replace(' ', "_"), &mut source)?,
            }
        }
        if source.taps.len() != role.width() {
            let cause = format!(
                "the width of {} is {}, and this gives {}",
                role.name(),
                role.width(),
                source.taps.len()
            );
            return Err(
                Error::input(cause).mend("select bits as name[3] or name[7:0], or list them lowest first")
            );
        }
        Ok(source)
    }

    fn add_signal(&self, header: &Header, term: &str, source: &mut Source) -> Result<()> {
        let (inverted, term) = term.strip_prefix('!').map_or((false, term), |rest| (true, rest));
        let (name, index) = Index::split(term);
        // A bus may be declared a bit at a time, under one name.
        let pieces = self.signals_named(header, name)?;
        let low = pieces.iter().map(|piece| piece.lowest_bit()).min().unwrap_or(0);
        let end = pieces.iter().map(|piece| piece.lowest_bit() + i64::from(piece.width)).max().unwrap_or(0);
        let bits = index.map_or(low..end, |Index(left, right)| left.min(right)..left.max(right) + 1);
        source.lane = usize::try_from(bits.start - low).ok().zip(usize::try_from(end - low).ok());
        let tap = |bit| {
            let found = pieces.iter().find_map(|piece| Some((piece.code, piece.offset_of(bit)?)));
            let missing = || Error::input(format!("`{name}` has no bit {bit}")).mend("check its $var line");
            found.map(|(code, offset)| Tap::Bit { code, offset, inverted }).ok_or_else(missing)
        };
        bits.take(1024).map(tap).collect::<Result<Vec<_>>>().map(|taps| source.taps.extend(taps))
    }

    fn signals_named<'a>(&self, header: &'a Header<'_>, name: &str) -> Result<Vec<&'a Signal>> {
        let mut found: Vec<_> = header.signals.iter().filter(|s| path_ends_with(&s.path(), name)).collect();
        if found.iter().any(|signal| self.allows(signal)) {
            found.retain(|signal| self.allows(signal));
        }
        let Some(first) = found.iter().find(|signal| signal.path() == name).or(found.first()) else {
            let mend = format!("check the name. {}", header.describe_signals());
            return Err(Error::input(format!("the capture has no signal `{name}`")).mend(mend));
        };
        let (same, others): (Vec<&Signal>, Vec<&Signal>) =
            found.iter().partition(|s| s.path() == first.path());
        match others.iter().find(|other| same.iter().all(|signal| signal.code != other.code)) {
            Some(other) if first.path() != name => {
                let cause = format!("`{name}` could be {} or {}", first.path(), other.path());
                Err(Error::input(cause).mend("give its whole path"))
            }
            _ => Ok(same),
        }
    }
}
