//! Chooses the signal that plays each pin.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::PinMap;
use super::header::{Header, Index, Signal, path_ends_with};
use super::names::{Direction, Guess, SURE_DQ_NAMES};
use super::pin_map::{Source, Tap};
use super::role::{DQ, DQS, Role, TwoWay};
use crate::base::error::{Error, Result};

const REQUIRED: [Role; 5] = [Role::Ce, Role::Cle, Role::Ale, Role::We, Role::Re];
const MAX_CHIPS: usize = 8;
/// The top module of our own RTL.
const OWN_SCOPE: &str = "nand_die";

/// The pins of one scope, with those that the user named in their place.
pub(crate) struct Wiring {
    scope: String,
    pub(super) sources: BTreeMap<Role, Source>,
    /// A role that two signals fit equally well.
    doubt: Option<Error>,
    /// DQ has 16 bits.
    is_wide: bool,
    /// CE# as a vector, once one of its chips has been chosen.
    chips: Option<Source>,
}

type Candidate<'a> = (&'a Signal, Guess);

impl Wiring {
    pub(super) fn find(header: &Header, map: &PinMap) -> Result<Self> {
        let named = map.resolve(header)?;
        let mut scopes: BTreeMap<&str, Vec<Candidate>> = BTreeMap::new();
        for signal in header.signals.iter().filter(|signal| map.allows(signal)) {
            scopes
                .entry(&signal.scope)
                .or_default()
                .extend(Guess::of(&signal.name).map(|guess| (signal, guess)));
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
        let sources = named.iter().cloned().collect();
        let mut wiring = Self { scope: scope.into(), sources, doubt: None, is_wide: false, chips: None };
        // An analyser's `D3` is no bit of DQ if the user has made it CLE.
        let is_taken = |signal: &Signal| {
            signal.width == 1
                && named.iter().any(|(_, source)| {
                    source.taps.iter().any(|&it| Some(it) == tap(signal, signal.lowest_bit()))
                })
        };
        let of_pin = |pin| {
            found
                .iter()
                .copied()
                .filter(move |(signal, guess)| guess.pin == pin && !(pin == Role::Dq && is_taken(signal)))
        };
        for pin in REQUIRED.into_iter().chain([Role::Wp, Role::Rb]) {
            wiring.choose(pin, of_pin(pin).filter(|(_, guess)| guess.direction != Direction::Enable));
        }
        wiring.match_chips();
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

    /// Fills `role` from the surest name that has just its bits, or else from a wider signal.
    fn choose<'a>(&mut self, role: Role, candidates: impl Iterator<Item = Candidate<'a>>) {
        if self.has(role) {
            return;
        }
        let mut groups: BTreeMap<_, Vec<Candidate>> = BTreeMap::new();
        for (signal, guess) in candidates {
            groups.entry((guess.rank, guess.direction)).or_default().push((signal, guess));
        }
        let exact =
            groups.values().map(|group| of_width(role, role.width(), group)).find(|found| !found.is_empty());
        let choices = exact.unwrap_or_else(|| {
            let found = groups.values().map(|group| wider(role, group)).find(|found| !found.is_empty());
            self.is_wide |= found.is_some() && role.width() > 1;
            found.unwrap_or_default()
        });
        let Some(first) = choices.first() else { return };
        if let Some(other) = choices.iter().find(|other| other.taps != first.taps) {
            let cause = format!("{} could be {} or {}", role.name(), first.label, other.label);
            let mend = format!("choose one, as in --pin {}={}", role.name(), first.label);
            self.doubt.get_or_insert(Error::input(cause).mend(mend));
        }
        self.sources.insert(role, first.clone());
    }

    /// A vector of R/B# or WP# follows CE#, if that has as many bits or is one of as many.
    fn match_chips(&mut self) {
        let (chips, lane) = self.sources.get(&Role::Ce).map_or((1, None), |ce| (ce.taps.len(), ce.lane));
        for (role, source) in self.sources.iter_mut().filter(|(role, _)| role.width() == 1) {
            match (source.taps.len(), lane) {
                (1, _) => {}
                (width, Some((lane, of))) if of == width => source.narrow(lane),
                (width, _) if width == chips && width <= MAX_CHIPS && Role::BY_CHIP.contains(role) => {}
                (width, _) => {
                    let cause = format!("{} has {width} bits, and {} is one", source.label, role.name());
                    let mend =
                        format!("choose the chip's, as in --pin {}={}", role.name(), source.bit_label(0));
                    self.doubt.get_or_insert(Error::input(cause).mend(mend));
                }
            }
        }
    }

    /// Names one chip's bit of each vector.
    pub(super) fn keep_chip(&mut self, chip: usize) {
        self.chips = self.sources.get(&Role::Ce).cloned();
        let vectors = self.sources.iter_mut().filter(|(role, source)| role.width() < source.taps.len());
        vectors.for_each(|(_, source)| source.narrow(chip));
    }

    pub(super) fn second_chip(&self, chip: usize) -> Error {
        let (width, other) =
            self.chips.as_ref().map(|ce| (ce.taps.len(), ce.bit_label(chip))).unwrap_or_default();
        let first = &self.sources[&Role::Ce].label;
        Error::input(format!("CE# has {width} bits, and the host addresses {other} as well as {first}"))
            .mend(format!("decode one chip at a time, with --pin ce_n={first} and then --pin ce_n={other}"))
    }

    fn has(&self, role: Role) -> bool {
        self.sources.contains_key(&role)
    }

    /// R/B# was recorded, and is not just tied.
    pub(super) fn shows_ready(&self) -> bool {
        self.sources.get(&Role::Rb).is_some_and(|source| !matches!(source.taps[..], [Tap::Constant(_)]))
    }

    fn has_host_side(&self, roles: TwoWay) -> bool {
        self.has(roles.shared) || self.has(roles.input)
    }

    fn missing(&self) -> Vec<Role> {
        let absent = REQUIRED.into_iter().filter(|&role| !self.has(role));
        absent.chain((!self.has_host_side(DQ)).then_some(Role::Dq)).collect()
    }

    /// A whole set of pins wins; then a chip's own over a bus of chips; then the most pins; then our own die;
    /// then the outermost scope.
    fn merit(&self) -> impl Ord + use<> {
        let die_side = self.has(Role::Dq) || self.has(Role::DqOut);
        let optional = [self.has(Role::Rb), self.has(Role::Wp), self.has_host_side(DQS), die_side];
        let own = path_ends_with(&self.scope, OWN_SCOPE);
        let is_one_chip =
            !self.is_wide && self.sources.iter().all(|(role, source)| source.taps.len() == role.width());
        (Reverse(self.missing().len()), is_one_chip, optional, own, Reverse(self.scope.split('.').count()))
    }

    fn is_same(&self, other: &Self) -> bool {
        let same = |role| self.sources.get(role).map(|s| &s.taps) == other.sources.get(role).map(|s| &s.taps);
        Role::NAMES.iter().all(|(role, _)| same(role))
    }

    fn incomplete(&self, header: &Header) -> Error {
        let missing: Vec<&str> = self.missing().into_iter().map(Role::name).collect();
        let place = if self.sources.is_empty() { String::new() } else { format!(" in `{}`", self.scope) };
        let tied = if missing[0] == Role::Ce.name() { ", or --pin ce_n=low if it is tied low" } else { "" };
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
            (self.shows_bursts() || !ddr, Self::NO_STROBE),
            (!self.is_wide, "DQ has 16 bits; only the low byte of each cycle is shown and counted"),
        ];
        caveats.into_iter().filter(|(present, _)| !present).map(|(_, caveat)| caveat)
    }

    pub const NO_STROBE: &str = "no signal is dqs, so the data of DDR bursts is not shown";

    pub fn shows_bursts(&self) -> bool {
        self.has_host_side(DQS)
    }
}

fn tap(signal: &Signal, bit: i64) -> Option<Tap> {
    Some(Tap::Bit { code: signal.code, offset: signal.offset_of(bit)?, inverted: false })
}

fn label(signal: &Signal) -> String {
    match signal.index {
        Some(Index(bit, _)) if signal.width == 1 => format!("{}[{bit}]", signal.path()),
        _ => signal.path(),
    }
}

/// The lowest `count` bits of a signal.
fn lowest(signal: &Signal, count: usize) -> Source {
    let taps = (signal.lowest_bit()..).take(count).map_while(|bit| tap(signal, bit));
    Source { first_bit: signal.lowest_bit(), ..Source::new(taps.collect(), label(signal)) }
}

/// The signals of `width` bits, or else a bus of as many single bits, each cut to what `role` takes.
fn of_width(role: Role, width: usize, group: &[Candidate]) -> Vec<Source> {
    let whole = group.iter().filter(|(signal, _)| signal.width as usize == width);
    let mut found = Vec::from_iter(whole.map(|(signal, _)| lowest(signal, role.width())));
    if found.is_empty() && width > 1 && (width == role.width() || group[0].1.rank < SURE_DQ_NAMES) {
        found.extend(single_bits(role, width, group));
    }
    found
}

/// Commands and addresses use the low byte of a 16-bit bus, and its first strobe and enable. Any other vector is
/// kept whole, as one with a bit for each chip.
fn wider(role: Role, group: &[Candidate]) -> Vec<Source> {
    if role.width() > 1 {
        return of_width(role, 2 * role.width(), group);
    }
    let bits = if role > Role::Rb { 1 } else { 1024 };
    group.iter().map(|(signal, _)| lowest(signal, bits)).collect()
}

/// A bus made of `dq[0]` to `dq[7]`, of `io1` to `io8`, or of `DQ0_0` to `DQ7_0`.
fn single_bits(role: Role, width: usize, group: &[Candidate]) -> Option<Source> {
    let bus = |number: &dyn Fn(&Candidate) -> Option<i64>| {
        let singles = group.iter().filter(|(signal, _)| signal.width == 1);
        let mut bits = Vec::from_iter(singles.filter_map(|bit| Some((number(bit)?, bit.0))));
        bits.sort_by_key(|(number, _)| *number);
        let in_a_row = bits.iter().zip(bits.first()?.0..).all(|(bit, expected)| bit.0 == expected);
        let kept = bits.get(..role.width()).filter(|_| in_a_row && bits.len() == width)?;
        let taps = kept.iter().map(|(_, signal)| tap(signal, signal.lowest_bit())).collect::<Option<_>>()?;
        Some(Source::new(taps, format!("{} to {}", label(kept[0].1), label(kept[kept.len() - 1].1))))
    };
    let by_index = bus(&|(signal, _)| Some(signal.index?.0));
    by_index.or_else(|| (0..3).find_map(|position| bus(&|(_, guess)| guess.numbers[position])))
}
