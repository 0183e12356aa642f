//! The pins as a simulator has them.

use crate::die::protocol::Pins;

/// What the host drives: a bit for each pin, with DQ in the low byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HostPins {
    levels: u32,
    unknown: u32,
}

#[allow(missing_docs, reason = "each is a pin's bit")]
impl HostPins {
    pub const DQ: u32 = 0xFF;
    pub const DQS: u32 = 1 << 8;
    pub const CE_N: u32 = 1 << 9;
    pub const CLE: u32 = 1 << 10;
    pub const ALE: u32 = 1 << 11;
    pub const WE_N: u32 = 1 << 12;
    pub const RE_N: u32 = 1 << 13;
    pub const WP_N: u32 = 1 << 14;
    const ALL: u32 = (1 << 15) - 1;
}

impl HostPins {
    /// The pins in `unknown` are x or z. CLE and ALE then count as low, and another control pin keeps its last level.
    #[inline]
    pub fn new(levels: u32, unknown: u32) -> Self {
        Self { levels: levels & !unknown & Self::ALL, unknown: unknown & Self::ALL }
    }

    /// Every pin is 0 or 1.
    pub fn known(levels: u32) -> Self {
        Self::new(levels, 0)
    }

    /// While the chip drives DQS, it stays as it was `before`: the chip's own edges must strobe nothing in.
    #[inline]
    pub(super) fn without(self, driven: ChipPins, before: Option<Self>) -> Self {
        let own = driven.dqs.map_or(0, |_| Self::DQS);
        let before = before.unwrap_or(self);
        Self {
            levels: self.levels & !own | before.levels & own,
            unknown: self.unknown & !own | before.unknown & own,
        }
    }

    pub(super) fn is_at_rest(self) -> bool {
        self.levels & (Self::WE_N | Self::RE_N) == Self::WE_N | Self::RE_N
    }

    #[inline]
    pub(super) fn over(self, old: Pins) -> Pins {
        let level = |pin: u32| (self.unknown & pin == 0).then_some(self.levels & pin != 0);
        Pins {
            ce_n: level(Self::CE_N).unwrap_or(old.ce_n),
            cle: level(Self::CLE).unwrap_or(false),
            ale: level(Self::ALE).unwrap_or(false),
            we_n: level(Self::WE_N).unwrap_or(old.we_n),
            re_n: level(Self::RE_N).unwrap_or(old.re_n),
            wp_n: level(Self::WP_N).unwrap_or(old.wp_n),
            dq_in: (self.unknown & Self::DQ == 0).then_some(self.levels as u8),
            dqs_in: level(Self::DQS),
            ..old
        }
    }

    /// A control pin that has become x or z. CLE and ALE matter only as WE# rises.
    #[inline]
    pub(super) fn unknown_control(self, before: Self) -> Option<&'static str> {
        const LATCHED: u32 = HostPins::CLE | HostPins::ALE;
        if (self.unknown | before.unknown) < Self::CE_N {
            return None;
        }
        let sampled =
            if self.levels & !before.levels & Self::WE_N != 0 { before.unknown & LATCHED } else { 0 };
        let faulty = sampled | self.unknown & !before.unknown & !LATCHED;
        let mut controls = (9..).zip(["CE#", "CLE", "ALE", "WE#", "RE#", "WP#"]);
        controls.find(|(bit, _)| faulty >> bit & 1 == 1).map(|(_, name)| name)
    }
}

/// What the chip drives. `None` is high impedance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChipPins {
    /// DQ.
    pub dq: Option<u8>,
    /// DQS.
    pub dqs: Option<bool>,
    /// R/B#, which is open drain: high means released.
    pub rb_n: bool,
}
