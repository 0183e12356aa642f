//! Holds the pins' four-state values, and shows them to the monitor as levels.

use super::Wiring;
use super::header::Code;
use super::pin_map::Tap;
use super::role::{DQ, DQS, Role, TwoWay};
use crate::die::protocol::{Monitor, Pins};

/// The control pins, with their names. While x or z, CLE and ALE count as low, and the others hold their last level.
const CONTROLS: [(Role, &str); 7] = [
    (Role::Ce, "CE#"),
    (Role::Cle, "CLE"),
    (Role::Ale, "ALE"),
    (Role::We, "WE#"),
    (Role::Re, "RE#"),
    (Role::Wp, "WP#"),
    (Role::Rb, "R/B#"),
];
const HIGH_AT_REST: [Role; 5] = [Role::Ce, Role::We, Role::Re, Role::Wp, Role::Rb];

const LOW: u8 = 0;
const HIGH: u8 = 1;
const UNKNOWN: u8 = 2;
const FLOATING: u8 = 3;
const NO_LEVEL: u8 = 4;

/// Each letter's level. VHDL's nine values fold into Verilog's four.
const LEVELS: [u8; 256] = {
    let (mut levels, mut letter) = ([NO_LEVEL; 256], 0);
    while letter < 256 {
        levels[letter] = match (letter as u8).to_ascii_lowercase() {
            b'0' | b'l' => LOW,
            b'1' | b'h' => HIGH,
            b'x' | b'u' | b'w' | b'-' => UNKNOWN,
            b'z' => FLOATING,
            _ => NO_LEVEL,
        };
        letter += 1;
    }
    levels
};

pub(super) fn is_level(letter: u8) -> bool {
    LEVELS[usize::from(letter)] != NO_LEVEL
}

/// What an instant shows of which chip the host talks to, where CE# is a vector.
pub(super) enum Selection {
    Same,
    First(usize),
    Another(usize),
}

/// One bit of a signal, as one bit of a role.
#[derive(Clone)]
struct Wire {
    offset: usize,
    role: Role,
    bit: u8,
    /// What each of the four levels makes of the pin.
    meaning: [u8; 4],
}

pub(super) struct Levels {
    /// By code.
    wires: Vec<Vec<Wire>>,
    /// By role.
    high: [u8; 16],
    unknown: [u8; 16],
    /// The bits that the capture has. Of a vector with a bit for each chip, only that chip's once it is known.
    used: [u8; 16],
    /// CE#'s bits, if it has several.
    chips: u8,
    /// The controls that were x or z at the last instant, a bit for each role.
    shown_unknown: u8,
    shown: Pins,
    changed: bool,
}

impl Levels {
    pub fn new(wiring: &Wiring) -> Self {
        let mut wires: Vec<Vec<Wire>> = Vec::new();
        let (mut used, mut high, mut unknown) = ([0_u8; 16], [0_u8; 16], [0; 16]);
        HIGH_AT_REST.into_iter().for_each(|role| high[role as usize] = u8::MAX);
        for (&role, source) in &wiring.sources {
            let slot = role as usize;
            for (index, &tap) in source.taps.iter().enumerate() {
                let bit = 1 << index;
                used[slot] |= bit;
                match tap {
                    Tap::Bit { code, offset, inverted } => {
                        // R/B# is open drain.
                        let floating = if role == Role::Rb { HIGH } else { UNKNOWN };
                        let meaning = [u8::from(inverted), u8::from(!inverted), UNKNOWN, floating];
                        wires.resize(wires.len().max(code + 1), Vec::new());
                        wires[code].push(Wire { offset, role, bit, meaning });
                        unknown[slot] |= bit;
                    }
                    Tap::Constant(level) => high[slot] = high[slot] & !bit | if level { bit } else { 0 },
                }
            }
        }
        let chips = Some(used[Role::Ce as usize]).filter(|&bits| bits > 1).unwrap_or(0);
        Self { wires, high, unknown, used, chips, shown_unknown: u8::MAX, shown: Pins::IDLE, changed: false }
    }

    #[inline]
    pub fn watches(&self, code: Code) -> bool {
        self.wires.get(code).is_some_and(|wires| !wires.is_empty())
    }

    pub fn signals(&self) -> impl Iterator<Item = Code> {
        (0..self.wires.len()).filter(|&code| self.watches(code))
    }

    /// A short value is extended on the left with 0, or with its first letter if that is x or z. False if it has
    /// a letter that is no level.
    #[inline(always)]
    pub fn set(&mut self, code: Code, value: &[u8]) -> bool {
        let level = |letter: &u8| LEVELS[usize::from(*letter)];
        let (Some(first), Some(wires)) = (value.first().map(level), self.wires.get(code)) else {
            return false;
        };
        if value.iter().fold(0, |all, letter| all | level(letter)) >= NO_LEVEL {
            return false;
        }
        let fill = if first == HIGH { LOW } else { first };
        for wire in wires {
            let written = value.get(value.len().wrapping_sub(wire.offset + 1)).map_or(fill, level);
            let (meant, slot) = (wire.meaning[usize::from(written & 3)], wire.role as usize);
            // An unknown bit keeps its last level.
            let (high, unknown) = (wire.bit * (meant & HIGH), wire.bit * (meant / UNKNOWN));
            self.high[slot] = self.high[slot] & !(wire.bit ^ unknown) | high;
            self.unknown[slot] = self.unknown[slot] & !wire.bit | unknown;
        }
        self.changed = true;
        true
    }

    /// Whether anything was set since the last call.
    #[inline]
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    /// The chip is the first that is selected alone as WE# rises. Until then, any bit that is low makes its pin low.
    #[inline]
    pub fn selection(&mut self) -> Selection {
        if self.chips == 0 || self.shown.we_n || !self.is_high(Role::We) {
            return Selection::Same;
        }
        let (selected, own) = (self.chips & !self.high[Role::Ce as usize], self.used[Role::Ce as usize]);
        let chip = selected.trailing_zeros() as usize;
        if own == self.chips && selected.is_power_of_two() {
            for role in Role::BY_CHIP {
                let used = &mut self.used[role as usize];
                *used = if *used > 1 { selected } else { *used };
            }
            Selection::First(chip)
        } else if selected != 0 && selected & own == 0 {
            Selection::Another(chip)
        } else {
            Selection::Same
        }
    }

    /// Shows the monitor the levels at the end of an instant.
    #[inline]
    pub fn show(&mut self, time_ps: u64, monitor: &mut Monitor) {
        let pins = self.pins();
        monitor.observe(time_ps, &pins);
        let unknown = CONTROLS.iter().fold(0, |all, &(role, _)| {
            all | u8::from(self.unknown[role as usize] & self.used[role as usize] != 0) << role as usize
        });
        if !self.shown.ce_n && unknown | self.shown_unknown != 0 {
            self.report_unknown(time_ps, unknown, pins.we_n && !self.shown.we_n, monitor);
        }
        (self.shown, self.shown_unknown) = (pins, unknown);
    }

    /// CLE and ALE matter only as WE# rises; the others whenever the die is selected.
    fn report_unknown(&self, time_ps: u64, unknown: u8, latching: bool, monitor: &mut Monitor) {
        const LATCHED: u8 = 1 << Role::Cle as u8 | 1 << Role::Ale as u8;
        let sampled = if latching { self.shown_unknown & LATCHED } else { 0 };
        let faulty = sampled | (unknown & !self.shown_unknown & !LATCHED);
        if let Some((_, name)) = CONTROLS.iter().find(|(role, _)| faulty >> *role as u8 & 1 != 0) {
            monitor.unknown_level(time_ps, name);
        }
    }

    /// A pin that the capture lacks is high.
    #[inline(always)]
    fn is_high(&self, role: Role) -> bool {
        self.used[role as usize] & !self.high[role as usize] == 0
    }

    #[inline]
    fn pins(&self) -> Pins {
        let is_high = |role| self.is_high(role);
        let ((dq_in, dq_out), (dqs_in, dqs_out)) = (self.both_ways(DQ), self.both_ways(DQS));
        Pins {
            ce_n: is_high(Role::Ce),
            cle: self.value(Role::Cle) == Some(1),
            ale: self.value(Role::Ale) == Some(1),
            we_n: is_high(Role::We),
            re_n: is_high(Role::Re),
            wp_n: is_high(Role::Wp),
            rb_n: is_high(Role::Rb),
            dq_in,
            dqs_in: dqs_in.map(|level| level != 0),
            dq_out,
            dqs_out: dqs_out.map(|level| level != 0),
        }
    }

    #[inline]
    fn both_ways(&self, roles: TwoWay) -> (Option<u8>, Option<u8>) {
        let has = |role: Role| self.used[role as usize] != 0;
        let side = |role| self.value(if has(role) { role } else { roles.shared });
        let driven = !has(roles.enable) || self.value(roles.enable) == Some(1);
        (side(roles.input), side(roles.output).filter(|_| driven))
    }

    #[inline]
    fn value(&self, role: Role) -> Option<u8> {
        let slot = role as usize;
        (self.used[slot] != 0 && self.unknown[slot] == 0).then_some(self.high[slot])
    }
}
