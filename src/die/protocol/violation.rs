//! The rules, and the record of a broken one.

use std::fmt;

use serde::{Serialize, Serializer};

/// The family of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ViolationKind {
    /// The host moved a pin too early.
    Timing,
    /// The die answered too late, or let go of DQ too early.
    DieTiming,
    /// The cycles form no command.
    Sequence,
    /// The host did not wait for R/B#.
    Busy,
    /// The pins' levels mean nothing.
    Level,
}

macro_rules! rules {
    ($($kind:ident { $($rule:ident = $name:literal, $meaning:literal;)* })*) => {
        /// Something that the checker enforces.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Rule {
            $($(#[doc = $meaning] $rule,)*)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Self] = &[$($(Self::$rule,)*)*];

            /// The stable name that reports and scripts use, such as `tWP` or `command_while_busy`.
            pub fn name(self) -> &'static str {
                match self { $($(Self::$rule => $name,)*)* }
            }

            /// The rule's family.
            pub fn kind(self) -> ViolationKind {
                match self { $($(Self::$rule => ViolationKind::$kind,)*)* }
            }

            pub(super) fn meaning(self) -> &'static str {
                match self { $($(Self::$rule => $meaning,)*)* }
            }
        }
    };
}

rules! {
    Timing {
        Wc = "tWC", "WE# low to the next WE# low";
        Wp = "tWP", "WE# low time";
        Wh = "tWH", "WE# high time";
        Rc = "tRC", "RE# low to the next RE# low";
        Rp = "tRP", "RE# low time";
        Reh = "tREH", "RE# high time";
        Cls = "tCLS", "CLE set-up";
        Clh = "tCLH", "CLE hold";
        Als = "tALS", "ALE set-up";
        Alh = "tALH", "ALE hold";
        Cs = "tCS", "CE# set-up";
        Ch = "tCH", "CE# hold";
        Ds = "tDS", "DQ set-up";
        Dh = "tDH", "DQ hold";
        Adl = "tADL", "last address to first data";
        Ccs = "tCCS", "change of column to first data";
        Whr = "tWHR", "WE# high to RE# low";
        Rhw = "tRHW", "RE# high to WE# low";
        Rr = "tRR", "R/B# high to RE# low";
        Ww = "tWW", "change of WP# to a command's WE# low";
        Clr = "tCLR", "CLE low to RE# low";
        Ar = "tAR", "ALE low to RE# low";
        Cr = "tCR", "CE# low to RE# low";
        Ceh = "tCEH", "CE# high time";
        Ir = "tIR", "the host's release of DQ to RE# low";
        Wpre = "tWPRE", "write preamble";
        Wpst = "tWPST", "write postamble";
        Wpsth = "tWPSTH", "DQS hold after the write postamble";
        Rpre = "tRPRE", "read preamble";
        Rpst = "tRPST", "read postamble";
        Rpsth = "tRPSTH", "RE# hold after the read postamble";
        Dsc = "tDSC", "DQS cycle";
        Dqsh = "tDQSH", "DQS high time";
        Dqsl = "tDQSL", "DQS low time";
    }
    DieTiming {
        Wb = "tWB", "WE# high to R/B# low";
        Rea = "tREA", "RE# low to valid data";
        Rhoh = "tRHOH", "output hold after RE# high";
        Rhz = "tRHZ", "RE# high to DQ released";
        Dqsre = "tDQSRE", "RE# edge to DQS edge";
        Cea = "tCEA", "CE# low to valid data";
        Coh = "tCOH", "output hold after CE# high";
        Chz = "tCHZ", "CE# high to DQ released";
        Rloh = "tRLOH", "output hold after RE# low";
        Feat = "tFEAT", "the busy time of a get or set features";
        Itc = "tITC", "the busy time of a change of timing mode (tITC, which equals tFEAT)";
        Rst = "tRST", "the busy time of a reset";
        BusyLimit = "busy_limit", "the busy time, which the parameter page bounds,";
        NeverBusy = "never_busy", "R/B# falls after a confirm.";
    }
    Sequence {
        ResetFirst = "reset_first", "The first command after power-on is FFh.";
        UnknownOpcode = "unknown_opcode", "A command is one that the datasheet lists.";
        AddressCycles = "address_cycles", "A command has its own number of address cycles.";
        StrayConfirm = "stray_confirm", "A confirm ends the sequence that it belongs to.";
        StrayAddress = "stray_address", "An address follows a command that takes one.";
        StrayData = "stray_data", "Data follows a command that takes some.";
    }
    Busy {
        CommandWhileBusy = "command_while_busy", "A busy die takes only status, suspend and resets.";
        ReadWhileBusy = "read_while_busy", "A busy die puts out only its status.";
    }
    Level {
        CleAndAle = "cle_and_ale", "CLE and ALE are not both high as WE# rises.";
        WeAndRe = "we_and_re", "WE# and RE# are not low together.";
        ReWithCleOrAle = "re_with_cle_or_ale", "CLE and ALE are low while RE# reads.";
        UnknownLevel = "unknown_level", "A pin that the die samples is 0 or 1.";
    }
}

impl Rule {
    /// The rule with this name, in either case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|rule| rule.name().eq_ignore_ascii_case(name))
    }
}

impl Serialize for Rule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A broken rule.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Violation {
    /// When it first broke.
    pub time_ps: u64,
    /// The rule's family.
    pub kind: ViolationKind,
    /// The rule.
    pub rule: Rule,
    /// A timing rule's limit.
    pub limit_ps: Option<u64>,
    /// What a timing rule first measured.
    pub seen_ps: Option<u64>,
    /// How many times it broke in one transaction.
    pub count: u64,
    /// What happened, in words.
    pub message: String,
}

impl fmt::Display for Violation {
    /// One line, without the time.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.rule.name(), self.message)?;
        if self.count > 1 {
            write!(f, " ({} times)", self.count)?;
        }
        Ok(())
    }
}

/// Picoseconds as nanoseconds, with no more decimals than they need.
pub(super) fn nanoseconds(ps: u64) -> String {
    let text = format!("{}.{:03}", ps / 1000, ps % 1000);
    format!("{} ns", text.trim_end_matches('0').trim_end_matches('.'))
}
