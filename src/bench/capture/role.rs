//! The parts that a capture's signals can play.

/// A pin, or one direction of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Ce,
    Cle,
    Ale,
    We,
    Re,
    Wp,
    Rb,
    Dq,
    DqIn,
    DqOut,
    DqOe,
    Dqs,
    DqsIn,
    DqsOut,
    DqsOe,
}

/// The four roles of a pin that both sides drive. In and out are as the die sees them.
#[derive(Clone, Copy)]
pub(super) struct TwoWay {
    pub shared: Role,
    pub input: Role,
    pub output: Role,
    pub enable: Role,
}

pub(super) const DQ: TwoWay =
    TwoWay { shared: Role::Dq, input: Role::DqIn, output: Role::DqOut, enable: Role::DqOe };
pub(super) const DQS: TwoWay =
    TwoWay { shared: Role::Dqs, input: Role::DqsIn, output: Role::DqsOut, enable: Role::DqsOe };

impl Role {
    /// Every role in order, with its name in `--pin`.
    pub const NAMES: [(Self, &str); 15] = [
        (Self::Ce, "ce_n"),
        (Self::Cle, "cle"),
        (Self::Ale, "ale"),
        (Self::We, "we_n"),
        (Self::Re, "re_n"),
        (Self::Wp, "wp_n"),
        (Self::Rb, "rb_n"),
        (Self::Dq, "dq"),
        (Self::DqIn, "dq_in"),
        (Self::DqOut, "dq_out"),
        (Self::DqOe, "dq_oe"),
        (Self::Dqs, "dqs"),
        (Self::DqsIn, "dqs_in"),
        (Self::DqsOut, "dqs_out"),
        (Self::DqsOe, "dqs_oe"),
    ];

    /// The pins that may be vectors with a bit for each chip, CE# first.
    pub const BY_CHIP: [Self; 3] = [Self::Ce, Self::Wp, Self::Rb];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    pub fn width(self) -> usize {
        if matches!(self, Self::Dq | Self::DqIn | Self::DqOut) { 8 } else { 1 }
    }
}
