//! Holds the pins' four-state values, and shows them to the monitor as levels.

use rustc_hash::FxHashMap;
use vcd::{IdCode, Value, Vector};

use super::Wiring;
use super::pin_map::Tap;
use super::role::{DQ, DQS, Role, TwoWay};
use crate::die::protocol::{Monitor, Pins};

/// Each role has a byte of a word.
const fn shift(role: Role) -> usize {
    8 * role as usize
}

const fn bit(role: Role) -> u128 {
    1 << shift(role)
}

/// The pins that hold their last level while they are x or z, with their names.
const CONTROLS: [(Role, &str); 7] = [
    (Role::Ce, "CE#"),
    (Role::Cle, "CLE"),
    (Role::Ale, "ALE"),
    (Role::We, "WE#"),
    (Role::Re, "RE#"),
    (Role::Wp, "WP#"),
    (Role::Rb, "R/B#"),
];
const HIGH_AT_REST: u128 = bit(Role::Ce) | bit(Role::We) | bit(Role::Re) | bit(Role::Wp) | bit(Role::Rb);

struct Wire {
    offset: usize,
    inverted: bool,
    mask: u128,
}

pub(super) struct Levels {
    wires: FxHashMap<IdCode, Vec<Wire>>,
    /// The roles that the capture has.
    present: u128,
    high: u128,
    unknown: u128,
    shown_unknown: u128,
    shown: Pins,
    changed: bool,
}

impl Levels {
    pub fn new(wiring: &Wiring) -> Self {
        let mut wires: FxHashMap<IdCode, Vec<Wire>> = FxHashMap::default();
        let (mut present, mut high, mut unknown) = (0, HIGH_AT_REST, u128::MAX);
        for (&role, source) in &wiring.sources {
            present |= bit(role);
            for (index, &tap) in source.taps.iter().enumerate() {
                let mask = bit(role) << index;
                match tap {
                    Tap::Bit { code, offset, inverted } => {
                        wires.entry(code).or_default().push(Wire { offset, inverted, mask });
                    }
                    Tap::Constant(level) => {
                        (high, unknown) = (if level { high | mask } else { high & !mask }, unknown & !mask);
                    }
                }
            }
        }
        Self { wires, present, high, unknown, shown_unknown: unknown, shown: Pins::IDLE, changed: false }
    }

    pub fn signals(&self) -> impl Iterator<Item = IdCode> {
        self.wires.keys().copied()
    }

    /// `value_at` gives a bit of the signal by its offset from the right.
    #[inline]
    pub fn set(&mut self, code: IdCode, value_at: impl Fn(usize) -> Value) {
        self.changed = true;
        for wire in self.wires.get(&code).into_iter().flatten() {
            let level = match value_at(wire.offset) {
                Value::V0 => wire.inverted,
                Value::V1 => !wire.inverted,
                // R/B# is open drain.
                Value::Z if wire.mask == bit(Role::Rb) => true,
                Value::X | Value::Z => {
                    self.unknown |= wire.mask;
                    continue;
                }
            };
            self.unknown &= !wire.mask;
            self.high = if level { self.high | wire.mask } else { self.high & !wire.mask };
        }
    }

    /// A short vector is extended on the left with 0, or with its first value if that is x or z.
    pub fn set_vector(&mut self, code: IdCode, vector: &Vector) {
        let fill = vector.get(0).filter(|&first| first != Value::V1).unwrap_or(Value::V0);
        let value_at = |offset| vector.get(vector.len().checked_sub(offset + 1)?);
        self.set(code, |offset| value_at(offset).unwrap_or(fill));
    }

    /// Shows the monitor the levels at the end of an instant. Returns whether anything was set in it.
    #[inline]
    pub fn show(&mut self, time_ps: u64, monitor: &mut Monitor) -> bool {
        if !std::mem::take(&mut self.changed) {
            return false;
        }
        let pins = self.pins();
        monitor.observe(time_ps, &pins);
        if !self.shown.ce_n {
            self.report_unknown(time_ps, pins.we_n && !self.shown.we_n, monitor);
        }
        (self.shown, self.shown_unknown) = (pins, self.unknown);
        true
    }

    /// CLE and ALE matter only as WE# rises; the others whenever the die is selected.
    fn report_unknown(&self, time_ps: u64, latching: bool, monitor: &mut Monitor) {
        const LATCHED: u128 = bit(Role::Cle) | bit(Role::Ale);
        let sampled = if latching { self.shown_unknown & LATCHED } else { 0 };
        let faulty = sampled | (self.unknown & !self.shown_unknown & !LATCHED);
        if let Some((_, name)) = CONTROLS.iter().find(|(role, _)| faulty & bit(*role) != 0) {
            monitor.unknown_level(time_ps, name);
        }
    }

    #[inline]
    fn pins(&self) -> Pins {
        let is_high = |role| self.high & bit(role) != 0;
        let ((dq_in, dq_out), (dqs_in, dqs_out)) = (self.both_ways(DQ), self.both_ways(DQS));
        Pins {
            ce_n: is_high(Role::Ce),
            cle: is_high(Role::Cle),
            ale: is_high(Role::Ale),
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
        let has = |role| self.present & bit(role) != 0;
        let side = |role| self.value(if has(role) { role } else { roles.shared });
        let driven = !has(roles.enable) || self.value(roles.enable) == Some(1);
        (side(roles.input), side(roles.output).filter(|_| driven))
    }

    #[inline]
    fn value(&self, role: Role) -> Option<u8> {
        let mask = u8::MAX >> (8 - role.width());
        ((self.unknown >> shift(role)) as u8 & mask == 0).then_some((self.high >> shift(role)) as u8)
    }
}
