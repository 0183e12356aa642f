//! The pins that the user names.

use vcd::{IdCode, ReferenceIndex};

use super::header::{Header, Signal, path_ends_with};
use super::role::Role;
use crate::base::error::{Error, Result, choose_from};

/// Where one bit of a role comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tap {
    Constant(bool),
    /// `offset` counts from the right of the signal's value.
    Bit {
        code: IdCode,
        offset: usize,
        inverted: bool,
    },
}

/// The bits of a role, lowest first.
#[derive(Clone)]
pub(super) struct Source {
    pub taps: Vec<Tap>,
    pub label: String,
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

    pub(super) fn allows_scope(&self, scope: &str) -> bool {
        self.scope().is_none_or(|wanted| path_ends_with(scope, wanted))
    }

    pub(super) fn may_name(&self, signal: &Signal) -> bool {
        self.entries.iter().any(|(_, text)| text.replace(' ', "_").contains(&signal.name))
    }

    pub(super) fn resolve(&self, header: &Header) -> Result<Vec<(Role, Source)>> {
        let resolve = |(role, text): &(Role, String)| {
            let taps = self.taps(header, *role, text);
            let taps = taps.map_err(|error| error.at(format_args!("--pin {}={text}", role.name())))?;
            Ok((*role, Source { taps, label: text.clone() }))
        };
        self.entries.iter().map(resolve).collect()
    }

    fn taps(&self, header: &Header, role: Role, text: &str) -> Result<Vec<Tap>> {
        let mut taps = Vec::new();
        for term in text.split(',').map(str::trim) {
            match term {
                "0" | "1" => taps.push(Tap::Constant(term == "1")),
                _ => taps.extend(self.signal_taps(header, &term.replace(' ', "_"))?),
            }
        }
        if taps.len() != role.width() {
            let cause =
                format!("the width of {} is {}, and this gives {}", role.name(), role.width(), taps.len());
            return Err(
                Error::input(cause).mend("select bits as name[3] or name[7:0], or list them lowest first")
            );
        }
        Ok(taps)
    }

    fn signal_taps(&self, header: &Header, term: &str) -> Result<Vec<Tap>> {
        let (inverted, term) = term.strip_prefix('!').map_or((false, term), |rest| (true, rest));
        let selection = term.rfind('[').and_then(|start| Some((&term[..start], term[start..].parse().ok()?)));
        let (name, bits) = match selection {
            Some((name, ReferenceIndex::BitSelect(bit))) => (name, Some((bit, bit))),
            Some((name, ReferenceIndex::Range(left, right))) => {
                (name, Some((left.min(right), left.max(right))))
            }
            None => (term, None),
        };
        // A bus may be declared a bit at a time, under one name.
        let pieces = self.signals_named(header, name)?;
        let bits = match bits {
            Some((low, high)) => i64::from(low)..i64::from(high) + 1,
            None => {
                let low = pieces.iter().map(|piece| piece.lowest_bit()).min().unwrap_or(0);
                low..pieces.iter().map(|piece| piece.lowest_bit() + i64::from(piece.width)).max().unwrap_or(0)
            }
        };
        let tap = |bit| {
            let found = pieces.iter().find_map(|piece| Some((piece.code, piece.offset_of(bit)?)));
            let missing = || Error::input(format!("`{name}` has no bit {bit}")).mend("check its $var line");
            found.map(|(code, offset)| Tap::Bit { code, offset, inverted }).ok_or_else(missing)
        };
        bits.take(1024).map(tap).collect()
    }

    fn signals_named<'a>(&self, header: &'a Header, name: &str) -> Result<Vec<&'a Signal>> {
        let mut found: Vec<_> = header.signals.iter().filter(|s| path_ends_with(&s.path(), name)).collect();
        if found.iter().any(|signal| self.allows_scope(&signal.scope)) {
            found.retain(|signal| self.allows_scope(&signal.scope));
        }
        let Some(first) = found.iter().find(|signal| signal.path() == name).or(found.first()) else {
            let mend = format!("check the name. {}", header.describe_signals());
            return Err(Error::input(format!("the capture has no signal `{name}`")).mend(mend));
        };
        let (same, others): (Vec<&Signal>, Vec<&Signal>) = found.iter().partition(|s| s.scope == first.scope);
        match others.iter().find(|other| same.iter().all(|signal| signal.code != other.code)) {
            Some(other) if first.path() != name => {
                let cause = format!("`{name}` could be {} or {}", first.path(), other.path());
                Err(Error::input(cause).mend("give its whole path"))
            }
            _ => Ok(same),
        }
    }
}
