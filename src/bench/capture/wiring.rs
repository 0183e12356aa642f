//! Chooses the signal that plays each pin.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::PinMap;
use super::header::{Header, Signal, path_ends_with};
use super::names::{Direction, Guess};
use super::pin_map::{Source, Tap};
use super::role::{DQ, DQS, Role, TwoWay};
use crate::base::error::{Error, Result};

const REQUIRED: [Role; 5] = [Role::Ce, Role::Cle, Role::Ale, Role::We, Role::Re];
/// The top module of our own RTL.
const OWN_SCOPE: &str = "nand_die";

/// The pins of one scope, with those that the user named in their place.
pub(crate) struct Wiring {
    scope: String,
    pub(super) sources: BTreeMap<Role, Source>,
    /// A role that two signals fit equally well.
    doubt: Option<Error>,
}

type Candidate<'a> = (&'a Signal, Guess);

impl Wiring {
    pub(super) fn find(header: &Header, map: &PinMap) -> Result<Self> {
        let named = map.resolve(header)?;
        let mut scopes: BTreeMap<&str, Vec<Candidate>> = BTreeMap::new();
        for signal in header.signals.iter().filter(|signal| map.allows_scope(&signal.scope)) {
            scopes.entry(&signal.scope).or_default().extend(Guess::of(signal).map(|guess| (signal, guess)));
        }
        if let Some(scope) = map.scope().filter(|_| scopes.is_empty()) {
            let mend = format!("check --scope. {}", header.describe_signals());
            return Err(Error::input(format!("no scope `{scope}` holds a pin")).mend(mend));
        }
        let mut all: Vec<_> = scopes.iter().map(|(scope, found)| Self::of(scope, found, &named)).collect();
        all.sort_by_key(Self::merit);
        let best = all.pop().unwrap_or_else(|| Self::of("", &[], &named));
        if !best.missing().is_empty() {
            return Err(best.incomplete(header));
        }
        if let Some(rival) = all.iter().find(|other| other.merit() == best.merit() && !other.is_same(&best)) {
            let cause = format!("both {} and {} hold a set of ONFI pins", rival.scope, best.scope);
            return Err(Error::input(cause).mend(format!("choose one, as in --scope {}", rival.scope)));
        }
        best.doubt.clone().map_or(Ok(best), Err)
    }

    fn of(scope: &str, found: &[Candidate], named: &[(Role, Source)]) -> Self {
        let mut wiring = Self { scope: scope.into(), sources: named.iter().cloned().collect(), doubt: None };
        let of_pin = |pin| found.iter().copied().filter(move |(_, guess)| guess.pin == pin);
        for pin in REQUIRED.into_iter().chain([Role::Wp, Role::Rb]) {
            wiring.choose(pin, of_pin(pin).filter(|(_, guess)| guess.direction != Direction::Enable));
        }
        // WE# is an output only of a controller, whose DQ out is the die's DQ in.
        let controller = of_pin(Role::We).any(|(_, guess)| guess.direction == Direction::Out);
        for roles in [DQ, DQS] {
            let going =
                |direction| of_pin(roles.shared).filter(move |(_, guess)| guess.direction == direction);
            if !wiring.has(roles.input) && !wiring.has(roles.output) {
                wiring.choose(roles.shared, going(Direction::Plain));
            }
            if wiring.has(roles.shared) {
                continue;
            }
            wiring.choose(roles.input, going(if controller { Direction::Out } else { Direction::In }));
            wiring.choose(roles.output, going(if controller { Direction::In } else { Direction::Out }));
            if !controller {
                wiring.choose(roles.enable, going(Direction::Enable));
            }
        }
        wiring
    }

    /// Fills `role` from the surest name that gives all its bits.
    fn choose<'a>(&mut self, role: Role, candidates: impl Iterator<Item = Candidate<'a>>) {
        if self.has(role) {
            return;
        }
        let mut groups: BTreeMap<_, Vec<Candidate>> = BTreeMap::new();
        for (signal, guess) in candidates {
            groups.entry((guess.rank, guess.direction)).or_default().push((signal, guess));
        }
        for group in groups.values() {
            let mut choices = whole_signals(role, group);
            if choices.is_empty() && role.width() > 1 {
                choices.extend(single_bits(role, group));
            }
            let Some(first) = choices.first() else { continue };
            if let Some(other) = choices.iter().find(|other| other.taps != first.taps) {
                let cause = format!("{} could be {} or {}", role.name(), first.label, other.label);
                let mend = format!("choose one, as in --pin {}={}", role.name(), first.label);
                self.doubt.get_or_insert(Error::input(cause).mend(mend));
            }
            self.sources.insert(role, first.clone());
            return;
        }
    }

    fn has(&self, role: Role) -> bool {
        self.sources.contains_key(&role)
    }

    fn has_host_side(&self, roles: TwoWay) -> bool {
        self.has(roles.shared) || self.has(roles.input)
    }

    fn missing(&self) -> Vec<Role> {
        let absent = REQUIRED.into_iter().filter(|&role| !self.has(role));
        absent.chain((!self.has_host_side(DQ)).then_some(Role::Dq)).collect()
    }

    /// The most pins win; then our own die; then the outermost scope.
    fn merit(&self) -> impl Ord + use<> {
        let die_side = self.has(Role::Dq) || self.has(Role::DqOut);
        let optional = [self.has(Role::Rb), self.has(Role::Wp), self.has_host_side(DQS), die_side];
        let own = path_ends_with(&self.scope, OWN_SCOPE);
        (Reverse(self.missing().len()), optional, own, Reverse(self.scope.split('.').count()))
    }

    fn is_same(&self, other: &Self) -> bool {
        let same = |role| self.sources.get(role).map(|s| &s.taps) == other.sources.get(role).map(|s| &s.taps);
        Role::NAMES.iter().all(|(role, _)| same(role))
    }

    fn incomplete(&self, header: &Header) -> Error {
        let missing: Vec<&str> = self.missing().into_iter().map(Role::name).collect();
        let place = if self.sources.is_empty() { String::new() } else { format!(" in `{}`", self.scope) };
        let tied = if missing[0] == Role::Ce.name() { ", or --pin ce_n=0 if it is tied low" } else { "" };
        Error::input(format!("found no signal for {}{place}", missing.join(", "))).mend(format!(
            "name each, as in --pin {}=SIGNAL{tied}. {}",
            missing[0],
            header.describe_signals()
        ))
    }

    /// Whether the capture shows when the die, and not the host, drives DQ.
    pub(super) fn tells_sides_apart(&self) -> bool {
        self.has(Role::DqOut) && self.has(Role::DqOe)
    }

    /// Each pin's name in `--pin`, with its signal.
    pub fn pins(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.sources.iter().map(|(role, source)| (role.name(), source.label.as_str()))
    }

    /// What cannot be checked for want of a pin.
    pub fn caveats(&self, ddr: bool) -> impl Iterator<Item = &'static str> {
        let caveats = [
            (self.has(Role::Rb), "no signal is rb_n, so busy times are unknown and are not checked"),
            (self.has(Role::Wp), "no signal is wp_n, so it is taken to be high"),
            (self.has(Role::Dq) || self.has(Role::DqOut), "no signal is dq_out, so read data is not shown"),
            (self.has_host_side(DQS) || !ddr, "no signal is dqs, so the data of DDR bursts is not shown"),
        ];
        caveats.into_iter().filter(|(present, _)| !present).map(|(_, caveat)| caveat)
    }
}

fn tap(signal: &Signal, bit: i64) -> Option<Tap> {
    Some(Tap::Bit { code: signal.code, offset: signal.offset_of(bit)?, inverted: false })
}

fn label(signal: &Signal) -> String {
    match signal.index {
        Some(index @ vcd::ReferenceIndex::BitSelect(_)) => format!("{}{index}", signal.path()),
        _ => signal.path(),
    }
}

fn whole_signals(role: Role, group: &[Candidate]) -> Vec<Source> {
    let whole = |(signal, _): &Candidate| {
        let taps = (signal.lowest_bit()..).take(role.width()).map(|bit| tap(signal, bit));
        Some(Source { taps: taps.collect::<Option<_>>()?, label: label(signal) })
    };
    group.iter().filter(|(signal, _)| signal.width as usize == role.width()).filter_map(whole).collect()
}

/// A bus made of `dq0` to `dq7`, or of `io1` to `io8`.
fn single_bits(role: Role, group: &[Candidate]) -> Option<Source> {
    let number = |(signal, guess): &Candidate| {
        if signal.index.is_some() { signal.lowest_bit() } else { guess.number.unwrap_or(-1) }
    };
    let mut bits: Vec<_> = group.iter().filter(|bit| bit.0.width == 1 && number(bit) >= 0).collect();
    bits.sort_by_key(|bit| number(bit));
    let (first, last) = (bits.first()?, bits.last()?);
    let in_a_row = bits.iter().zip(number(first)..).all(|(bit, expected)| number(bit) == expected);
    let taps = bits.iter().map(|(signal, _)| tap(signal, signal.lowest_bit())).collect::<Option<_>>()?;
    let label = format!("{} to {}", label(first.0), label(last.0));
    (in_a_row && bits.len() == role.width()).then_some(Source { taps, label })
}
